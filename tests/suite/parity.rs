//! What a line can do, a field can do, and the other way round.

use std::f64::consts::TAU;
use std::ops::Range;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use monoflux::boundaries::{Imposed, Periodic, Side, Wall};
use monoflux::cartesian::{
    Advection, Along, Prescribed, Share, Solver, Source, System, Workspace, plain,
};
use monoflux::ndarray::{Array2, Array3, ArrayD, Axis, ShapeBuilder, Slice, aview2};
use monoflux::reconstructions::MonotoneCubic;
use monoflux::sources::{
    BackwardEuler, ExplicitMidpoint, ImplicitRungeKutta, Interleaved, Lie, Strang,
};
use monoflux::testing::proptest::strategy::Strategy;
use monoflux::testing::{Audit, Property};
use monoflux::variational::Derivative;
use monoflux::{Grid, Real, SourceStep, State};

use crate::support::*;

#[test]
fn a_line_has_totals_and_a_field() {
    let builder = || monoflux::Solver::builder(air(), Grid::new(0.0, 2.0, 50).unwrap());
    let solver = builder().initial(|x| air().conserved(1.0 + x, 0.0, 1.0)).build().unwrap();
    assert_relative_eq!(solver.integral(|_, u| u[0]).unwrap(), 4.0, max_relative = 1e-14);
    assert_relative_eq!(
        solver.greatest(|x, u| u[0] - 2.0 * x).unwrap(),
        0.98,
        max_relative = 1e-14
    );
    assert!(refusal(solver.integral(|x, _| (x - 1.0).sqrt())).contains("finite"));

    assert_eq!(solver.field().shape(), [50, 3]);
    assert_eq!(field_bits(solver.field()), bits(&solver));
    assert_eq!(bits(&builder().field(&solver.field()).build().unwrap()), bits(&solver));
}

#[test]
fn each_way_to_a_product_on_a_line_has_the_same_bits() {
    let scheme = monoflux::Scheme::builder(air()).source(Gravity).left(Wall).build().unwrap();
    let (solver, dt) = (start(&scheme, 40, rough_gas), 5e-3);
    let direction = Array2::from_shape_fn((40, 3), |(i, k)| noise((3 * i + k) as f64));
    let kept = Derivative::of_step(&solver, dt).unwrap().apply(direction.as_slice().unwrap());
    let expected = field_bits(&kept.unwrap());
    assert_eq!(field_bits(&solver.derivative(&direction, dt).unwrap()), expected);

    let states: Vec<[f64; 3]> = solver.states().map(Into::into).collect();
    let mut workspace = monoflux::Workspace::new(&scheme, unit(40)).unwrap();
    let product = workspace.derivative(&aview2(&states), &direction, 0.0, dt).unwrap();
    assert_eq!(field_bits(&product), expected);
    assert!(refusal(solver.derivative(&direction.t(), dt)).contains("first axis"));
    assert!(refusal(solver.derivative(&(direction / 0.0), dt)).contains("the direction"));
}

/// Gravity, a drag, and a mass that is added on one side.
struct Stirred;

impl Source<4, 2> for Stirred {
    fn rate<T: Real>(&self, u: &State<T, 4>, [x, y]: [f64; 2], _: f64) -> State<T, 4> {
        [T::from(0.3 * x.abs()), u[1] * (-50.0 * y * y), -u[0], -u[2]].into()
    }
}

fn rough_plane([x, y]: [f64; 2]) -> State<f64, 4> {
    let random = |seed| noise(x + 7.0 * y + seed);
    plane_air().conserved(
        1.0 + 0.5 * random(0.0),
        [random(1.0), random(2.0)],
        1.0 + 0.9 * random(3.0),
    )
}

#[test]
fn a_solvers_product_is_that_of_its_next_step() {
    let builder = Solver::builder(plane_air(), [unit(9), unit(11)]).source(Stirred);
    let mut solver = builder.sides(1, Periodic).initial(rough_plane).build().unwrap();
    let mut workspace = Workspace::new(solver.scheme(), *solver.grids()).unwrap();
    let direction =
        Array3::from_shape_fn((9, 11, 4).f(), |(i, j, k)| noise((99 * i + 4 * j + k) as f64));
    let direction = direction.into_dyn();
    for _ in 0..2 {
        let expected =
            workspace.derivative(&solver.field(), &direction, solver.time(), 0.01, solver.steps());
        assert_eq!(
            field_bits(&solver.derivative(&direction, 0.01).unwrap()),
            field_bits(&expected.unwrap())
        );
        solver.step(0.01).unwrap();
    }
}

