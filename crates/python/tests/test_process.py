"""Living in a Python process: signals, threads, forks, progress and memory."""

import itertools
import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import grp4
from support import COMMAND, HANG_SECONDS, assert_same_bits, assert_same_results, program, python

ENDLESS = {"time.end": 1e9, "exact.kind": "none"}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, signals or /proc")


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + HANG_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def press_ctrl_c_when(condition: Callable[[], object]) -> None:
    def press() -> None:
        try:
            wait_for(condition)
        finally:
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press).start()


def has_rows(path: Path) -> bool:
    return path.exists() and path.read_text().count("\n") > 3


def test_other_threads_go_on_and_ctrl_c_leaves_a_whole_step() -> None:
    simulation = grp4.Simulation("advection", set=ENDLESS)
    refusals = []

    def is_under_way() -> bool:
        if simulation.steps > 3:
            with pytest.raises(grp4.RunError, match="in use by another thread") as caught:
                simulation.step()
            refusals.append(caught.value)
        return bool(refusals)

    press_ctrl_c_when(is_under_way)
    with pytest.raises(KeyboardInterrupt):
        simulation.advance()
    simulation.step()

    undisturbed = grp4.Simulation("advection", set=ENDLESS)
    while undisturbed.steps < simulation.steps:
        undisturbed.step()
    assert len(refusals) == 1
    assert_same_results(simulation.result(), undisturbed.result())


def test_an_interrupted_folder_resumes() -> None:
    press_ctrl_c_when(lambda: has_rows(Path("run/history.csv")))
    with pytest.raises(KeyboardInterrupt):
        grp4.run("advection", set=ENDLESS, out="run")
    summary = grp4.load("run").summary
    assert summary["status"] == "interrupted"
    end = summary["time"] + 0.1
    program("resume", "run", "--end", repr(end))
    assert_same_bits(grp4.load("run"), grp4.run("advection", set={**ENDLESS, "time.end": end}))


@pytest.mark.parametrize(("is_terminal", "ending"), [(False, " left\n"), (True, " \r")])
def test_progress(
    is_terminal: bool, ending: str, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    ticks = itertools.count()
    monkeypatch.setattr("grp4._progress.monotonic", lambda: next(ticks))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    shown = ""

    def is_shown() -> bool:
        nonlocal shown
        shown += capsys.readouterr().err
        return "left" in shown

    press_ctrl_c_when(is_shown)
    with pytest.raises(KeyboardInterrupt):
        grp4.run("advection", set=ENDLESS)
    assert is_shown() and shown.lstrip().startswith("advection:   0%  t = ") and shown.endswith(ending)


def sweep_point(cells: int) -> grp4.Result:
    # Enough cells for the threads to share them.
    return grp4.run("sod", cells=2000 + cells, set={"time.end": 0.001}, threads=2)


def test_runs_on_many_threads() -> None:
    with ThreadPoolExecutor(4) as threads:
        for cells, result in enumerate(threads.map(sweep_point, range(8))):
            assert_same_results(result, sweep_point(cells))


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_after_a_run() -> None:
    expected = sweep_point(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_same_results(pool.apply_async(sweep_point, [0]).get(HANG_SECONDS), expected)
        with pytest.raises(grp4.CaseError, match="sodd"):
            pool.apply_async(grp4.run, ["sodd"]).get(HANG_SECONDS)


def test_the_interpreter_ends_while_a_thread_with_a_small_stack_steps() -> None:
    script = f"""
import threading, time, grp4
threading.stack_size(1 << 17)
simulation = grp4.Simulation("advection", set={ENDLESS})
threading.Thread(target=simulation.advance, kwargs=dict(progress=False), daemon=True).start()
while not simulation.steps:
    time.sleep(0.001)
"""
    assert python(script).stderr == ""


@on_linux
def test_a_thousand_runs_leave_nothing_behind() -> None:
    script = """
import os, numpy, grp4
changes = {"initial.density": numpy.linspace(1, 2, 50), "exact.kind": "none", "time.end": 0.02}
for count in [100, 1000]:
    for _ in range(count):
        grp4.run("sod", cells=50, set=changes)
    resident = int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE")
    print(resident, len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd")))
"""
    before, after = ([int(figure) for figure in line.split()] for line in python(script).stdout.splitlines())
    # Less than one array of 400 bytes a run.
    assert after[0] - before[0] < 1000 * 400
    assert after[1:] == before[1:]


def test_the_command() -> None:
    assert subprocess.check_output([COMMAND, "--version"], text=True) == f"grp4 {grp4.__version__}\n"
    listed = subprocess.check_output([sys.executable, "-m", "grp4", "list"], text=True)
    assert dict(line.split(maxsplit=1) for line in listed.splitlines()) == grp4.cases()
    assert subprocess.run([COMMAND, "run", "sodd"], capture_output=True, check=False).returncode == 2


@on_linux
def test_the_command_saves_its_run_on_ctrl_c() -> None:
    arguments = ["run", "advection", "--end", "1e9", "--set", "exact.kind=none", "--out", "run"]
    with subprocess.Popen([COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as command:
        try:
            wait_for(lambda: has_rows(Path("run/history.csv")))
        finally:
            command.send_signal(signal.SIGINT)
        assert command.communicate()[1].endswith("grp4 resume run\n")
    assert command.returncode == 130
