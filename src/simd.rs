//! Run-time choice of vector instructions.

/// Compiles the block for each instruction set, and runs the best that this processor has.
///
/// Whatever the block calls must be inlined into it, or it silently stays scalar.
macro_rules! vectorised {
    ($body:block) => {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            move || $body,
        )
    };
}
pub(crate) use vectorised;
