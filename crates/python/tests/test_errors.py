"""Bad input and failed runs."""

import copy
import math
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import grp4
from support import assert_same_bits, box, program

BREAKDOWN = {"source.energy": "if(t > 0.05, sqrt(-x), 0)", "exact.kind": "none"}


def nested(levels: int, width: int) -> object:
    value: object = 1
    for _ in range(levels):
        value = [value] * width
    return value


def cyclic() -> dict[str, object]:
    case = box()
    case["boundary"]["x_low"] = case
    return case


def test_messages_are_the_programs() -> None:
    Path("bad.toml").write_text(program("show", "sod").stdout.replace("gamma", "gama"))
    with pytest.raises(ValueError) as caught:
        grp4.run("bad.toml")
    assert caught.type is grp4.CaseError
    assert program("run", "bad.toml", status=2).stderr == f"error: {caught.value}\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"case": "sodd"}, "neither a built-in case nor a file"),
        ({"case": None}, "`case` cannot be None"),
        ({"case": "a\0.toml"}, "NUL"),
        ({"case": "\ud800"}, "`case`"),
        ({"case": {}}, "is missing"),
        ({"case": {1: {}}}, "a key of case"),
        ({"case": cyclic()}, "contain itself"),
        ({"case": box(density=nested(100_000, 1))}, "nested too deeply"),
        ({"case": box(density=nested(7, 1000))}, "1 MB"),
        ({"case": box(density=None)}, "`initial.density` cannot be None"),
        ({"case": box(density=math.sin)}, "an expression goes in a string"),
        ({"case": box(density=1j)}, "`initial.density` cannot be 1j"),
        ({"case": box(density=10**5000)}, "so large"),
        ({"case": box(density=math.nan)}, "density = nan"),
        ({"case": box(density="(" * 100_000)}, "nest"),
        ({"case": box(density="\ud800")}, "Unicode"),
        ({"case": box(density='1"\n[time]\x7f')}, "density = "),
        ({"case": box(), "cells": (10**6, 10**6)}, "cannot fit in memory"),
        ({"cells": 10**30}, "`cells`"),
        ({"cells": 0}, "`cells`"),
        ({"cells": 1.5}, "`cells`"),
        ({"cells": (10, 10)}, "--cells"),
        ({"threads": 0}, "`threads`"),
        ({"threads": 10**6}, "`threads`"),
        ({"set": "time.end=1"}, "a dict"),
        ({"set": {"end": 1}}, "section.key"),
        ({"set": {"time.ned": 1}}, "unknown key `ned`"),
        ({"set": {"time.end": math.inf}}, "time.end=inf"),
        ({"set": {"output.times": np.broadcast_to(1.0, 10**12)}}, "1 MB"),
        ({"out": ""}, "cannot use the folder"),
        ({"out": "run", "force": "false"}, "True or False"),
    ],
)
def test_bad_input_names_its_cause(arguments: dict[str, Any], cause: str) -> None:
    with pytest.raises(grp4.CaseError, match=cause):
        grp4.run(**{"case": "sod", **arguments})
    assert not list(Path().iterdir())


def test_results_are_replaced_only_by_force() -> None:
    first = grp4.run("sod", cells=20, out="run")
    with pytest.raises(grp4.CaseError, match="already holds results"):
        grp4.run("sod", cells=30, out="run")
    assert_same_bits(grp4.load("run"), first)
    assert grp4.run("sod", cells=30, out="run", force=True)["x"].shape == (30,)


def test_a_failed_run_keeps_its_last_state_and_frees_its_folder() -> None:
    with pytest.raises(grp4.RunError, match="last good state") as caught:
        grp4.run("sod", cells=20, set=BREAKDOWN, out="run")
    saved = grp4.load("run")
    assert (saved.summary["status"], saved.summary["message"]) == ("failed", str(caught.value))
    assert grp4.run("sod", cells=20, out="run", force=True).summary["status"] == "finished"

    simulation = grp4.Simulation("sod", cells=20, set=BREAKDOWN)
    with pytest.raises(grp4.RunError):
        simulation.advance()
    assert_same_bits(simulation, saved)


def test_times_that_cannot_be_reached() -> None:
    simulation = grp4.Simulation("sod", cells=20)
    for time in [math.nan, math.inf]:
        with pytest.raises(grp4.CaseError, match="cannot advance"):
            simulation.advance(to=time)
    with pytest.raises(grp4.CaseError, match="cannot step"):
        simulation.step(to=0)
    simulation.advance(to=0.25)
    simulation.advance(to=0.1)
    assert simulation.time == 0.25 > simulation.end


def test_an_unknown_array_lists_the_others() -> None:
    with pytest.raises(KeyError, match="density, velocity_x, pressure"):
        grp4.Simulation("sod")["rho"]


def test_a_copy_would_share_the_state() -> None:
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(grp4.Simulation("sod"))


def test_warnings_point_at_the_caller() -> None:
    with pytest.warns(UserWarning, match="nothing uses the definition `spare`") as caught:
        grp4.run({**box(), "define": {"spare": 1}})
    assert caught[0].filename == __file__