/// The last step's change of each cell, against what its faces and its source are said to have brought.
fn assert_cells_balance<const M: usize, const D: usize>(
    before: &Solver<M, D>,
    after: &Solver<M, D>,
) {
    let (budget, volume): (_, f64) =
        (after.budget().unwrap(), after.grids().iter().map(Grid::dx).product());
    for (x, u) in after.iter() {
        let cell = std::array::from_fn(|axis| (x[axis] / after.grids()[axis].dx()) as usize);
        let mut brought = budget.added_to(cell).unwrap();
        for axis in 0..D {
            let mut next = cell;
            next[axis] += 1;
            brought +=
                budget.through_face(axis, cell).unwrap() - budget.through_face(axis, next).unwrap();
        }
        assert_abs_diff_eq!(
            (u - before.state(cell).unwrap()) * volume,
            brought,
            epsilon = 1e-14 * volume
        );
    }
}

#[test]
fn a_planes_budget_accounts_for_every_cell_and_for_a_long_run() {
    for (cells, threads, end) in [([7, 12], 1, 20.0), ([70, 61], 2, 0.02)] {
        let inlet = Imposed::new().flux(0, |t| -0.01 * t.min(1.0));
        let builder =
            Solver::builder(plane_air(), cells.map(unit)).source(Stirred).threads(threads);
        let builder =
            builder.side(0, Side::Right, Wall).side(1, Side::Left, Wall).side(1, Side::Right, Wall);
        let start = |x: [f64; 2]| {
            rough_plane(x).lerp(
                &plane_air().conserved(1.0, [0.0; 2], 1.0),
                (1.5 - 3.0 * x[0]).clamp(0.0, 1.0),
            )
        };
        let builder = builder.side(0, Side::Left, inlet).initial(start);
        let (first, mut plain) =
            (builder.clone().budget(true).build().unwrap(), builder.build().unwrap());
        let mut solver = first.clone();
        solver.advance_to(end).unwrap();
        plain.advance_to(end).unwrap();
        assert!(
            plain.budget().is_none() && field_bits(plain.field()) == field_bits(solver.field())
        );

        let budget = solver.budget().unwrap();
        let ([left, bottom], [right, top]) =
            (budget.total_through(Side::Left), budget.total_through(Side::Right));
        let total = |solver: &Solver<4, 2>| {
            State::<f64, 4>::from_fn(|k, _| solver.integral(|_, u| u[k]).unwrap())
        };
        let brought = left + bottom - right - top + budget.total_added();
        assert_abs_diff_eq!(total(&solver) - total(&first), brought, epsilon = 1e-11);
        // Both are known without the budget: the inlet's flux, and the source's first component.
        let drained = if end < 1.0 { 0.005 * end * end } else { 0.01 * (end - 0.5) };
        assert_relative_eq!(left[0], -drained, max_relative = 1e-3);
        assert_relative_eq!(budget.total_added()[0], 0.15 * end, max_relative = 1e-2);
        assert_abs_diff_eq!(right[0].abs() + bottom[0].abs() + top[0].abs(), 0.0, epsilon = 1e-13);

        let before = solver.clone();
        assert!(solver.step(1.0).is_err());
        assert_eq!(solver.budget().unwrap().added(), before.budget().unwrap().added());
        solver.advance().unwrap();
        assert_cells_balance(&before, &solver);
    }
}

#[test]
fn a_uniform_wind_carries_its_known_amount_through_each_face_of_a_block() {
    let (wind, cells) = ([1.0, -0.5, 0.25], [4, 5, 6]);
    let builder = Solver::builder(Advection::new(wind).unwrap(), cells.map(unit));
    let mut solver = builder.budget(true).initial(|_| 2.0).build().unwrap();
    solver.step(0.1).unwrap();
    let budget = solver.budget().unwrap();
    for axis in 0..3 {
        let (amount, mut last) = (0.2 * wind[axis], cells.map(|cells| cells - 1));
        assert_relative_eq!(budget.through(Side::Left)[axis][0], amount, max_relative = 1e-13);
        last[axis] += 1;
        let faces = (120 / cells[axis]) as f64;
        assert_relative_eq!(
            budget.through_face(axis, last).unwrap()[0],
            amount / faces,
            max_relative = 1e-13
        );
        assert!(
            budget.through_face((axis + 1) % 3, last).is_none() && budget.added_to(last).is_none()
        );
    }
    assert!(budget.through_face(3, [0; 3]).is_none());
}

