"""Running a case, to its end or step by step."""

import json
import math
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any, NoReturn

import numpy as np

from . import _arguments, _case, _native
from ._arrays import Array, NamedArrays, from_bytes
from ._case import Case, Cells
from ._progress import Progress
from ._result import Result, load


def run(
    case: Case,
    *,
    cells: Cells | None = None,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool = True,
) -> Result:
    """Runs a case to its end, or until it is steady, with the same bits as the program.

    Args:
        case: A name from `cases()`, the path of a case file, or a dict shaped like one. The values of [initial] may
            be arrays of cell values, indexed [z, y, x].
        cells: The grid, such as 400 or (960, 240), with x first.
        set: Keys to change, such as {"time.end": 0.1}.
        threads: How many threads to use. The default is one a core.
        out: A folder to fill, as the program does. Without one nothing is written.
        force: Whether to replace the results already in `out`.
        progress: Whether a long run shows its progress on standard error.

    Raises:
        CaseError: The input is at fault.
        RunError: The run could not go on. `out` then holds its last good state.
        KeyboardInterrupt: On Ctrl-C. `grp4 resume` can then continue from `out`.
    """
    # The string "false" must not cost anyone their results.
    if not isinstance(force, bool | np.bool_):
        raise _arguments.refusal("force", force, "True or False")
    # Another thread may change the current folder before the run ends.
    folder = None if out is None else (_absolute(_arguments.path("out", out)), bool(force))
    with closing(_case.start(case, cells, set, threads, folder)) as started:
        _warn(started)
        _advance(started, None, progress)
        if folder is None:
            return _result(started)
        started.finish()
    return load(folder[0])


class Simulation(NamedArrays):
    """A case whose loop of steps is the caller's. The arguments are those of `run`.

    `simulation["pressure"]` is a read-only copy of an array of the current state, as in a `Result`. Other Python
    threads go on while it steps. After a `KeyboardInterrupt` or a `RunError` it holds the last whole step.
    """

    def __init__(
        self,
        case: Case,
        *,
        cells: Cells | None = None,
        set: Mapping[str, Any] | None = None,
        threads: int | None = None,
    ) -> None:
        self._run = _case.start(case, cells, set, threads, None)
        _warn(self._run)

    @property
    def time(self) -> float:
        """The time of the state."""
        return self._run.time

    @property
    def steps(self) -> int:
        """The steps taken so far."""
        return self._run.steps

    @property
    def end(self) -> float:
        """The case's `time.end`."""
        return self._run.end

    def step(self, to: float | None = None) -> None:
        """Takes one step. It lands on `to`, an output time or the end, rather than pass it; the next may go on."""
        self._run.step(math.inf if to is None else _arguments.real_number("to", to))

    def advance(self, to: float | None = None, *, progress: bool = True) -> None:
        """Steps until the time is `to`, or without one as far as `run` does. It never goes back."""
        _advance(self._run, None if to is None else _arguments.real_number("to", to), progress)

    def result(self) -> Result:
        """The current state with the records so far. Later steps do not change it."""
        return _result(self._run)

    def __getitem__(self, name: str) -> Array:
        self._check_name(name)
        array = from_bytes(*self._run.array(name))
        # Writing to a copy would change nothing, and say nothing.
        array.flags.writeable = False
        return array

    def __iter__(self) -> Iterator[str]:
        return iter(self._run.names)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be copied or pickled, but its result() can")

    def __repr__(self) -> str:
        return f"<grp4.Simulation of {self._run.name} at step {self.steps}, t = {self.time}>"


def _absolute(path: str) -> str:
    """Leaves an empty path for the program to refuse."""
    return path and os.path.join(os.getcwd(), path)


def _warn(started: _native.Run) -> None:
    for warning in started.warnings:
        warnings.warn(warning, stacklevel=3)


def _advance(started: _native.Run, until: float | None, is_shown: bool) -> None:
    progress = Progress(started, started.end if until is None else until)
    try:
        started.advance(until, progress.update if is_shown else lambda: None)
    finally:
        progress.clear()


def _result(started: _native.Run) -> Result:
    summary = json.loads(started.finish())
    arrays = {name: from_bytes(*started.array(name)) for name in started.names}
    return Result(started.stored_case(), arrays, summary, started.tables())
