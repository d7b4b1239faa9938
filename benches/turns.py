"""Times whole runs that take turns on the machine, so that a changing load slows all of them alike."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

TURN_SECONDS = 0.5
"""Of a run on one core. It is long beside the time to refill the caches, and short beside a host's moods."""


@dataclass(frozen=True)
class Entry:
    """Some `copies` of a run that share nothing, each on so many `cores`."""

    command: Sequence[str]
    cores: int = 1
    copies: int = 1


class Contender:
    """An entry that is stopped but for its turns. Its case must write two frames: the first state and the last."""

    def __init__(self, entry: Entry, folder: Path) -> None:
        self.turn_seconds = TURN_SECONDS / entry.cores
        self.folders = [folder / str(copy) for copy in range(entry.copies)]
        self.processes = [
            subprocess.Popen(
                [*entry.command, "--quiet", "--out", str(out)], stdout=subprocess.DEVNULL, start_new_session=True
            )
            for out in self.folders
        ]
        self.pauses: list[tuple[float, float]] = []
        while self.is_running() and not all((out / "frame-0000.npz").exists() for out in self.folders):
            time.sleep(0.002)
        self.workers = [pid for process in self.processes for pid in children(process.pid) or [process.pid]]
        self.stop()

    def is_running(self) -> bool:
        codes = [process.poll() for process in self.processes]
        if any(codes):
            raise SystemExit(f"this failed: {self.processes[0].args!r}")
        return None in codes

    def send(self, number: signal.Signals) -> None:
        for pid in self.workers:
            with suppress(ProcessLookupError):
                os.kill(pid, number)

    def stop(self) -> None:
        self.send(signal.SIGSTOP)
        self.stopped_at = time.time()

    def take_turn(self) -> None:
        self.pauses.append((self.stopped_at, time.time()))
        self.send(signal.SIGCONT)
        time.sleep(self.turn_seconds)
        self.stop()

    def kill(self) -> None:
        """A stopped process would otherwise stay for ever."""
        if any(process.poll() is None for process in self.processes):
            self.send(signal.SIGKILL)

    def speed(self) -> float:
        """The runs that its copies complete in a second, from their first frame to their last."""

        def seconds(out: Path) -> float:
            start, end = ((out / f"frame-000{index}.npz").stat().st_mtime for index in (0, 1))
            return end - start - sum(max(0.0, min(until, end) - since) for since, until in self.pauses)

        return sum(1 / seconds(out) for out in self.folders)


def children(pid: int) -> list[int]:
    """The ranks of a launcher."""
    return [int(word) for word in subprocess.run(["pgrep", "-P", str(pid)], capture_output=True).stdout.split()]


def speeds(entries: Sequence[Entry]) -> list[float]:
    """Runs all entries to their end, one at a time in short turns."""
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as exits:
        contenders = []
        for number, entry in enumerate(entries):
            contenders.append(Contender(entry, Path(scratch) / str(number)))
            exits.callback(contenders[-1].kill)
        while running := [contender for contender in contenders if contender.is_running()]:
            for contender in running:
                contender.take_turn()
        return [contender.speed() for contender in contenders]
