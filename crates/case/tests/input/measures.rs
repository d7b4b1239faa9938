//! Probes, integrals and fields.

use std::f64::consts::{PI, TAU};

use grp4_case::{Case, Overrides};
use grp4_solver::Simulation;

use crate::support::{TUBE, accepted, assert_close, assert_refused, load, settings};

/// Smooth, periodic along x, and with a solid corner.
const WAVES: &str = r#"
equations = { kind = "euler" }
domain = { x = [0, 1], y = [0, 1], solid = "0.5 < x < 0.75 and y < 0.25" }
time = { end = 1 }
boundary = { x_low = "periodic", x_high = "periodic", y_low = "wall", y_high = "outflow" }
[initial]
density = "2 + sin(2*pi*x + y)"
velocity_x = "sin(3*y + 1)"
velocity_y = "cos(2*pi*x)*exp(y)"
pressure = "3 + sin(2*pi*x)*cos(2*y)"
[fields]
curl = "vorticity + 2*pi*sin(2*pi*x)*exp(y) + 3*cos(3*y + 1)"
squeeze = "divergence - cos(2*pi*x)*exp(y)"
slope = "density_gradient - hypot(2*pi, 1)*abs(cos(2*pi*x + y))"
[integrals]
mass = "density"
twist = "vorticity*x"
[probes]
inside = ["37/120", "77/120"]
seam = ["1/120", 0.5]
side = ["25/120", 1]
corner = [0.5, 0.25]
nook = [0.75, 0]
"#;

fn waves(cells: usize) -> Case {
    accepted(Case::parse("waves", WAVES, &Overrides::new().cells(&format!("{cells}x{cells}"))))
}

fn probes(case: &Case, simulation: &Simulation) -> Vec<f64> {
    simulation.sample(&accepted(case.probes(simulation)))
}

fn fields(case: &Case, simulation: &Simulation) -> Vec<Vec<f64>> {
    let diagnostics = simulation.diagnostics().with_derivatives();
    let read = |formula: &grp4_case::Formula| {
        let mut values = vec![0.0; case.grid().cell_count()];
        diagnostics.read(&|cells, values| formula.evaluate(cells, values), 0, &mut values).unwrap();
        values
    };
    case.fields().iter().map(read).collect()
}

fn integrals(case: &Case, simulation: &Simulation) -> Vec<f64> {
    let diagnostics = simulation.diagnostics().with_derivatives();
    let each = case.integrals().iter();
    each.map(|formula| diagnostics.integral(&|cells, values| formula.evaluate(cells, values)))
        .collect()
}

#[test]
fn probes_are_of_fourth_order_beside_sides_and_solids_too() {
    // Each has the same place within its cell on both grids.
    let points = [[37, 77], [1, 60], [25, 120], [60, 30], [90, 0]]
        .map(|point| point.map(|k| f64::from(k) / 120.0));
    let errors = |cells: usize| {
        let case = waves(cells);
        let states = probes(&case, &accepted(case.simulation()));
        let error = |(state, [x, y]): (&[f64], [f64; 2])| {
            let exact = [
                2.0 + (TAU * x + y).sin(),
                (3.0 * y + 1.0).sin(),
                (TAU * x).cos() * y.exp(),
                3.0 + (TAU * x).sin() * (2.0 * y).cos(),
            ];
            state.iter().zip(exact).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
        };
        states.chunks(4).zip(points).map(error).collect::<Vec<_>>()
    };
    for (coarse, fine) in errors(40).into_iter().zip(errors(160)) {
        assert!((coarse / fine).log(4.0) > 3.8, "{coarse:e} falls only to {fine:e}");
    }
}

#[test]
fn probes_do_not_overshoot_at_a_shock() {
    let points: Vec<_> =
        (0..400).map(|k| format!("probes.p{k}={}", f64::from(k) / 400.0)).collect();
    let points: Vec<&str> = points.iter().map(String::as_str).chain(["domain.cells=50"]).collect();
    for name in ["sod", "noh", "blast-waves"] {
        let case = load(name, &[&points[..], &["domain.x=[0, 1]"]].concat());
        let mut simulation = accepted(case.simulation());
        for time in [0.0, 0.3 * case.end()] {
            simulation.advance_to(time).unwrap();
            let states = probes(&case, &simulation);
            for (k, variable) in case.equations().primitive_names().iter().enumerate() {
                let cells = simulation.values(variable).unwrap().into_iter();
                let [low, high] =
                    [f64::min, f64::max].map(|pick| cells.clone().reduce(pick).unwrap());
                let slack = 0.02 * (high - low) + 1e-12;
                let is_sound = |value: f64| {
                    (low - slack..high + slack).contains(&value) && (k == 1 || value > 0.0)
                };
                assert!(
                    states.chunks(3).all(|state| is_sound(state[k])),
                    "{variable} in {name} at {time}"
                );
            }
        }
    }
}

