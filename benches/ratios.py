"""Times grp4 against itself, back to back: cores, threads, ranks, grid size, memory, schemes, features and builds.

Linux only, with GNU time.
"""

import argparse
import math
import os
import statistics
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from program import RELEASE_BUILD, Run, run

Job = Callable[[], Run]


def compare(label: str, first: Job, second: Job, repeats: int) -> None:
    """Prints how much faster the second job is for each cell-step. The two take turns, so drift hits both."""
    pairs = [(first(), second()) for _ in range(repeats)]
    ratios = sorted(b.cell_steps_per_second / a.cell_steps_per_second for a, b in pairs)
    seconds = [min(pair[k].solve_seconds for pair in pairs) for k in (0, 1)]
    print(
        f"{label}: {statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f});"
        f" best times {seconds[0]:.3g} s and {seconds[1]:.3g} s",
        flush=True,
    )


def twice_at_once(job: Job) -> Job:
    """Two copies that share nothing. Their summed speed is the most that the machine's two cores give this job."""

    def both() -> Run:
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(lambda _: job(), range(2))
        return replace(first, cell_steps_per_second=first.cell_steps_per_second + second.cell_steps_per_second)

    return both


def seconds_to_reach(error: float, job: Callable[[str], Run], grids: tuple[str, str], repeats: int) -> float:
    """Interpolates the time to a mean error between two grids, on logarithmic axes."""
    coarse, fine = (min((job(cells) for _ in range(repeats)), key=lambda r: r.solve_seconds) for cells in grids)
    assert coarse.mean_error and fine.mean_error, "the case needs an exact solution"
    share = math.log(coarse.mean_error / error) / math.log(coarse.mean_error / fine.mean_error)
    return coarse.solve_seconds * math.pow(fine.solve_seconds / coarse.solve_seconds, share)


def schemes(program: list[str], repeats: int) -> None:
    """The default scheme against Runge-Kutta, at equal grid and CFL number, and at equal error."""

    def job(case: str, cells: str, scheme: str, *options: str) -> Job:
        return lambda: run(program, case, cells, "--scheme", scheme, *options)

    for case, cells in [
        ("density-wave", "640"),
        ("blast-waves", "800"),
        ("isentropic-vortex", "160"),
        ("double-mach", "240x60"),
    ]:
        for weights in ("z", "js"):
            rk, grp = (job(case, cells, s, "--set", f"scheme.weights={weights}") for s in ("rk4-weno5", "grp4-hweno5"))
            compare(f"GRP4 over RK4, {case} {cells}, {weights} weights", rk, grp, repeats)

    def reach(case: str, error: float, grids: tuple[str, str], scheme: str, cfl: str) -> float:
        return seconds_to_reach(error, lambda cells: job(case, cells, scheme, "--cfl", cfl)(), grids, repeats)

    for case, error, grids, largest_cfls in [
        ("density-wave", 1e-10, ("320", "640"), ("1.05", "1.7")),
        ("sod", 5e-4, ("500", "1000"), ("1.05", "1.7")),
        ("isentropic-vortex", 1e-7, ("112", "160"), ("0.95", "0.86")),
    ]:
        for cfls in (("0.5", "0.5"), largest_cfls):
            times = [
                reach(case, error, grids, *choice) for choice in zip(("grp4-hweno5", "rk4-weno5"), cfls, strict=True)
            ]
            print(f"{case} to {error:g} at CFL {cfls}: GRP4 {times[0]:.3g} s, RK4 {times[1]:.3g} s", flush=True)


def cost(label: str, first: Job, second: Job, repeats: int) -> None:
    """Prints the second job's time for a cell-step, and its peak memory, over the first one's."""
    pairs = [(first(), second()) for _ in range(repeats)]
    times = sorted(a.cell_steps_per_second / b.cell_steps_per_second for a, b in pairs)
    memory = pairs[0][1].peak_bytes / pairs[0][0].peak_bytes
    spread = f"{times[0]:.2f} to {times[-1]:.2f}"
    print(f"{label}: time {statistics.median(times):.2f} ({spread}), memory {memory:.2f}", flush=True)


def short_run(program: list[str], case: str, cells: str, end: str, *settings: str) -> Job:
    options = [word for setting in ("exact.kind=none", *settings) for word in ("--set", setting)]
    return lambda: run(program, case, cells, "--end", end, *options)


