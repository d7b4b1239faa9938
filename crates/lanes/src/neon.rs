//! NEON. A mask is a vector whose lanes have all bits set, or none.

use std::arch::aarch64::{float64x2_t, uint64x2_t};

crate::vector::vector! {
    2 lanes in float64x2_t, with masks in uint64x2_t, on pulp::aarch64::Neon;
    |s, a, b, c|
    constant: s.neon.vdupq_n_f64(b),
    add: s.neon.vaddq_f64(a, b),
    sub: s.neon.vsubq_f64(a, b),
    mul: s.neon.vmulq_f64(a, b),
    div: s.neon.vdivq_f64(a, b),
    mul_add: s.neon.vfmaq_f64(c, a, b),
    neg: s.neon.vnegq_f64(a),
    abs: s.neon.vabsq_f64(a),
    sqrt: s.neon.vsqrtq_f64(a),
    min: s.neon.vminq_f64(a, b),
    max: s.neon.vmaxq_f64(a, b),
    less: s.neon.vcltq_f64(a, b),
    at_most: s.neon.vcleq_f64(a, b),
    select: s.neon.vbslq_f64(a, b, c),
    and: s.neon.vandq_u64(a, b),
    or: s.neon.vorrq_u64(a, b),
    not: s.neon.veorq_u64(a, s.neon.vdupq_n_u64(u64::MAX)),
    bits: s.neon.vaddvq_u64(s.neon.vandq_u64(a, cast([1u64, 2]))),
    mask: s.neon.vtstq_u64(s.neon.vdupq_n_u64(b), cast([1u64, 2])),
    add_bits: cast(s.neon.vaddq_u64(cast(a), s.neon.vdupq_n_u64(b))),
    keep_bits: cast(s.neon.vandq_u64(cast(a), s.neon.vdupq_n_u64(b))),
    shift_down: cast(s.neon.vshrq_n_u64::<52>(cast(a))),
    shift_up: cast(s.neon.vshlq_n_u64::<52>(cast(a))),
    prefetch: (),
}
