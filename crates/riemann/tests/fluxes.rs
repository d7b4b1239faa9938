//! The HLL and Rusanov fluxes against values worked out from their textbook formulas.

use grp4_physics::{Burgers, Euler, IdealGas, Law};
use grp4_riemann::{Solution, hll, rusanov};

/// With γ = 2, E = p + ρu²/2 and c = √(2p/ρ), so the states below have whole wave speeds.
fn gas() -> Euler<IdealGas> {
    Euler::new(IdealGas::new(2.0).unwrap())
}

/// ρ = 1, u = 1, p = 2: the speeds are −1, 1 and 3, and the flux is (1, 3, 4.5).
const LEFT: [f64; 3] = [1.0, 1.0, 2.5];
/// ρ = 2, u = −1, p = 1: the speeds are −2, −1 and 0, and the flux is (−2, 3, −3).
const RIGHT: [f64; 3] = [2.0, -2.0, 2.0];

fn steady<const N: usize>(state: [f64; N]) -> Solution<f64, N> {
    Solution::new(state, [0.0; N])
}

#[track_caller]
fn assert_close<const N: usize>(found: [f64; N], expected: [f64; N]) {
    let is_close = (0..N).all(|k| (found[k] - expected[k]).abs() < 1e-13);
    assert!(is_close, "{found:?} is not {expected:?}");
}

/// With the outer speeds −2 and 3, the flux is (3 F_left + 2 F_right − 6 (U_right − U_left))/5.
#[test]
fn hll_averages_the_fan_between_its_outer_waves() {
    let flux = hll(&gas(), steady(LEFT), steady(RIGHT));
    assert_close(flux.value, [-1.4, 6.6, 2.1]);
    assert_close(flux.rate, [0.0; 3]);
}

/// The flux is homogeneous, so a state that grows at the rate aU has the flux rate aF. With a = 1 on the
/// left and −2 on the right, the rate is (3 F_left − 4 F_right + 6 (2 U_right + U_left))/5.
#[test]
fn hll_differentiates_its_flux_at_frozen_speeds() {
    let right = Solution::new(RIGHT, RIGHT.map(|value| -2.0 * value));
    assert_close(hll(&gas(), Solution::new(LEFT, LEFT), right).rate, [8.2, -4.2, 12.9]);
}

#[test]
fn hll_takes_the_upwind_flux_in_supersonic_flow() {
    for sign in [1.0, -1.0] {
        let upwind = gas().to_conserved([1.0, 4.0 * sign, 2.0]);
        let mut sides =
            [Solution::new(upwind, upwind), steady(gas().to_conserved([2.0, 3.0 * sign, 1.0]))];
        if sign < 0.0 {
            sides.reverse();
        }
        let flux = hll(&gas(), sides[0], sides[1]);
        assert_close(flux.value, [4.0 * sign, 18.0, 48.0 * sign]);
        assert_close(flux.rate, flux.value);
    }
}

#[test]
fn hll_is_finite_where_no_wave_moves() {
    assert_eq!(hll(&Burgers, steady([0.0]), steady([0.0])), steady([0.0]));
}

/// The flux is (F_left + F_right − s (U_right − U_left))/2, where s is the fastest speed of either side.
#[test]
fn rusanov_dissipates_at_the_fastest_speed() {
    assert_close(rusanov(&gas(), LEFT, RIGHT), [-2.0, 7.5, 1.5]);
    assert_close(rusanov(&gas(), RIGHT, LEFT), [1.0, -1.5, 0.0]);
    assert_close(rusanov(&Burgers, [1.0], [-3.0]), [8.5]);
}

#[test]
fn equal_states_give_their_own_flux() {
    assert_close(rusanov(&gas(), LEFT, LEFT), [1.0, 3.0, 4.5]);
    assert_close(hll(&gas(), steady(RIGHT), steady(RIGHT)).value, [-2.0, 3.0, -3.0]);
}
