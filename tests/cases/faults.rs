//! Ordinary flows on which a high-order scheme can go wrong without failing: holes, noise and ripples.

use std::f64::consts::TAU;

use grp4_case::Overrides;
use grp4_solver::{Boundary, Equations, Grid, Scheme, Simulation, StiffenedGas};

use crate::support::{Run, assert_at_most, assert_within, cells, range};

fn run(input: &str, overrides: &Overrides) -> Run {
    Run::new(&format!("{}/cases/inputs/{input}.toml", env!("CARGO_MANIFEST_DIR")), overrides)
}

fn set(assignments: &[&str]) -> Overrides {
    assignments.iter().fold(Overrides::new(), |overrides, assignment| overrides.set(assignment))
}

#[test]
fn a_cold_cloud_leaves_no_hole() {
    // The second pressure makes the thin gas move at Mach 3 along each axis.
    for pressure in ["initial.pressure=7.14e-5", "initial.pressure=1/12.6"] {
        assert_within(
            pressure,
            &run("cold-cloud", &set(&[pressure])).values("density"),
            [0.85, 102.0],
        );
    }
}

#[test]
fn a_disc_carried_obliquely_stays_round() {
    for (inside, outside, [u, v]) in [(100.0, 1.0, [1.0, 1.0]), (1.0, 1e4, [1.0, -1.0])] {
        let disc = set(&[
            &format!("initial.density=if(hypot(x - 0.5, y - 0.5) < 0.2, {inside}, {outside})"),
            &format!("initial.velocity_y={v}"),
        ]);
        let run = run("cold-cloud", &disc);
        let mut moments = [0.0; 2];
        for (cell, density) in run.values("density").iter().enumerate() {
            let [x, y] = [cell % 48, cell / 48].map(|index| run.x(index) - 0.5);
            moments[0] += (density - outside) * (x * v - y * u).powi(2);
            moments[1] += (density - outside) * (x * u + y * v).powi(2);
        }
        assert_within("width over length", &[(moments[0] / moments[1]).sqrt()], [0.95, 1.05]);
    }
}

/// By symmetry, one quarter between walls stands for the whole.
#[test]
fn a_blast_on_thin_cells_leaves_no_hole() {
    for (grid, cfl) in [("128x8", "0.5"), ("8x128", "0.25")] {
        let quarter = set(&["domain.x=[0, 0.5]", "domain.y=[0, 0.5]"]).cells(grid).cfl(cfl);
        let [least, _] = range(&run("thin-cells", &quarter).values("density"));
        assert_within(&format!("least density on {grid}"), &[least], [0.12, 0.16]);
    }
}

#[test]
fn cold_infall_is_free_of_noise() {
    let run = run("cold-infall", &Overrides::new());
    let squares: Vec<f64> = (run.values("density").iter().enumerate())
        .map(|(cell, density)| (run.x(cell % 50).hypot(run.x(cell / 50)), density))
        .filter(|(radius, _)| (0.75..1.3).contains(radius))
        .map(|(radius, density)| (density / (1.0 + 2.0 / radius) - 1.0).powi(2))
        .collect();
    assert_at_most("noise", (squares.iter().sum::<f64>() / squares.len() as f64).sqrt(), 0.04);
}

#[test]
fn a_slow_shock_sheds_no_ripples() {
    // Mach 10 with γ = 5/3, from the Rankine-Hugoniot conditions.
    let stronger = set(&[
        "equations.gamma=5/3",
        "initial.density=if(x < 0.3, 1, 400/103)*5/3",
        "initial.velocity_x=if(x < 0.3, 10, 2.575) + 0.3",
        "initial.pressure=if(x < 0.3, 1, 124.75)",
    ]);
    for overrides in [Overrides::new(), Overrides::new().scheme("rk4-weno5"), stronger.end("1")] {
        let [trough, crest] = range(&run("slow-shock", &overrides).values("density")[126..]);
        assert_at_most("ripple", crest / trough - 1.0, 0.02);
    }
}

#[test]
fn a_step_in_water_stays_between_its_pressures() {
    for scheme in ["grp4-hweno5", "grp4-weno5", "rk4-weno5"] {
        for high in [1.01e5, 1e7, 1e8] {
            let step = set(&[&format!("initial.pressure=if(x < 0.5, {high}, 1e5)")]).scheme(scheme);
            let slack = 1e-3 * (high - 1e5);
            let pressure = run("water-step", &step).values("pressure");
            assert_within(scheme, &pressure, [1e5 - slack, high + slack]);
        }
    }
}

