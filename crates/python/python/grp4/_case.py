"""A case and its changes, from Python's forms to the program's."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from . import _arguments, _native, _toml
from ._native import CaseError

Case: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
Cells: TypeAlias = int | str | list[int] | tuple[int, ...]
_Array: TypeAlias = tuple[str, tuple[int, ...], bytes]

# Thousands of threads on a few cores stall the interpreter, and the machine with it.
_MOST_THREADS = max(64, 4 * (os.cpu_count() or 1))
_MOST_CELLS = (1 << 63) - 1
# Below what any run needs, and above what the copies of an array take on their way there.
_BYTES_PER_CELL = 64


def start(
    case: Case,
    cells: Cells | None,
    changes: Mapping[str, Any] | None,
    threads: int | None,
    folder: tuple[str, bool] | None,
) -> _native.Run:
    """Sets up a run."""
    if isinstance(case, Mapping):
        sections, arrays = _split_arrays(case)
        name, text = "case", _toml.document(sections)
    else:
        name, text, arrays = _arguments.path("case", case, "a built-in name, a path or a dict"), None, []
    if threads is not None:
        threads = _arguments.whole_number("threads", threads, 1, _MOST_THREADS)
    return _native.Run(name, text, _grid(cells), [*arrays, *_changes(changes)], threads, folder)


def _grid(cells: object) -> str | None:
    if cells is None:
        return None
    if isinstance(cells, str):
        return cells.encode(errors="replace").decode()
    if isinstance(cells, np.ndarray) and cells.size <= 3:
        cells = cells.tolist()
    counts = cells if isinstance(cells, list | tuple) else [cells]
    return "x".join(str(_arguments.whole_number("cells", count, 1, _MOST_CELLS)) for count in counts)


def _changes(changes: object) -> list[str | _Array]:
    if changes is None:
        return []
    if not isinstance(changes, Mapping):
        raise _arguments.refusal("set", changes, 'a dict, such as {"time.end": 0.1}')
    return [_change(key, value) for key, value in changes.items()]


def _change(key: object, value: object) -> str | _Array:
    if not isinstance(key, str) or "=" in key:
        raise _arguments.refusal("a key of set", key, 'a section and a key, such as "time.end"')
    section, _, variable = key.partition(".")
    if _folded(section) == "initial" and _is_array(variable, value):
        return _array(variable, value)
    return _toml.assignment(key, value)


def _split_arrays(case: Mapping[str, Any]) -> tuple[dict[str, Any], list[_Array]]:
    """The case with a word in the place of each array of [initial], and those arrays."""
    sections, arrays = dict(case), []
    for name, section in case.items():
        if _folded(name) == "initial" and isinstance(section, Mapping):
            keys = [key for key, value in section.items() if _is_array(key, value)]
            sections[name] = {**section, **dict.fromkeys(keys, "an array")}
            # An array would replace its alternative, as `set` does. Left out, the two are refused.
            if not {"density", "temperature"} <= set(map(_folded, section)):
                arrays += [_array(key, section[key]) for key in keys]
    return sections, arrays


def _folded(key: object) -> str:
    return key.strip().lower() if isinstance(key, str) else ""


def _is_array(variable: object, value: object) -> bool:
    is_name = isinstance(variable, str) and variable.isidentifier()
    return is_name and hasattr(value, "__array__") and np.asanyarray(value).ndim > 0


def _array(variable: str, value: object) -> _Array:
    array = np.asanyarray(value)
    if array.dtype.kind not in "biuf":
        raise CaseError(f"the array `{variable}` holds {array.dtype}\nhelp: give floats, integers or booleans")
    # A broadcast or memory-mapped array can be far larger than the memory that it takes.
    if hasattr(os, "sysconf") and array.size * _BYTES_PER_CELL > os.sysconf("SC_PHYS_PAGES") * os.sysconf(
        "SC_PAGESIZE"
    ):
        raise CaseError(
            f"the array `{variable}` of shape {list(array.shape)} cannot fit in memory\nhelp: use fewer cells"
        )
    if np.ma.is_masked(array):
        raise CaseError(f"the array `{variable}` has masked values\nhelp: fill them, with its method `filled`")
    # What overflows is refused later, with its place in the grid.
    with np.errstate(over="ignore"):
        return variable, array.shape, np.asarray(array, dtype=np.float64).tobytes()
