"""Runs the grp4 program and reads what it measured. It needs GNU time."""

import json
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

RELEASE_BUILD = Path(__file__).resolve().parent.parent / "target" / "release" / "grp4"


@dataclass(frozen=True)
class Run:
    """One finished run."""

    solve_seconds: float
    wall_seconds: float
    cell_steps_per_second: float
    regrid_seconds: float
    peak_bytes: int
    mean_error: float | None
    """Of the density, if the case has an exact solution."""


def run(launcher: Sequence[str], case: str, cells: str, *options: str, threads: int = 1) -> Run:
    """Runs a built-in case into a temporary folder. `launcher` is the program, after mpirun if any."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "run"
        arguments = ["run", case, "--cells", cells, "--threads", str(threads), "--out", str(folder), "--quiet"]
        # A child of this process would count Python's memory in its own peak.
        peak = Path(scratch) / "peak"
        command = ["time", "--format=%M", f"--output={peak}", *launcher, *arguments, *options]
        start = time.perf_counter()
        status = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
        wall_seconds = time.perf_counter() - start
        if status != 0:
            raise SystemExit(f"grp4 failed on {case} at {cells}")
        summary = json.loads((folder / "summary.json").read_text())
        peak_bytes = int(peak.read_text()) * 1024
    return Run(
        solve_seconds=summary["solve_seconds"],
        wall_seconds=wall_seconds,
        cell_steps_per_second=summary["cell_steps_per_second"],
        regrid_seconds=summary.get("seconds", {}).get("regrid", 0.0),
        peak_bytes=peak_bytes,
        mean_error=summary.get("errors", {}).get("density", {}).get("mean"),
    )
