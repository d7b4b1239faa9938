"""What a run leaves, in memory or in its folder."""

import json
import os
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from . import _arguments, _native
from ._arrays import Array, NamedArrays, from_bytes
from ._native import CaseError

Columns = dict[str, Array]


class Result(NamedArrays):
    """A run's state and records. It comes from `run`, `load` or `Simulation.result`.

    `result["density"]` is an array of `final.npz`, indexed [z, y, x], and `list(result)` names them all.
    In a notebook a result shows its picture.
    """

    summary: dict[str, Any]
    """The keys of `summary.json`."""
    history: Columns
    """The columns of `history.csv`."""
    probes: Columns
    """The columns of `probes.csv`, such as "nose.pressure". It is empty without probes."""
    surfaces: dict[str, Columns]
    """The columns of each `surface-NAME.csv`, under its NAME."""

    def __init__(
        self, case: bytes, arrays: dict[str, Array], summary: dict[str, Any], tables: "_native._Tables"
    ) -> None:
        self._case, self._arrays, self.summary = case, arrays, summary
        files = {
            file.removesuffix(".csv"): {name: from_bytes([-1], values) for name, values in columns}
            for file, columns in tables
        }
        self.history, self.probes = files.pop("history", {}), files.pop("probes", {})
        self.surfaces = {name.removeprefix("surface-"): table for name, table in files.items()}

    def __getitem__(self, name: str) -> Array:
        self._check_name(name)
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __repr__(self) -> str:
        return f"<grp4.Result at t = {self.get('time')}: {', '.join(self)}>"

    def picture(self) -> bytes:
        """The PNG image that the program saves as `final.png`."""
        with tempfile.TemporaryDirectory() as folder:
            data, picture = Path(folder, "state.npz"), Path(folder, "state.png")
            # numpy.savez takes the names as keywords, and has some of its own, such as `file`.
            with zipfile.ZipFile(data, "w") as archive:
                for name, array in self.items():
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.save(member, array)
            _native.draw(self._case, data, picture)
            return picture.read_bytes()

    def _repr_png_(self) -> bytes:
        return self.picture()


def load(folder: str | os.PathLike[str], *, frame: int | None = None) -> Result:
    """Reads the output folder of a run, whether Python or the program made it.

    The arrays are those of the last state, or of `frame`, where 0 is the initial state. A run that is still going, or
    was killed, has an empty summary.

    Raises `CaseError` if the folder holds no results, or a damaged file.
    """
    folder = _arguments.path("folder", folder)
    if frame is not None:
        frame = _arguments.whole_number("frame", frame, 0, sys.maxsize)
    case, arrays, tables = _native.load(folder, frame)
    state = {name: from_bytes(*array) for name, array in arrays}
    return Result(case, state, _read_summary(Path(folder, "summary.json")), tables)


def _read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(path.read_bytes())
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, RecursionError) as error:
        raise CaseError(f"cannot read {path}: {error}") from None
    if not isinstance(summary, dict):
        raise CaseError(f"{path} is not a valid summary: it is not a JSON object")
    return summary
