//! A tuple of sources is their sum.

use super::supply::Supply;
use crate::state::state;
use crate::traits::cartesian;
use crate::{Precision, Real, Source, State};

/// A source at one place and time, over a step of one length.
trait Term<T, const M: usize> {
    /// Whether it is left out. That is a constant wherever this is inlined.
    fn is_none(&self) -> bool;

    fn rate(&self, u: &State<T, M>) -> State<T, M>;

    fn solve(&self, u: &State<T, M>) -> Option<State<T, M>>;
}

struct Part<R, S> {
    is_none: bool,
    rate: R,
    solve: S,
}

impl<T, const M: usize, R, S> Term<T, M> for Part<R, S>
where
    R: Fn(&State<T, M>) -> State<T, M>,
    S: Fn(&State<T, M>) -> Option<State<T, M>>,
{
    #[inline(always)]
    fn is_none(&self) -> bool {
        self.is_none
    }

    #[inline(always)]
    fn rate(&self, u: &State<T, M>) -> State<T, M> {
        (self.rate)(u)
    }

    #[inline(always)]
    fn solve(&self, u: &State<T, M>) -> Option<State<T, M>> {
        (self.solve)(u)
    }
}

/// Of two terms, over a step of this length.
struct Sum<A, B, F>(A, B, F);

impl<A: Term<T, M>, B: Term<T, M>, T: Real<F>, F: Precision, const M: usize> Term<T, M>
    for Sum<A, B, F>
{
    #[inline(always)]
    fn is_none(&self) -> bool {
        self.0.is_none() & self.1.is_none()
    }

    #[inline(always)]
    fn rate(&self, u: &State<T, M>) -> State<T, M> {
        if self.0.is_none() {
            return self.1.rate(u);
        }
        if self.1.is_none() {
            return self.0.rate(u);
        }
        let (first, second) = (self.0.rate(u), self.1.rate(u));
        state!(|k| first[k] + second[k])
    }

    #[inline(always)]
    fn solve(&self, u: &State<T, M>) -> Option<State<T, M>> {
        if self.0.is_none() {
            return self.1.solve(u);
        }
        if self.1.is_none() {
            return self.0.solve(u);
        }
        match in_turn(&self.0, &self.1, u, self.2) {
            None => in_turn(&self.1, &self.0, u, self.2),
            solved => solved,
        }
    }
}

/// A step of one term and then of the other is the step of their sum, if the second leaves the first's rate as
/// it was. The first then needs no closed form of its own, if it leaves its rate as it was too.
#[inline(always)]
fn in_turn<T: Real<F>, F: Precision, const M: usize>(
    first: &impl Term<T, M>,
    second: &impl Term<T, M>,
    u: &State<T, M>,
    dt: F,
) -> Option<State<T, M>> {
    let (between, rate) = match first.solve(u) {
        Some(between) => (between, first.rate(&between)),
        None => {
            let rate = first.rate(u);
            (state!(|k| u[k] + rate[k] * dt), rate)
        }
    };
    let solution = second.solve(&between)?;
    let (later, mut is_same) = (first.rate(&solution), true);
    for k in 0..M {
        // Derivatives must agree too.
        let ([value, tangent], [wanted, wanted_tangent]) =
            (later[k].to_parts(), rate[k].to_parts());
        is_same &= (value == wanted) & (tangent == wanted_tangent);
    }
    is_same.then_some(solution)
}

/// The sum of a tuple's members as a [`Term`], given how to ask one of them.
macro_rules! term {
    ($tuple:ident, $dt:expr, [$index:tt], |$source:ident, $u:ident| $is_none:expr, $rate:expr, $solve:expr) => {{
        let $source = &$tuple.$index;
        Part {
            is_none: $is_none,
            rate: { #[inline(always)] move |$u: &State<T, M>| $rate },
            solve: { #[inline(always)] move |$u: &State<T, M>| $solve },
        }
    }};
    ($tuple:ident, $dt:expr, [$first:tt $($rest:tt)+], $($ask:tt)*) => {
        Sum(term!($tuple, $dt, [$first], $($ask)*), term!($tuple, $dt, [$($rest)+], $($ask)*), F::from_f64($dt))
    };
}

/// What both traits ask of a tuple. `$axis` is the argument that only one of them has.
macro_rules! members {
    ($point:ty, [$($axis:ident)?], $($name:ident $index:tt)*) => {
        #[inline(always)]
        fn is_supply(&self) -> bool {
            $(self.$index.is_supply())&*
        }

        #[inline(always)]
        fn rate<T: Real<F>>(&self, u: &State<T, M>, x: $point, t: f64) -> State<T, M> {
            term!(self, 0.0, [$($index)*], |source, _u| false, source.rate(_u, x, t), None).rate(u)
        }

        #[inline(always)]
        fn solve_implicit<T: Real<F>>(&self, u: &State<T, M>, x: $point, t: f64, dt: f64) -> Option<State<T, M>> {
            term!(self, dt, [$($index)*], |source, u| false, source.rate(u, x, t), source.solve_implicit(u, x, t, dt)).solve(u)
        }

        fn list_supplies(&self, supplies: &mut Vec<Supply>) {
            $(self.$index.list_supplies(supplies);)*
        }

        #[inline(always)]
        fn swept_rate<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, M>, x: $point, t: f64) -> State<T, M> {
            term!(self, 0.0, [$($index)*], |source, _u| source.is_supply(), source.swept_rate($($axis,)? _u, x, t), None).rate(u)
        }

        #[inline(always)]
        fn swept_solution<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, M>, x: $point, t: f64, dt: f64) -> Option<State<T, M>> {
            term!(
                self, dt, [$($index)*],
                |source, u| source.is_supply(), source.swept_rate($($axis,)? u, x, t), source.swept_solution($($axis,)? u, x, t, dt)
            ).solve(u)
        }
    };
}

macro_rules! sums {
    ($($($name:ident $index:tt)*;)*) => {$(
        /// The sum of these sources. It keeps their closed forms where each but one leaves the others' rates alone.
        impl<$($name: Source<M, F>,)* const M: usize, F: Precision> Source<M, F> for ($($name,)*) {
            members!(f64, [], $($name $index)*);
        }

        /// The sum of these sources. Each is divided among the sweeps in its own way.
        impl<$($name: cartesian::Source<M, D, F>,)* const M: usize, const D: usize, F: Precision>
            cartesian::Source<M, D, F> for ($($name,)*)
        {
            members!([f64; D], [axis], $($name $index)*);
        }
    )*};
}

sums! {
    A 0 B 1;
    A 0 B 1 C 2;
    A 0 B 1 C 2 E 3;
    A 0 B 1 C 2 E 3 G 4;
    A 0 B 1 C 2 E 3 G 4 H 5;
}
