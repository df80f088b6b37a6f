//! The builders' settings that are the same in any number of dimensions.

/// `$each_axis` runs a block with each axis's choices, and the system along that axis. `$position` turns an
/// array of coordinates into the `$type` that a user's function takes.
macro_rules! settings {
    ($each_axis:ident, $type:ty, $position:expr) => {
        /// Limits by wave, and only where the data are rough. With `Hybrid::default()` this is the
        /// default scheme.
        pub fn hybrid(mut self, slopes: Hybrid<impl Reconstruction<F>>) -> Self {
            let slopes = slopes.shared();
            $each_axis!(self, |choices, system| {
                choices.slopes = Some(Ok(SlopePart::hybrid(system, slopes.clone())))
            });
            self
        }

        /// Limits the slope of each component with `reconstruction`.
        ///
        /// On a system, that is unstable for limiters steeper than minmod, and in a fast stream for it too.
        pub fn reconstruction(self, reconstruction: impl Reconstruction<F>) -> Self {
            let slopes = SlopePart::by_component(reconstruction);
            self.set(|choices| choices.slopes = Some(Ok(slopes.clone())))
        }

        /// Limits the slope of each wave with `reconstruction`, which leaves far smaller wiggles behind
        /// shocks. [`Eigenvectors`](crate::FluxSystem::eigenvectors) that the system does not give are
        /// computed, for up to 32 components. Where none are sound, it limits each component.
        pub fn characteristic(mut self, reconstruction: impl Reconstruction<F>) -> Self {
            let limiter = Arc::new(reconstruction);
            $each_axis!(self, |choices, system| {
                choices.slopes = Some(Ok(SlopePart::by_wave(system, limiter.clone())))
            });
            self
        }

        /// Uses the monotone cubic with the paper's two-stage ℵ(x, t).
        ///
        /// Each half-step starts from `aleph_max`. Wherever the reduced scheme in variations breaks a
        /// necessary condition for monotonicity, ℵ is lowered by 0.1 at a time, for up to ten rounds,
        /// but not below `aleph_min`. [`Solver::aleph_field`](crate::Solver::aleph_field) reads it.
        pub fn two_stage(self, aleph_min: f64, aleph_max: f64) -> Self {
            self.set(|choices| choices.slopes = Some(SlopePart::two_stage(aleph_min, aleph_max)))
        }

        /// Sets the half-step. Unless you choose the slopes too, it gets those it was published with.
        pub fn stepper(mut self, stepper: impl TimeStepper<F>) -> Self {
            let stepper = Arc::new(stepper);
            $each_axis!(self, |choices, system| {
                choices.stepper = Some(Stepper::new(system, stepper.clone()))
            });
            self
        }

        /// Makes the scheme fourth order where the flow is smooth. At shocks it blends into the default.
        ///
        /// It is [`Cos4`](crate::steppers::Cos4) on [`Hybrid`] slopes. States are
        /// values at the cell centres, and [`averages`](crate::averages) converts them. With a source it
        /// is second order. With coefficients, a product or balance, it leaves out `Cos4`, and is second
        /// order too. In several dimensions a step is far more accurate, but second order in time.
        pub fn fourth_order(mut self) -> Self {
            $each_axis!(self, |choices, system| choices.set_fourth_order(system));
            self
        }

        /// Adds stages that read their neighbours, and then replace each node's slope and flux. The scheme's
        /// other parts stay as they are, except that a scalar law is kept [TVD](Self::tvd) only if you ask.
        pub fn staged(mut self, stepper: impl StagedStepper<M, F>) -> Self {
            let stepper = Arc::new(stepper);
            $each_axis!(self, |choices, system| {
                choices.set_staged(Staged::new(system, stepper.clone()))
            });
            self
        }

        /// Says that the states are averages over the cells and not values at their centres, as in a
        /// [staged](Self::staged) scheme of your own. The two differ only above second order.
        ///
        /// No step changes. `initial` then takes averages, so call this before it. The audit and the studies of
        /// convergence compare averages.
        pub fn cell_averages(self, on: bool) -> Self {
            self.set(|choices| choices.averages = on)
        }

        /// Sets whether steps keep a [`Budget`](crate::Budget) of what passes each face and what is
        /// added. It takes four more copies of the state for each axis.
        pub fn budget(self, on: bool) -> Self {
            self.set(|choices| choices.budget = on)
        }

        /// Switches the guard on or off.
        ///
        /// Where a new state is not [admissible](crate::FluxSystem::admissible), the guard takes its parents
        /// back to first order, which is conservative and clips nothing. With it off, the scheme is
        /// exactly as printed, and such a state is an error.
        pub fn guard(self, on: bool) -> Self {
            self.set(|choices| choices.guard = on)
        }

        /// Sets whether the smearing of a short step is taken back. By default it is with [`Hybrid`]
        /// slopes, and is not with others.
        ///
        /// A staggered step averages twice however short it is, so without this, many short steps smear
        /// without limit. It changes nothing where the Courant number is above ⅓.
        pub fn short_step_correction(self, on: bool) -> Self {
            self.set(|choices| choices.short_steps = Some(on))
        }

        /// Sets the Courant number that automatic steps aim for, in (0, 1].
        ///
        /// It is `Δt·max|eig A|/Δx`, where `Δt` spans both half-steps, along the axis where that is
        /// greatest.
        pub fn courant(self, courant: f64) -> Self {
            self.set(|choices| choices.pace.courant = courant)
        }

        /// Sets the longest automatic step, for a source or a boundary that changes faster than the waves.
        pub fn max_step(self, dt: f64) -> Self {
            self.set(|choices| choices.pace.max_step = Some(dt))
        }

        /// Sets times, in any order, at which automatic steps must end: those at which a source or a
        /// boundary switches. No event between two of them is stepped over, however brief.
        pub fn stop_times(self, times: impl IntoIterator<Item = f64>) -> Self {
            let times: Vec<f64> = times.into_iter().collect();
            self.set(|choices| choices.pace.set_stops(times.clone()))
        }

        /// Shortens automatic steps to follow the source, to about `relative·|u| + absolute` in each
        /// component. Without it, only the waves and the source's changes in time set the step.
        ///
        /// A stiff source that is near its equilibrium still steps at the waves' limit.
        pub fn source_tolerance(self, relative: f64, absolute: [f64; M]) -> Self {
            let tolerance = Tolerance { relative, absolute };
            self.set(|choices| choices.pace.source_tolerance = Some(tolerance))
        }

        /// Sets the most threads to use from rayon's current pool. Results do not depend on it.
        ///
        /// By default a solver uses the whole pool and a workspace uses none of it. Small grids, and
        /// builds without the `parallel` feature, stay on the calling thread.
        pub fn threads(self, threads: usize) -> Self {
            self.set(|choices| choices.pace.threads = Some(threads))
        }

        /// Sets every end.
        pub fn boundary(self, boundary: impl Boundary<M, F>) -> Self {
            let end = BoundaryPart::new(boundary);
            self.set(|choices| choices.ends = [end.clone(), end.clone()])
        }

        /// Makes each cell solid whose centre passes a test. Its faces are then [walls](crate::boundaries::Wall), so the
        /// system must give `reflect`.
        ///
        /// What a solid cell holds never changes and has no effect, even if it is NaN. A solver's `iter`, `state`,
        /// `integral` and `greatest` leave it out. A slanted wall becomes a staircase.
        ///
        /// ```
        /// use monoflux::cartesian::{Euler, Solver};
        /// use monoflux::{Grid, boundaries::Wall};
        ///
        /// let air = Euler::<2>::new(1.4)?;
        /// let mut solver = Solver::builder(air, [Grid::new(0.0, 1.0, 20)?; 2])
        ///     .boundary(Wall)
        ///     .solid(|[x, y]| x > 0.5 && y < 0.5)
        ///     .initial(|_| air.conserved(1.0, [0.5, 0.0], 1.0))
        ///     .build()?;
        /// solver.advance_to(0.2)?;
        /// assert!((solver.integral(|_, u| u[0])? - 0.75).abs() < 1e-14);
        /// # Ok::<(), monoflux::Error>(())
        /// ```
        pub fn solid(self, is_solid: impl Fn($type) -> bool + Send + Sync + 'static) -> Self {
            let mask = $crate::grid::Mask::Function(Arc::new(move |x| is_solid($position(x))));
            self.set(|choices| choices.solid = Some(mask.clone()))
        }

        /// Makes the cells that are `true` [solid](Self::solid). The array has an axis for each of the grid's, and covers all of
        /// it, on ranks too. For a workspace with ghost cells, it includes those.
        pub fn solid_cells(self, cells: &ndarray::ArrayRef<bool, impl ndarray::Dimension>) -> Self {
            let mask = $crate::grid::Mask::Cells(Arc::new(cells.to_owned().into_dyn()));
            self.set(|choices| choices.solid = Some(mask.clone()))
        }

        pub(crate) fn has_averages(&self) -> bool {
            self.choices[0].averages
        }

        fn set(mut self, change: impl FnMut(&mut Choices<M, F>)) -> Self {
            self.choices.iter_mut().for_each(change);
            self
        }
    };
}

/// Those that only a scalar law has.
macro_rules! scalar_settings {
    () => {
        /// Gives a scalar law a maximum principle: states outside `[least, greatest]` are not
        /// admissible. Either may be infinite. They hold to 16 units of round-off.
        pub fn bounds(self, least: f64, greatest: f64) -> Self {
            self.set(|choices| choices.bounds = Some([least, greatest]))
        }

        /// Sets whether the guard keeps each new value between its neighbours. By default it does with
        /// [`Hybrid`] slopes, and does not with others.
        ///
        /// Without a source, the scheme then has a maximum principle and is TVD along each line of each
        /// sweep, to round-off.
        pub fn tvd(self, on: bool) -> Self {
            self.set(|choices| choices.tvd = Some(on))
        }
    };
}

pub(super) use {scalar_settings, settings};