def features(program: list[str], repeats: int) -> None:
    """What viscosity and a tracer add to memory. `costs.rs` times them with less noise."""
    vortex, shock = ("isentropic-vortex", "320", "0.1"), ("double-mach", "240x60", "0.04")
    viscous = ("equations.kind=navier-stokes", "equations.viscosity=1e-4")
    tracer = "equations.tracers=['dye']"
    for label, flow, settings in [
        ("viscosity", vortex, viscous),
        ("viscosity", ("taylor-green", "48", "0.02"), viscous),
        ("a smooth tracer", vortex, (tracer, "initial.dye=0.5 + 0.4*sin(pi*x/5)")),
        ("a tracer with a front", shock, (tracer, "initial.dye=x > 0.5")),
    ]:
        cost(f"{label}, {flow[0]} {flow[1]}", short_run(program, *flow), short_run(program, *flow, *settings), repeats)


def write_sphere(path: Path, triangles: int) -> None:
    """A binary STL of a sphere of radius 1, with about that many triangles."""
    bands = round(math.sqrt(triangles / 4))

    def corner(band: int, sector: int) -> tuple[float, float, float]:
        polar, around = math.pi * band / bands, math.pi * (sector % (2 * bands)) / bands
        radius = math.sin(polar) if band < bands else 0.0
        return radius * math.cos(around), radius * math.sin(around), math.cos(polar)

    with path.open("wb") as file:
        file.write(struct.pack("<80xI", 4 * bands**2))
        for i in range(bands):
            for j in range(2 * bands):
                a, b, c, d = corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)
                file.write(struct.pack("<12x9f2x12x9f2x", *a, *b, *c, *a, *c, *d))


def bodies(program: list[str], repeats: int, cells: int = 128) -> None:
    """What a body adds to a step, and the set-up of an STL in steps of the same grid."""

    def show(case: str) -> str:
        return subprocess.run([*program, "show", case], check=True, capture_output=True, text=True).stdout

    def set_up(case: Path) -> float:
        """`check` reads the files and sets up the whole grid, and writes nothing."""
        start = time.perf_counter()
        command = [*program, "check", str(case), "--cells", str(cells)]
        subprocess.run(command, check=True, capture_output=True, env={**os.environ, "RAYON_NUM_THREADS": "1"})
        return time.perf_counter() - start

    with tempfile.TemporaryDirectory() as scratch:
        case, stl = Path(scratch) / "body.toml", Path(scratch) / "sphere.stl"
        case.write_text(show("isentropic-vortex") + '[[body]]\nname = "disc"\ninside = "hypot(x - 2, y - 5) < 1"\n')
        plain, cut = (short_run(program, name, "400", "0.1") for name in ("isentropic-vortex", str(case)))
        cost("a disc 80 cells across, isentropic-vortex 400", plain, cut, repeats)

        step = cells**3 / short_run(program, "taylor-green", str(cells), "0.005")().cell_steps_per_second
        case.write_text(show("taylor-green") + '[[body]]\nname = "ball"\nfile = "sphere.stl"\n')
        for triangles in (200_000, 2_000_000):
            write_sphere(stl, triangles)
            seconds = min(set_up(case) for _ in range(repeats))
            print(f"set-up of {triangles} triangles on {cells}^3: {seconds:.3g} s, or {seconds / step:.1f} steps")


def builds(baseline: list[str], program: list[str], repeats: int) -> None:
    """This build against another, on the cases of docs/performance.md."""
    for flow in [
        ("density-wave", "800", "1"),
        ("blast-waves", "800", "0.038"),
        ("isentropic-vortex", "160", "0.5"),
        ("double-mach", "240x60", "0.06"),
        ("taylor-green", "48", "0.02"),
        ("explosion-3d", "32", "0.1"),
    ]:
        cost(f"{flow[0]} {flow[1]}", short_run(baseline, *flow), short_run(program, *flow), repeats)


def sooner(label: str, first: Job, second: Job, repeats: int) -> None:
    """Prints how many times sooner the second job ends, and its peak memory over the first one's."""
    pairs = [(first(), second()) for _ in range(repeats)]
    ratios = sorted(a.solve_seconds / b.solve_seconds for a, b in pairs)
    (a, b), spread = pairs[0], f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
    print(
        f"{label}: {statistics.median(ratios):.2f} times sooner ({spread}), memory {b.peak_bytes / a.peak_bytes:.2f},"
        f" regridding {b.regrid_seconds / b.solve_seconds:.1%} of {b.solve_seconds:.3g} s",
        flush=True,
    )


