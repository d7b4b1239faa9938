//! What a description must pass before any cell is filled.

use std::sync::Arc;

use grp4_mesh::{Grid, Layout};

use crate::problem::Problem;
use crate::problem::boundary::{Boundary, Stretch};
use crate::problem::equations::{Equations, check_count};
use crate::problem::error::SetupError;
use crate::problem::fault::{Cause, Fault};
use crate::problem::opening::Data;
use crate::problem::profile::Uniform;
use crate::problem::viscosity::ViscosityLaw;
use crate::scheme::{Contacts, Scheme};
use crate::state::End;
use crate::terms::Residual;
use crate::tile::metric::Metric;

pub(super) const OTHER_EQUATIONS: &str = "equations other than those of an ideal or stiffened gas";

/// Checks a description, and gives it its CFL number, gravity and boundaries.
pub(super) fn complete(
    problem: &mut Problem,
    cfl: Option<f64>,
    gravity: Option<Vec<f64>>,
    boundaries: &[(usize, End, Boundary)],
) -> Result<(), SetupError> {
    let (dimensions, scheme) = (problem.grid.dimensions(), problem.method.scheme);
    if problem.equations.dimensions() != dimensions {
        return Err(SetupError::DimensionMismatch {
            equations: problem.equations.dimensions(),
            grid: dimensions,
        });
    }
    let (cfl, max) =
        (cfl.unwrap_or(problem.equations.default_cfl(scheme)), scheme.max_cfl(dimensions));
    if !(cfl > 0.0 && cfl <= max) {
        return Err(SetupError::Cfl { cfl, max, scheme, dimensions });
    }
    problem.cfl = cfl;
    set_gravity(problem, gravity)?;
    if let Some(&(axis, ..)) = boundaries.iter().find(|side| side.0 >= dimensions) {
        return Err(SetupError::NoSuchAxis { axis, dimensions });
    }
    problem.boundaries = (0..dimensions)
        .map(|axis| both_ends(&problem.equations, boundaries, axis))
        .collect::<Result<_, _>>()?;
    geometry(problem)?;
    bodies(problem)?;
    diffusion(problem)?;
    problem.method.is_viscous = problem.viscosity.is_some() && problem.diffuses();
    if let Some(sponge) = &problem.sponge {
        check_count("sponge's rate", &*sponge.rate, 1)?;
        problem.equations.check_variables("sponge's state", &*sponge.state)?;
    }
    if problem.method.contacts == Contacts::Sharp && !problem.equations.has_contact {
        return Err(SetupError::Combination {
            feature: "sharp contacts",
            with: "a law that has no contact",
        });
    }
    if problem.equilibrium.is_some() && problem.equations.material().is_none() {
        return Err(SetupError::Combination { feature: "an equilibrium", with: OTHER_EQUATIONS });
    }
    problem
        .equilibrium
        .iter()
        .try_for_each(|state| problem.equations.check_variables("equilibrium", state))
}

fn geometry(problem: &Problem) -> Result<(), SetupError> {
    let Problem { geometry, grid, equations, .. } = problem;
    let refuse = |feature, with| Err(SetupError::Combination { feature, with });
    if geometry.grid() != grid {
        return refuse("a geometry", "a grid other than its own");
    }
    let Some(axis) = geometry.curved_axis() else { return Ok(()) };
    if equations.material().is_none() && equations.scalar_speed(axis).is_none() {
        return refuse("a cylinder, sphere or duct", "a material or system of your own");
    }
    let [low, high] = grid.bounds(axis).map(|end| geometry.area(axis, end));
    if problem.periodic()[axis] && geometry.radial_power().is_some() {
        return refuse("a radius", "a periodic boundary");
    } else if problem.periodic()[axis] && (high - low).abs() > 1e-9 * high {
        return refuse("a duct whose ends differ in area", "a periodic boundary");
    }
    let is_wall =
        |stretch: &Stretch| stretch.condition.is_mirror() && stretch.condition.no_slip().is_none();
    if problem.is_centre(axis, End::Low)
        && !problem.boundaries[axis][0].stretches.iter().all(is_wall)
    {
        return refuse(
            "the side at radius 0",
            "a boundary other than the axis, which is a slip wall",
        );
    }
    Ok(())
}

