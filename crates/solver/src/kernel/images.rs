//! Stencils that reach into a solid see the mirror image of the fluid instead.
//!
//! The image depends on the side from which the solid is seen, so it cannot be stored in the solid's
//! cells: a wall may be one cell thick, and a corner cell has two faces.

use std::array::from_fn;

use grp4_lanes::{Lanes, each};
use grp4_physics::Law;

use super::frame::{Frame, mirror, mirror_slope, turn};
use crate::tile::arithmetic::{add, scale, scale_add, subtract};
use crate::tile::{Buffer, Marks, ROW, Site, Stride, Sweep, Trail, VECTOR};

/// The states and the normal slopes of a stencil's cells along one direction. Cell 2 is its own; along the normal, so is cell 3.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) states: Trail<'a>,
    pub(super) slopes: Trail<'a>,
}

impl<'a> Line<'a> {
    /// The line from `first` on, in a buffer of states and one of slopes.
    #[inline(always)]
    pub(super) fn new([states, slopes]: [&'a Buffer; 2], first: Site, stride: Stride) -> Self {
        Self { states: states.trail(first, stride), slopes: slopes.trail(first, stride) }
    }

    /// The five states of a line along a tangent, turned to its `direction`.
    #[inline(always)]
    pub(super) fn turned<L: Law<N>, V: Lanes, const N: usize>(
        self,
        zero: V,
        direction: usize,
    ) -> [[V; N]; 5] {
        each!(k => turn::<L, V, N>(direction, self.states.load(zero, k)))
    }
}

/// A copy of a line, lane by lane.
struct Copied<const N: usize, const CELLS: usize> {
    states: [[[f64; VECTOR]; N]; CELLS],
    slopes: [[[f64; VECTOR]; N]; CELLS],
}

/// [`Line::new`], with images for what lies beyond the nearest solids. It is kept in `room`. The line's data
/// belong to the cells `shift` further along the normal.
#[inline(never)]
pub(super) fn folded_line<
    'a,
    L: Law<N>,
    V: Lanes,
    const N: usize,
    const D: usize,
    const CELLS: usize,
>(
    sweep: &Sweep,
    frame: &Frame<L, D>,
    direction: usize,
    buffers: [&Buffer; 2],
    solids: &Marks,
    (first, shift): (Site, isize),
    room: &'a mut [Buffer; 2],
) -> Line<'a> {
    let (axis, stride) = (frame.axes[direction], frame.strides[direction]);
    let cells = first.step(frame.strides[0], shift);
    let fall = &|lane, cell| {
        fall_below(
            sweep,
            axis,
            Site { column: cells.column + lane as isize, ..cells }.step(stride, cell as isize),
        )
    };
    let solids = each!(k => solids.lanes::<V>(cells.step(stride, k as isize)));
    let mut lanes = copy_lanes::<N, CELLS>(buffers, first, stride);
    fold_lanes(
        &frame.laws[0],
        direction,
        (fall, sweep.job.method.is_viscous),
        solids,
        &mut lanes,
        V::COUNT,
    );
    let origin = Site { row: 0, column: 0 };
    for (buffer, cells) in room.iter_mut().zip([lanes.states, lanes.slopes]) {
        for (cell, variables) in cells.iter().enumerate() {
            let window =
                buffer.window_mut(origin.step(Stride::VECTOR, cell as isize), 0..N, VECTOR);
            for (row, lanes) in window.chunks_mut(ROW).zip(variables) {
                row[..VECTOR].copy_from_slice(lanes);
            }
        }
    }
    Line::new([&room[0], &room[1]], origin, Stride::VECTOR)
}

/// Gravity along an axis, on a cell's lower face, times the cell width.
fn fall_below(sweep: &Sweep, axis: usize, cell: Site) -> f64 {
    let (geometry, Some(gravity)) = (sweep.job.geometry, &sweep.job.method.gravity) else {
        return 0.0;
    };
    let cell = sweep.cell(sweep.span.row(cell.row), cell.column);
    let face = each!(k => geometry.position(k, cell[k], if k == axis { -0.5 } else { 0.0 }));
    gravity(face)[axis] * geometry.spacing(axis, cell[axis], -0.5)
}

#[inline(never)]
fn copy_lanes<const N: usize, const CELLS: usize>(
    buffers: [&Buffer; 2],
    first: Site,
    stride: Stride,
) -> Copied<N, CELLS> {
    let [states, slopes] = buffers.map(|buffer| {
        from_fn(|cell| {
            let window = buffer.window(first.step(stride, cell as isize), 0..N, VECTOR);
            from_fn(|k| from_fn(|lane| window[k * ROW + lane]))
        })
    });
    Copied { states, slopes }
}

