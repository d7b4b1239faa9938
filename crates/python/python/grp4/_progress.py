"""Progress on `sys.stderr`: a line that is redrawn in a terminal or a notebook, and sparse lines in a log."""

import contextlib
import sys
from datetime import timedelta
from time import monotonic

from . import _native

_QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.2
_LONGEST_SILENCE_SECONDS = 1800.0


class Progress:
    """Reports on a run on its way to `end`, once it has proved long."""

    def __init__(self, run: _native.Run, end: float) -> None:
        self._run, self._start, self._end = run, run.time, end
        self._started = monotonic()
        self._due = _QUIET_SECONDS
        self._drawn_width = 0

    def update(self) -> None:
        seconds = monotonic() - self._started
        if seconds < self._due or self._run.time == self._start:
            return
        done = (self._run.time - self._start) / (self._end - self._start)
        total_seconds = seconds / max(done, 1e-9)
        left = timedelta(seconds=round(min(total_seconds - seconds, 1e9)))
        line = f"{self._run.name}: {int(100 * done):3}%  t = {self._run.time:.4g}  step {self._run.steps}  {left} left"
        if _can_redraw():
            _write(f"\r{line:{self._drawn_width}}")
            self._drawn_width = len(line)
            self._due = seconds + _REDRAW_SECONDS
        else:
            _write(f"{line}\n")
            self._due = seconds + max(_QUIET_SECONDS, min(total_seconds / 10, seconds, _LONGEST_SILENCE_SECONDS))

    def clear(self) -> None:
        if self._drawn_width:
            _write(f"\r{'':{self._drawn_width}}\r")


def _can_redraw() -> bool:
    with contextlib.suppress(AttributeError, ValueError):
        return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
    return False


def _write(text: str) -> None:
    # A run outlives its terminal.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
