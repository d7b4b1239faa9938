"""Reading folders, as runs and their users leave them."""

import pickle
from collections.abc import Callable
from pathlib import Path

import pytest

import grp4
from support import assert_same_bits, assert_same_results


@pytest.fixture
def result() -> grp4.Result:
    return grp4.run("sod", cells=20, set={"output.every": 0.1}, out="run")


def test_frames(result: grp4.Result) -> None:
    assert [grp4.load("run", frame=frame)["time"] for frame in range(3)] == [0, 0.1, result["time"]]
    with pytest.raises(grp4.CaseError, match="its last is 2"):
        grp4.load("run", frame=3)


def test_a_result_can_be_pickled(result: grp4.Result) -> None:
    copy = pickle.loads(pickle.dumps(result))
    assert_same_results(copy, result)
    assert copy.picture() == Path("run/final.png").read_bytes()


def test_any_surface_is_picked_up(result: grp4.Result) -> None:
    Path("run/surface-wing.csv").write_text("x,lift\n1,2\n")
    assert not result.surfaces
    assert grp4.load("run").surfaces["wing"]["lift"].tolist() == [2]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        lambda text: text.rstrip().encode(),
        lambda text: text.replace("\n", ",note\n").encode(),
    ],
)
def test_a_table_that_was_saved_again(result: grp4.Result, saved: Callable[[str], bytes]) -> None:
    path = Path("run/history.csv")
    path.write_bytes(saved(path.read_text()))
    assert_same_bits(grp4.load("run").history, result.history)


def test_a_killed_run_gives_its_last_frame_and_whole_rows(result: grp4.Result) -> None:
    for name in ["summary.json", "final.npz", "frame-0002.npz"]:
        Path("run", name).unlink()
    history = Path("run/history.csv")
    history.write_bytes(history.read_bytes()[:-3])
    killed = grp4.load("run")
    assert not killed.summary and killed["time"] == 0.1
    assert_same_bits(killed.history, {name: column[:-1] for name, column in result.history.items()})


@pytest.mark.usefixtures("result")
@pytest.mark.parametrize("name", ["final.npz", "history.csv", "summary.json"])
def test_a_damaged_file_is_named(name: str) -> None:
    path = Path("run", name)
    path.write_bytes(path.read_bytes()[:200] + b"?\n")
    with pytest.raises(grp4.CaseError, match=name):
        grp4.load("run")


@pytest.mark.usefixtures("result")
def test_a_spreadsheets_error_is_no_comment() -> None:
    Path("run/surface-wing.csv").write_text("x,lift\n1,2\n#DIV/0!,3\n")
    with pytest.raises(grp4.CaseError, match="line 3 has `#DIV/0!` for `x`"):
        grp4.load("run")


def test_a_folder_without_results() -> None:
    with pytest.raises(grp4.CaseError, match="holds no results"):
        grp4.load("nowhere")
