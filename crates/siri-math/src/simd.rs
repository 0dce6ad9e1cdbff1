//! The choice of vector instructions, made at run time.

use std::sync::LazyLock;

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

/// An instruction set that this processor supports.
#[derive(Clone, Copy, Debug)]
pub struct Instructions(Arch);

impl Instructions {
    /// The widest set, unless the environment variable `SIRI_SIMD` names another supported one.
    #[inline]
    pub fn detect() -> Self {
        static CHOSEN: LazyLock<Instructions> = LazyLock::new(|| {
            let wanted = std::env::var("SIRI_SIMD").unwrap_or_default();
            let named = Instructions::supported().into_iter().find(|set| set.name() == wanted);
            named.unwrap_or(Instructions(Arch::new()))
        });
        *CHOSEN
    }

    /// Every supported set, the scalar one first.
    pub fn supported() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let vector =
            [pulp::x86::V3::try_new().map(Arch::V3), pulp::x86::V4::try_new().map(Arch::V4)];
        #[cfg(not(target_arch = "x86_64"))]
        let vector = [Some(Arch::new()).filter(|arch| !matches!(arch, Arch::Scalar))];
        std::iter::once(Arch::Scalar).chain(vector.into_iter().flatten()).map(Self).collect()
    }

    /// `scalar`, `avx2`, `avx512`, `neon` or, on other processors, `vector`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Arch::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Arch::V3(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Arch::V4(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(_) => "neon",
            _ => "vector",
        }
    }

    /// Proof of AVX2, if this set includes it.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn avx2(self) -> Option<pulp::x86::V3> {
        match self.0 {
            Arch::V3(token) => Some(token),
            Arch::V4(token) => Some(*token),
            _ => None,
        }
    }

    /// Proof of AVX-512, if this is that set.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn avx512(self) -> Option<pulp::x86::V4> {
        if let Arch::V4(token) = self.0 { Some(token) } else { None }
    }

    /// Runs a kernel written against `pulp`'s vector types.
    #[inline(always)]
    pub fn dispatch<Kernel: WithSimd>(self, kernel: Kernel) -> Kernel::Output {
        self.0.dispatch(kernel)
    }

    /// Runs plain loops, compiled for this set.
    ///
    /// The closure, and whatever it calls, must be `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        struct Plain<F>(F);
        impl<R, F: FnOnce() -> R> WithSimd for Plain<F> {
            type Output = R;
            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> R {
                (self.0)()
            }
        }
        self.dispatch(Plain(work))
    }
}

/// [`Instructions::run`] with the best instruction set.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    Instructions::detect().run(work)
}

/// Runs a kernel with the best instruction set, and with an instruction that counts the bits of
/// whole vectors if there is one.
#[inline(always)]
pub fn counting_bits<Kernel: WithSimd>(kernel: Kernel) -> Kernel::Output {
    let instructions = Instructions::detect();
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = instructions.avx512()
        && is_x86_feature_detected!("avx512vpopcntdq")
    {
        #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512vpopcntdq")]
        fn run<Kernel: WithSimd>(simd: pulp::x86::V4, kernel: Kernel) -> Kernel::Output {
            kernel.with_simd(simd)
        }
        #[allow(unsafe_code)]
        // SAFETY: the processor has the instructions, as was just checked.
        return unsafe { run(simd, kernel) };
    }
    instructions.dispatch(kernel)
}

/// sum + factor · term, for arrays of a multiple of eight values. Spelling the vectors out keeps
/// the compiler from vectorising the loop around the call instead, with gathers.
#[inline(always)]
pub fn plus<S: Simd, const N: usize>(
    simd: S,
    mut sum: [f64; N],
    factor: f64,
    term: [f64; N],
) -> [f64; N] {
    let factor = simd.splat_f64s(factor);
    for (sum, &term) in cast_slice_mut::<f64, S::f64s>(&mut sum).iter_mut().zip(cast_slice(&term)) {
        *sum = simd.add_f64s(*sum, simd.mul_f64s(factor, term));
    }
    sum
}

/// sum + factor · term², in the same way.
#[inline(always)]
pub fn plus_square<S: Simd, const N: usize>(
    simd: S,
    sum: [f64; N],
    factor: f64,
    mut term: [f64; N],
) -> [f64; N] {
    for term in cast_slice_mut::<f64, S::f64s>(&mut term) {
        *term = simd.mul_f64s(*term, *term);
    }
    plus(simd, sum, factor, term)
}

/// Asks for the line at any `address` in the cache of `LEVEL` 1 or 2. The second can have more
/// requests in flight, so it suits a long stream.
#[inline(always)]
pub fn prefetch<const LEVEL: u8>(address: *const f64) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: every x86-64 processor has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        match LEVEL {
            1 => _mm_prefetch::<_MM_HINT_T0>(address.cast()),
            _ => _mm_prefetch::<_MM_HINT_T1>(address.cast()),
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
