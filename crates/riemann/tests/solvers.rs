//! The Riemann and GRP solvers against reference answers, each other, and their symmetries.

use std::array::from_fn;

use grp4_lanes::{InstructionSet, Lanes, Task, each};
use grp4_physics::{Burgers, Euler, IdealGas, Law, StiffenedGas};
use grp4_riemann::{
    ExactRiemann, Grp, Primitive, RiemannError, Side, Solution, Wave, acoustic_grp,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn side(law: &Euler<StiffenedGas>, state: [f64; 4], slope: [f64; 4]) -> Side<f64, 4> {
    Side::new(law.to_conserved(state), law.conserved_change(state, slope))
}

fn gas(gamma: f64, p_infinity: f64) -> Euler<StiffenedGas> {
    Euler::new(StiffenedGas::new(gamma, p_infinity).unwrap())
}

fn distance<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|k| (a[k] - b[k]).abs() / (1.0 + b[k].abs())).sum()
}

/// Solves eight problems at once, on one instruction set.
struct Batch(Euler<StiffenedGas>, [[Side<f64, 4>; 2]; 8]);

impl Task for Batch {
    type Output = [Solution<f64, 4>; 8];

    #[inline(always)]
    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let (mut values, mut rates) = ([[0.0; 8]; 4], [[0.0; 8]; 4]);
        for at in (0..8).step_by(V::COUNT) {
            let [left, right] = each!(side => Side::new(
                each!(k => zero.load(&self.1.map(|sides| sides[side].state[k])[at..])),
                each!(k => zero.load(&self.1.map(|sides| sides[side].slope[k])[at..])),
            ));
            let solution: Solution<V, 4> = self.0.nonlinear_grp(left, right).unwrap();
            for k in 0..4 {
                solution.value[k].store(&mut values[k][at..]);
                solution.rate[k].store(&mut rates[k][at..]);
            }
        }
        from_fn(|lane| Solution::new(values.map(|row| row[lane]), rates.map(|row| row[lane])))
    }
}

