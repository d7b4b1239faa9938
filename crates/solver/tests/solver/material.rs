//! A user's own equation of state.

use grp4_physics::{EquationOfState, Real};
use grp4_solver::{Boundary, Builder, Equations, Grid, Simulation};

use crate::support::{assert_conserves, largest, run};

const GAMMA: f64 = 1.4;
const COVOLUME: f64 = 0.25;

/// The Noble-Abel gas, p = (γ − 1) ρe/(1 − bρ), for which the solver has no nonlinear GRP.
#[derive(Clone)]
struct NobleAbel;

impl EquationOfState for NobleAbel {
    #[inline(always)]
    fn pressure<V: Real>(&self, density: V, internal_energy: V) -> V {
        internal_energy * (GAMMA - 1.0) / (density * -COVOLUME + 1.0)
    }

    #[inline(always)]
    fn internal_energy<V: Real>(&self, density: V, pressure: V) -> V {
        pressure * (density * -COVOLUME + 1.0) / (GAMMA - 1.0)
    }

    #[inline(always)]
    fn pressure_derivatives<V: Real>(&self, density: V, internal_energy: V) -> [V; 2] {
        let free = (density * -COVOLUME + 1.0).recip();
        [internal_energy * free * free * ((GAMMA - 1.0) * COVOLUME), free * (GAMMA - 1.0)]
    }
}

fn tube(cells: usize) -> Builder {
    let equations = Equations::from_law::<3, 1>(grp4_physics::Euler::new(NobleAbel));
    Simulation::builder(equations, Grid::new(&[[0.0, 1.0]], &[cells]).unwrap())
}

#[test]
fn sound_travels_at_the_materials_speed() {
    // c² = γp/(ρ(1 − bρ)).
    let (sound, height) = ((GAMMA / (1.0 - COVOLUME)).sqrt(), 1e-7);
    let wave = move |[x, _, _]: [f64; 3], time: f64| {
        let excess = height * (std::f64::consts::TAU * (x - sound * time)).sin();
        [1.0 + excess, sound * excess, 1.0 + sound * sound * excess]
    };
    let simulation = run(tube(64).initial(wave).boundaries(Boundary::periodic()), 0.7);
    assert!(simulation.errors(&wave).unwrap()[0].max < 1e-4 * height);
}

#[test]
fn a_shock_from_a_wall_meets_the_jump_conditions() {
    // In the volume v − b the Hugoniot is that of an ideal gas, and u² = Δp Δv.
    let (pressure, mu) = (5.0, (GAMMA - 1.0) / (GAMMA + 1.0));
    let volume = COVOLUME + (1.0 - COVOLUME) * (mu * pressure + 1.0) / (pressure + mu);
    let speed = ((pressure - 1.0) * (1.0 - volume)).sqrt();
    let stream = move |_: [f64; 3], _: f64| [1.0, -speed, 1.0];
    let builder = || tube(200).initial(stream).boundaries(Boundary::wall());
    let simulation = run(builder(), 0.15);
    for (name, expected) in [("pressure", pressure), ("density", 1.0 / volume)] {
        let behind = &simulation.values(name).unwrap()[12..35];
        assert!(largest(behind.iter().map(|value| value / expected - 1.0)) < 5e-3, "{name}");
    }
    assert_conserves(builder(), 300, &[0, 2]);
}