/// Steps a part of a solver's grid as a host would, with ghost cells wherever the grid goes on. Its cells,
/// its budget and its product must be the whole's. Returns how often the guard acted.
fn step_as_a_part<const M: usize, const D: usize>(
    whole: &Solver<M, D>,
    part: [Range<usize>; D],
    dt: f64,
) -> u64 {
    let (grids, halo, t, steps) =
        (whole.grids(), whole.scheme().ghost_cells(), whole.time(), whole.steps());
    let ghosts: [[usize; 2]; D] = std::array::from_fn(|axis| {
        [part[axis].start > 0, part[axis].end < grids[axis].cells()]
            .map(|goes_on| halo * usize::from(goes_on))
    });
    let sides = (0..D).flat_map(|axis| [(axis, Side::Left), (axis, Side::Right)]);
    let sides = sides.filter(|&(axis, side)| ghosts[axis][usize::from(side == Side::Right)] > 0);
    let parts = std::array::from_fn(|axis| grids[axis].part(part[axis].clone()).unwrap());
    let mut workspace = Workspace::with_host_ghosts_at(whole.scheme(), parts, sides).unwrap();

    let cut = |field: &ArrayD<f64>, cells: &dyn Fn(usize) -> Range<usize>| {
        let slice = |axis: usize| if axis < D { cells(axis).into() } else { Slice::from(..) };
        field.slice_each_axis(|axis| slice(axis.axis.index())).as_standard_layout().to_owned()
    };
    let padded = |axis: usize| part[axis].start - ghosts[axis][0]..part[axis].end + ghosts[axis][1];
    let own = |axis: usize| ghosts[axis][0]..ghosts[axis][0] + part[axis].len();
    let (before, direction) = (whole.field().to_owned(), whole.field().map(|u| noise(*u)));
    let (given, mut after) = (cut(&before, &padded), whole.clone());
    after.step(dt).unwrap();

    let product = workspace.derivative(&given, &cut(&direction, &padded), t, dt, steps).unwrap();
    let expected = cut(&whole.derivative(&direction, dt).unwrap(), &|axis| part[axis].clone());
    assert!(field_bits(&cut(&product, &own)) == field_bits(&expected));

    let mut expected = before.clone();
    let inner = |axis: usize| if axis < D { part[axis].clone().into() } else { Slice::from(..) };
    let stepped = cut(&after.field().to_owned(), &|axis| part[axis].clone());
    expected.slice_each_axis_mut(|axis| inner(axis.axis.index())).assign(&stepped);
    let mut reversed = ArrayD::zeros(given.raw_dim().f());
    reversed.assign(&given);
    for mut field in [given, reversed] {
        assert!(workspace.stable_step(&field, t).unwrap() >= whole.stable_step().unwrap());
        workspace.step(&mut field, t, dt, steps).unwrap();
        assert!(field_bits(&field) == field_bits(&cut(&expected, &padded)));
    }
    let (budget, of_whole, first) =
        (workspace.budget().unwrap(), after.budget().unwrap(), part.map(|cells| cells.start));
    assert_eq!(budget.added_to([0; D]), of_whole.added_to(first));
    assert!(
        (0..D).all(|axis| budget.through_face(axis, [0; D]) == of_whole.through_face(axis, first))
    );
    workspace.guarded_nodes() / 2
}

