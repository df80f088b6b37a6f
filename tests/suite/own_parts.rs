//! A user's parts can say all that the built-in ones do.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use monoflux::boundaries::BoundaryKind;
use monoflux::prelude::*;
use monoflux::reconstructions::ReconstructionKind;
use monoflux::sources::SourceStepKind;
use monoflux::steppers::StepperKind;
use monoflux::systems::{Advection, Burgers, ShallowWater};
use monoflux::variational::Reduced;

use crate::support::*;

/// Chosen at run time. It says its kind only if it is `frank`.
#[derive(Clone, Copy)]
struct End {
    closed: bool,
    frank: bool,
}

impl<const M: usize> Boundary<M> for End {
    fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        if self.closed { Wall.ghost(ghost) } else { Periodic.ghost(ghost) }
    }

    fn kind(&self) -> BoundaryKind {
        match (self.frank, self.closed) {
            (false, _) => BoundaryKind::Open,
            (true, true) => Boundary::<M>::kind(&Wall),
            (true, false) => Boundary::<M>::kind(&Periodic),
        }
    }
}

struct Forwarded<P>(P);

impl<P: TimeStepper> TimeStepper for Forwarded<P> {
    fn flux<T: Real, const M: usize>(
        &self,
        system: &impl FluxSystem<M>,
        value: &State<T, M>,
        slope: &State<T, M>,
        lambda: f64,
    ) -> State<T, M> {
        self.0.flux(system, value, slope, lambda)
    }

    fn kind(&self) -> StepperKind {
        self.0.kind()
    }
}

impl<P: Reconstruction> Reconstruction for Forwarded<P> {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        self.0.slope(stencil)
    }

    fn aleph(&self) -> Option<f64> {
        self.0.aleph()
    }

    fn kind(&self) -> ReconstructionKind {
        self.0.kind()
    }
}

impl<P: SourceStep<Gravity, 3>> SourceStep<Gravity, 3> for Forwarded<P> {
    fn advance<T: Real>(
        &self,
        source: &Gravity,
        u: &State<T, 3>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, 3>> {
        self.0.advance(source, u, x, t, dt)
    }

    fn kind(&self) -> SourceStepKind {
        self.0.kind()
    }
}

/// It grows with height, so that a ring has to know where its ghost cells really are.
struct Gravity;

impl Source<3> for Gravity {
    fn rate<T: Real>(&self, u: &State<T, 3>, x: f64, _t: f64) -> State<T, 3> {
        [T::zero(), -u[0] * (1.0 + x), -u[1] * (1.0 + x)].into()
    }
}

fn run<const M: usize>(scheme: &Scheme<M>, state: fn(f64) -> State<f64, M>) -> Solver<M> {
    let mut solver = start(scheme, 90, state);
    solver.advance_to(0.3).unwrap();
    solver
}

#[test]
fn parts_that_forward_their_kind_give_the_built_in_bits() {
    let gas = || Scheme::builder(air()).source(Gravity);
    let (wall, ring) = (End { closed: true, frank: true }, End { closed: false, frank: true });
    for (ours, theirs) in [
        (gas().boundary(Wall), gas().boundary(wall)),
        (gas().boundary(Periodic), gas().boundary(ring)),
        (gas().stepper(Cos2::default()), gas().stepper(Forwarded(Cos2::default()))),
        (gas().reconstruction(Minmod), gas().reconstruction(Forwarded(Minmod))),
        (gas().stepper(NessyahuTadmor), gas().stepper(Forwarded(NessyahuTadmor))),
        (
            gas().coupling(Strang(ImplicitRungeKutta)),
            gas().coupling(Strang(Forwarded(ImplicitRungeKutta))),
        ),
    ] {
        let [ours, theirs] =
            [ours, theirs].map(|builder| run(&builder.build().unwrap(), rough_gas));
        assert_eq!(bits(&ours), bits(&theirs), "{}", ours.scheme());
        let matrix = |solver: &Solver<3>| solver.jacobian(1e-3).unwrap().to_dense().to_matrix();
        assert_eq!(matrix(&ours), matrix(&theirs));
        assert_eq!(ours.report(), theirs.report());
    }
}

#[test]
fn a_hidden_kind_is_an_error_where_the_answer_would_be_wrong() {
    for closed in [true, false] {
        let scheme = Scheme::builder(air()).source(Gravity).boundary(End { closed, frank: false });
        let result = Solver::from_values(&scheme.build().unwrap(), unit(90), 0.0, [sod(0.0); 90]);
        assert!(refusal(result).contains("Boundary::kind"));
    }
    let ring = Scheme::builder(air()).boundary(End { closed: false, frank: false });
    let solver = start(&ring.build().unwrap(), 90, rough_gas);
    assert!(refusal(solver.jacobian(1e-3)).contains("Boundary::kind"));
    assert!(refusal(Reduced::new(&solver, 1e-3).unwrap().to_matrix()).contains("Boundary::kind"));

    let no_mirror = Solver::builder(Advection::new(1.0).unwrap(), unit(9)).initial(|x| [x]);
    assert!(
        refusal(no_mirror.boundary(End { closed: true, frank: false }).build()).contains("reflect")
    );
}

#[test]
fn a_hidden_kind_still_runs_where_it_makes_no_difference() {
    let damped = || Scheme::builder(Burgers).source(Affine::decay(0.5));
    for (closed, built_in) in
        [(true, damped().boundary(Wall)), (false, damped().boundary(Periodic))]
    {
        let hidden = damped().boundary(End { closed, frank: false });
        let [hidden, built_in] = [hidden, built_in]
            .map(|builder| flat(&run(&builder.build().unwrap(), |x| [(TAU * x).sin()].into())));
        assert_abs_diff_eq!(hidden[..], built_in[..], epsilon = 1e-13);
    }
}

/// Buckley and Leverett's flux beside a component at rest. Its speed is given only for dry states.
struct SometimesKnown;

impl FluxSystem<2> for SometimesKnown {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        let (water, oil) = (u[0], T::one() - u[0]);
        [water * water / (water * water + oil * oil), T::zero()].into()
    }

