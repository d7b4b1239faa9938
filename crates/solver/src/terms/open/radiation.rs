//! Letting oblique waves and vortices out.
//!
//! The one wave that enters a subsonic side carries w = p − ρcu, with u along the outward normal.
//! The side's flux is changed along that wave's eigenvector, until the last cell follows
//!
//! ```text
//! w_t + v · ∇w = −β ρc² div v − (relaxation)
//! ```
//!
//! with v and ∇ along the side. For β = M this is exact for weak vortices in a stream of Mach number
//! M (Giles, AIAA J. 28, 1990), and for β = 1/2 of second order in the angle of sound in gas at rest
//! (Engquist and Majda, Math. Comp. 31, 1977). The cell itself stores w, so the side has no memory.

use crate::problem::opening::Gas;
use crate::terms::face::{Conserved, Face, Holds, shifted};
use crate::tile::metric::Table;
use crate::tile::{Buffer, Scratch, Sweep};

/// The rate at which w returns to the far state's, in crossings of the domain by sound.
const RELAXATION: f64 = 1.5;
/// β in gas at rest. Sound then leaves without an echo at 0° and at 48°, which suits a box better than 1/2 does.
const AT_REST: f64 = 0.6;
/// By this Mach number of the far state across the side, vortices count for more than sound.
const STREAMING: f64 = 0.1;

/// How the entering wave should change.
#[derive(Clone, Copy, Default)]
pub(super) struct Aim {
    beta: f64,
    /// What w gains in unit time besides.
    pub(super) drift: f64,
}

impl Aim {
    /// Toward a `far` state. `inside` and `on_face` are the inner state and the solution of the Riemann problem between the two.
    pub(super) fn far_field(sweep: &Sweep, face: &Face, [inside, on_face, far]: [Gas; 3]) -> Self {
        let (sound, far_mach) =
            (inside.sound(face.material), far.outward / far.sound(face.material));
        let mach = inside.outward / sound;
        let beta = mach.max(AT_REST * (1.0 - far_mach.abs() / STREAMING)).clamp(0.0, 1.0);
        // A wake leaves with a stream at the far pressure, but not at the far velocity.
        let streaming = (far_mach / STREAMING).clamp(0.0, 1.0);
        let excess = streaming * (inside.pressure - far.pressure)
            + (1.0 - streaming) * 2.0 * (inside.pressure - on_face.pressure);
        let [low, high] = sweep.job.grid.bounds(face.outlook.axis);
        Self {
            beta,
            drift: -RELAXATION * sound * (1.0 - mach * mach).max(0.0) / (high - low) * excess,
        }
    }
}

/// Changes the flux on a face, and its time derivative, so that the entering wave follows the aim.
pub(super) fn steer(sweep: &Sweep, face: &Face, aim: Aim, scratch: &mut Scratch) {
    let (job, outlook, gamma) = (sweep.job, face.outlook, face.material.gamma);
    let gas = face.gas(face.average(sweep.inputs.input));
    let (Gas { density, outward, tangential: [v, w], .. }, sound) = (gas, gas.sound(face.material));
    if !(outward.abs() < sound) {
        return;
    }
    let amplitude = |change: Conserved| {
        let work = outward * change[1] + (v * change[2] + w * change[3]);
        (gamma - 1.0) * (change[4] - work + 0.5 * gas.speed_squared() * change[0])
            - sound * (change[1] - outward * change[0])
    };
    let enthalpy = sound * sound / (gamma - 1.0) + 0.5 * gas.speed_squared();
    let eigenvector = [1.0, outward - sound, v, w, enthalpy - outward * sound];
    let (row, column) = (sweep.span.row(face.cell.row), face.cell.column);
    let cell = sweep.cell(row, column);
    let (width, weight) = (
        job.metric.map_or(job.grid.spacing(outlook.axis), |_| {
            sweep.inverse_width(0.0, outlook.axis, row, column).recip()
        }),
        outlook.sign * job.method.gravity_at(face.position)[outlook.axis],
    );

    for is_rate in [false, true].into_iter().take(1 + usize::from(job.has_rates())) {
        let states = |axis: usize| {
            if is_rate { &scratch.faces[axis].value_rate } else { &scratch.faces[axis].value }
        };
        // ρ div v, along the side.
        let [first, second] = [0, 1].map(|tangent| {
            let axis = outlook.tangents()[tangent];
            let rise =
                |variable| states(axis).rise_of(0.0, face.cell, sweep.span.stride(axis), variable);
            if axis < outlook.dimensions {
                (rise(1) - gas.tangential[tangent] * rise(0))
                    * sweep.inverse_width(0.0, axis, row, column)
            } else {
                0.0
            }
        });
        let (mass, drift) = if is_rate {
            (states(outlook.axis).get(0.0, face.inner, 0), 0.0)
        } else {
            (density, aim.drift)
        };
        // Gas that spreads in a cylinder does so along every side.
        let mut along = first + second;
        if let Some((metric, Some(axis))) = job.metric.map(|metric| (metric, metric.curved_axis)) {
            let momentum =
                |end| states(axis).get(0.0, face.cell.step(sweep.span.stride(axis), end), 1);
            along += (momentum(0) + momentum(1)) * metric.get(0.0, Table::Spread, axis, cell);
        }
        let wanted = (1.0 - aim.beta) * sound * sound * along + drift;

        let faces = &mut scratch.faces[outlook.axis];
        let fluxes: &mut Buffer = if is_rate { &mut faces.flux_rate } else { &mut faces.flux };
        let [outer, inner] =
            [face.outer, face.inner].map(|site| face.read(fluxes, site, Holds::Fluxes));
        let actual = amplitude(shifted(inner, -1.0, outer)) / width - sound * mass * weight;
        face.write(
            fluxes,
            Holds::Fluxes,
            shifted(outer, (actual - wanted) * width / (2.0 * sound * sound), eigenvector),
        );
    }
}
