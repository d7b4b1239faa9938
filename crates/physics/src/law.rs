use grp4_lanes::{Real, each};
use nalgebra::SMatrix;

/// A system of `N` conservation laws, as seen along its first axis.
///
/// A solver reaches another axis by swapping that component of the [momentum](Law::MOMENTUM) with
/// the first, and by asking for the law [`along`](Law::along) it. States are conserved variables
/// unless a name says otherwise. Mark every generic method `#[inline(always)]`, or it loses SIMD.
pub trait Law<const N: usize>: Clone + Send + Sync + 'static {
    /// Where the momentum starts in a state, if there is one: a component for each dimension.
    /// Walls reverse its normal component.
    const MOMENTUM: Option<usize> = None;

    /// How many quantities must stay [`positive`](Law::positive).
    const POSITIVES: usize = 0;

    /// The wave, if any, across which only the [`scale`](Law::scale) jumps: a contact.
    /// The scale must then be the first variable, both conserved and primitive.
    const CONTACT: Option<usize> = None;

    /// The flux along the first axis.
    fn flux<V: Real>(&self, state: [V; N]) -> [V; N];

    /// The eigensystem of the flux's Jacobian at `state`.
    fn waves<V: Real>(&self, state: [V; N]) -> impl Waves<V, N>;

    /// Quantity `index` of those that define an admissible state, such as density and internal energy.
    /// Each must be concave in the state wherever the earlier ones are positive.
    #[inline(always)]
    fn positive<V: Real>(&self, index: usize, state: [V; N]) -> V {
        state[index]
    }

    /// Where the state is finite and all its [`positive`](Law::positive) quantities are.
    #[inline(always)]
    fn admits<V: Real>(&self, state: [V; N]) -> V::Mask {
        let mut total = state[0];
        for variable in 1..N {
            total = total + state[variable];
        }
        let mut admitted = total.finite();
        for index in 0..Self::POSITIVES {
            admitted = admitted & self.positive(index, state).above_zero();
        }
        admitted
    }

    /// The size against which wave amplitudes count as small. It has their units.
    #[inline(always)]
    fn scale<V: Real>(&self, state: [V; N]) -> V {
        state[0].abs()
    }

    /// The flux's Jacobian at `state`, applied to `change`.
    #[inline(always)]
    fn flux_change<V: Real>(&self, state: [V; N], change: [V; N]) -> [V; N] {
        let waves = self.waves(state);
        let (speeds, amplitudes) = (waves.speeds(), waves.split(change));
        waves.join(each!(k => speeds[k] * amplitudes[k]))
    }

    /// The largest absolute wave speed.
    #[inline(always)]
    fn signal_speed<V: Real>(&self, state: [V; N]) -> V {
        let speeds = self.waves(state).speeds();
        speeds[N - 1].max(-speeds[0])
    }

    /// Where a strong shock lies between two states along the first axis. Faces that cut across
    /// such a shock get a more dissipative flux, which keeps neighbouring rows from decoupling.
    #[inline(always)]
    fn strong_shock_between<V: Real>(&self, lower: [V; N], _upper: [V; N]) -> V::Mask {
        lower[0].zero().above_zero()
    }

    /// How surely a shock that is slow on the grid lies between two states along the first axis, from
    /// 0 to 1. Such a shock sheds a ripple for each cell that it crosses, so it gets some viscosity.
    /// Only a law with a [momentum](Law::MOMENTUM) and a [contact](Law::CONTACT) is asked.
    #[inline(always)]
    fn slow_shock_between<V: Real>(&self, lower: [V; N], _upper: [V; N]) -> V {
        lower[0].zero()
    }

    /// The most by which one shock can multiply the [`scale`](Law::scale), or 1 if that is not known.
    #[inline(always)]
    fn greatest_compression(&self) -> f64 {
        1.0
    }

    /// The law with `axis` and the first axis swapped. A law that is the same in every direction keeps this default.
    fn along(&self, _axis: usize) -> Self {
        self.clone()
    }

    /// The variables in which people give and read states.
    #[inline(always)]
    fn to_primitive<V: Real>(&self, state: [V; N]) -> [V; N] {
        state
    }

    /// The inverse of [`to_primitive`](Law::to_primitive).
    #[inline(always)]
    fn to_conserved<V: Real>(&self, primitive: [V; N]) -> [V; N] {
        primitive
    }

    /// The change of the primitive variables that a small `change` of `state` makes.
    /// The default is a central difference.
    #[inline(always)]
    fn change_to_primitive<V: Real>(&self, state: [V; N], change: [V; N]) -> [V; N] {
        let [above, below] = each!(end => self.to_primitive(nudged(state, change, end)));
        each!(k => (above[k] - below[k]) * (0.5 / NUDGE))
    }

    /// The change of the conserved variables that a small `change` of the `primitive` ones makes.
    /// The default is a central difference.
    #[inline(always)]
    fn change_to_conserved<V: Real>(&self, primitive: [V; N], change: [V; N]) -> [V; N] {
        let [above, below] = each!(end => self.to_conserved(nudged(primitive, change, end)));
        each!(k => (above[k] - below[k]) * (0.5 / NUDGE))
    }

    /// The name of a conserved variable.
    fn conserved_name(&self, variable: usize) -> String {
        if N == 1 { "u".to_owned() } else { format!("u{variable}") }
    }

    /// The name of a primitive variable.
    fn primitive_name(&self, variable: usize) -> String {
        self.conserved_name(variable)
    }

    /// The eigenvectors at `state` as matrices. Solvers apply them through [`Waves`] instead.
    fn eigenvectors(&self, state: [f64; N]) -> Eigenvectors<N> {
        let waves = self.waves(state);
        let unit = |column: usize| each!(k => f64::from(k == column));
        Eigenvectors {
            left: SMatrix::from_fn(|row, column| waves.split(unit(column))[row]),
            right: SMatrix::from_fn(|row, column| waves.join(unit(column))[row]),
        }
    }
}

/// The step of a central difference, near the cube root of the rounding error.
const NUDGE: f64 = 1.0 / 131_072.0;

#[inline(always)]
fn nudged<V: Real, const N: usize>(state: [V; N], change: [V; N], end: usize) -> [V; N] {
    each!(k => change[k].scale_add([NUDGE, -NUDGE][end], state[k]))
}

/// An eigensystem, applied in closed form.
///
/// Give every amplitude the units of [`Law::scale`], so that results do not depend on the units.
pub trait Waves<V: Real, const N: usize>: Copy {
    /// The eigenvalues, from the lowest to the highest.
    fn speeds(&self) -> [V; N];
    /// The amplitudes of the waves in a change of state: the left eigenvectors applied to it.
    fn split(&self, change: [V; N]) -> [V; N];
    /// The change of state that waves make: the inverse of [`split`](Waves::split).
    fn join(&self, amplitudes: [V; N]) -> [V; N];
}

/// The matrices of [`Law::eigenvectors`], each the inverse of the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigenvectors<const N: usize> {
    /// One left eigenvector in each row.
    pub left: SMatrix<f64, N, N>,
    /// One right eigenvector in each column.
    pub right: SMatrix<f64, N, N>,
}