#[test]
fn parts_of_a_plane_with_a_hosts_ghost_cells_have_the_wholes_bits() {
    let vent = Prescribed::new(|x: [f64; 2], t| rough_plane([x[0], 1.0]) * (1.0 + t));
    let builder = Solver::builder(plane_air(), [unit(51), unit(47)]).source(Stirred).budget(true);
    let violent = |x: [f64; 2]| {
        let streams = [0.0, 1.0]
            .map(|seed| 20.0 * noise((5.0 * x[0]).floor() + 7.0 * (6.0 * x[1]).floor() + seed));
        plane_air().conserved(rough_plane(x)[0].powi(8), streams, 1e-3)
    };
    let mut whole =
        builder.sides(0, Wall).side(1, Side::Right, vent).initial(violent).build().unwrap();
    for _ in 0..2 {
        let (dt, mut after) = (0.5 * whole.stable_step().unwrap(), whole.clone());
        after.step(dt).unwrap();
        let columns = [0..23, 23..27, 27..51].into_iter();
        let parts =
            columns.flat_map(|columns| [0..22, 22..25, 25..47].map(|rows| [columns.clone(), rows]));
        let guarded: u64 = parts.map(|part| step_as_a_part(&whole, part, dt)).sum();
        assert!(guarded > 0 && guarded == after.guarded_nodes() - whole.guarded_nodes());
        whole = after;
    }
}

#[test]
fn parts_of_a_block_do_too_and_half_a_ring_is_refused() {
    let builder =
        Solver::builder(Advection::new([1.0, -0.5, 0.25]).unwrap(), [20, 21, 22].map(unit));
    let builder =
        builder.guard(false).budget(true).initial(|[x, y, z]| noise(x + 3.0 * y + 11.0 * z));
    for steps in 0..2 {
        let whole = builder.clone().start_step(steps).build().unwrap();
        step_as_a_part(&whole, [8..12, 7..13, 9..15], 0.03);
        step_as_a_part(&whole, [0..20, 0..9, 9..22], 0.03);
    }
    let ring = builder.sides(1, Periodic).build().unwrap();
    let with = |sides: [_; 1]| Workspace::with_host_ghosts_at(ring.scheme(), *ring.grids(), sides);
    assert!(refusal(with([(1, Side::Left)])).contains("both ends"));
    assert!(refusal(with([(3, Side::Left)])).contains("axis"));
    let mut everywhere = Workspace::with_host_ghosts(ring.scheme(), *ring.grids()).unwrap();
    assert!(refusal(everywhere.stable_step(&ring.field(), 0.0)).contains("first axis"));
}

#[test]
fn variations_in_a_plane_grow_only_under_an_unstable_scheme_along_either_axis() {
    for axis in 0..2 {
        let grids = [0, 1].map(|other| if other == axis { unit(50) } else { unit(4) });
        let stream = Solver::builder(plane_air(), grids).boundary(Periodic).initial(|x| {
            let (sin, cos) = (TAU * x[axis]).sin_cos();
            let velocity = [0, 1].map(|other| if other == axis { 5.0 } else { 0.0 });
            plane_air().conserved(1.0 + 0.01 * sin, velocity, 1.0 + 0.01 * cos)
        });
        let sound = stream.clone().build().unwrap();
        assert!((1.0..100.0).contains(&sound.growth_of_variations(1.0).unwrap()));
        let report = sound.report().unwrap();
        assert!(report.failures().count() == 0 && report.to_string().contains(" × "), "{report}");

        let unstable = stream.reconstruction(MonotoneCubic::default()).build().unwrap();
        assert!(unstable.growth_of_variations(1.0).unwrap() > 1e3);
        let report = unstable.report().unwrap();
        assert!(
            report.failures().any(|verdict| verdict.name() == "growth of variations"),
            "{report}"
        );
    }
}

/// Sound along `x`. Along `y` its speed is imaginary where the third component is negative.
#[derive(Clone)]
struct Unsound;

impl System<3, 2> for Unsound {
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        [u[1], if axis == 0 { u[0] } else { u[0] * u[2] }, T::zero()].into()
    }
}

/// It amplifies where `y` is above ¾.
impl Source<3, 2> for Unsound {
    fn rate<T: Real>(&self, u: &State<T, 3>, [_, y]: [f64; 2], _: f64) -> State<T, 3> {
        [u[0] * (y - 0.75), T::zero(), T::zero()].into()
    }
}

