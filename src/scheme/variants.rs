//! A built scheme with one part changed, for the layers above.

use super::Scheme;
use super::parts::{End, Slopes};
use crate::kernel::{Limiting, Settings};
use crate::reconstructions::{Estimate, Stencil};
use crate::traits::boundary::EndKind;
use crate::{Boundary, Precision, Real, Reconstruction};

impl<const M: usize, F: Precision> Scheme<M, F> {
    /// The kernel assumes nothing of what lies past either end.
    pub(crate) fn with_open_ends(&self) -> Self {
        self.with_settings(|settings| settings.ends = [EndKind::Open; 2])
    }

    pub(crate) fn with_boundary(&self, boundary: impl Boundary<M, F>) -> Self {
        let End { plain, dual, kind } = End::new(boundary);
        let mut scheme = self.with_settings(|settings| settings.ends = [kind; 2]);
        (scheme.plain.ends, scheme.dual.ends) = ([plain.clone(), plain], [dual.clone(), dual]);
        scheme
    }

    pub(crate) fn without_limiter(&self) -> Self {
        let Slopes { plain, dual, .. } =
            Slopes::by_component(Unlimited(self.plain.settings.estimate));
        let mut scheme = self.with_settings(|settings| settings.limiting = Limiting::Component);
        (scheme.plain.slopes, scheme.dual.slopes) = (plain, dual);
        scheme
    }

    #[cfg(feature = "testing")]
    pub(crate) fn without_source(&self) -> Self {
        let mut scheme = self.with_settings(|settings| settings.order = None);
        (scheme.plain.source, scheme.dual.source) = (None, None);
        scheme
    }

    fn with_settings(&self, change: impl FnOnce(&mut Settings)) -> Self {
        let mut scheme = self.clone();
        change(&mut scheme.plain.settings);
        scheme.dual.settings = scheme.plain.settings;
        scheme
    }
}

struct Unlimited(Estimate);

impl<F: Precision> Reconstruction<F> for Unlimited {
    fn slope<T: Real<F>>(&self, stencil: &Stencil<T>) -> T {
        stencil.estimate()
    }

    fn estimate(&self) -> Estimate {
        self.0
    }
}