fn bodies(problem: &Problem) -> Result<(), SetupError> {
    let obstacles = [
        (problem.grid.dimensions() == 1, "a 1-D grid"),
        (problem.equations.material().is_none(), OTHER_EQUATIONS),
        (problem.method.scheme == Scheme::Grp2Hweno5, "the scheme grp2-hweno5"),
        (problem.equilibrium.is_some(), "an equilibrium"),
        (problem.solid.is_some(), "solid cells; give those as another body"),
    ];
    match obstacles.into_iter().find(|obstacle| obstacle.0 && !problem.bodies.is_empty()) {
        Some((_, with)) => Err(SetupError::Combination { feature: "a body", with }),
        None => Ok(()),
    }
}

fn diffusion(problem: &Problem) -> Result<(), SetupError> {
    let check = |name, may_be_zero: bool, value: f64| {
        let requirement =
            if may_be_zero { "finite and not negative" } else { "positive and finite" };
        let is_fine = value.is_finite() && (value > 0.0 || (may_be_zero && value == 0.0));
        if is_fine { Ok(()) } else { Err(SetupError::Parameter { name, requirement, value }) }
    };
    if let Some(diffusivity) = problem.diffusivity {
        let with = "equations other than advection and the Burgers equation";
        problem
            .equations
            .scalar_speed(0)
            .ok_or(SetupError::Combination { feature: "diffusivity", with })?;
        check("diffusivity", true, diffusivity)?;
    }
    if let Some(viscosity) = &problem.viscosity {
        problem
            .equations
            .material()
            .ok_or(SetupError::Combination { feature: "viscosity", with: OTHER_EQUATIONS })?;
        if let ViscosityLaw::Constant(viscosity) = viscosity.law {
            check("viscosity", true, viscosity)?;
        }
        check("prandtl", false, viscosity.prandtl)?;
        viscosity.schmidt.map_or(Ok(()), |schmidt| check("schmidt", false, schmidt))?;
    }
    for wall in problem
        .stretches()
        .filter_map(|stretch| stretch.condition.no_slip())
        .chain(&problem.solid_wall)
        .chain(problem.bodies.iter().filter_map(|body| body.wall.as_ref()))
    {
        if problem.viscosity.is_none() {
            return Err(SetupError::Combination {
                feature: "a no-slip wall",
                with: "an inviscid flow",
            });
        }
        wall.velocity.iter().try_for_each(|velocity| {
            check_count("wall's velocity", velocity, problem.grid.dimensions())
        })?;
        wall.temperature
            .iter()
            .try_for_each(|temperature| check_count("wall's temperature", temperature, 1))?;
    }
    Ok(())
}

fn set_gravity(problem: &mut Problem, constant: Option<Vec<f64>>) -> Result<(), SetupError> {
    let (dimensions, is_given) =
        (problem.grid.dimensions(), constant.is_some() || problem.gravity.is_some());
    if let Some(given) = constant {
        if given.len() != dimensions || !given.iter().all(|component| component.is_finite()) {
            return Err(SetupError::Vector { name: "gravity", given, dimensions });
        } else if given.iter().any(|&component| component != 0.0) {
            problem.gravity = Some(Arc::new(Uniform(given)));
        }
    }
    if is_given && !problem.equations.is_gas {
        return Err(SetupError::GravityWithoutGas);
    }
    if let Some(field) = problem.gravity.clone() {
        check_count("gravity", &*field, dimensions)?;
        problem.method.gravity = Some(Arc::new(move |position| {
            let mut gravity = [0.0; 3];
            field.sample(&[position], 0.0, &mut gravity[..dimensions]);
            gravity
        }));
    }
    Ok(())
}

fn both_ends(
    equations: &Equations,
    given: &[(usize, End, Boundary)],
    axis: usize,
) -> Result<[Boundary; 2], SetupError> {
    let find = |end| {
        let side = given.iter().rfind(|side| (side.0, side.1) == (axis, end));
        side.map(|side| side.2.clone()).ok_or(SetupError::MissingBoundary { axis, end })
    };
    let ends = [find(End::Low)?, find(End::High)?];
    for condition in
        ends.iter().flat_map(|boundary| &boundary.stretches).map(|stretch| &stretch.condition)
    {
        if condition.is_periodic() && !ends.iter().all(Boundary::is_periodic) {
            return Err(SetupError::OneSidedPeriodic { axis });
        }
        if let Some(profile) = condition.given() {
            equations.check_variables(condition.name(), profile)?;
        }
        match condition.opening().map(|opening| opening.data()) {
            Some(_) if equations.material().is_none() => {
                return Err(SetupError::Combination {
                    feature: condition.name(),
                    with: OTHER_EQUATIONS,
                });
            }
            Some(Data::Pressure(profile)) => check_count(condition.name(), profile, 1)?,
            Some(Data::State(profile)) => equations.check_variables(condition.name(), profile)?,
            None => (),
        }
    }
    Ok(ends)
}

