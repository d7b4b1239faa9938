"""Initial data as arrays."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest

import grp4
from support import assert_same_bits, assert_same_results, box, program

RAMP = np.arange(1.0, 25.0).reshape(4, 6)
TYPES = ["f2", "f4", ">f8", "longdouble", "i1", ">i4", "u8"]
LAYOUTS = [np.asfortranarray(RAMP), RAMP[::-1, ::-1], np.repeat(RAMP, 2, axis=1)[:, ::2], np.broadcast_to(2, (4, 6))]


@pytest.mark.parametrize("array", [*map(RAMP.astype, TYPES), *LAYOUTS, RAMP > 0, np.ma.array(RAMP)])
def test_any_real_type_and_order(array: np.ndarray[Any, Any]) -> None:
    assert grp4.Simulation(box(density=array))["density"].tolist() == array.tolist()


def test_arrays_run_as_their_npz_file_does() -> None:
    state: dict[str, Any] = {"density": RAMP, "velocity_x": np.sin(RAMP), "pressure": 2}
    np.savez("state.npz", **state)
    assert_same_results(grp4.run(box(**state)), grp4.run({**box(), "initial": {"file": "state.npz"}}))


def test_three_dimensions_and_set() -> None:
    density = 1 + np.arange(4 * 5 * 6).reshape(4, 5, 6) / 100
    simulation = grp4.Simulation("explosion-3d", cells=(6, 5, 4), set={"initial.density": density})
    assert np.array_equal(simulation["density"], density)


def test_expressions_beside_arrays_are_taken_at_the_centres() -> None:
    simulation = grp4.Simulation(box(pressure=RAMP, velocity_y="x*y"), set={"initial.temperature": "1 + x"})
    x, y = np.meshgrid(simulation["x"], simulation["y"])
    assert simulation["density"] == pytest.approx(RAMP / (1 + x), rel=1e-14)
    assert simulation["velocity_y"] == pytest.approx(x * y, rel=1e-14)


def test_the_folder_keeps_the_arrays_and_resumes() -> None:
    result = grp4.run(box(density=RAMP, pressure="1 + x"), set={"output.every": 0.1}, out="first")
    program("run", "first/case.toml", "--out", "again")
    assert_same_results(grp4.load("again"), result)

    Path("first/initial-arrays.npz").unlink()
    program("resume", "first", "--end", "0.2")
    longer = grp4.run(box(density=RAMP, pressure="1 + x"), set={"output.every": 0.1, "time.end": 0.2})
    assert_same_bits(grp4.load("first"), longer)


def test_the_callers_arrays_and_the_state_are_apart() -> None:
    density = RAMP.copy()
    simulation = grp4.Simulation(box(density=density))
    density[:] = 1
    with pytest.raises(ValueError, match="read-only"):
        simulation["density"][0, 0] = 5
    assert np.array_equal(simulation["density"], RAMP)


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ({"density": RAMP.T}, "transpose it"),
        ({"density": RAMP[0]}, r"shape \[6\], but the grid needs \[4, 6\]"),
        ({"density": np.ones((0, 6))}, r"shape \[0, 6\]"),
        ({"density": np.broadcast_to(1.0, (10**7, 10**7))}, "cannot fit in memory"),
        ({"density": RAMP + 0j}, "complex128"),
        ({"density": RAMP.astype(object)}, "holds object"),
        ({"density": RAMP.astype("m8[s]")}, "timedelta"),
        ({"density": np.ma.masked_greater(RAMP, 5)}, "masked"),
        ({"pressure": np.where(RAMP == 9, np.nan, 1)}, "(?s)NaN.*initial.pressure"),
        ({"velocity_x": RAMP * np.inf}, "initial"),
        ({"density": -RAMP}, "initial.density"),
        ({"densty": RAMP}, "unknown key `densty`"),
        ({"temperature": RAMP}, "cannot go with `temperature`"),
        ({"density": RAMP, "file": "state.npz"}, "cannot go with `file`"),
        ({"density": RAMP, "resample": True}, "only to an NPZ file"),
    ],
)
def test_refusals(initial: dict[str, object], cause: str) -> None:
    with pytest.raises(grp4.CaseError, match=cause):
        grp4.run(box(**initial))
