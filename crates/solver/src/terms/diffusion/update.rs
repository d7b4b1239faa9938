//! What the two passes write.

use grp4_lanes::{Lanes, each};
use grp4_time::Update;

use super::model::{Pass, Taken};
use crate::terms::divergence::Sides;
use crate::tile::{Buffer, Marks, Row, Scratch, Sweep, Targets, lanes_of};

#[inline(always)]
fn width<V: Lanes>(sweep: &Sweep) -> usize {
    sweep.span.columns().len().next_multiple_of(V::COUNT)
}

/// Adds any hoop stress's force to a rate, if that is of the momentum along the last axis.
#[inline(always)]
fn with_force<V: Lanes, const D: usize>(
    rate: V,
    force: &Option<Buffer>,
    variable: usize,
    row: Row,
    at: usize,
) -> V {
    match force {
        Some(force) if variable == D => rate + force.get(rate, row.site(at as isize), 0),
        _ => rate,
    }
}

/// Takes G from the fluxes, and stores V.
#[inline(always)]
pub(super) fn join_fluxes<V: Lanes, const D: usize>(
    zero: V,
    pass: &Pass,
    Taken { fluxes: taken, force }: &Taken<D>,
    scratch: &mut Scratch,
    targets: &mut Targets,
) {
    let (sweep, count) = (pass.sweep, pass.sweep.job.variables.count);
    for axis in 0..D {
        let span = sweep.span.faces(axis, 0);
        let width = span.columns().len().next_multiple_of(V::COUNT);
        for (row, variable) in span
            .rows()
            .flat_map(|row| (pass.first_variable..count).map(move |variable| (row, variable)))
        {
            let fluxes =
                scratch.faces[axis].flux.window_mut(row.site(0), variable..variable + 1, width);
            let parts = taken[axis].window(row.site(0), variable..variable + 1, width);
            for (flux, part) in fluxes.chunks_exact_mut(V::COUNT).zip(parts.chunks_exact(V::COUNT))
            {
                (zero.load(flux) - zero.load(part)).store(flux);
            }
        }
    }
    for row in sweep.span.rows() {
        for (force, column) in force
            .iter()
            .flat_map(|force| sweep.span.vectors::<V>().map(move |column| (force, column)))
        {
            let site = row.site(column);
            scratch.source.set(
                site,
                D,
                scratch.source.get(zero, site, D) + force.get(zero, site, 0),
            );
        }
        for (variable, plane) in
            targets.rates.iter_mut().skip(count).enumerate().skip(pass.first_variable)
        {
            let sides = Sides::<D>::new(sweep, each!(axis => &taken[axis]), row, variable);
            let rates = &mut plane[sweep.place(row, 0) - targets.first..][..width::<V>(sweep)];
            for at in (0..rates.len()).step_by(V::COUNT) {
                with_force::<V, D>(sides.whole_divergence(zero, at), force, variable, row, at)
                    .store(&mut rates[at..]);
            }
        }
    }
}

/// Stores L.
#[inline(always)]
pub(super) fn store_rates<V: Lanes, const D: usize>(
    zero: V,
    sweep: &Sweep,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let width = width::<V>(sweep);
    for row in sweep.span.rows() {
        for (variable, plane) in
            targets.rates.iter_mut().enumerate().take(sweep.job.variables.count)
        {
            let sides =
                Sides::<D>::new(sweep, each!(axis => &scratch.faces[axis].flux), row, variable);
            let sources = sweep
                .job
                .has_sources
                .then(|| scratch.source.window(row.site(0), variable..variable + 1, width));
            let rates = &mut plane[sweep.place(row, 0) - targets.first..][..width];
            for at in (0..width).step_by(V::COUNT) {
                let source =
                    if let Some(sources) = sources { zero.load(&sources[at..]) } else { zero };
                (source - sides.divergence(zero, at)).store(&mut rates[at..]);
            }
        }
    }
}

