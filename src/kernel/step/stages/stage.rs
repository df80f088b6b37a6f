//! What each stage of a half-step says of itself.

use crate::Error;
use crate::kernel::setup::{Method, Reach};

/// A stage's buffers, in the precision `F`.
pub(crate) trait Stage<F>: Sized {
    /// Whether a scheme has this stage. It is asked of one that is held in an `Option`.
    fn is_used(_method: &Method) -> bool {
        true
    }

    /// How much further it reads than the stages before it. It narrows its span by as much.
    fn reach(_method: &Method) -> Reach {
        Reach::NONE
    }

    fn new(method: &Method) -> Result<Self, Error>;
}

impl<F, S: Stage<F>> Stage<F> for Option<S> {
    fn reach(method: &Method) -> Reach {
        if S::is_used(method) { S::reach(method) } else { Reach::NONE }
    }

    fn new(method: &Method) -> Result<Self, Error> {
        S::is_used(method).then(|| S::new(method)).transpose()
    }
}

/// Declares a stage that is made of others. Its reach is the sum of theirs.
macro_rules! made_of_stages {
    ($visible:vis struct $name:ident { $($shown:vis $stage:ident: $type:ty,)* }) => {
        #[derive(Clone)]
        $visible struct $name<T, F, const M: usize> {
            $($shown $stage: $type,)*
        }

        impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for $name<T, F, M> {
            fn reach(method: &Method) -> Reach {
                Reach::NONE $(.then(<$type as Stage<F>>::reach(method)))*
            }

            fn new(method: &Method) -> Result<Self, Error> {
                Ok(Self { $($stage: <$type as Stage<F>>::new(method)?,)* })
            }
        }
    };
}
pub(super) use made_of_stages;
