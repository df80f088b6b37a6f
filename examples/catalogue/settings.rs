//! The choice of scheme, as command-line flags.

use clap::{Args, ValueEnum};
use monoflux::cartesian;
use monoflux::prelude::*;

use super::Fallible;

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum SchemeName {
    Lxf,
    Nt,
    Cos1,
    #[default]
    Cos2,
    Cos4,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Limit {
    #[default]
    Component,
    Characteristic,
    TwoStage,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum CouplingName {
    Lie,
    Interleaved,
    Strang,
    Unsplit,
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Settings {
    /// One of the paper's schemes, or the fourth-order cos4 [default: the library's; cos2 with --limit, --aleph or --kappa]
    #[arg(long, value_enum)]
    pub scheme: Option<SchemeName>,
    /// How that scheme's slopes are limited [default: component]
    #[arg(long, value_enum)]
    pub limit: Option<Limit>,
    /// The limiter's ℵ, in [0, 1] [default: 0.5; 0.25 for nt; 1 for two-stage]
    #[arg(long)]
    pub aleph: Option<f64>,
    /// The least ℵ of two-stage limiting [default: 0.3]
    #[arg(long)]
    pub aleph_min: Option<f64>,
    /// The slopes' weight ϰ in cos1 and cos2, in [0, 1] [default: 1]
    #[arg(long)]
    pub kappa: Option<f64>,
    /// The Courant number, in (0, 1] [default: 0.9]
    #[arg(long)]
    pub courant: Option<f64>,
    /// How a source joins the flux [default: unsplit]
    #[arg(long, value_enum)]
    pub coupling: Option<CouplingName>,
    /// A source's relaxation time [default: 1e-8]
    #[arg(long)]
    pub tau: Option<f64>,
    /// The Mach number of gresho [default: 0.1]
    #[arg(long)]
    pub mach: Option<f64>,
    /// Take each step as the mean over the orders of the axes
    #[arg(long)]
    pub symmetric: bool,
    /// Run the scheme exactly as printed, so that a bad state is an error
    #[arg(long)]
    pub no_guard: bool,
    /// The most threads to use [default: every core]
    #[arg(long)]
    pub threads: Option<usize>,
}

/// Applies the flags to a builder of any number of dimensions.
macro_rules! configure {
    ($flags:expr, $builder:expr) => {{
        use SchemeName::{Cos1 as First, Cos2 as Second, Cos4 as Fourth, Lxf, Nt};
        let flags = $flags;
        flags.refuse_clashes()?;
        let (scheme, limit) = (flags.scheme.unwrap_or_default(), flags.limit.unwrap_or_default());
        let kappa = flags.kappa.unwrap_or(1.0);
        let builder = $builder.courant(flags.courant()).guard(!flags.no_guard);
        let builder = builder.threads(flags.threads.unwrap_or(usize::MAX));
        if (flags.scheme, flags.limit, flags.aleph, flags.kappa) == (None, None, None, None) {
            return Ok(builder);
        }
        let (builder, aleph, estimate) = match scheme {
            Lxf => return Ok(builder.stepper(LaxFriedrichs)),
            Fourth => return Ok(builder.fourth_order()),
            Nt => (builder.stepper(NessyahuTadmor), 0.25, Estimate::Central),
            First => (builder.stepper(Cos1::new(kappa)?), 0.5, Estimate::Spline),
            Second => (builder.stepper(Cos2::new(kappa)?), 0.5, Estimate::Spline),
        };
        let cubic = MonotoneCubic::new(flags.aleph.unwrap_or(aleph))?.with_estimate(estimate);
        Ok(match limit {
            Limit::Component => builder.reconstruction(cubic),
            Limit::Characteristic => builder.characteristic(cubic),
            Limit::TwoStage => {
                let most = flags.aleph.unwrap_or(1.0);
                builder.two_stage(flags.aleph_min.unwrap_or(most.min(0.3)), most)
            }
        })
    }};
}

impl Settings {
    pub fn courant(&self) -> f64 {
        self.courant.unwrap_or(0.9)
    }

    pub fn tau(&self) -> f64 {
        self.tau.unwrap_or(1e-8)
    }

    pub fn mach(&self) -> Fallible<f64> {
        let mach = self.mach.unwrap_or(0.1);
        refuse(!(mach.is_finite() && mach > 0.0), "--mach must be positive and finite")?;
        Ok(mach)
    }

    pub fn refuse_mach_unless(&self, has_one: bool) -> Fallible<()> {
        refuse(self.mach.is_some() && !has_one, "--mach needs the problem gresho")
    }

    pub fn without_source<S: FluxSystem<M>, const M: usize>(
        &self,
        builder: Builder<S, M>,
    ) -> Fallible<Scheme<M>> {
        self.refuse_source()?;
        Ok(self.configure(builder)?.build()?)
    }

    /// The split couplings take the paper's source steps: backward Euler if the scheme is first order.
    pub fn with_source<S, const M: usize>(
        &self,
        system: S,
        ends: impl Boundary<M>,
    ) -> Fallible<Scheme<M>>
    where
        S: FluxSystem<M> + Source<M> + Copy,
    {
        let builder = self.configure(Scheme::builder(system).boundary(ends))?.source(system);
        let first_order = matches!(self.scheme, Some(SchemeName::Lxf | SchemeName::Cos1));
        let builder = match self.coupling.unwrap_or(CouplingName::Unsplit) {
            CouplingName::Lie if first_order => builder.coupling(Lie(BackwardEuler)),
            CouplingName::Lie => builder.coupling(Lie(ImplicitRungeKutta)),
            CouplingName::Interleaved if first_order => {
                builder.coupling(Interleaved(BackwardEuler))
            }
            CouplingName::Interleaved => builder.coupling(Interleaved(TrapezoidalRungeKutta)),
            CouplingName::Strang => builder.coupling(Strang(ImplicitRungeKutta)),
            CouplingName::Unsplit => builder,
        };
        Ok(builder.build()?)
    }

    pub fn for_field<S: cartesian::System<M, D>, const M: usize, const D: usize, Target>(
        &self,
        builder: cartesian::Builder<S, M, D, f64, Target>,
    ) -> Fallible<cartesian::Builder<S, M, D, f64, Target>> {
        self.refuse_source()?;
        configure!(self, builder.symmetric(self.symmetric))
    }

    fn configure<S: FluxSystem<M>, const M: usize>(
        &self,
        builder: Builder<S, M>,
    ) -> Fallible<Builder<S, M>> {
        self.refuse_mach_unless(false)?;
        refuse(self.symmetric, "--symmetric needs a problem in two or three dimensions")?;
        configure!(self, builder)
    }

    fn refuse_source(&self) -> Fallible<()> {
        refuse(
            self.tau.is_some() || self.coupling.is_some(),
            "--tau and --coupling need a problem with a source",
        )
    }

    fn refuse_clashes(&self) -> Fallible<()> {
        use SchemeName::{Cos4 as Fourth, Lxf, Nt};
        let (scheme, limit) = (self.scheme.unwrap_or_default(), self.limit.unwrap_or_default());
        refuse(self.kappa.is_some() && matches!(scheme, Lxf | Nt), "--kappa needs cos1 or cos2")?;
        refuse(
            scheme == Lxf && (self.aleph.is_some() || limit != Limit::Component),
            "lxf has no slopes to limit",
        )?;
        refuse(
            scheme == Fourth && (self.limit, self.aleph, self.kappa) != (None, None, None),
            "cos4 takes no --limit, --aleph or --kappa",
        )?;
        refuse(
            self.aleph_min.is_some() && limit != Limit::TwoStage,
            "--aleph-min needs --limit two-stage",
        )?;

        Ok(())
    }
}

fn refuse(wrong: bool, reason: &str) -> Fallible<()> {
    if wrong { Err(reason.into()) } else { Ok(()) }
}