    fn wave_speed(&self, u: &State<f64, 2>) -> Option<f64> {
        (u[0] == 0.0).then_some(0.0)
    }
}

#[test]
fn a_speed_given_for_some_states_leaves_the_gaps_beside_the_others_probed() {
    let scheme = Scheme::builder(SometimesKnown).build().unwrap();
    for slug in [0..10, 5..10, 1500..1510, 1504..1510, 2990..3000] {
        let states = (0..3000).map(|cell| [f64::from(slug.contains(&cell)), 0.0]);
        let solver = Solver::from_values(&scheme, unit(3000), 0.0, states).unwrap();
        assert_within(1e-12, solver.stable_step().unwrap(), 0.9 / 3000.0 / 2.0, slug);
    }
}

/// Shallow water, with a speed ceiling only where it is thin.
struct Film(ShallowWater);

impl FluxSystem<2> for Film {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        self.0.flux(u)
    }

    fn admissible(&self, u: &State<f64, 2>) -> bool {
        self.0.admissible(u)
    }

    fn speed_ceiling(&self, u: &State<f64, 2>) -> Option<f64> {
        self.0.speed_ceiling(u).filter(|_| u[0] < 0.9)
    }
}

#[test]
fn a_ceiling_given_for_some_states_acts_wherever_the_tiles_start() {
    let scheme = Scheme::builder(Film(ShallowWater::new(9.81).unwrap())).boundary(Periodic);
    let scheme = scheme.courant(1.0).build().unwrap();
    let [plain, shifted] = [0, 500].map(|shift| {
        let depth = |cell: usize| f64::from(((cell + shift) % 3000) % 1500 < 300);
        let states = (0..3000).map(|cell| [depth(cell), 0.0]);
        let mut solver = Solver::from_values(&scheme, unit(3000), 0.0, states).unwrap();
        assert!(solver.stable_step().unwrap() < (1.0 - 1e-7) / 3000.0 / 9.81f64.sqrt());
        solver.advance_to(0.02).unwrap();
        let mut states = bits(&solver);
        states.rotate_right(2 * shift);
        (states, solver.guarded_nodes())
    });
    assert!(plain == shifted && plain.1 > 0);
}