/// One row of a plane in the probe and in the result, with the weight that a change has in each.
struct Rows<'a> {
    probe: Option<(f64, &'a mut [f64])>,
    result: Option<(f64, &'a mut [f64])>,
    negligible: f64,
    /// The cells that stay as they are.
    frozen: u128,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    fn new<V: Lanes>(
        sweep: &Sweep,
        targets: &'a mut Targets,
        plane: usize,
        row: Row,
        weight: fn(&Update) -> f64,
    ) -> Self {
        let (stage, first) = (sweep.job.stage, sweep.place(row, 0) - targets.first);
        let places = first..first + width::<V>(sweep);
        let probe =
            stage.probe.map(|update| (weight(&update), &mut targets.probe[plane][places.clone()]));
        let result = Some((weight(&stage.result), &mut targets.result[plane][places]))
            .filter(|result| result.0 != 0.0);
        Self { probe, result, negligible: 0.0, frozen: 0 }
    }

    #[inline(always)]
    fn add<V: Lanes>(&mut self, at: usize, mut change: V) {
        if self.frozen != 0 {
            change = V::select(
                change.mask(lanes_of::<V>(self.frozen, at as isize)),
                change.zero(),
                change,
            );
        }
        let _: [(); 2] = each!(k => if let Some((weight, row)) = if k == 0 { &mut self.probe } else { &mut self.result } {
            let sum = change.scale_add(*weight, change.load(&row[at..]));
            V::select(sum.abs().at_most(sum.constant(self.negligible)), sum.zero(), sum).store(&mut row[at..]);
        });
    }
}

/// Adds what the second pass found for the fluxes' time derivatives to the new averages.
#[inline(always)]
pub(super) fn correct_averages<V: Lanes, const D: usize>(
    zero: V,
    sweep: &Sweep,
    Taken { fluxes: taken, force }: &Taken<D>,
    solids: &Marks,
    targets: &mut Targets,
) {
    for row in sweep.span.rows() {
        for variable in 0..sweep.job.variables.count {
            let sides = Sides::<D>::new(sweep, each!(axis => &taken[axis]), row, variable);
            let mut rows =
                Rows::new::<V>(sweep, targets, variable, row, |update| update.acceleration);
            (rows.negligible, rows.frozen) =
                (sweep.job.negligible_average(variable), solids.0[row.index as usize]);
            for at in (0..width::<V>(sweep)).step_by(V::COUNT) {
                rows.add(
                    at,
                    with_force::<V, D>(sides.whole_divergence(zero, at), force, variable, row, at),
                );
            }
        }
    }
}

/// Adds V on the faces along one axis to the new rises.
#[inline(always)]
pub(super) fn correct_rises<V: Lanes>(
    zero: V,
    pass: &Pass,
    axis: usize,
    face_rates: &Buffer,
    scratch: &Scratch,
    targets: &mut Targets,
) {
    let (sweep, variables, stride) =
        (pass.sweep, pass.sweep.job.variables, pass.sweep.span.stride(axis));
    for row in sweep.span.rows() {
        // The faces of the wall layer have V already.
        let in_layer: [u128; 2] = each!(end => scratch.layer.beyond(row.index, stride, 2 * end as isize - 1) & scratch.layer.0[row.index as usize]);
        for variable in pass.first_variable..variables.law {
            let (k, width) = (pass.turned(axis, variable - pass.first_variable), width::<V>(sweep));
            let [lower, upper] = each!(end => face_rates.window(row.site(0).step(stride, end as isize), k..k + 1, width));
            let mut rows = Rows::new::<V>(
                sweep,
                targets,
                variables.first_rise(axis) + variable,
                row,
                |update| update.drift,
            );
            rows.frozen = scratch.troubled.near(row.index, stride, -1..2)
                | scratch.solids.0[row.index as usize];
            rows.negligible = sweep.job.negligible_rise(variable);
            for at in (0..width).step_by(V::COUNT) {
                let mut ends = [zero.load(&lower[at..]), zero.load(&upper[at..])];
                if in_layer != [0; 2] {
                    ends = each!(end => V::select(zero.mask(lanes_of::<V>(in_layer[end], at as isize)), zero, ends[end]));
                }
                rows.add(at, ends[1] - ends[0]);
            }
        }
    }
}
