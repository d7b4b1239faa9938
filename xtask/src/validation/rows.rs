//! The list of flows.

use anyhow::{Context, Result};

use super::bodies::{blunt, channels, clutter, sharp, subsonic};
use super::row::{Check, Row, Size};
use super::{
    grids, manufactured, open_sides, refinement, round_shocks, sources, tracers, viscous,
    viscous_benchmarks,
};

pub(super) const ROWS: [Row; 43] = [
    Row {
        name: "duct",
        setup: "The built-in case: from rest, between a reservoir at p = ρ = 1 and an outlet at 0.8.",
        run: open_sides::duct,
    },
    Row {
        name: "liquid-throttle",
        setup: "`duct` with water (γ = 4.4, p∞ = 6e8), from 100 bar to 30. The velocity is Bernoulli's.",
        run: open_sides::liquid_throttle,
    },
    Row {
        name: "loudspeaker",
        setup: "An inlet with u = 0.001 sin 20t, and a far field opposite, on 200 cells.",
        run: open_sides::loudspeaker,
    },
    Row {
        name: "pulse",
        setup: "The built-in case, against a box too large to echo. The echo is the largest difference in\n\
                pressure, over the wave's height at t = 0.8. The sponge lies outside, 0.5 wide, with a rate of 20 d²\n\
                at a depth d.",
        run: open_sides::pulse,
    },
    Row {
        name: "leaving-vortex",
        setup: "The isentropic vortex of strength 5 drifts out of a box of far-field sides, on 64² cells. What it\n\
                leaves is the largest departure from the ambient pressure while its centre is 4 to 5 radii outside.",
        run: open_sides::leaving_vortex,
    },
    Row {
        name: "blast-in-the-open",
        setup: "A disc of radius 0.2 at 10 times the pressure, in a quadrant of 50² cells with far-field sides, at t = 10.",
        run: open_sides::blast_in_the_open,
    },
    Row {
        name: "atmosphere",
        setup: "Three atmospheres at rest with `[equilibrium]`, on 50² cells at t = 1; and the built-in case.",
        run: sources::atmosphere,
    },
    Row {
        name: "drag-and-heating",
        setup: "A density wave slows under drag and heats in proportion to its pressure, on 80 and 160 cells.\n\
                The stiff step is given as a share of the step without drag.",
        run: sources::drag_and_heating,
    },
    Row {
        name: "detonation",
        setup: "The built-in case, with 10 cells to the half-reaction length, between t = 5 and 20.",
        run: sources::detonation,
    },
    Row {
        name: "shock-bubble",
        setup: "The built-in case, with a second, uniform tracer; and a smooth tracer on 40² and 80² cells.",
        run: tracers::shock_bubble,
    },
    Row {
        name: "viscous-shock",
        setup: "The built-in case, Becker's profile at Pr = 3/4, on 160 and 320 cells.",
        run: viscous::viscous_shock,
    },
    Row {
        name: "manufactured",
        setup: "Periodic waves in density, temperature and each velocity, with Sutherland's law. Sources make them exact.",
        run: manufactured::manufactured,
    },
    Row {
        name: "couette",
        setup: "The built-in case on 16 and 32 cells, against T = T₀ + Pr U² y(1 − y)/(2c_p).",
        run: viscous::couette,
    },
    Row {
        name: "scalars",
        setup: "A Gaussian that drifts and diffuses, on 48² and 96² cells; and Burgers' tanh front, on 160 and 320.",
        run: viscous::scalars,
    },
    Row {
        name: "viscous-shock-tube",
        setup: "The built-in case on 500×250 cells. The published values are those of Zhou, Xu and Liu, Phys. Fluids 30\n\
                (2018), taken at second hand.",
        run: viscous_benchmarks::viscous_shock_tube,
    },
    Row {
        name: "taylor-green-1600",
        setup: "The built-in case on 64³ cells. After t = 0 the energy includes its `within_cells`, which makes the sum of fourth order. The published values are those of Dairay et al., J. Comput. Phys. 337 (2017).",
        run: |size| viscous_benchmarks::taylor_green(size, "64"),
    },
    Row {
        name: "taylor-green-1600-coarse",
        setup: "The same on 20³ cells, which is far too few for the smallest eddies.",
        run: |size| Ok(viscous_benchmarks::taylor_green(size, "20")?.without_limits()),
    },
    Row {
        name: "rest",
        setup: "Gas at a uniform pressure between walls: stretched in one to three dimensions, cylindrical, spherical and in a duct.",
        run: grids::rest,
    },
    Row {
        name: "sound-from-a-centre",
        setup: "A Gaussian bump of 1e-7, against d'Alembert's spherical wave: on 40 and 80 shells, and on 40² and 80² rings.",
        run: grids::sound_from_a_centre,
    },
    Row {
        name: "stretched-vortex",
        setup: "`isentropic-vortex` on 64² and 128² cells, whose widths vary threefold along both axes.",
        run: grids::stretched_vortex,
    },
    Row {
        name: "sedov-sphere",
        setup: "The built-in case, and the same blast on 64² rings. The front is where the density has risen by half of its jump.",
        run: round_shocks::sedov_sphere,
    },
    Row {
        name: "noh-round",
        setup: "Noh's implosion with γ = 5/3, on 400 cells at t = 0.6.",
        run: round_shocks::noh,
    },
    Row {
        name: "shock-along-the-axis",
        setup: "A plane Mach 20 shock runs 600 cells along the axis of 12 rings. The innermost is 1% thinner.",
        run: round_shocks::shock_along_the_axis,
    },
    Row {
        name: "nozzle",
        setup: "The built-in case. The exact shock stands where the area is 1.4 times the throat's.",
        run: round_shocks::nozzle,
    },
    Row {
        name: "round-jet",
        setup: "The built-in case, against the experiments of Ashkenas and Sherman (1966): 0.67 √(p₀/p) diameters.",
        run: round_shocks::round_jet,
    },
    Row {
        name: "pipe",
        setup: "A body force drives a viscous gas through a pipe at Mach 0.1, on 24 rings, against Poiseuille's parabola.",
        run: grids::pipe,
    },
    Row {
        name: "flat-plate",
        setup: "The built-in case, against Blasius' c_f √Re_x = 0.664.",
        run: grids::flat_plate,
    },
    Row {
        name: "bodies-in-a-box",
        setup: "Five bodies in a closed box of 64² cells: a sliver, surfaces on faces and through corners, a gap of a quarter\n\
                of a cell, a plate of 1/150 of a cell, and an overlap. The gas is at rest until t = 2, or holds a blast of 10⁵ to 1.",
        run: clutter::bodies_in_a_box,
    },
    Row {
        name: "wedge",
        setup: "The built-in case, with 100 cells along the wedge. Each wall value is the worst beyond x = 0.3.",
        run: sharp::wedge,
    },
    Row {
        name: "diamond",
        setup: "The built-in case with its shape from a polygon file, against shock-expansion theory.",
        run: sharp::diamond,
    },
    Row {
        name: "curved-channel",
        setup: "The supersonic vortex between radii 1 and 1.384, at Mach 2.25 on the inner wall, on 50² and 100² cells.",
        run: channels::curved_channel,
    },
    Row {
        name: "cone",
        setup: "The built-in case, against Taylor and Maccoll's solution. The pressure is the worst beyond x = 0.3.",
        run: sharp::cone,
    },
    Row {
        name: "bow-shock",
        setup: "The built-in case; a sphere; and both halves of the cylinder at Mach 20, with a flaw of 1% in the density\n\
                beside the axis. The stand-off is in radii, against Billig's fits to experiments.",
        run: blunt::bow_shock,
    },
    Row {
        name: "planar-nozzle",
        setup: "The wall of `nozzle` as a body, on 120×20 cells, against the 1-D mass flow.",
        run: channels::planar_nozzle,
    },
    Row {
        name: "airfoil",
        setup: "The built-in case with its shape from an airfoil file, on 150×104 cells until t = 26. The data start\n\
                with the far-field vortex of a lift coefficient of 0.33. The limits are the range of published Euler results.",
        run: subsonic::airfoil,
    },
    Row {
        name: "steady-cylinder",
        setup: "The upper half of `cylinder` at a Reynolds number of 40, against published computations.",
        run: subsonic::steady_cylinder,
    },
    Row {
        name: "cylinder",
        setup: "The built-in case until t = 200, against published computations. The period is the mean of the last two.",
        run: subsonic::cylinder,
    },
    Row {
        name: "stl-sphere",
        setup: "A quarter of a sphere of 16,000 triangles at Mach 3, with 14 cells to the radius, against the same sphere on\n\
                rings with 32.",
        run: blunt::stl_sphere,
    },
    Row {
        name: "refined-vortex",
        setup: "`isentropic-vortex` on 80² and 160² cells enters a fixed patch of cells half their size.",
        run: refinement::vortex,
    },
    Row {
        name: "refined-blast-waves",
        setup: "100 cells and three levels, against 800 uniform cells. Errors are measured from a run on 6,400.",
        run: refinement::blast_waves,
    },
    Row {
        name: "refined-implosion",
        setup: "16² cells and three levels until t = 0.3, against 128² uniform cells. Errors are measured from a run on 256².",
        run: refinement::implosion,
    },
    Row {
        name: "refined-double-mach",
        setup: "120×30 cells and two levels, against uniform grids of 240×60 and 480×120.",
        run: refinement::double_mach,
    },
    Row {
        name: "refined-airfoil",
        setup: "[The airfoil](#airfoil) on 20×20 even cells, with seven levels around its wall alone. Its smallest cell is about that of\n\
                the stretched grid.",
        run: subsonic::refined_airfoil,
    },
];

pub(super) fn find(name: &str) -> Result<&'static Row> {
    let known = || ROWS.map(|row| row.name).join(", ");
    let found = ROWS.iter().find(|row| row.name == name);
    found.with_context(|| format!("there is no flow `{name}`; choose from {}", known()))
}

/// Runs the small version of a flow, which takes a second or two.
pub fn run_small(name: &str) -> Result<Vec<Check>> {
    Ok((find(name)?.run)(Size::Small)?.checks)
}
