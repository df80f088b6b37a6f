//! The rows of an audit.

#[cfg(doc)]
use super::{Audit, properties};

macro_rules! list_properties {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        /// A row of an audit. [`Audit::check`] tries any of them on given data.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Property {
            $(#[doc = $doc] $variant,)*
        }

        impl Property {
            pub(super) const ALL: &[Self] = &[$(Self::$variant),*];

            pub(super) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

list_properties! {
    Hyperbolic "hyperbolic" "[`properties::hyperbolic`].",
    JacobianAgrees "hand-written Jacobian" "[`properties::jacobian_agrees`].",
    WaveSpeedAgrees "wave speed" "[`properties::wave_speed_agrees`].",
    EigenvectorsAgree "eigenvectors" "[`properties::eigenvectors_agree`].",
    Dissipative "dissipative source" "[`properties::dissipative`], at positions and times [throughout the domain](Audit::domain).",
    AlephAgrees "stated ℵ" "[`properties::aleph_agrees`].",
    Conservation "conservation" "[`properties::conservation`]. In a whole problem, each total changes by what the [budget](crate::Budget) says passed its sides.",
    ConstantStates "constant states" "[`properties::constant_states`].",
    ShiftSymmetry "shift symmetry" "[`properties::shift_symmetry`].",
    MirrorSymmetry "mirror symmetry" "[`properties::mirror_symmetry`]. In a whole problem, along each axis.",
    Admissibility "admissibility" "[`properties::admissibility`].",
    JacobianMatchesDifferences "Jacobian of a step" "[`properties::jacobian_matches_differences`].",
    MaximumPrinciple "maximum principle" "[`properties::maximum_principle`], for scalar laws.",
    Tvd "TVD" "[`properties::tvd`], for scalar laws.",
    GMonotone "G-monotone" "[`properties::g_monotone`], for scalar laws.",
    GoMonotone "GO-monotone" "[`properties::go_monotone`], for scalar laws.",
    SMonotone "S-monotone" "[`properties::s_monotone`], for scalar laws.",
    HMonotone "H-monotone" "[`properties::h_monotone`], for scalar laws.",
    // From here on, they have no function in `properties`.
    Order "claimed order" "[`Audit::claimed_order`], without the source.",
    Convexity "convex admissible set" "Every state between two admissible ones is admissible, as the guard assumes.",
    FiniteSlopes "finite slopes" "With the guard off, a very short step is finite, flat data included.",
    Rescaling "rescaled data" "The limiter does the same to data that are 10¹² times larger or smaller.",
    MixedScales "mixed scales" "Where one difference is far smaller than the other, it still bounds the slope.",
    Entropy "entropy" "A scalar Riemann problem tends to its entropy solution.",
    Wiggles "wiggles in the waves" "A weak jump in one wave of a system overshoots by under 2%.",
    Growth "growth of variations" "On a smooth wave of a system, variations grow by at most 100,000 times what they do at first order.",
    ClosedEnds "closed ends" "Nothing passes a wall, or an end that is [claimed closed](Audit::claimed_closed).",
    ImplicitSolution "implicit solution" "What [`solve_implicit`](crate::Source::solve_implicit) gives solves its equation.",
    SourceOrder "source step's order" "A splitting's source step has the claimed order, or else the first, against an accurate integration.",
    StiffDecay "stiff decay" "Where the source is far faster than a step on cells of width 1, that source step at least halves a departure from equilibrium.",
    EntropyAgrees "given entropy" "The system's [`entropy`](crate::FluxSystem::entropy) is convex, has a flux, and is the same in a wall's mirror.",
    SecondLaw "second law" "In a whole problem that nothing feeds, the [excess of entropy](crate::Solver::entropy_excess) never passes 1.02 times its start.",
    BoundedVariations "bounded variations" "In a whole problem, [variations grow](crate::Solver::growth_of_variations) by at most 100 times what they do at first order.",
    AxisSymmetry "axis symmetry" "Exchanging two axes of a whole problem exchanges them in the result.",
    Contacts "contacts" "The speed of a wave that is [marked as a contact](crate::Eigenvectors::with_contacts) does not change across it.",
    StatesAtRest "states at rest" "A step keeps a field that does not move, and whose [`level`](crate::FluxSystem::level) variables are constant over varying coefficients.",
    ProductAgrees "product" "[`product_between`](crate::FluxSystem::product_between) is the [`product`](crate::FluxSystem::product) where two states are close.",
    FixedCoefficients "fixed coefficients" "The source leaves the coefficients alone.",
    EndKinds "kinds of the ends" "An end does what the built-in one of its [`kind`](crate::Boundary::kind) does.",
    OpenEnds "open ends" "An open end keeps a constant state, or moves it towards one that it keeps.",
    LinearRelations "linear relations" "A linear relation that the data and the flux both keep, such as partial densities that add up to the density, holds to round-off.",
    Transpose "transposed step" "`⟨w, J v⟩ = ⟨Jᵀw, v⟩` to 1e-12, for a step's [derivative](crate::Solver::derivative) and its [transpose](crate::Solver::transposed_derivative). In a whole problem, at steps throughout the run.",
}

impl Property {
    pub(super) fn needs_problems(self) -> bool {
        matches!(self, Self::SecondLaw | Self::BoundedVariations | Self::AxisSymmetry)
    }

    pub(super) fn is_scalar(self) -> bool {
        matches!(
            self,
            Self::MaximumPrinciple
                | Self::Tvd
                | Self::GMonotone
                | Self::GoMonotone
                | Self::SMonotone
                | Self::HMonotone
                | Self::Entropy
        )
    }
}