#[test]
fn a_report_names_the_cell_and_the_axis_of_a_fault() {
    let flawed =
        |[x, y]: [f64; 2]| [0.0, 0.0, if (x - 0.5).hypot(y - 0.375) < 0.01 { -1.0 } else { 1.0 }];
    let builder = Solver::builder(Unsound, [unit(5), unit(4)]).source(Unsound);
    let report = builder.initial(flawed).build().unwrap().report().unwrap();
    let failure = |name| report.failures().find(|verdict| verdict.name() == name).unwrap();
    assert_eq!(failure("hyperbolic").cell(), [2, 1]);
    assert!(failure("hyperbolic").to_string().contains("at cell [2, 1] along axis 1"));
    assert_eq!(failure("dissipative source").cell()[1], 3);
    assert_relative_eq!(failure("dissipative source").margin(), -0.125, max_relative = 1e-12);

    let disc =
        |[x, y]: [f64; 2]| f64::from((x - 0.5).hypot(y - 0.5) < 0.3) + 0.1 * noise(x + 7.0 * y);
    let dye = Solver::builder(Advection::new([1.0, -0.5]).unwrap(), [unit(12); 2]).initial(disc);
    let keeps_its_range = |solver: Solver<1, 2>| {
        let report = solver.report().unwrap();
        report.verdicts().find(|verdict| verdict.name() == "maximum principle").unwrap().passed()
    };
    assert!(keeps_its_range(dye.clone().build().unwrap()));
    assert!(!keeps_its_range(dye.reconstruction(Unlimited).guard(false).build().unwrap()));
}

struct Unlimited;

impl monoflux::Reconstruction for Unlimited {
    fn slope<T: Real>(&self, stencil: &monoflux::reconstructions::Stencil<T>) -> T {
        stencil.estimate()
    }
}

/// A decay at the rate `mean + swing·cos(2πy)`.
#[derive(Clone, Copy)]
struct Fading {
    mean: f64,
    swing: f64,
}

impl Fading {
    fn frequency(&self, y: f64) -> f64 {
        self.mean + self.swing * (TAU * y).cos()
    }
}

impl Source<1, 2> for Fading {
    fn rate<T: Real>(&self, u: &State<T, 1>, [_, y]: [f64; 2], _: f64) -> State<T, 1> {
        [-u[0] * self.frequency(y)].into()
    }
}

struct ExactFading;

impl SourceStep<Share<Fading, 2>, 1> for ExactFading {
    fn advance<T: Real>(
        &self,
        share: &Share<Fading, 2>,
        u: &State<T, 1>,
        x: f64,
        _: f64,
        dt: f64,
    ) -> Option<State<T, 1>> {
        let frequency = share.source().frequency(share.position(x)[1]) * share.fraction();
        Some([u[0] * (-frequency * dt).exp()].into())
    }
}

#[test]
fn sums_of_sources_and_each_splitting_have_their_order_in_a_plane() {
    type Builder =
        monoflux::cartesian::Builder<Advection<2>, 1, 2, f64, monoflux::cartesian::ForSolver<1, 2>>;
    const WHOLE: Fading = Fading { mean: 3.0, swing: 1.0 };
    let exact = |[x, y]: [f64; 2], t: f64| {
        let along_path = 3.0 * t + ((TAU * y).sin() - (TAU * (y - 0.5 * t)).sin()) / (0.5 * TAU);
        (2.0 + 0.5 * (TAU * (x - t)).sin()) * (-along_path).exp()
    };
    let order = |with_source: fn(Builder) -> Builder| {
        let [coarse, fine] = [32, 64].map(|cells| {
            let builder = Solver::builder(Advection::new([1.0, 0.5]).unwrap(), [unit(cells); 2]);
            let builder = builder.boundary(Periodic).reconstruction(Unlimited).guard(false);
            let mut solver = with_source(builder.initial(|x| exact(x, 0.0))).build().unwrap();
            solver.advance_to(0.5).unwrap();
            mean_error(&solver, |x| exact(x, 0.5))
        });
        (coarse / fine).log2()
    };
    let second = [
        order(|b| b.source((Fading { swing: 0.0, ..WHOLE }, Fading { mean: 0.0, ..WHOLE }))),
        order(|b| b.coupling(WHOLE, Strang(ImplicitRungeKutta))),
        order(|b| b.coupling(WHOLE, Strang(ExplicitMidpoint))),
        order(|b| b.coupling(WHOLE, Strang(ExactFading))),
    ];
    assert!(second.iter().all(|&order| order > 1.9), "{second:?}");
    let first = [
        order(|b| b.coupling(WHOLE, Lie(BackwardEuler))),
        order(|b| b.coupling(WHOLE, Interleaved(BackwardEuler))),
    ];
    assert!(first.iter().all(|order| (0.9..1.2).contains(order)), "{first:?}");
}

/// Shallow water in a plane. With a `flaw`, the wave speed that it states along `y` is too low.
#[derive(Clone, Copy)]
struct Pool {
    flaw: f64,
}

