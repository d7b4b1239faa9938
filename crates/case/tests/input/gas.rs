//! Temperature, tracers, open sides and viscosity.

use grp4_case::{Case, Overrides};

use crate::support::{
    TUBE, accepted, assert_close, assert_refused, initial_values, load, settings, with_data,
};

fn tube(assignments: &[&str]) -> Result<Case, grp4_case::CaseError> {
    Case::parse("tube", TUBE, &settings(assignments))
}

#[test]
fn temperature_stands_in_for_density() {
    let gas = ["equations.gas_constant=2", "equations.p_infinity=3"];
    let case = accepted(tube(&[gas[0], gas[1], "initial.temperature=4"]));
    assert_close(&initial_values(&case, "density"), &[0.5; 8], 1e-15);

    for header in ["x,temperature,p", "x,T,p"] {
        let (_folder, case) =
            with_data("a.csv", format!("{header}\n0,4,1\n1,4,1").as_bytes(), &gas);
        assert_close(&initial_values(&accepted(case), "density"), &[0.5; 8], 1e-15);
    }
    assert_refused(
        with_data("a.csv", b"x,T,p\n0,-4,1\n1,4,1", &[]).1,
        &["a.csv:2:3", "temperature"],
    );
}

#[test]
fn a_tracer_keeps_its_spelling_and_is_a_mass_fraction_in_any_file() {
    let tracers = "equations.tracers=['H2O', 'dye']";
    let case = accepted(tube(&[tracers, "initial.h2o=0.25"]));
    assert_close(&initial_values(&case, "H2O"), &[0.25; 8], 1e-15);
    assert_close(&initial_values(&case, "dye"), &[0.0; 8], 0.0);

    for header in ["x,density,pressure,h2o", "x,density,energy,H2O"] {
        let (_folder, case) =
            with_data("a.csv", format!("{header}\n0,2,1,0.25\n1,2,1,0.25").as_bytes(), &[tracers]);
        assert_close(&initial_values(&accepted(case), "H2O"), &[0.25; 8], 1e-15);
    }
}

#[test]
fn a_tracer_burns_at_its_rate() {
    let burning = [
        "equations.tracers='fuel'",
        "initial.density=2",
        "initial.fuel=1",
        "source.fuel=-3*density*fuel",
    ];
    let mut simulation = accepted(accepted(tube(&burning)).simulation());
    simulation.advance_to(0.5).unwrap();
    assert_close(&simulation.values("fuel").unwrap(), &[f64::exp(-1.5); 8], 1e-5);
}

#[test]
fn exact_solutions_count_from_the_start() {
    for (name, variable) in [("sod", "density"), ("advection", "u"), ("burgers", "u")] {
        let error = |case: &Case| {
            let mut simulation = accepted(case.simulation());
            simulation.advance_to(case.end()).unwrap();
            let errors = simulation.errors(&*case.exact().unwrap()).unwrap();
            errors.into_iter().find(|norms| norms.variable == variable).unwrap().mean
        };
        let plain = accepted(Case::load(
            name,
            &Overrides::new().cells("40").end("0.125").set("exact.kind=none").set(
                if name == "sod" { "exact.kind=riemann" } else { "exact.kind=characteristics" },
            ),
        ));
        let late = accepted(Case::parse(
            name,
            plain.toml(),
            &settings(&["time.start=-4", "time.end=-3.875"]),
        ));
        assert_close(&[error(&late) / error(&plain)], &[1.0], 1e-4);
    }
    let framed = load("sod", &["time.start=2.5", "time.end=2.7", "output.every=0.075"]);
    assert_eq!(framed.output_times(), [2.575, 2.65, 2.7]);
}

#[test]
fn the_exact_shock_tube_carries_tracers_but_knows_no_viscosity() {
    let case = load("sod", &["equations.tracers='dye'", "initial.dye=x < 0.5"]);
    let mut states = [0.0; 8];
    case.exact().unwrap().sample(&[[0.6, 0.0, 0.0], [0.75, 0.0, 0.0]], 0.2, &mut states);
    assert_close(&states, &[0.42632, 0.92745, 0.30313, 1.0, 0.26557, 0.92745, 0.30313, 0.0], 1e-5);

    let viscous = |mu: &str| {
        load("sod", &["equations.kind=navier-stokes", &format!("equations.viscosity={mu}")])
    };
    assert!(viscous("0").exact().is_some() && viscous("1e-3").exact().is_none());
}