/// `fall` gives [`fall_below`] for a lane and a cell of the line.
#[inline(never)]
fn fold_lanes<L: Law<N>, const N: usize, const CELLS: usize>(
    law: &L,
    direction: usize,
    (fall, is_viscous): (&dyn Fn(usize, usize) -> f64, bool),
    solids: [u64; CELLS],
    lanes: &mut Copied<N, CELLS>,
    count: usize,
) {
    for lane in 0..count {
        let solid = |cell: usize| solids[cell] >> lane & 1 == 1;
        let own = if direction == 0 && solid(2) { 3 } else { 2 };
        if solid(own) {
            continue;
        }
        let low = (0..own).rev().find(|&cell| solid(cell)).map_or(0, |cell| cell + 1);
        let high = (own..CELLS).find(|&cell| solid(cell)).unwrap_or(CELLS);
        let falls = [(low > 0, low), (high < CELLS, high)]
            .map(|(is_wall, cell)| if is_wall { fall(lane, cell) } else { 0.0 });
        for cell in (0..low).chain(high..CELLS) {
            let fall = falls[usize::from(cell >= high)];
            // A narrow channel mirrors its images again.
            let (mut source, mut reflections) = (cell as isize, 0);
            while !(low as isize..high as isize).contains(&source) {
                source = 2 * if source < low as isize { low } else { high } as isize - 1 - source;
                reflections += 1;
            }
            let mut state: [f64; N] = each!(k => lanes.states[source as usize][k][lane]);
            let mut slope: [f64; N] = each!(k => lanes.slopes[source as usize][k][lane]);
            if reflections % 2 == 1 {
                state = mirror::<L, f64, N>(direction, state);
                slope = if direction == 0 {
                    mirror_slope::<L, f64, N>(0, slope)
                } else {
                    mirror::<L, f64, N>(direction, slope)
                };
            }
            if (fall != 0.0 || is_viscous) && reflections == 1 {
                let (inward, depth) =
                    if cell < low { (1.0, low - 1 - cell) } else { (-1.0, cell - high) };
                let inside = |k: usize| {
                    if cell < low {
                        (low + k).min(high - 1)
                    } else {
                        (high - 1).saturating_sub(k).max(low)
                    }
                };
                let cells = each!(k => each!(variable => lanes.states[inside(k)][variable][lane]));
                let layer = Layer::new(cells, fall * inward, is_viscous.then_some(1 + direction));
                // Only a boundary layer's shift is large enough to depend on where in the cell it is taken.
                let own_rise = if is_viscous { scale(slope, -inward) } else { [0.0; N] };
                if let Some([average, rise]) =
                    layer.continue_image(law, [state, own_rise], depth as f64)
                {
                    state = average;
                    if direction == 0 {
                        slope = each!(k => slope[k] - inward * rise[k]);
                    }
                }
            }
            for k in 0..N {
                (lanes.states[cell][k][lane], lanes.slopes[cell][k][lane]) = (state[k], slope[k]);
            }
        }
    }
}

/// A stratified gas or a boundary layer beside a wall. Its plain image would have kinks, and
/// first-order errors; adding the odd parts continues it smoothly, and in hydrostatic balance.
struct Layer<const N: usize> {
    /// The density is c₀ + c₁s + c₂s² at s cell widths from the wall.
    density: [f64; 3],
    /// c₁ for each velocity along the wall, in its place in a state.
    shear: [f64; N],
    fall: f64,
}

impl<const N: usize> Layer<N> {
    /// From the three cells next to the wall. `fall` is along the way into the gas. A viscous gas
    /// names its `normal` momentum.
    fn new(cells: [[f64; N]; 3], fall: f64, normal: Option<usize>) -> Self {
        let is_sheared = |k: usize| normal.is_some_and(|normal| 0 < k && k < N - 1 && k != normal);
        let shear = from_fn(|k| {
            if is_sheared(k) { parabola(cells.map(|cell| cell[k] / cell[0]))[1] } else { 0.0 }
        });
        Self { density: parabola(cells.map(|cell| cell[0])), shear, fall }
    }

    /// The average in the cell `depth` cells into the wall, and what its rise into the wall gains, if that is physical.
    fn continue_image(
        &self,
        law: &impl Law<N>,
        [image, rise]: [[f64; N]; 2],
        depth: f64,
    ) -> Option<[[f64; N]; 2]> {
        let [c0, c1, c2] = self.density;
        let shifted = |offset: f64, linear: f64, cubic: f64| {
            let state = if offset == 0.0 { image } else { scale_add(rise, offset, image) };
            let mut primitive = scale_add(self.shear, -2.0 * linear, law.to_primitive(state));
            primitive[0] -= 2.0 * c1 * linear;
            primitive[N - 1] -= 2.0 * self.fall * (c0 * linear + c2 * cubic / 3.0);
            add(
                image,
                subtract(law.to_conserved(primitive), law.to_conserved(law.to_primitive(state))),
            )
        };
        let (near, far) = (depth, depth + 1.0);
        let average = shifted(0.0, near + 0.5, (far.powi(4) - near.powi(4)) / 4.0);
        let gain = subtract(shifted(0.5, far, far.powi(3)), shifted(-0.5, near, near.powi(3)));
        law.admits(average)
            .then(|| [average, gain.map(|part| if part.is_finite() { part } else { 0.0 })])
    }
}

/// c₀, c₁ and c₂ from three averages. The slope is limited, so that an interface near the wall is not extrapolated.
fn parabola([first, second, third]: [f64; 3]) -> [f64; 3] {
    let (near, far) = (second - first, third - second);
    let linear =
        (2.0 * near - far).max(2.0 * near.max(far).min(0.0)).min(2.0 * near.min(far).max(0.0));
    let quadratic = 0.5 * (near - linear);
    [first - linear / 2.0 - quadratic / 3.0, linear, quadratic]
}
