"""Times Clawpack beside grp4 on the isentropic vortex, on one core, and prints rows for docs/error-time.csv.

Needs `pip install clawpack numpy`, and gfortran to build Clawpack.
"""

import argparse
import contextlib
import tempfile
import time

import numpy as np
from numpy.typing import NDArray

from program import RELEASE_BUILD, run

GAMMA, SIDE, END = 1.4, 10.0, 2.0


def vortex_averages(cells: int, moment: float) -> NDArray[np.float64]:
    """Density, momenta and energy, averaged over each cell with 3 x 3 Gauss points, indexed [variable, x, y]."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    offsets = ((np.arange(cells)[:, None] + 0.5 + 0.5 * nodes) * SIDE / cells - moment) % SIDE - 0.5 * SIDE
    x, y = offsets[:, :, None, None], offsets[None, None, :, :]
    spin = 5 / (2 * np.pi) * np.exp(0.5 * (1 - x * x - y * y))
    temperature = 1 - (GAMMA - 1) / (2 * GAMMA) * spin**2
    density, u, v = temperature ** (1 / (GAMMA - 1)), 1 - spin * y, 1 + spin * x
    energy = density * (temperature / (GAMMA - 1) + 0.5 * (u * u + v * v))
    state = np.stack([density, density * u, density * v, energy])
    return np.asarray(np.einsum("kiajb,a,b->kij", state, weights / 2, weights / 2), dtype=np.float64)


def run_clawpack(sharp: bool, cells: int) -> tuple[float, float]:
    """The seconds of the solve and the mean density error, near each solver's largest good CFL number."""
    # Imported here, because importing it writes a log file into the current folder.
    from clawpack import pyclaw, riemann

    if sharp:
        solver = pyclaw.SharpClawSolver2D(riemann.euler_4wave_2D)
        solver.cfl_desired, solver.cfl_max = 2.0, 2.5
    else:
        solver = pyclaw.ClawSolver2D(riemann.euler_4wave_2D)
        solver.limiters, solver.dimensional_split, solver.transverse_waves = pyclaw.limiters.tvd.MC, False, 2
        solver.cfl_desired, solver.cfl_max = 0.9, 1.0
    solver.all_bcs = pyclaw.BC.periodic
    solver.dt = 0.1 * SIDE / cells
    domain = pyclaw.Domain([0.0, 0.0], [SIDE, SIDE], [cells, cells])
    solution = pyclaw.Solution(4, domain)
    solution.problem_data["gamma"] = GAMMA
    solution.q[...] = vortex_averages(cells, 0.0)
    solver.setup(solution)
    start = time.perf_counter()
    solver.evolve_to_time(solution, END)
    seconds = time.perf_counter() - start
    return seconds, float(np.abs(solution.q[0] - vortex_averages(cells, END)[0]).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, nargs="+", default=[40, 80, 160, 320])
    parser.add_argument("--program", default=str(RELEASE_BUILD))
    arguments = parser.parse_args()

    print("solver,cells,seconds,error")
    for cells in arguments.cells:
        ours = run([arguments.program], "isentropic-vortex", str(cells))
        print(f"grp4,{cells},{ours.solve_seconds:.3g},{ours.mean_error:.3g}", flush=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name, sharp in [("Clawpack Classic", False), ("SharpClaw WENO5", True)]:
            for cells in arguments.cells:
                seconds, error = run_clawpack(sharp, cells)
                print(f"{name},{cells},{seconds:.3g},{error:.3g}", flush=True)


if __name__ == "__main__":
    main()
