"""Python gives what the program does."""

import sys
from pathlib import Path

import numpy as np
import pytest

import grp4
from support import CHANNEL, assert_same_bits, assert_same_results, program, read_csv

if sys.version_info >= (3, 11):
    import tomllib
else:
    tomllib = pytest.importorskip("tomli")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", grp4.cases())
def test_every_built_in_case_by_name_and_as_a_dict(name: str) -> None:
    case = tomllib.loads(program("show", name).stdout)
    cells = [min(count, [64, 24, 8][len(case["domain"]["cells"]) - 1]) for count in case["domain"]["cells"]]
    trial = grp4.Simulation(name, cells=cells)
    for _ in range(5):
        trial.step()
    grid = "x".join(map(str, cells))
    program("run", name, "--cells", grid, "--end", repr(trial.time), "--out", "run")

    for form in (name, case):
        result = grp4.run(form, cells=cells, set={"time.end": trial.time})
        with np.load("run/final.npz") as expected:
            assert_same_bits(result, expected)
        assert_same_results(result, grp4.load("run"))


def test_tables_picture_and_folder() -> None:
    Path("channel.toml").write_text(CHANNEL)
    program("run", "channel.toml", "--out", "program")
    result = grp4.run(Path("channel.toml"))
    assert sorted(path.name for path in Path().iterdir()) == ["channel.toml", "program"]

    assert_same_bits(result.history, read_csv(Path("program/history.csv")))
    assert_same_bits(result.probes, read_csv(Path("program/probes.csv")))
    assert list(result.surfaces) == ["solid", "y_high", "y_low"]
    for name, table in result.surfaces.items():
        assert_same_bits(table, read_csv(Path(f"program/surface-{name}.csv")))
    assert result._repr_png_() == grp4.load("program").picture() == Path("program/final.png").read_bytes()
    assert_same_results(grp4.run(tomllib.loads(CHANNEL), threads=3), result)

    assert_same_results(grp4.run("channel.toml", out="python"), result)
    for path in Path("program").iterdir():
        if path.name not in ["summary.json", "checkpoint.bin"]:
            assert Path("python", path.name).read_bytes() == path.read_bytes(), path.name


def test_stepping_and_looking_change_nothing() -> None:
    case = tomllib.loads(CHANNEL)
    simulation = grp4.Simulation(case)
    first = simulation.result()
    while simulation.time < simulation.end:
        simulation.step()
        assert_same_bits(simulation, simulation.result())
    assert_same_results(simulation.result(), grp4.run(case))
    assert first["time"] == 0 and len(first.history["step"]) == 1


def test_a_steady_run_ends_where_the_program_does() -> None:
    program("run", "couette", "--cells", "4x8", "--set", "time.steady=1e-3", "--out", "run")
    result = grp4.run("couette", cells=(4, 8), set={"time.steady": 1e-3})
    assert result.summary["steady"] and result["time"] < 25
    assert_same_results(result, grp4.load("run"))


def test_numpy_values_paths_and_tables_in_set() -> None:
    Path("a b.csv").write_text("x,density,pressure\n0,1,1\n1,2,3\n")
    changes = {
        "initial.file": Path("a b.csv"),
        "exact.kind": "none",
        "output.times": np.array([0.0625, 0.125], dtype=np.float32),
        "boundary.x_high": {"kind": "outlet", "pressure": np.int8(3)},
        "time.cfl": "1/3",
    }
    options = ["initial.file=a b.csv", "exact.kind=none", "output.times=[0.0625, 0.125]", "time.cfl=1/3"]
    options.append("boundary.x_high={ kind = 'outlet', pressure = 3 }")
    program("run", "sod", "--cells", "30", "--out", "run", *(f"--set={option}" for option in options))
    assert_same_results(grp4.run("sod", cells="30", set=changes), grp4.load("run"))


def test_a_refined_mesh_with_sharp_contacts() -> None:
    changes = {"refinement.levels": 2, "scheme.contacts": "sharp", "time.end": 0.02}
    program("run", "double-mach", "--cells", "32x8", "--out", "run", *(f"--set={k}={v}" for k, v in changes.items()))
    result = grp4.run("double-mach", cells=(32, 8), set=changes)
    assert result["density"].shape == (32, 128) and set(np.unique(result["level"])) == {0, 1, 2}
    assert_same_results(result, grp4.load("run"))