#[test]
fn weak_jumps_in_a_gas_do_not_ring() {
    for jump in [1e-2, 1e-3, 1e-6] {
        let bounds = [1.0 - 2e-3 * jump, 1.0 + 1.002 * jump];
        let step = format!("=if(x < 0.5, 1 + {jump}, 1)");
        let sound = set(&["initial.density=1", &format!("initial.pressure{step}")]);
        assert_within("pressure", &run_tube(sound).values("pressure"), bounds);
        let contact = set(&["initial.pressure=1", &format!("initial.density{step}")]);
        assert_within("density", &run_tube(contact).values("density"), bounds);
    }
    // The grid also holds a contact 200 times as large.
    let mixed =
        set(&["initial.density=if(x < 0.1, 2, 1)", "initial.pressure=if(x < 0.5, 1.005, 1)"]);
    assert_within("beside a contact", &run_tube(mixed).values("pressure"), [0.99999, 1.00501]);
}

fn run_tube(overrides: Overrides) -> Run {
    run("slow-shock", &overrides.set("initial.velocity_x=0.5").end("0.2"))
}

#[test]
fn an_oblique_contact_does_not_stir_the_thin_gas() {
    // A sound wave of a millionth moves the gas by a millionth of the speed of sound.
    let cloud = cells("20")
        .end("0.6")
        .set("initial.density=if(hypot(x - 0.5, y - 0.5) < 0.25, 1e6, 1)")
        .set("initial.velocity_y=0.6")
        .set("initial.pressure=1 + 1e-6*sin(2*pi*x)");
    assert_within(
        "velocity",
        &run("cold-cloud", &cloud).values("velocity_x"),
        [1.0 - 2e-6, 1.0 + 2e-6],
    );
}

/// Numbers in [0, 1) from a linear congruential generator.
fn random(mut seed: u64) -> impl FnMut() -> f64 {
    move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 11) as f64 / (1u64 << 53) as f64
    }
}

#[test]
fn a_contact_carried_at_any_angle_and_mach_number_makes_no_new_extremes() {
    let mut random = random(12);
    for trial in 0..36 {
        let (dimensions, count) = [(1, 64), (2, 20), (2, 20), (2, 20), (2, 20), (3, 10)][trial % 6];
        let scheme = if trial < 24 { Scheme::default() } else { Scheme::ALL[trial % 4] };
        let (gamma, p_infinity) = (1.1 + 3.0 * random(), if random() < 0.3 { 0.9 } else { 0.0 });
        let (ratio, mach) =
            (10f64.powf(0.1 + 5.9 * random().powi(2)), 10f64.powf(3.5 * random() - 0.5));
        let (inside, outside) = if random() < 0.7 { (ratio, 1.0) } else { (1.0, ratio) };
        // The diagonal is the hardest direction.
        let mut direction = [0; 3].map(|_| (TAU * random()).cos());
        if random() < 0.4 {
            direction = direction.map(f64::signum);
        }
        let fastest =
            direction[..dimensions].iter().fold(0.0, |most: f64, part| most.max(part.abs()));
        let velocity = direction.map(|part| part / fastest * mach * gamma.sqrt());
        let radius = 0.2 + 0.15 * random();

        let ball = move |at: [f64; 3], _: f64| {
            let distance = at[..dimensions].iter().map(|x| (x - 0.5).powi(2)).sum::<f64>().sqrt();
            let mut state = vec![if distance < radius { inside } else { outside }];
            state.extend(&velocity[..dimensions]);
            state.push(1.0 - p_infinity);
            state
        };
        let gas = StiffenedGas::new(gamma, p_infinity).unwrap();
        let grid = Grid::new(&[[0.0, 1.0]; 3][..dimensions], &[count; 3][..dimensions]).unwrap();
        let builder = Simulation::builder(Equations::euler(gas, dimensions).unwrap(), grid);
        let builder = match dimensions {
            1 => builder.initial(fixed::<3>(ball)),
            2 => builder.initial(fixed::<4>(ball)),
            _ => builder.initial(fixed::<5>(ball)),
        };
        let mut simulation =
            builder.scheme(scheme).boundaries(Boundary::periodic()).build().unwrap();

        let mut densities = Vec::new();
        for _ in 0..2 * count {
            simulation.step(f64::MAX).unwrap();
            densities.extend(range(&simulation.values("density").unwrap()));
        }
        let what = format!(
            "{} in {dimensions}-D at Mach {mach:.1}, {inside:.1} in {outside:.1}",
            scheme.name()
        );
        assert_within(&what, &densities, [0.95, 1.03 * ratio]);
        let slack = 1e-9 * mach;
        assert_within(
            "velocity",
            &simulation.values("velocity_x").unwrap(),
            [velocity[0] - slack, velocity[0] + slack],
        );
    }
}

fn fixed<const N: usize>(
    profile: impl Fn([f64; 3], f64) -> Vec<f64>,
) -> impl Fn([f64; 3], f64) -> [f64; N] {
    move |at, time| profile(at, time).try_into().unwrap()
}