impl System<3, 2> for Pool {
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        let mut flux = u * (u[1 + axis] / u[0]);
        flux[1 + axis] += u[0] * u[0] * 0.5;
        flux
    }

    fn wave_speed(&self, axis: usize, u: &State<f64, 3>) -> Option<f64> {
        Some((u[1 + axis] / u[0]).abs() + u[0].sqrt() * (1.0 - self.flaw * axis as f64))
    }

    fn reflect<T: Real>(&self, axis: usize, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some(State::from_fn(|k, _| if k == 1 + axis { -u[k] } else { u[k] }))
    }
}

#[test]
fn a_planes_system_is_solved_on_a_line_and_audited_there() {
    let (pool, dam) =
        (Pool { flaw: 0.0 }, |y: f64| [if y < 0.5 { 2.0 } else { 1.0 }, 0.3 * y, 0.0]);
    let builder = monoflux::Solver::builder(Along::y(pool), unit(40)).boundary(Wall);
    let mut line = builder.initial(dam).build().unwrap();
    let builder = Solver::builder(pool, [Grid::new(0.0, 9.0, 3).unwrap(), unit(40)]).sides(1, Wall);
    let mut plane = builder.initial(|[_, y]| dam(y)).build().unwrap();
    line.advance_to(0.5).unwrap();
    plane.advance_to(0.5).unwrap();
    assert!(apart(&line.field(), &plane.field().index_axis(Axis(0), 1)) < 1e-12);

    let survives = |scheme: monoflux::Scheme<3>| {
        let states = (0.5..2.0, -1.0..1.0, -1.0..1.0).prop_map(<[f64; 3]>::from).sboxed();
        let findings = Audit::new(&scheme, states).only([Property::WaveSpeedAgrees]).run().unwrap();
        findings.survived(Property::WaveSpeedAgrees)
    };
    let along_y = |flaw| monoflux::Scheme::builder(Along::y(Pool { flaw })).build().unwrap();
    assert!(survives(along_y(0.0)) && !survives(along_y(0.2)));
    assert!(survives(monoflux::Scheme::builder(Along::x(Pool { flaw: 0.2 })).build().unwrap()));
}

/// A stiff drag that grows with `x`.
impl Source<3, 2> for Pool {
    fn rate<T: Real>(&self, u: &State<T, 3>, [x, _]: [f64; 2], _: f64) -> State<T, 3> {
        [T::zero(), u[1] * u[0] * (-1e3 * x.abs()), -u[2]].into()
    }
}

#[test]
fn plain_closures_in_a_plane_follow_the_generic_code() {
    let (pool, grids) = (Pool { flaw: 0.0 }, [unit(14), unit(17)]);
    let flux = plain::Flux::new(move |axis, &u: &[f64; 3]| pool.flux(axis, &u.into()).into())
        .with_wave_speed(move |axis, &u| pool.wave_speed(axis, &u.into()).unwrap())
        .with_admissible(|u| u[0] > 0.0)
        .with_odd_components([[false, true, false], [false, false, true]]);
    let rate = plain::Rate::new(move |&u: &[f64; 3], x, t| pool.rate(&u.into(), x, t).into());
    let hump = |[x, y]: [f64; 2]| [1.0 + 0.3 * (TAU * x).cos() * (0.5 * TAU * y).cos(), 0.0, 0.0];
    // A limiter that reads no eigenvectors, whose differences would hold more round-off.
    let mut generic = Solver::builder(pool, grids)
        .source(pool)
        .reconstruction(Unlimited)
        .boundary(Wall)
        .initial(hump)
        .build()
        .unwrap();
    let mut closures = Solver::builder(flux, grids)
        .source(rate)
        .reconstruction(Unlimited)
        .boundary(Wall)
        .initial(hump)
        .build()
        .unwrap();
    let first = generic.clone();
    generic.advance_to(0.4).unwrap();
    closures.advance_to(0.4).unwrap();
    assert!(
        apart(&generic.field(), &closures.field()) < 1e-8
            && apart(&generic.field(), &first.field()) > 0.05
    );
    let dry = Solver::builder(flux, grids).initial(|_| [-1.0, 0.0, 0.0]).build();
    assert!(refusal(dry).contains("not admissible") && flux.with_scales([0.0; 3]).is_err());
}
