"""Compressible flow and other conservation laws, solved at fourth order.

>>> import grp4
>>> result = grp4.run("sod", cells=400, set={"time.end": 0.1})
>>> result["density"].shape
(400,)
"""

from . import _native
from ._native import CaseError, RunError
from ._result import Result, load
from ._riemann import RiemannSolution, riemann
from ._simulation import Simulation, run

__all__ = ["CaseError", "Result", "RiemannSolution", "RunError", "Simulation", "cases", "load", "riemann", "run"]
__version__ = _native.VERSION


def cases() -> dict[str, str]:
    """The names of the built-in cases, each with a line that says what it is."""
    return dict(_native.cases())
