//! The run-time choice of instruction set.

use crate::Lanes;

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

#[derive(Clone, Copy, Debug)]
enum Proof {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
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
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        let level = fearless_simd::Level::new();
        let proofs = [
            Some(Proof::Portable),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Proof::Avx2),
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Proof::Avx512),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Proof::Neon),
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
        match self.0 {
            Proof::Portable => task.run(0.0),
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(simd) => run_vectorised(simd, task),
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(simd) => run_vectorised(simd, task),
            #[cfg(target_arch = "aarch64")]
            Proof::Neon(simd) => run_vectorised(simd, task),
        }
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn run_vectorised<S: fearless_simd::Simd, T: Task>(simd: S, task: T) -> T::Output {
    simd.vectorize(
        #[inline(always)]
        || task.run(crate::vector::Vector::new(simd)),
    )
}