def answers(baseline: list[str], program: list[str], repeats: int) -> None:
    """The time to an answer against another build's, each with its own default step."""

    def reach(build: list[str]) -> float:
        return seconds_to_reach(1e-7, lambda cells: run(build, "isentropic-vortex", cells), ("100", "120"), 1)

    ratios = sorted(reach(baseline) / reach(program) for _ in range(3 * repeats))
    print(f"vortex to 1e-7: {statistics.median(ratios):.2f} times sooner ({ratios[0]:.2f} to {ratios[-1]:.2f})")
    # By its symmetry, one octant of the Taylor-Green vortex on 64^3 cells is the same flow at an eighth of the cost.
    octant = [f"domain.{axis}=[0, 'pi']" for axis in "xyz"]
    octant += [f"boundary.{axis}_{end}=wall" for axis in "xyz" for end in ("low", "high")]
    for flow in [
        ("double-mach", "240x60", "0.2"),
        ("double-mach", "480x120", "0.2"),
        ("explosion-3d", "48", "0.25"),
        ("taylor-green", "32", "4", *octant),
    ]:
        sooner(f"{flow[0]} {flow[1]}", short_run(baseline, *flow), short_run(program, *flow), repeats)


def refinement(program: list[str], repeats: int) -> None:
    """A refined mesh against the uniform grid of its finest cells, on two threads."""

    def job(case: str, cells: str, end: str, levels: int) -> Job:
        options = ("--end", end, "--set", f"refinement.levels={levels}", "--set", "output.level=0")
        return lambda: run(program, case, cells, *options, threads=2)

    for case, coarse, fine, end, levels in [
        ("double-mach", "240x60", "1920x480", "0.2", 3),
        # By then the blast fills an eighth of the box. The uniform grid takes 9 GB.
        ("explosion-3d", "32", "256", "0.14", 3),
    ]:
        sooner(f"{case} at {fine}", job(case, fine, end, 0), job(case, coarse, end, levels), repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    alone: dict[str, Callable[[list[str], int], None]] = {
        "schemes": schemes,
        "features": features,
        "bodies": bodies,
        "refinement": refinement,
    }
    paired = {"builds": builds, "answers": answers}
    parser.add_argument("what", nargs="+", choices=["cores", "threads", "ranks", "size", "memory", *alone, *paired])
    parser.add_argument("--baseline", help="for builds and answers, the program to compare with")
    parser.add_argument("--program", default=str(RELEASE_BUILD), help="for ranks, build it with --features mpi")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    program, repeats = [arguments.program], arguments.repeats

    def double_mach(launcher: list[str], threads: int) -> Job:
        return lambda: run(launcher, "double-mach", "960x240", threads=threads)

    def refined_double_mach(launcher: list[str], threads: int) -> Job:
        return lambda: run(launcher, "double-mach", "120x30", "--set", "refinement.levels=3", threads=threads)

    flows = {"double-mach": double_mach, "refined double-mach": refined_double_mach}

    def vortex(cells: str, end: str) -> Run:
        return run(program, "isentropic-vortex", cells, "--end", end)

    if "cores" in arguments.what:
        for label, flow in flows.items():
            compare(f"two copies over one, {label}", flow(program, 1), twice_at_once(flow(program, 1)), repeats)
    if "threads" in arguments.what:
        for label, flow in flows.items():
            compare(f"two threads over one, {label}", flow(program, 1), flow(program, 2), repeats)
        compare(
            "two threads over one, blast-waves",
            lambda: run(program, "blast-waves", "800", threads=1),
            lambda: run(program, "blast-waves", "800", threads=2),
            5 * repeats,
        )
    if "ranks" in arguments.what:
        for label, flow in flows.items():
            one, two = (flow(["mpirun", "-n", ranks, *program], 1) for ranks in ("1", "2"))
            compare(f"two ranks over one, {label}", one, two, repeats)
    if "size" in arguments.what:
        compare("1280x1280 over 160x160, vortex", lambda: vortex("160", "2"), lambda: vortex("1280", "0.03"), repeats)
    if "memory" in arguments.what:
        print(f"peak bytes a cell at 1280x1280: {vortex('1280', '0.004').peak_bytes / 1280**2:.0f}")
    for name in arguments.what:
        if name in alone:
            alone[name](program, repeats)
        elif name in paired:
            paired[name]([arguments.baseline], program, repeats)


if __name__ == "__main__":
    main()
