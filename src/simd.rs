//! Run-time choice of vector instructions, and what keeps loops on the widest of them.

use crate::Precision;

/// Compiles the block for each instruction set, and runs the best that this processor has.
///
/// Whatever the block calls must be inlined into it, or it silently stays scalar.
macro_rules! vectorised {
    ($body:block) => {
        $crate::simd::dispatch(
            #[inline(always)]
            move || $body,
        )
    };
}
pub(crate) use vectorised;

/// A debug build does not vectorise, so it is spared compiling each loop several times.
pub(crate) const IS_VECTORISED: bool = !cfg!(debug_assertions);

/// The bound makes the closure a plain `FnOnce`. Any other kind is called through a shim that need
/// not be inlined.
#[inline(always)]
pub(crate) fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    if const { IS_VECTORISED } { pulp::Arch::new().dispatch(work) } else { work() }
}

/// `for k in 0..M`, with no loop if the components are few. The compiler unrolls a large one too late, or not at all, and
/// the loop over nodes around it then stays scalar.
#[inline(always)]
pub(crate) fn unrolled<const M: usize>(mut work: impl FnMut(usize)) {
    macro_rules! each {
        ($($k:literal)*) => {$(
            if const { $k < M } {
                work($k);
            }
        )*};
    }
    if const { IS_VECTORISED && M <= 8 } {
        each!(0 1 2 3 4 5 6 7);
    } else {
        for k in 0..M {
            work(k);
        }
    }
}

/// A parameter kept in both precisions. Loading one `f64` in a loop over `f32` halves its vectors.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Parameter {
    double: f64,
    single: f32,
}

impl Parameter {
    pub fn new(value: f64) -> Self {
        Self { double: value, single: value as f32 }
    }

    #[inline(always)]
    pub fn get<F: Precision>(&self) -> F {
        F::from_f64(if is_single::<F>() { self.single.into() } else { self.double })
    }
}

impl std::fmt::Debug for Parameter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.double.fmt(f)
    }
}

#[inline(always)]
pub(crate) fn is_single<F: Precision>() -> bool {
    size_of::<F>() == size_of::<f32>()
}
