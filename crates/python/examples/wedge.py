"""The angle of a wedge's shock against the Mach number, checked by the oblique-shock relation.

The x axis lies along the wedge's face, so the stream meets a flat wall at the wedge's angle.
"""

import numpy as np

import grp4

GAMMA = 1.4
WEDGE = np.radians(15)


def wedge_case(mach: float) -> dict[str, object]:
    # The speed of sound is 1.
    stream = {"density": GAMMA, "pressure": 1, "velocity_x": mach * np.cos(WEDGE), "velocity_y": -mach * np.sin(WEDGE)}
    inflow = {"kind": "inflow", **stream}
    return {
        "equations": {"kind": "euler", "gamma": GAMMA},
        "domain": {"x": [0, 1], "y": [0, 0.75], "cells": [64, 48]},
        "time": {"end": 4 / mach},
        "initial": stream,
        "boundary": {"x_low": inflow, "x_high": "outflow", "y_low": "wall", "y_high": inflow},
    }


def shock_angle(result: grp4.Result) -> float:
    """From the stream's direction. Each column's excess of pressure tells how much of it lies below the shock."""
    x, y, excess = result["x"], result["y"], result["pressure"] - 1
    away_from_tip = x > 0.3
    height = excess.sum(axis=0) * (y[1] - y[0]) / excess[0, away_from_tip].mean()
    slope = np.polyfit(x[away_from_tip], height[away_from_tip], 1)[0]
    return float(np.arctan(slope) + WEDGE)


def exact_angle(mach: float) -> float:
    """The weak root of the relation between deflection, shock angle and Mach number."""
    angle = np.linspace(np.arcsin(1 / mach), np.radians(60), 10_000)
    tangent = 2 * ((mach * np.sin(angle)) ** 2 - 1) / np.tan(angle) / (mach**2 * (GAMMA + np.cos(2 * angle)) + 2)
    return float(np.interp(np.tan(WEDGE), tangent, angle))


print("Mach  shock angle  exact")
for mach in [2, 3, 4, 5]:
    found, exact = np.degrees([shock_angle(grp4.run(wedge_case(mach))), exact_angle(mach)])
    print(f"{mach:4}  {found:11.2f}  {exact:5.2f}")
    assert abs(found - exact) < 0.1
