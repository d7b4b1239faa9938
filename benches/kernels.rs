//! Each formula on its own, on every instruction set. An element is one stencil or one face.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use grp4_lanes::{InstructionSet, Lanes, Task, each};
use grp4_physics::{Euler, IdealGas, Law};
use grp4_reconstruction::{FaceStencil, GaussStencil, Weighting, Weights};
use grp4_riemann::{ExactRiemann, Grp, Primitive, Side, Solution, acoustic_grp, hll};

const ELEMENTS: usize = 512;

#[derive(Clone, Copy, Debug)]
enum Kernel {
    Hweno5Linear,
    Hweno5,
    Weno5,
    GaussPoints,
    AcousticGrp,
    NonlinearGrp,
    Hll,
}

struct Row<'a> {
    kernel: Kernel,
    euler: Euler<IdealGas>,
    /// Numbers between 0.5 and 1.5, with room for the stencils.
    data: &'a [f64],
}

impl Task for Row<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self, zero: V) {
        let weighting = Weighting::new(Weights::Z, zero + 1.0);
        for first in (0..ELEMENTS).step_by(V::COUNT) {
            let data: [[V; 4]; 4] =
                each!(row => each!(k => zero.load(&self.data[first + 4 * row + k..])));
            let [left, right] =
                each!(side => Side::new(self.euler.to_conserved(data[side]), data[2 + side]));
            let hermite = FaceStencil::hweno5(each!(k => data[0][k]), data[1]);
            match self.kernel {
                Kernel::Hweno5Linear => keep(hermite.linear()),
                Kernel::Hweno5 => keep(hermite.weighted(&weighting)),
                Kernel::Weno5 => {
                    keep(FaceStencil::weno5(each!(k => data[k / 4][k % 4])).weighted(&weighting))
                }
                Kernel::GaussPoints => keep(GaussStencil::new(data[0]).weighted(&weighting)),
                Kernel::AcousticGrp => keep(acoustic_grp(&self.euler, left, right)),
                Kernel::NonlinearGrp => keep(self.euler.nonlinear_grp(left, right)),
                Kernel::Hll => keep(hll(
                    &self.euler,
                    Solution::new(left.state, left.slope),
                    Solution::new(right.state, right.slope),
                )),
            }
        }
    }
}

#[inline(always)]
fn keep<T>(result: T) {
    black_box(result);
}

fn main() {
    let air = IdealGas::new(1.4).expect("1.4 is a valid gamma");
    let data: Vec<f64> = (0..ELEMENTS + 24).map(|k| 1.0 + 0.5 * ((k * k) as f64).sin()).collect();
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("kernels");
    group.throughput(Throughput::Elements(ELEMENTS as u64));

    use Kernel::*;
    for kernel in [Hweno5Linear, Hweno5, Weno5, GaussPoints, AcousticGrp, NonlinearGrp, Hll] {
        for set in InstructionSet::available() {
            group.bench_function(format!("{kernel:?}/{}", set.name()), |bencher| {
                bencher.iter(|| {
                    set.run(Row { kernel, euler: Euler::new(air), data: black_box(&data) })
                });
            });
        }
    }
    let state = |w: &[f64]| Primitive { density: w[0], velocity: w[1], pressure: w[2] };
    group.bench_function("ExactRiemann/portable", |bencher| {
        bencher.iter(|| {
            data.windows(6)
                .take(ELEMENTS)
                .for_each(|w| keep(ExactRiemann::new(air, state(w), state(&w[3..]))))
        });
    });
    group.finish();
    criterion.final_summary();
}
