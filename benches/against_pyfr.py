"""Times PyFR beside grp4 on the isentropic vortex, on one core, to a mean density error of 1e-7.

Needs `pip install pyfr`, and the libraries that PyFR's OpenMP back end asks for.
"""

import argparse
import configparser
import math
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import h5py

from program import RELEASE_BUILD, run

SIDE, END = 10.0, 2.0

BUMP = "exp(0.5*(1 - ((x - 5 - {t})*(x - 5 - {t}) + (y - 5 - {t})*(y - 5 - {t}))))"
TEMPERATURE = f"(1 - 0.4*25/(8*1.4*{math.pi**2})*{BUMP}*{BUMP})"


def settings(order: int, steps: int) -> str:
    """The exact density counts the vortex's periodic images too."""
    start, swirl = TEMPERATURE.format(t=0), f"{2.5 / math.pi}*{BUMP.format(t=0)}"
    images = [TEMPERATURE.replace("x - 5", f"x - {x}").replace("y - 5", f"y - {y}") for x in (5, -5) for y in (5, -5)]
    exact = " + ".join(f"pow({image.format(t=END)}, 2.5)" for image in images)
    return f"""
[backend]
precision = double
[constants]
gamma = 1.4
[solver]
system = euler
order = {order}
[solver-time-integrator]
formulation = std
scheme = rk45
controller = none
tstart = 0
tend = {2 * END}
dt = {END / steps}
[solver-interfaces]
riemann-solver = hllc
[solver-interfaces-line]
flux-pts = gauss-legendre
[solver-elements-quad]
soln-pts = gauss-legendre
[soln-ics]
rho = pow({start}, 2.5)
u = 1 - {swirl}*(y - 5)
v = 1 + {swirl}*(x - 5)
p = pow({start}, 3.5)
[soln-plugin-integrate]
nsteps = {steps}
file = error.csv
norm = 1
int-error = rho - ({exact} - 3)
[soln-plugin-writer]
dt-out = {END}
basedir = .
basename = state-{{n}}
"""


def mesh(count: int) -> str:
    """A periodic square of `count` by `count` elements, in Gmsh's format 2.2."""

    def node(i: int, j: int) -> int:
        return j * (count + 1) + i + 1

    names = ["periodic_0_l", "periodic_0_r", "periodic_1_l", "periodic_1_r"]
    groups = [*(f'1 {k + 1} "{name}"' for k, name in enumerate(names)), '2 5 "fluid"']
    corners = [(i, j) for j in range(count + 1) for i in range(count + 1)]
    nodes = [f"{node(i, j)} {SIDE * i / count} {SIDE * j / count} 0" for i, j in corners]
    elements = []
    for k in range(count):
        for side, end in enumerate((0, count)):
            elements.append(f"1 2 {1 + side} 0 {node(end, k)} {node(end, k + 1)}")
            elements.append(f"1 2 {3 + side} 0 {node(k, end)} {node(k + 1, end)}")
    for i, j in (corner for corner in corners if max(corner) < count):
        elements.append(f"3 2 5 0 {node(i, j)} {node(i + 1, j)} {node(i + 1, j + 1)} {node(i, j + 1)}")
    numbered = [f"{k + 1} {element}" for k, element in enumerate(elements)]
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    for title, lines in [("PhysicalNames", groups), ("Nodes", nodes), ("Elements", numbered)]:
        text += "\n".join([f"${title}", str(len(lines)), *lines, f"$End{title}\n"])
    return text


def stepping_seconds(path: Path) -> float:
    """The time that PyFR had spent outside its plugins when it wrote a state."""
    stats = configparser.ConfigParser()
    with h5py.File(path) as state:
        stats.read_string(state["stats"][()].decode())
    times = stats["solver-time-integrator"]
    plugins = sum(float(value) for key, value in times.items() if key.startswith("plugin-wall-time"))
    return float(times["wall-time"]) - plugins


def run_pyfr(order: int, elements: int, steps: int) -> tuple[float, float, float]:
    """The seconds of the solve and of the whole run, and the mean density error.

    The first steps compile kernels, so the solve is timed on as many further steps.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder, one_core = Path(scratch), {**os.environ, "OMP_NUM_THREADS": "1"}
        (folder / "box.msh").write_text(mesh(elements))
        (folder / "vortex.ini").write_text(settings(order, steps))
        subprocess.run(["pyfr", "import", "box.msh", "box.pyfrm"], cwd=folder, check=True)
        start = time.perf_counter()
        subprocess.run(["pyfr", "run", "-b", "openmp", "box.pyfrm", "vortex.ini"], cwd=folder, env=one_core, check=True)
        whole = time.perf_counter() - start
        seconds = stepping_seconds(folder / "state-2.pyfrs") - stepping_seconds(folder / "state-1.pyfrs")
        at_end = (folder / "error.csv").read_text().splitlines()[-2]
    return seconds, whole - seconds, float(at_end.split(",")[-1]) / SIDE**2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(RELEASE_BUILD))
    parser.add_argument("--cells", default="102")
    parser.add_argument("--pyfr", type=int, nargs=3, default=[6, 13, 175], metavar=("ORDER", "ELEMENTS", "STEPS"))
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()

    ratios = []
    for _ in range(arguments.repeats):
        seconds, whole, error = run_pyfr(*arguments.pyfr)
        ours = run([arguments.program], "isentropic-vortex", arguments.cells)
        print(f"PyFR {seconds:.3g} s ({whole:.3g} s in all) to {error:.3g};", end=" ")
        print(f"grp4 {ours.solve_seconds:.3g} s ({ours.wall_seconds:.3g} s) to {ours.mean_error:.3g}", flush=True)
        ratios.append(seconds / ours.solve_seconds)
    print(f"PyFR's solve time over grp4's: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    main()