#[test]
fn reference_vectors_hold_on_every_instruction_set_and_for_a_stiffened_gas() {
    let rows: Vec<&str> = include_str!("data/grp-vectors.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 98);
    for row in rows {
        let numbers: Vec<f64> =
            row.split(',').skip(1).map(|field| field.parse().unwrap()).collect();
        for p_infinity in [0.0, 0.5] {
            let law = gas(numbers[0], p_infinity);
            let slope = |first: usize| from_fn(|k| numbers[first + k]);
            let state = |first: usize| {
                from_fn(|k| numbers[first + k] - if k == 3 { p_infinity } else { 0.0 })
            };
            let sides = [side(&law, state(1), slope(5)), side(&law, state(9), slope(13))];
            for set in InstructionSet::available() {
                let solution = set.run(Batch(law, [sides; 8]))[0];
                let error = if row.starts_with("vacuum") {
                    distance(law.flux(solution.value), [0.0, -p_infinity, 0.0, 0.0])
                        + distance(solution.rate, [0.0; 4])
                } else {
                    let rate = law.primitive_change(solution.value, solution.rate);
                    distance(law.to_primitive(solution.value), state(17))
                        + distance(rate, slope(21))
                };
                assert!(error < 1e-9, "{error:e} on {} in {row}", set.name());
            }
        }
    }
}

fn primitive([density, velocity, pressure]: [f64; 3]) -> Primitive {
    Primitive { density, velocity, pressure }
}

/// Toro, *Riemann Solvers and Numerical Methods for Fluid Dynamics*, tables 4.1 and 4.3.
#[test]
fn star_states_match_toro() {
    let tests = [
        ([1.0, 0.0, 1.0], [0.125, 0.0, 0.1], [0.30313, 0.92745, 0.42632, 0.26557]),
        ([1.0, -2.0, 0.4], [1.0, 2.0, 0.4], [0.00189, 0.0, 0.02185, 0.02185]),
        ([1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], [460.894, 19.5975, 0.57506, 5.99924]),
        ([1.0, 0.0, 0.01], [1.0, 0.0, 100.0], [46.0950, -6.19633, 5.99242, 0.57511]),
        (
            [5.99924, 19.5975, 460.894],
            [5.99242, -6.19633, 46.0950],
            [1691.64, 8.68975, 14.2823, 31.0426],
        ),
    ];
    for (left, right, expected) in tests {
        let star =
            ExactRiemann::new(IdealGas::new(1.4).unwrap(), primitive(left), primitive(right))
                .unwrap()
                .star()
                .unwrap();
        assert!(
            distance(
                [star.pressure, star.velocity, star.left_density, star.right_density],
                expected
            ) < 2e-5,
            "{star:?}"
        );
    }
}

#[test]
fn fast_parting_gases_leave_a_vacuum() {
    let exact = ExactRiemann::new(
        IdealGas::new(1.4).unwrap(),
        primitive([1.4, -7.0, 1.0]),
        primitive([1.4, 6.0, 1.0]),
    )
    .unwrap();
    assert_eq!((exact.star(), exact.sample(0.0)), (None, primitive([0.0; 3])));
    assert!(
        matches!(exact.left_wave(), Wave::Rarefaction { head, tail } if distance([head, tail], [-8.0, -2.0]) < 1e-14)
    );
    assert!(
        matches!(exact.right_wave(), Wave::Rarefaction { head, tail } if distance([head, tail], [7.0, 1.0]) < 1e-14)
    );
    // Halfway through the fan c is halved, and ρ varies as c⁵.
    assert!((exact.sample(4.0).density - 1.4 / 32.0).abs() < 1e-14);
}

#[test]
fn bad_data_are_refused() {
    let (law, good) = (gas(1.4, 0.0), [1.0, 0.0, 0.0, 1.0]);
    let refused = law.solve(side(&law, good, good), side(&law, [1.0, 0.0, 0.0, -1.0], good));
    assert!(matches!(refused, Err(RiemannError::State { side: "right", .. })));
    assert!(matches!(
        law.solve(Side::new(good, [f64::NAN; 4]), Side::new(good, good)),
        Err(RiemannError::Slope { .. })
    ));
    for bad in [
        [0.0, 0.0, 1.0],
        [-1.0, 0.0, -1.0],
        [1.0, f64::NAN, 1.0],
        [f64::INFINITY, 0.0, 1.0],
        [1.0, 0.0, 0.0],
    ] {
        assert!(
            ExactRiemann::new(*law.gas(), primitive(bad), primitive([1.0, 0.0, 1.0])).is_err(),
            "{bad:?}"
        );
    }
}

#[test]
fn burgers_takes_godunovs_value() {
    let solve =
        |left, right| Burgers.solve(Side::new([left], [2.0]), Side::new([right], [3.0])).unwrap();
    assert_eq!(solve(2.0, -1.0), Solution::new([2.0], [-4.0]));
    assert_eq!(solve(1.0, -2.0), Solution::new([-2.0], [6.0]));
    assert_eq!(solve(-1.0, 2.0), Solution::new([0.0], [0.0]));
}

fn state() -> impl Strategy<Value = [f64; 4]> {
    (0.1..5.0, -3.0..3.0, -1.0..1.0, 0.1..5.0).prop_map(Into::into)
}

fn slope() -> impl Strategy<Value = [f64; 4]> {
    prop::array::uniform4(-1.0..1.0)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

    #[test]
    fn nonlinear_grp_tends_to_the_acoustic_one(state in state(), slopes in [slope(), slope()], jump in slope(), gamma in 1.1..3.0) {
        let law = gas(gamma, 0.0);
        for size in [1e-5, 1e-7, 1e-9] {
            let (left, right) = (side(&law, state, slopes[0]), side(&law, from_fn(|k| state[k] * (1.0 + size * jump[k])), slopes[1]));
            let (nonlinear, acoustic) = (law.solve(left, right).unwrap(), acoustic_grp(&law, left, right));
            prop_assert!(distance(nonlinear.value, acoustic.value) < 1e3 * size * size + 1e-13);
            prop_assert!(distance(nonlinear.rate, acoustic.rate) < 3e3 * size);
        }
    }

    #[test]
    fn mirrored_data_give_mirrored_bits(states in [state(), state()], slopes in [slope(), slope()], gamma in 1.1..3.0) {
        let law = gas(gamma, 0.0);
        let flip = |[a, b, c, d]: [f64; 4]| [a, -b, c, d];
        let sides = [0, 1].map(|k| side(&law, states[k], slopes[k]));
        let images = [1, 0].map(|k| Side::new(flip(sides[k].state), flip(sides[k].slope.map(|slope| -slope))));
        for set in InstructionSet::available() {
            let [solution, image, ..] = set.run(Batch(law, from_fn(|lane| if lane == 1 { images } else { sides })));
            prop_assert_eq!(solution, Solution::new(flip(image.value), flip(image.rate)));
        }
    }

    #[test]
    fn lanes_agree_with_scalars_and_ignore_each_other(data in prop::array::uniform8((state(), slope(), state(), slope()))) {
        let law = gas(1.4, 0.0);
        let problems = data.map(|(left, left_slope, right, right_slope)| [side(&law, left, left_slope), side(&law, right, right_slope)]);
        for set in InstructionSet::available() {
            for (solution, sides) in set.run(Batch(law, problems)).into_iter().zip(problems) {
                let scalar = law.solve(sides[0], sides[1]).unwrap();
                prop_assert!(distance(solution.value, scalar.value) + distance(solution.rate, scalar.rate) < 1e-10);
                prop_assert_eq!(solution, set.run(Batch(law, [sides; 8]))[0]);
            }
        }
    }

    /// The star pressure must solve Toro's equation 4.5, which is evaluated here as he writes it.
    #[test]
    fn extreme_star_states_are_found(logs in prop::array::uniform4(0.0..10.0), mach in [-100.0..100.0, -100.0..100.0], gamma in 1.01..3.0f64) {
        let [left, right] = [0, 1].map(|k| {
            let (density, pressure) = (10f64.powf(logs[k]), 10f64.powf(logs[k + 2]));
            Primitive { density, velocity: mach[k] * (gamma * pressure / density).sqrt(), pressure }
        });
        let sound = |gas: Primitive| (gamma * gas.pressure / gas.density).sqrt();
        let velocity_jump = |gas: Primitive, p: f64| if p > gas.pressure {
            (p - gas.pressure) * (2.0 / (gas.density * ((gamma + 1.0) * p + (gamma - 1.0) * gas.pressure))).sqrt()
        } else {
            2.0 * sound(gas) / (gamma - 1.0) * ((p / gas.pressure).powf((gamma - 1.0) / (2.0 * gamma)) - 1.0)
        };
        let residual = |p: f64| (velocity_jump(left, p) + velocity_jump(right, p) + right.velocity - left.velocity) / (sound(left) + sound(right));
        match ExactRiemann::new(IdealGas::new(gamma).unwrap(), left, right).unwrap().star() {
            Some(star) => prop_assert!(residual(star.pressure).abs() < 1e-10),
            None => prop_assert!(residual(1e-59 * left.pressure.min(right.pressure)) > 0.0),
        }
    }
}
