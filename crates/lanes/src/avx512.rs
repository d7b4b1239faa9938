//! AVX-512, the part that Skylake has already. A mask is a bit for each lane.

use std::arch::x86_64::{__m512d, __mmask8, _CMP_LE_OQ, _CMP_LT_OQ, _MM_HINT_T1};

crate::vector::vector! {
    8 lanes in __m512d, with masks in __mmask8, on pulp::x86::V4;
    |s, a, b, c|
    constant: s.avx512f._mm512_set1_pd(b),
    add: s.avx512f._mm512_add_pd(a, b),
    sub: s.avx512f._mm512_sub_pd(a, b),
    mul: s.avx512f._mm512_mul_pd(a, b),
    div: s.avx512f._mm512_div_pd(a, b),
    mul_add: s.avx512f._mm512_fmadd_pd(a, b, c),
    neg: s.avx512dq._mm512_xor_pd(a, s.avx512f._mm512_set1_pd(-0.0)),
    abs: s.avx512f._mm512_abs_pd(a),
    sqrt: s.avx512f._mm512_sqrt_pd(a),
    min: s.avx512f._mm512_min_pd(a, b),
    max: s.avx512f._mm512_max_pd(a, b),
    less: s.avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b),
    at_most: s.avx512f._mm512_cmp_pd_mask::<_CMP_LE_OQ>(a, b),
    select: s.avx512f._mm512_mask_blend_pd(a, c, b),
    and: a & b,
    or: a | b,
    not: !a,
    bits: u64::from(a),
    mask: b as __mmask8,
    add_bits: cast(s.avx512f._mm512_add_epi64(cast(a), cast([b; 8]))),
    keep_bits: s.avx512dq._mm512_and_pd(a, cast([b; 8])),
    shift_down: cast(s.avx512f._mm512_srli_epi64::<52>(cast(a))),
    shift_up: cast(s.avx512f._mm512_slli_epi64::<52>(cast(a))),
    prefetch: s.sse._mm_prefetch::<_MM_HINT_T1>(a.cast()),
}
