//! One number trait for `f64` and SIMD vectors, with the instruction set chosen at run time.
//!
//! Write a formula once against [`Real`]. Call it with plain `f64`, or from a [`Task`], which
//! [`InstructionSet::run`] compiles for AVX-512, AVX2 with FMA, NEON and plain `f64`.
//!
//! ```
//! use grp4_lanes::{InstructionSet, Lanes, Real, Task};
//!
//! #[inline(always)]
//! fn hypotenuse<V: Real>(a: V, b: V) -> V {
//!     a.mul_add(a, b * b).sqrt()
//! }
//!
//! struct Sides([f64; 8]);
//!
//! impl Task for Sides {
//!     type Output = [f64; 8];
//!
//!     #[inline(always)]
//!     fn run<V: Lanes>(mut self, zero: V) -> [f64; 8] {
//!         for chunk in self.0.chunks_exact_mut(V::COUNT) {
//!             hypotenuse(zero.load(chunk), zero.constant(4.0)).store(chunk);
//!         }
//!         self.0
//!     }
//! }
//!
//! assert_eq!(hypotenuse(3.0, 4.0), 5.0);
//! assert_eq!(InstructionSet::best().run(Sides([3.0; 8])), [5.0; 8]);
//! ```
//!
//! Mark generic functions `#[inline(always)]`. Code that is not inlined into the task is compiled
//! without the vector instructions: it gives the same answer many times slower.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod dispatch;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod power;
mod real;
mod scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;

#[doc(hidden)]
pub use dispatch::Proof;
pub use dispatch::{InstructionSet, Task};
pub use real::{Lanes, Mask, Real, symmetric_sum};

/// Builds an array from a formula of the index: `each!(k => a[k] + b[k])`.
///
/// Unlike `std::array::from_fn`, this is always inlined, so it keeps the vector instructions.
#[macro_export]
macro_rules! each {
    ($index:pat => $value:expr) => {
        $crate::inlined_array(
            #[inline(always)]
            |$index: usize| $value,
        )
    };
}

#[doc(hidden)]
#[inline(always)]
pub fn inlined_array<T: Copy, const N: usize>(mut element: impl FnMut(usize) -> T) -> [T; N] {
    let mut array = [element(0); N];
    // Written out, because the compiler leaves a loop with a long body rolled, and its arrays in memory.
    macro_rules! unroll {
        ($($index:literal)*) => {$(
            if const { $index < N } {
                array[$index % N] = element($index);
            }
        )*};
    }
    unroll!(1 2 3 4 5);
    if const { 6 < N } {
        for index in 6..N {
            array[index] = element(index);
        }
    }
    array
}
