"""The exact solution of a Riemann problem."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._arrays import Array, from_bytes


class Star(NamedTuple):
    """The gas between the two outer waves. Its velocity is the contact's."""

    pressure: float
    velocity: float
    left_density: float
    right_density: float


class Wave(NamedTuple):
    """An outer wave, with the speeds of its head and its tail. Those of a shock are equal."""

    kind: Literal["shock", "rarefaction"]
    head: float
    tail: float


class RiemannSolution:
    """What `riemann` gives."""

    star: Star | None
    """None if vacuum opens between the waves."""
    left_wave: Wave
    right_wave: Wave

    def __init__(self, problem: tuple[list[float], list[float], float, float]) -> None:
        self._problem = problem
        solution = _native.Riemann(*problem)
        star = solution.star()
        self.star = Star(*star) if star else None
        self.left_wave, self.right_wave = (Wave(*wave) for wave in solution.waves())
        if not np.isfinite([*(star or []), *self.left_wave[1:], *self.right_wave[1:]]).all():
            raise _native.CaseError("the solution overflows\nhelp: use units in which the states are nearer to 1")

    def sample(self, speed: ArrayLike) -> dict[str, Array]:
        """The "density", "velocity_x" and "pressure" where x/t is `speed`, for a jump at x = 0."""
        rays = np.asarray(speed, dtype=np.float64)
        states = from_bytes([*rays.shape, 3], _native.Riemann(*self._problem).sample(rays.tobytes()))
        return {name: states[..., index] for index, name in enumerate(["density", "velocity_x", "pressure"])}

    def __repr__(self) -> str:
        return f"RiemannSolution(star={self.star}, left_wave={self.left_wave}, right_wave={self.right_wave})"


def riemann(
    left: Sequence[float] | Array, right: Sequence[float] | Array, *, gamma: float = 1.4, p_infinity: float = 0.0
) -> RiemannSolution:
    """Solves the Riemann problem of two states, each (density, velocity, pressure), in an ideal or stiffened gas.

    Raises `CaseError` if a state or the gas is not physical.
    """
    gas = _arguments.real_number("gamma", gamma), _arguments.real_number("p_infinity", p_infinity)
    return RiemannSolution((_state("left", left), _state("right", right), *gas))


def _state(name: str, state: object) -> list[float]:
    if isinstance(state, np.ndarray) and state.shape == (3,):
        state = state.tolist()
    if not isinstance(state, Sequence) or len(state) != 3:
        raise _arguments.refusal(name, state, "three numbers: density, velocity, pressure")
    return [_arguments.real_number(name, value) for value in state]