#[test]
fn faults_are_refused_by_name() {
    let viscous = ["equations.kind=navier-stokes", "equations.viscosity=0.1"];
    let cases: &[(&[&str], &str)] = &[
        (&["initial.pressure=2*density"], "`density` is a name of the state"),
        (&["define.a=mach", "time.end=a"], "`mach` is a name of the state"),
        (&["source.energy=vorticity"], "`vorticity` is a derivative of the state"),
        (&["source.energy=log(velocity_x)"], "`energy` in [source] is -inf"),
        (&["initial.temperature=-1"], "the initial temperature is out of range"),
        (&["equations.gas_constant=0"], "`gas_constant` must be positive"),
        (&["equations.tracers=['a b']"], "`a b` is not an identifier"),
        (&["equations.tracers=['a', 'A']"], "`A` clashes"),
        (&["equations.tracers=['mach']"], "`mach` clashes"),
        (&["equations.tracers=['rho']"], "`rho` clashes"),
        (&["equations.tracers=['where']"], "`where` clashes"),
        (&["equations.gravity=t"], "cannot depend on `t`"),
        (&["equations.gravity=sqrt(x - 2)"], "`gravity` in [equations] is NaN"),
        (&["time.start=0.1"], "cannot go from t = 0.1 to 0.1"),
        (&["time.steady=-1"], "`steady` cannot be -1"),
        (&["sponge.rate=x - 0.5"], "`rate` in [sponge] is -0.4375"),
        (&["sponge.rate=1", "sponge.density=1"], "`pressure` is missing from [sponge]"),
        (&["equilibrium.density=1", "equilibrium.pressure=1 + x"], "equilibrium"),
        (&["equilibrium.density=1", "equilibrium.pressure=1 + t"], "cannot depend on `t`"),
        (
            &["boundary.x_low={ kind = 'reservoir', density = 1 }"],
            "a reservoir needs its `pressure`",
        ),
        (&["boundary.x_low=outlet"], "an outlet needs its `pressure`"),
        (&["boundary.x_low={ kind = 'outlet', pressure = -1 }"], "pressure is -1 on `x_low`"),
        (&["boundary.x_low={ kind = 'outlet', pressure = 1, density = 1 }"], "does not apply"),
        (&["boundary.x_low={ kind = 'inlet', density = 1, temperature = 1 }"], "cannot go with"),
        (
            &["boundary.x_high={ kind = 'reservoir', pressure = 1, density = 1, direction = 1 }"],
            "does not point into",
        ),
        (&["boundary.x_low=no-slip"], "\"no-slip\" wall needs a viscous gas"),
        (&["domain.solid=x > 0.8", "domain.solid_wall=no-slip"], "needs a viscous gas"),
        (&["equations.viscosity=1"], "`viscosity` does not apply to kind = \"euler\""),
        (&[viscous[0]], "`viscosity` is missing"),
        (&[viscous[0], "equations.viscosity=-1"], "`viscosity` is negative"),
        (&[viscous[0], "equations.viscosity=2 - temperature"], "`viscosity` in [equations] is -6"),
        (&[viscous[0], "equations.viscosity=density"], "an expression of `temperature`"),
        (&[viscous[0], viscous[1], "equations.prandtl=0"], "`prandtl` must be positive"),
        (&[viscous[0], viscous[1], "domain.solid_wall=no-slip"], "needs a solid"),
        (
            &[viscous[0], viscous[1], "boundary.x_low={ kind = 'no-slip', velocity_x = 1 }"],
            "slide along itself",
        ),
        (
            &[viscous[0], viscous[1], "boundary.x_low={ kind = 'no-slip', temperature = 0 }"],
            "temperature is 0",
        ),
    ];
    for (assignments, phrase) in cases {
        assert_refused(tube(assignments), &[phrase]);
    }
    let burgers = |assignment| Case::load("burgers", &settings(&[assignment]));
    assert_refused(burgers("boundary.x_low=far-field"), &["for a gas"]);
    assert_refused(burgers("equations.diffusivity=-1"), &["`diffusivity` is negative"]);
}
