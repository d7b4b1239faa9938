//! Where the second pass leaves what it finds on faces.

use grp4_lanes::Lanes;

use crate::terms::diffusion::model::Pass;
use crate::terms::diffusion::numbers::Dual;
use crate::terms::diffusion::taken::Taken;
use crate::tile::{self, BandMut, Scratch, Span};

/// What one variable has on a face.
#[derive(Clone, Copy)]
pub(super) struct Found<V> {
    pub(super) diffused: Dual<V>,
    /// Its parts of f′(u) V, and of V.
    pub(super) carried: V,
    pub(super) gain: V,
}

pub(super) struct Output<'a, const D: usize> {
    /// g_t − f′(u) V.
    pub(super) rates: Taken<'a, D>,
    /// g, for the [shift](crate::tile::Job::shift). That is for the result alone, so without a probe a `share` of g joins the rates instead.
    pub(super) values: Option<Taken<'a, D>>,
    pub(super) share: f64,
    /// V, for the rises of the result. Those of the probe do not need it for fourth order.
    pub(super) gains: Option<Taken<'a, D>>,
}

impl<'a, const D: usize> Output<'a, D> {
    /// Those of all its buffers.
    pub(super) fn variables(pass: &Pass) -> usize {
        2 * Taken::<D>::variables(pass)
    }

    /// A tap reads the faces of all layers at the end.
    pub(super) fn take(numbers: &mut &'a mut [f64], pass: &Pass, has_tap: bool) -> Self {
        let [rates, second] = [(); 2].map(|()| Taken::take(numbers, pass, !has_tap));
        let (stage, share) = (
            pass.sweep.job.stage,
            -pass.sweep.job.shift() / pass.sweep.job.stage.result.acceleration,
        );
        match stage.probe {
            Some(_) => Self { rates, values: Some(second), share, gains: None },
            None => Self { rates, values: None, share, gains: Some(second) },
        }
    }

    /// The first `count` variables, on a row of faces.
    #[inline(always)]
    pub(super) fn row(&mut self, axis: usize, row: tile::Row, count: usize) -> Row<'_> {
        let first = self.rates.site(axis, row, 0);
        let (second, share) = match (&mut self.values, &mut self.gains) {
            (Some(values), _) => (&mut values.fluxes[axis], None),
            (None, gains) => (
                &mut gains.as_mut().expect("the last stage has gains").fluxes[axis],
                Some(self.share),
            ),
        };
        let [rates, second] = [&mut self.rates.fluxes[axis], second];
        Row {
            rates: rates.band_mut(first).front(count),
            second: second.band_mut(first).front(count),
            share,
        }
    }

    pub(super) fn clear_idle_faces(
        &mut self,
        pass: &Pass,
        scratch: &Scratch,
        faces: (usize, Span),
    ) {
        let all = [Some(&mut self.rates), self.values.as_mut(), self.gains.as_mut()];
        all.into_iter().flatten().for_each(|own| own.clear_idle_faces(pass, scratch, faces));
    }
}

pub(super) struct Row<'a> {
    rates: BandMut<'a>,
    /// The gains if there is a share, and else the values.
    second: BandMut<'a>,
    share: Option<f64>,
}

impl Row<'_> {
    /// A `WIDE` stage is the last.
    #[inline(always)]
    pub(super) fn put<V: Lanes, const WIDE: bool>(
        &mut self,
        at: usize,
        variable: usize,
        found: Found<V>,
    ) {
        let (value, rate) = (found.diffused.value, found.diffused.rate - found.carried);
        if WIDE || self.share.is_some() {
            self.rates.set(at, variable, value.scale_add(self.share.unwrap_or(0.0), rate));
            self.second.set(at, variable, found.gain);
        } else {
            self.rates.set(at, variable, rate);
            self.second.set(at, variable, value);
        }
    }

    /// No mass diffuses.
    #[inline(always)]
    pub(super) fn put_mass<V: Lanes>(&mut self, at: usize, carried: V) {
        self.rates.set(at, 0, -carried);
    }
}
