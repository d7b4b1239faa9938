//! The run-time choice of instruction set.

#[cfg(target_arch = "aarch64")]
use crate::neon;
use crate::real::Lanes;
#[cfg(target_arch = "x86_64")]
use crate::{avx2, avx512};

/// Evaluates an expression on an instruction set's lanes, as a [`Task`] does, but with no type to declare.
///
/// ```
/// use grp4_lanes::{InstructionSet, Lanes, on_lanes};
///
/// #[inline(always)]
/// fn double<V: Lanes>(zero: V, numbers: &mut [f64]) {
///     for chunk in numbers.chunks_exact_mut(V::COUNT) {
///         (zero.load(chunk) * 2.0).store(chunk);
///     }
/// }
///
/// let mut numbers = [1.5; 8];
/// on_lanes!(InstructionSet::best(), |zero| double(zero, &mut numbers));
/// assert_eq!(numbers, [3.0; 8]);
/// ```
#[macro_export]
macro_rules! on_lanes {
    ($set:expr, |$zero:ident| $work:expr) => {
        match $set.proof() {
            $crate::Proof::Portable => {
                #[inline(never)]
                fn enter<R>(zero: f64, work: impl FnOnce(f64) -> R) -> R {
                    work(zero)
                }
                enter(0.0, $crate::inlined!($zero, $work))
            }
            #[cfg(target_arch = "x86_64")]
            $crate::Proof::Avx2(token) => token.enter($crate::inlined!($zero, $work)),
            #[cfg(target_arch = "x86_64")]
            $crate::Proof::Avx512(token) => token.enter($crate::inlined!($zero, $work)),
            #[cfg(target_arch = "aarch64")]
            $crate::Proof::Neon(token) => token.enter($crate::inlined!($zero, $work)),
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! inlined {
    ($argument:ident, $work:expr) => {
        #[inline(always)]
        |$argument| $work
    };
}

/// Work that can run on any lane type.
pub trait Task {
    /// What the work returns.
    type Output;

    /// Does the work. `zero` names the lane type and makes further numbers. Mark it `#[inline(always)]`.
    fn run<V: Lanes>(self, zero: V) -> Self::Output;
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Proof);

/// What [`on_lanes!`] matches on.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Proof {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Token),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Token),
    #[cfg(target_arch = "aarch64")]
    Neon(neon::Token),
}

impl InstructionSet {
    /// Plain `f64` arithmetic, which runs anywhere.
    pub const PORTABLE: Self = Self(Proof::Portable);

    /// The widest one available.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// All that are available, the narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let proofs = [
            Some(Proof::Portable),
            #[cfg(target_arch = "x86_64")]
            avx2::Token::detect().map(Proof::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::Token::detect().map(Proof::Avx512),
            #[cfg(target_arch = "aarch64")]
            neon::Token::detect().map(Proof::Neon),
        ];
        proofs.into_iter().flatten().map(Self)
    }

    /// `portable`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Proof::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Proof::Neon(_) => "neon",
        }
    }

    /// Runs `task` on this instruction set's lanes.
    pub fn run<T: Task>(self, task: T) -> T::Output {
        on_lanes!(self, |zero| task.run(zero))
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn proof(self) -> Proof {
        self.0
    }
}
