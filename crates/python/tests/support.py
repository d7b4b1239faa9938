"""What the tests share. They run against the installed package."""

import os
import subprocess
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import grp4

COMMAND = str(Path(sysconfig.get_path("scripts"), "grp4"))
# CI names the program that cargo built, so that the package is not compared with itself.
PROGRAM = os.environ.get("GRP4_PROGRAM", COMMAND)
# Only a hang takes this long.
HANG_SECONDS = 300

# Frames, probes, integrals, fields, a tracer, a solid and three surfaces.
CHANNEL = """
[equations]
kind = "navier-stokes"
viscosity = 0.01
tracers = ["dye"]
[domain]
x = [0, 2]
y = [0, 1]
cells = [24, 12]
solid = "abs(x - 1) < 0.2 and y < 0.3"
solid_wall = "no-slip"
[time]
end = 0.2
[initial]
density = 1
velocity_x = 0.3
pressure = 1
dye = "x < 0.5"
[boundary]
x_low = "far-field"
x_high = { kind = "outlet", pressure = 1 }
y_low = "no-slip"
y_high = [{ kind = "no-slip", where = "x < 1" }, { kind = "wall" }]
[probes]
nose = [0.5, 0.5]
[integrals]
enstrophy = "vorticity^2"
[fields]
spin = "vorticity"
[output]
every = 0.1
"""


def box(**initial: object) -> dict[str, Any]:
    """A gas on 6 x 4 cells, at rest unless `initial` says otherwise."""
    return {
        "equations": {"kind": "euler"},
        "domain": {"x": [0, 3], "y": [0, 1], "cells": [6, 4]},
        "time": {"end": 0.1},
        "initial": {"density": 1, "pressure": 1, **initial},
        "boundary": {"x_low": "far-field", "x_high": "outflow", "y_low": "wall", "y_high": "wall"},
    }


def program(*arguments: str, status: int = 0) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, timeout=HANG_SECONDS, check=False)
    assert done.returncode == status, done.stderr
    return done


def python(script: str) -> subprocess.CompletedProcess[str]:
    """Runs a script in an interpreter of its own, which must end well."""
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=HANG_SECONDS, check=False)
    assert done.returncode == 0, done.stderr
    return done


def assert_same_bits(found: Mapping[str, Any], expected: Mapping[str, Any]) -> None:
    assert list(found) == list(expected)
    for name in expected:
        assert found[name].shape == expected[name].shape, name
        assert found[name].tobytes() == expected[name].tobytes(), name


def assert_same_results(found: grp4.Result, expected: grp4.Result) -> None:
    assert_same_bits(found, expected)
    assert_same_bits(found.history, expected.history)
    assert_same_bits(found.probes, expected.probes)
    assert list(found.surfaces) == list(expected.surfaces)
    for name, table in expected.surfaces.items():
        assert_same_bits(found.surfaces[name], table)
    assert list(found.summary) == list(expected.summary)
    for key in ["status", "steady", "time", "steps", "cells", "fallback_cells", "errors"]:
        assert found.summary.get(key) == expected.summary.get(key)


def read_csv(path: Path) -> dict[str, Any]:
    names = path.read_text().splitlines()[0].split(",")
    return dict(zip(names, np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2).T, strict=True))
