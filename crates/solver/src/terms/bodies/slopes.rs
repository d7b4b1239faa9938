//! Gradients, with Barth and Jespersen's limiter (AIAA paper 89-0366) where the data are not smooth.

use super::gas::{GAS, LAST, Point};
use super::setting::Setting;
use crate::problem::layer::{Vector, Volume, dot, shifted};

/// A face may pass its neighbours' range by this share of the variable's size, or of its range over
/// the grid if that is less. Smooth extremes then keep their slopes.
const OVERSHOOT: f64 = 0.01;
/// Beside a wall, faces lie beyond all neighbours even in linear data. So the limiter fades out as
/// what the gradient leaves unexplained falls from the first share of the largest step to the second.
const MISFIT: [f64; 2] = [0.35, 0.2];
/// Faces and walls keep this share of their volume's density and pressure.
const KEPT_SHARE: f64 = 0.2;
/// A stencil whose pressures differ by more than this factor holds a strong shock.
const STRONG_SHOCK: f64 = 3.0;
/// The midpoint rule is stable while the CFL numbers of all axes add up to less than 1.
const MOST_CFL_SUM: f64 = 0.95;

/// The share of the upwind fluxes' damping of sound that is too much for the midpoint rule, in the longest step.
fn excess_damping(setting: Setting, gas: Point, volume: &Volume) -> f64 {
    let sound = gas.sound(setting.material.gamma);
    let faces = volume.faces.iter().map(|&(face, _)| &setting.layer.faces[face]);
    let swept: f64 = faces.map(|face| face.area * (gas.velocity[face.axis].abs() + sound)).sum();
    (1.0 - MOST_CFL_SUM * 2.0 * volume.size / (swept * setting.longest_step)).max(0.0)
}

/// Writes for each variable its gradient and the share of that which faces take, then 1 at a strong shock, and then its [`excess_damping`].
pub(super) fn find<'a>(
    setting: Setting,
    primitive: impl Fn(usize) -> &'a [f64],
    number: usize,
    record: &mut [f64],
) {
    let (layer, own) = (setting.layer, primitive(number));
    let volume = &layer.volumes[number];
    record.fill(0.0);
    record[4 * own.len() + 1] = excess_damping(setting, Point::new(own), volume);
    if volume.stencil.is_empty() {
        return;
    }
    let sound = Point::new(own).sound(setting.material.gamma);
    for variable in 0..setting.problem.equations.variable_count() {
        let k = setting.slot(variable);
        let steps =
            || volume.stencil.iter().map(|other| (primitive(other.volume)[k] - own[k], other));
        let (mut gradient, mut range) = ([0.0; 3], [0.0; 2]);
        for (step, other) in steps() {
            (gradient, range) = (shifted(gradient, step, other.weight), widened(range, step));
        }
        let reach = |range: [f64; 2], arm: Vector| widened(range, dot(gradient, arm));
        let on_faces = volume
            .faces
            .iter()
            .map(|&(face, side)| layer.faces[face].arms[side])
            .fold([0.0; 2], reach);

        let is_positive = k == 0 || k == LAST;
        let mut share;
        if k < GAS {
            let spread = setting.extremes.maximum(variable) - setting.extremes.minimum(variable);
            let slack = OVERSHOOT * spread.min(if is_positive { own[k] } else { sound });
            share = fitting(on_faces, range.map(|room| room + slack));
            if share < 1.0 {
                let misfit = steps()
                    .map(|(step, other)| (step - dot(gradient, other.way)).abs())
                    .fold(0.0, f64::max);
                let trust = (MISFIT[0] - misfit / range[0].max(range[1])) / (MISFIT[0] - MISFIT[1]);
                share = share.max(trust).min(1.0);
            }
        } else {
            // Half the room, since the midpoint rule alone does not keep a fraction within its bounds.
            share = fitting(on_faces, [0.5 * range[0].min(range[1]); 2]);
        }
        if is_positive {
            let everywhere =
                volume.walls.iter().map(|&wall| layer.walls[wall].arm).fold(on_faces, reach);
            share = share.min(fitting(everywhere, [(1.0 - KEPT_SHARE) * own[k]; 2]));
        }
        record[4 * k..][..4].copy_from_slice(&[gradient[0], gradient[1], gradient[2], share]);
        if k == LAST && own[k] + range[1] > STRONG_SHOCK * (own[k] - range[0]) {
            record[4 * own.len()] = 1.0;
        }
    }
}

/// A range is the greatest fall and the greatest rise.
#[inline]
fn widened([fall, rise]: [f64; 2], change: f64) -> [f64; 2] {
    [if -change > fall { -change } else { fall }, if change > rise { change } else { rise }]
}

/// The share of one range that fits into another.
#[inline]
fn fitting(range: [f64; 2], room: [f64; 2]) -> f64 {
    let share = |end: usize| if range[end] > room[end] { room[end] / range[end] } else { 1.0 };
    share(0).min(share(1))
}
