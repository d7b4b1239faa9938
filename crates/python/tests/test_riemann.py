"""The exact Riemann solver."""

import math
from typing import Any

import numpy as np
import pytest

import grp4


def test_sod() -> None:
    solution = grp4.riemann(left=(1, 0, 1), right=(0.125, 0, 0.1))
    # Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, table 4.3, test 1.
    assert solution.star == pytest.approx((0.30313, 0.92745, 0.42632, 0.26557), abs=1e-5)
    assert (solution.left_wave.kind, solution.right_wave.kind) == ("rarefaction", "shock")
    assert solution.left_wave.head == pytest.approx(-math.sqrt(1.4))

    states = solution.sample([[-np.inf, -0.5, 0.5], [1.5, 2, np.nan]])
    expected = np.array([[0, (math.sqrt(1.4) - 0.5) / 1.2, 0.92745], [0.92745, 0, np.nan]])
    assert states["velocity_x"] == pytest.approx(expected, abs=1e-5, nan_ok=True)


def test_vacuum() -> None:
    solution = grp4.riemann((1, -10, 1), np.array([1.0, 10, 1]), gamma=5 / 3)
    assert solution.star is None and solution.sample(0)["density"] == 0
    assert solution.right_wave.tail == pytest.approx(10 - 3 * math.sqrt(5 / 3))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"left": (1, 0)}, "three numbers"),
        ({"left": "abc"}, "a number"),
        ({"left": (-1, 0, 1)}, "left"),
        ({"right": (1, math.nan, 1)}, "right"),
        ({"left": (1e308, 1e308, 1e308), "right": (1e-308, -1e308, 1e-308)}, "overflows"),
        ({"gamma": 1}, "gamma"),
    ],
)
def test_refusals(arguments: dict[str, Any], cause: str) -> None:
    with pytest.raises(grp4.CaseError, match=cause):
        grp4.riemann(**{"left": (1, 0, 1), "right": (1, 0, 1), **arguments})