/// The indices of this rank's fluid cells on a level.
pub(super) type FluidCells<'a> = dyn Fn(usize) -> Box<dyn Iterator<Item = [isize; 3]> + 'a> + 'a;

/// Refuses gravity or a sponge that makes no sense at some fluid cell's centre, on any of the `levels`.
pub(super) fn fields(levels: &[Arc<Problem>], cells: &FluidCells) -> Result<(), SetupError> {
    let problem = &*levels[0];
    let everywhere = |name, requirement, offence: &mut dyn FnMut([f64; 3]) -> Option<f64>| {
        for (level, problem) in levels.iter().enumerate() {
            let own = cells(level).find_map(|cell| {
                Some(Fault {
                    cause: Cause::Cell,
                    cell,
                    primitive: vec![offence(problem.centre(cell))?],
                })
            });
            if let Some(fault) = Fault::agree(own, problem) {
                let (value, position) = (fault.primitive[0], fault.locate(problem).1);
                return Err(SetupError::Field { name, requirement, value, position });
            }
        }
        Ok(())
    };
    if problem.gravity.is_some() {
        everywhere("gravity", "finite", &mut |position| {
            problem.method.gravity_at(position).into_iter().find(|pull| !pull.is_finite())
        })?;
    }
    let Some(sponge) = &problem.sponge else { return Ok(()) };
    let rate = |position| {
        let mut rate = [0.0];
        sponge.rate.sample(&[position], problem.start, &mut rate);
        rate[0]
    };
    everywhere("the sponge's rate", "finite and not negative", &mut |position| {
        Some(rate(position)).filter(|rate| !(*rate >= 0.0 && rate.is_finite()))
    })?;
    let mut state = vec![0.0; problem.equations.variable_count()];
    everywhere("the sponge's rate", "zero where its state is not physical", &mut |position| {
        sponge.state.sample(&[position], problem.start, &mut state);
        problem.equations.to_conserved(&mut state);
        Some(rate(position)).filter(|&rate| rate > 0.0 && !problem.equations.is_admissible(&state))
    })
}

/// The bytes that a grid's states and marks take.
pub(super) fn state_memory(equations: &Equations, grid: &Grid, scheme: Scheme) -> f64 {
    let planes = equations.variables(scheme).planes() * (scheme.integrator().stage_count() + 1);
    8.0 * (planes + 2) as f64 * Layout::new(grid.dimensions(), grid.cells()).plane_size() as f64
}

/// The bytes for the whole grid.
pub(super) fn memory(problem: &Problem) -> f64 {
    let (grid, variables) = (&problem.grid, problem.variables());
    let residual = problem
        .equilibrium
        .as_ref()
        .map_or(0, |_| Residual::new(variables, grid.dimensions()).planes());
    let plane = 8.0 * Layout::new(grid.dimensions(), grid.cells()).plane_size() as f64;
    state_memory(&problem.equations, grid, problem.method.scheme)
        + plane
            * (residual
                + problem.rate_planes()
                + problem.plain_planes()
                + problem.plain_rate_planes()) as f64
        + Metric::memory(&problem.geometry)
}

/// Asks for the memory once in a way that can fail, since a failed allocation would abort the process.
pub(super) fn reserve_memory(problem: &Problem) -> Result<(), SetupError> {
    let bytes = memory(problem) / problem.exchange.ranks() as f64;
    let mut probe = Vec::<u8>::new();
    let mut refused = [f64::from(probe.try_reserve_exact(bytes as usize).is_err())];
    drop(std::hint::black_box(probe));
    problem.exchange.max(&mut refused);
    if refused[0] > 0.0 { Err(SetupError::Memory { bytes }) } else { Ok(()) }
}
