//! Each stencil is exact on polynomials up to its degree, and symmetric to the bit.

use std::array::from_fn;

use grp4_reconstruction::{
    FaceStencil, GAUSS_OFFSET, GaussPoints, GaussStencil, RowError, Weighting, Weights, hweno5,
    weno5,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// (x + 0.3)ⁿ, on cells of unit width.
#[derive(Clone, Copy)]
struct Power(i32);

impl Power {
    fn value(self, x: f64) -> f64 {
        (x + 0.3).powi(self.0)
    }

    fn slope(self, x: f64) -> f64 {
        f64::from(self.0) * Self(self.0 - 1).value(x)
    }

    fn rise(self, centre: f64) -> f64 {
        self.value(centre + 0.5) - self.value(centre - 0.5)
    }

    fn average(self, centre: f64) -> f64 {
        Self(self.0 + 1).rise(centre) / f64::from(self.0 + 1)
    }

    fn steps<const N: usize>(self) -> [f64; N] {
        from_fn(|k| k as f64 - 0.5 * N as f64)
            .map(|centre| self.average(centre + 1.0) - self.average(centre))
    }

    /// Around the face at x = 0.
    fn face_stencils(self) -> [FaceStencil<f64>; 2] {
        [
            FaceStencil::hweno5(self.steps(), from_fn(|k| self.rise(k as f64 - 1.5))),
            FaceStencil::weno5(self.steps()),
        ]
    }
}

#[track_caller]
fn assert_close(ours: f64, exact: f64) {
    assert!((ours - exact).abs() < 1e-11, "{ours} against {exact}");
}

#[test]
fn face_stencils_are_exact_on_polynomials() {
    for power in (0..=4).map(Power) {
        for stencil in power.face_stencils() {
            // Whatever the weights, every candidate is exact on parabolas.
            let weighted = [Weights::Z, Weights::Js]
                .map(|weights| stencil.weighted(&Weighting::new(weights, 1.0)));
            for face in weighted.into_iter().filter(|_| power.0 <= 2).chain([stencil.linear()]) {
                assert_close(power.average(-0.5) + face.left, power.value(0.0));
                assert_close(power.average(0.5) + face.right, power.value(0.0));
                assert_close(face.left_slope, power.slope(0.0));
                assert_close(face.right_slope, power.slope(0.0));
            }
            assert_eq!(stencil.fourth_difference().abs() < 1e-11, power.0 < 4);
        }
    }
}

#[test]
fn gauss_stencil_is_exact_on_polynomials() {
    for power in (0..=4).map(Power) {
        let stencil = GaussStencil::new(power.steps());
        let weighted = [Weights::Z, Weights::Js]
            .map(|weights| stencil.weighted(&Weighting::new(weights, 1.0)));
        for points in weighted.into_iter().filter(|_| power.0 <= 2).chain([stencil.linear()]) {
            assert_close(
                2.0 * points.offset,
                power.value(GAUSS_OFFSET) - power.value(-GAUSS_OFFSET),
            );
            if power.0 <= 3 {
                assert_close(power.average(0.0) + points.offset, power.value(GAUSS_OFFSET));
            }
            assert_close(points.slopes[0], power.slope(-GAUSS_OFFSET));
            assert_close(points.slopes[1], power.slope(GAUSS_OFFSET));
        }
    }
}

#[test]
fn corrected_mean_slope_is_of_sixth_order() {
    for power in (0..=6).map(Power) {
        let stencil = GaussStencil::new(power.steps());
        let [lower, upper] = stencil.linear().slopes;
        let correction = stencil.slope_correction(power.average(3.0) - power.average(-3.0));
        assert_close(0.5 * (lower + upper) + correction, power.rise(0.0));
    }
}

#[test]
fn smooth_data_get_the_linear_weights() {
    for stencil in [
        FaceStencil::hweno5([1e-5, 3e-5, -2e-5], [2e-5, 0.0, 1e-5, 4e-5]),
        FaceStencil::weno5([1e-5, 3e-5, -2e-5, 0.0, 4e-5]),
    ] {
        let (weighted, linear) =
            (stencil.weighted(&Weighting::new(Weights::Z, 1.0)), stencil.linear());
        assert_close(1e5 * weighted.left, 1e5 * linear.left);
        assert_close(1e5 * weighted.right, 1e5 * linear.right);
    }
}

#[test]
fn joint_weights_avoid_a_jump_in_any_field() {
    // The first variable is the parabola x², and the second jumps in the highest cell.
    let stencils = [[-3.0, -1.0, 1.0, 3.0], [1.0, 1.0, 1.0, 1e9]];
    let amplitudes = [0, 1, 2, 3].map(|step| stencils.map(|steps| steps[step]));
    let weighting = Weighting::new(Weights::Z, 1.0);
    let [parabola, line] =
        GaussStencil::weighted_together(stencils.map(GaussStencil::new), amplitudes, &weighting);
    assert_close(parabola.offset, 0.0);
    assert_close(parabola.slopes[1], 2.0 * GAUSS_OFFSET);
    assert!((line.offset - GAUSS_OFFSET).abs() < 1e-8 && line.trust < 1e-8, "{line:?}");
}

#[test]
fn short_and_mismatched_rows_are_refused() {
    assert_eq!(
        weno5(&[0.0; 5], Weights::Z).err(),
        Some(RowError::TooShort { cells: 5, needed: 6 })
    );
    assert_eq!(
        hweno5(&[0.0; 5], &[0.0; 4], Weights::Z).err(),
        Some(RowError::Mismatch { averages: 5, rises: 4 })
    );
    assert!(
        hweno5(&[0.0; 4], &[0.0; 4], Weights::Z)
            .unwrap()
            .all(|face| face.left == 0.0 && face.right_slope == 0.0)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn mirrored_data_give_mirrored_bits(steps in prop::array::uniform4(-1.0..1.0), rises in prop::array::uniform4(-1.0..1.0), js: bool) {
        let weighting = Weighting::new(if js { Weights::Js } else { Weights::Z }, 1.0);
        let mirror = |[a, b, c, d]: [f64; 4]| [-d, -c, -b, -a];
        let [a, b, c, _] = steps;
        let face = FaceStencil::hweno5([a, b, c], rises).weighted(&weighting);
        let image = FaceStencil::hweno5([-c, -b, -a], mirror(rises)).weighted(&weighting);
        prop_assert_eq!((face.left, face.left_slope), (image.right, -image.right_slope));

        let (points, image) = (GaussStencil::new(steps).weighted(&weighting), GaussStencil::new(mirror(steps)).weighted(&weighting));
        prop_assert_eq!((points.offset, points.slopes[0]), (-image.offset, -image.slopes[1]));
    }

    #[test]
    fn joint_weights_of_one_field_are_its_own(steps in prop::array::uniform4(-1.0..1.0), jump in 0.0..100.0) {
        let (steps, weighting) = ([steps[0] * jump, steps[1], steps[2], steps[3]], Weighting::new(Weights::Z, 1.0));
        let [joint] = GaussStencil::weighted_together([GaussStencil::new(steps)], steps.map(|step| [step]), &weighting);
        let own: GaussPoints<f64> = GaussStencil::new(steps).weighted(&weighting);
        for gap in [joint.offset - own.offset, joint.slopes[0] - own.slopes[0], joint.slopes[1] - own.slopes[1]] {
            prop_assert!(gap.abs() < 1e-11, "{joint:?} against {own:?}");
        }
    }
}