#[test]
fn derivatives_are_of_second_order_everywhere_in_the_fluid() {
    let errors = |cells: usize| {
        let case = waves(cells);
        let is_fluid = |cell: usize| {
            !(cells / 2..3 * cells / 4).contains(&(cell % cells)) || cell / cells >= cells / 4
        };
        let largest = |values: Vec<f64>| {
            (0..values.len())
                .filter(|&cell| is_fluid(cell))
                .map(|cell| values[cell].abs())
                .max_by(f64::total_cmp)
                .unwrap()
        };
        fields(&case, &accepted(case.simulation())).into_iter().map(largest).collect::<Vec<_>>()
    };
    for (coarse, fine) in errors(40).into_iter().zip(errors(80)) {
        assert!((coarse / fine).log2() > 1.8, "{coarse:e} falls only to {fine:e}");
    }
}

#[test]
fn blocks_change_no_bit() {
    let case = waves(20);
    let measure = |widest: usize| {
        let mut simulation =
            accepted(case.initial_builder(0, 1)).widest_block(widest).build().unwrap();
        simulation.advance_to(0.02).unwrap();
        assert_eq!(integrals(&case, &simulation)[0], simulation.totals()[0]);
        (probes(&case, &simulation), fields(&case, &simulation), integrals(&case, &simulation))
    };
    assert_eq!(measure(7), measure(usize::MAX));
}

#[test]
fn the_state_has_its_names_unless_a_definition_takes_one() {
    let text = r#"
        equations = { kind = "euler", gamma = 2, p_infinity = 5, gas_constant = 4, tracers = "dye" }
        domain = { x = [0, "pi"], y = [0, 1], cells = [1, 1] }
        time = { start = 7, end = 8 }
        boundary = { x_low = "wall", x_high = "wall", y_low = "wall", y_high = "wall" }
        initial = { density = 2, velocity_x = 3, velocity_y = -4, pressure = 11, dye = 0.25 }
        define = { energy = 9, ratio = "Pressure/density" }
        [integrals]
        a = "momentum_y + velocity_x*dye"
        b = "temperature"
        c = "sound_speed"
        d = "mach"
        e = "energy + ratio + t"
        f = "speed^-1.5 + speed^7 + speed^2.5 + speed^0.3"
    "#;
    let case = accepted(Case::parse("state", text, &Overrides::new()));
    let powers = [-1.5, 7.0, 2.5, 0.3].map(|exponent| 5f64.powf(exponent)).iter().sum();
    let expected = [-7.25, 2.0, 4.0, 1.25, 21.5, powers].map(|value| PI * value);
    assert_close(&integrals(&case, &accepted(case.simulation())), &expected, 1e-9);
}

#[test]
fn faults_are_refused_by_name() {
    let cases: &[(&[&str], &str)] = &[
        (&["probes.nose=1.5"], "the probe `nose` is outside the fluid"),
        (&["probes.nose=0.9", "domain.solid=x > 0.75"], "the probe `nose` is outside the fluid"),
        (&["probes.nose=[0.5, 0.5]"], "1-D"),
        (&["probes.a,b=0.5"], "`a,b` is not an identifier"),
        (&["fields.<a>=1"], "`<a>` is not an identifier"),
        (&["fields.Pressure=1"], "`Pressure` clashes with a variable"),
        (&["fields.x=1"], "`x` clashes"),
        (&["integrals.total_energy=1"], "clashes with a column"),
        (&["integrals.a=densty"], "did you mean `density`?"),
        (&["output.picture=mahc"], "did you mean `mach`?"),
    ];
    for (assignments, phrase) in cases {
        assert_refused(Case::parse("tube", TUBE, &settings(assignments)), &[phrase]);
    }
    let twice = format!("{TUBE}[probes]\nnose = 0.1\nNose = 0.2");
    assert_refused(Case::parse("tube", &twice, &Overrides::new()), &["`Nose` clashes"]);
    let many: String = (0..101).map(|k| format!("f{k} = 1\n")).collect();
    assert_refused(
        Case::parse("tube", &format!("{TUBE}[fields]\n{many}"), &Overrides::new()),
        &["limit of 100"],
    );
}
