//! The choice of vector instructions, made at run time.

use std::sync::LazyLock;

use pulp::{Arch, Simd, WithSimd};

/// An instruction set that this processor supports.
#[derive(Clone, Copy, Debug)]
pub struct Instructions(Arch);

impl Instructions {
    /// The widest set, unless the environment variable `SIRI_SIMD` names another supported one.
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

    /// `scalar`, `avx2`, `avx512` or, on other processors, `vector`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Arch::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Arch::V3(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Arch::V4(_) => "avx512",
            _ => "vector",
        }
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
