//! AVX2 with FMA. A mask is a vector whose lanes have all bits set, or none.

use std::arch::x86_64::{__m256d, _CMP_LE_OQ, _CMP_LT_OQ, _MM_HINT_T1};

crate::vector::vector! {
    4 lanes in __m256d, with masks in __m256d, on pulp::x86::V3;
    |s, a, b, c|
    constant: s.avx._mm256_set1_pd(b),
    add: s.avx._mm256_add_pd(a, b),
    sub: s.avx._mm256_sub_pd(a, b),
    mul: s.avx._mm256_mul_pd(a, b),
    div: s.avx._mm256_div_pd(a, b),
    mul_add: s.fma._mm256_fmadd_pd(a, b, c),
    neg: s.avx._mm256_xor_pd(a, s.avx._mm256_set1_pd(-0.0)),
    abs: s.avx._mm256_andnot_pd(s.avx._mm256_set1_pd(-0.0), a),
    sqrt: s.avx._mm256_sqrt_pd(a),
    min: s.avx._mm256_min_pd(a, b),
    max: s.avx._mm256_max_pd(a, b),
    less: s.avx._mm256_cmp_pd::<_CMP_LT_OQ>(a, b),
    at_most: s.avx._mm256_cmp_pd::<_CMP_LE_OQ>(a, b),
    select: s.avx._mm256_blendv_pd(c, b, a),
    and: s.avx._mm256_and_pd(a, b),
    or: s.avx._mm256_or_pd(a, b),
    not: s.avx._mm256_xor_pd(a, cast([u64::MAX; 4])),
    bits: s.avx._mm256_movemask_pd(a) as u64,
    mask: {
        let (all, lanes) = (s.avx._mm256_set1_epi64x(b as i64), cast([1u64, 2, 4, 8]));
        cast(s.avx2._mm256_cmpeq_epi64(s.avx2._mm256_and_si256(all, lanes), lanes))
    },
    add_bits: cast(s.avx2._mm256_add_epi64(cast(a), cast([b; 4]))),
    keep_bits: s.avx._mm256_and_pd(a, cast([b; 4])),
    shift_down: cast(s.avx2._mm256_srli_epi64::<52>(cast(a))),
    shift_up: cast(s.avx2._mm256_slli_epi64::<52>(cast(a))),
    prefetch: s.sse._mm_prefetch::<_MM_HINT_T1>(a.cast()),
}
