//! The widest `f64` vector of an instruction set, as a [`Real`](crate::Real).

/// Defines `Token` and `Vector` from a table of instructions. In it, `$s` proves that the processor
/// has them and the other three names are the operands.
///
/// A generic vector would put another call around every operation, for the compiler to inline.
macro_rules! vector {
    (
        $count:literal lanes in $numbers:ty, with masks in $truths:ty, on $proof:ty;
        |$s:ident, $a:ident, $b:ident, $c:ident|
        constant: $constant:expr,
        add: $add:expr,
        sub: $sub:expr,
        mul: $mul:expr,
        div: $div:expr,
        mul_add: $mul_add:expr,
        neg: $neg:expr,
        abs: $abs:expr,
        sqrt: $sqrt:expr,
        min: $min:expr,
        max: $max:expr,
        less: $less:expr,
        at_most: $at_most:expr,
        select: $select:expr,
        and: $and:expr,
        or: $or:expr,
        not: $not:expr,
        bits: $bits:expr,
        mask: $mask:expr,
        add_bits: $add_bits:expr,
        keep_bits: $keep_bits:expr,
        shift_down: $shift_down:expr,
        shift_up: $shift_up:expr,
        prefetch: $prefetch:expr,
    ) => {
        use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

        use pulp::cast;
        use $crate::power::{Bits, exp2, log2};
        use $crate::real::sealed::Sealed;
        use $crate::vector::{arithmetic, operation, too_short};
        use $crate::{Lanes, Mask, Real};

        #[derive(Clone, Copy, Debug)]
        pub struct Token($proof);

        #[derive(Clone, Copy, Debug)]
        pub struct Vector($proof, $numbers);

        #[derive(Clone, Copy)]
        pub struct VectorMask($proof, $truths);

        impl Token {
            pub(crate) fn detect() -> Option<Self> {
                <$proof>::try_new().map(Self)
            }

            /// Inlined, so that `work` is compiled with its caller's module, and modules compile side by side.
            #[inline(always)]
            pub fn enter<R>(self, work: impl FnOnce(Vector) -> R) -> R {
                self.0.vectorize(
                    #[inline(always)]
                    || {
                        let zero = Vector(self.0, cast([0.0; $count]));
                        // One vector in memory makes the compiler align the stack. Otherwise the
                        // registers that it spills there straddle cache lines.
                        std::hint::black_box(&{ zero });
                        work(zero)
                    },
                )
            }
        }

        impl Sealed for Vector {}
        impl Sealed for VectorMask {}

        arithmetic!($s, $a, $b; Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);

        impl Neg for Vector {
            type Output = Self;
            operation!($s, $a, $b, neg(self) -> Self: $neg);
        }

        impl BitAnd for VectorMask {
            type Output = Self;
            operation!($s, $a, $b, bitand(self, other) -> Self: $and);
        }

        impl BitOr for VectorMask {
            type Output = Self;
            operation!($s, $a, $b, bitor(self, other) -> Self: $or);
        }

        impl Not for VectorMask {
            type Output = Self;
            operation!($s, $a, $b, not(self) -> Self: $not);
        }

        impl Mask for VectorMask {
            #[inline(always)]
            fn bits(self) -> u64 {
                #[allow(unused_variables)]
                let Self($s, $a) = self;
                $bits
            }
        }

        impl Bits for Vector {
            operation!($s, $a, $b, add_bits(self, u64) -> Self: $add_bits);
            operation!($s, $a, $b, keep_bits(self, u64) -> Self: $keep_bits);
            operation!($s, $a, $b, shift_down(self) -> Self: $shift_down);
            operation!($s, $a, $b, shift_up(self) -> Self: $shift_up);
        }

        impl Real for Vector {
            type Mask = VectorMask;

            operation!($s, $a, $b, constant(self, f64) -> Self: $constant);
            operation!($s, $a, $b, sqrt(self) -> Self: $sqrt);
            operation!($s, $a, $b, abs(self) -> Self: $abs);
            operation!($s, $a, $b, min(self, other) -> Self: $min);
            operation!($s, $a, $b, max(self, other) -> Self: $max);
            operation!($s, $a, $b, less(self, other) -> VectorMask: $less);
            operation!($s, $a, $b, at_most(self, other) -> VectorMask: $at_most);

            #[inline(always)]
            fn mul_add(self, Self(_, $b): Self, Self(_, $c): Self) -> Self {
                let Self($s, $a) = self;
                Self($s, $mul_add)
            }

            #[inline(always)]
            fn scale_add(self, factor: f64, term: Self) -> Self {
                self.mul_add(self.constant(factor), term)
            }

            #[inline(always)]
            fn select(VectorMask($s, $a): VectorMask, Self(_, $b): Self, Self(_, $c): Self) -> Self {
                Self($s, $select)
            }

            #[inline(always)]
            fn powf(self, exponent: f64) -> Self {
                exp2(log2(self) * exponent)
            }
        }

        impl Lanes for Vector {
            const COUNT: usize = $count;

            operation!($s, $a, $b, mask(self, u64) -> VectorMask: $mask);

            #[inline(always)]
            fn load(self, source: &[f64]) -> Self {
                let Some(&numbers) = source.first_chunk::<$count>() else { too_short() };
                Self(self.0, cast(numbers))
            }

            #[inline(always)]
            fn store(self, target: &mut [f64]) {
                let Some(numbers) = target.first_chunk_mut::<$count>() else { too_short() };
                *numbers = cast(self.1);
            }

            #[inline(always)]
            fn prefetch(self, numbers: &[f64], place: usize) {
                #[allow(unused_variables)]
                let ($s, $a) = (self.0, numbers.as_ptr().wrapping_add(place));
                $prefetch
            }

            #[inline(never)]
            fn isolate<R>(self, work: impl FnOnce() -> R) -> R {
                Token(self.0).enter(
                    #[inline(always)]
                    |_| work(),
                )
            }
        }
    };
}

/// A method of one operand, of two, or of a plain number.
macro_rules! operation {
    ($s:ident, $a:ident, $b:ident, $name:ident(self) -> $output:ident: $result:expr) => {
        #[inline(always)]
        fn $name(self) -> $output {
            let Self($s, $a) = self;
            $output($s, $result)
        }
    };
    ($s:ident, $a:ident, $b:ident, $name:ident(self, other) -> $output:ident: $result:expr) => {
        #[inline(always)]
        fn $name(self, Self(_, $b): Self) -> $output {
            let Self($s, $a) = self;
            $output($s, $result)
        }
    };
    ($s:ident, $a:ident, $b:ident, $name:ident(self, $plain:ty) -> $output:ident: $result:expr) => {
        #[inline(always)]
        fn $name(self, $b: $plain) -> $output {
            #[allow(unused_variables)]
            let Self($s, $a) = self;
            $output($s, $result)
        }
    };
}

macro_rules! arithmetic {
    ($s:ident, $a:ident, $b:ident; $($operator:ident $method:ident $result:expr),*) => {$(
        impl $operator for Vector {
            type Output = Self;
            operation!($s, $a, $b, $method(self, other) -> Self: $result);
        }

        impl $operator<f64> for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    )*};
}

pub(crate) use {arithmetic, operation, vector};

#[cold]
#[inline(never)]
pub(crate) fn too_short() -> ! {
    panic!("the slice is shorter than a vector")
}
