//! Words in AVX2 and AVX-512 registers. Left to itself, the compiler splits them up in the event loop.
//!
//! The two types are private, and only [`Run::work_with_x86`] uses them, after it has found their
//! instructions. That is what makes their operators safe.
#![expect(unsafe_code, reason = "the instructions are picked at run time")]

use std::arch::x86_64::*;
use std::ops::{BitAnd, BitOr, BitXor};

use super::word::Word;
use super::{Run, Vector};

impl Run<'_> {
    /// Whether `vector` is one of the two, and this processor has it.
    pub(super) fn work_with_x86(&self, vector: Vector) -> bool {
        // SAFETY: each guard has found the instructions that its function is compiled for.
        match vector {
            Vector::Avx2 if vector.is_available() => unsafe { self.work_with_avx2() },
            Vector::Avx512 if vector.is_available() => unsafe { self.work_with_avx512() },
            _ => return false,
        }
        true
    }

    #[target_feature(enable = "avx2")]
    fn work_with_avx2(&self) {
        self.work::<Avx2>();
    }

    #[target_feature(enable = "avx512f")]
    fn work_with_avx512(&self) {
        self.work::<Avx512>();
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Avx2(__m256i, __m256i);

#[derive(Clone, Copy)]
#[repr(C)]
struct Avx512(__m512i);

macro_rules! operator {
    ($name:ident, $method:ident, $narrow:ident, $wide:ident) => {
        impl $name for Avx2 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                unsafe { Self($narrow(self.0, other.0), $narrow(self.1, other.1)) }
            }
        }

        impl $name for Avx512 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                unsafe { Self($wide(self.0, other.0)) }
            }
        }
    };
}

operator!(BitAnd, bitand, _mm256_and_si256, _mm512_and_si512);
operator!(BitOr, bitor, _mm256_or_si256, _mm512_or_si512);
operator!(BitXor, bitxor, _mm256_xor_si256, _mm512_xor_si512);

macro_rules! eight_groups {
    () => {
        const GROUPS: usize = 8;

        #[inline(always)]
        fn groups_mut(&mut self) -> &mut [u64] {
            // SAFETY: the word is 64 aligned bytes, and any bits are valid in it.
            unsafe { &mut *std::ptr::from_mut(self).cast::<[u64; 8]>() }
        }
    };
}

impl Word for Avx2 {
    eight_groups!();

    #[inline(always)]
    fn splat(group: u64) -> Self {
        let half = unsafe { _mm256_set1_epi64x(group as i64) };
        Self(half, half)
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        let either = unsafe { _mm256_or_si256(self.0, self.1) };
        unsafe { _mm256_testz_si256(either, either) == 1 }
    }
}

impl Word for Avx512 {
    eight_groups!();

    #[inline(always)]
    fn splat(group: u64) -> Self {
        Self(unsafe { _mm512_set1_epi64(group as i64) })
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        unsafe { _mm512_test_epi64_mask(self.0, self.0) == 0 }
    }
}
