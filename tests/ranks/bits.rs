//! Any number of ranks has a single process's bits.

use std::f64::consts::TAU;
use std::ops::Range;

use approx::assert_relative_eq;
use monoflux::boundaries::{Imposed, Opening, Periodic, Side, Wall};
use monoflux::cartesian::{Advection, Euler, Prescribed, Solver, Source, System};
use monoflux::distributed::Ranks;
use monoflux::mpi::topology::SimpleCommunicator as World;
use monoflux::mpi::traits::Communicator;
use monoflux::ndarray::Axis;
use monoflux::reconstructions::MonotoneCubic;
use monoflux::{Error, FluxSystem, Grid, Precision, Real, State};

pub fn all(world: &World) {
    a_blast_with_retakes_and_the_guard(world);
    a_balanced_atmosphere_with_a_heater_and_a_vent(world);
    a_block_in_single_precision(world);
    the_cut_suits_the_settings_in_whatever_order_they_come(world);
    a_dam_break_with_the_flux_alone(world);
    a_jet_through_an_opening_that_ranks_share(world);
    a_ring_with_the_flux_alone(world);
    a_river_between_imposed_ends(world);
    a_dye_that_enters_a_dam_break(world);
    solid_cells_near_where_ranks_meet(world);
}

pub fn unit(cells: usize) -> Grid {
    Grid::new(0.0, 1.0, cells).unwrap()
}

pub fn air() -> Euler<2> {
    Euler::new(1.4).unwrap()
}

/// Unlike the numbers, these tell the two zeros apart.
pub fn bits<'a, F: Precision>(numbers: impl IntoIterator<Item = &'a F>) -> Vec<u64> {
    numbers.into_iter().map(|number| number.to_f64().to_bits()).collect()
}

/// Only the last rank runs the single process.
#[track_caller]
fn assert_same<const M: usize, const D: usize, F: Precision>(
    (world, end): (&World, f64),
    shared: &mut Solver<M, D, F, Ranks>,
    mut alone: Solver<M, D, F>,
) {
    shared.advance_to(end).unwrap();
    let total = shared.integral(|x, u| x[0] * u[0].to_f64()).unwrap();
    let most = shared.greatest(|_, u| u[0].to_f64()).unwrap();
    let excess = shared.entropy_excess();
    let dt = 0.5 * shared.stable_step().unwrap();
    let product = shared.derivative(&shared.field().map(|u| u.sin()), dt).unwrap();
    let Some(field) = shared.gather(world.size() as usize - 1).unwrap() else { return };
    alone.advance_to(end).unwrap();
    assert_eq!(
        (shared.steps(), shared.retakes(), shared.guarded_nodes(), shared.conditions_left_out()),
        (alone.steps(), alone.retakes(), alone.guarded_nodes(), alone.conditions_left_out())
    );
    assert!(alone.steps() > 5);
    assert!(bits(&field) == bits(alone.field()));
    let mut expected = alone.derivative(&alone.field().map(|u| u.sin()), dt).unwrap();
    for (axis, cells) in shared.block().into_iter().enumerate() {
        expected.slice_axis_inplace(Axis(axis), cells.into());
    }
    assert!(bits(&product) == bits(&expected));
    assert_same_budget(shared, &alone);
    assert_same_excess(excess, alone.entropy_excess(), F::EPSILON.to_f64());
    assert_eq!(most, alone.greatest(|_, u| u[0].to_f64()).unwrap());
    assert_relative_eq!(
        total,
        alone.integral(|x, u| x[0] * u[0].to_f64()).unwrap(),
        max_relative = 1e-12
    );
    let last = shared.block().map(|cells| cells.end - 1);
    assert!(shared.state(last) == alone.state(last));
    assert!(shared.state(last).is_none() || shared.iter().last() == alone.iter().last());
    assert_eq!(shared.state([0; D]).is_some(), world.size() == 1);
}

#[track_caller]
fn assert_same_excess(shared: Result<f64, Error>, alone: Result<f64, Error>, epsilon: f64) {
    match (shared, alone) {
        (Ok(shared), Ok(alone)) => {
            assert_relative_eq!(shared, alone, max_relative = epsilon.sqrt())
        }
        (shared, alone) => assert_eq!(shared, alone),
    }
}

fn assert_same_budget<const M: usize, const D: usize, F: Precision>(
    shared: &Solver<M, D, F, Ranks>,
    alone: &Solver<M, D, F>,
) {
    let Some(expected) = alone.budget() else { return };
    let (budget, block) = (shared.budget().unwrap(), shared.block());
    for cell in [block.clone().map(|cells| cells.start), block.map(|cells| cells.end - 1)] {
        assert_eq!(budget.added_to(cell), expected.added_to(cell));
        for (axis, past) in (0..D).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let face =
                std::array::from_fn(|other| cell[other] + if other == axis { past } else { 0 });
            assert_eq!(
                budget.through_face(axis, face).unwrap(),
                expected.through_face(axis, face).unwrap()
            );
        }
    }
    assert_relative_eq!(budget.total_added(), expected.total_added(), epsilon = 1e-13);
    for side in [Side::Left, Side::Right] {
        assert_relative_eq!(
            budget.total_through(side)[..],
            expected.total_through(side)[..],
            epsilon = 1e-13
        );
    }
}

fn a_blast_with_retakes_and_the_guard(world: &World) {
    let builder = || {
        Solver::builder(air(), [unit(83), unit(101)]).sides(0, Wall).sides(1, Periodic).courant(1.0)
    };
    let blast = |[x, y]: [f64; 2]| {
        let pressure = if (x - 0.4).hypot(y - 0.4) < 0.15 { 1e4 } else { 1e-4 };
        air().conserved(
            if x + y < 0.9 { 1.0 } else { 1e-3 },
            [0.0, if y < 0.33 { -50.0 } else { 50.0 }],
            pressure,
        )
    };
    let mut shared = builder().communicator(world).threads(2).initial(blast).build().unwrap();
    assert_same((world, 6e-4), &mut shared, builder().initial(blast).build().unwrap());
    assert!(shared.retakes() > 0 && shared.guarded_nodes() > 0);

    let symmetric = || builder().symmetric(true).budget(true);
    let mut shared = symmetric().communicator(world).initial(blast).build().unwrap();
    assert_same((world, 6e-5), &mut shared, symmetric().initial(blast).build().unwrap());
}

/// Gravity along `y`, and a heater in one corner that is soon switched on.
struct Heated;

impl Source<4, 2> for Heated {
    fn rate<T: Real>(&self, u: &State<T, 4>, [x, y]: [f64; 2], t: f64) -> State<T, 4> {
        let heat = if t > 0.013 && x > 0.8 && y < 0.6 { 20.0 } else { 0.0 };
        [T::zero(), T::zero(), -u[0], u[0] * heat - u[2]].into()
    }
}

fn a_balanced_atmosphere_with_a_heater_and_a_vent(world: &World) {
    let rest = |[_, y]: [f64; 2]| air().conserved((-y).exp(), [0.0; 2], (-y).exp());
    let vent = move |x: [f64; 2], t: f64| rest(x) * (1.0 + 10.0 * t * x[0].abs());
    let builder = || {
        let builder = Solver::builder(air(), [unit(79), unit(59)]).source(Heated).balance(rest);
        let builder = builder.sides(0, Periodic).side(1, Side::Left, Wall).side(
            1,
            Side::Right,
            Prescribed::new(vent),
        );
        builder.source_tolerance(1e-3, [1e-3; 4]).budget(true)
    };
    let mut shared = builder().communicator(world).initial(rest).build().unwrap();
    assert_same((world, 0.06), &mut shared, builder().initial(rest).build().unwrap());
}

fn the_cut_suits_the_settings_in_whatever_order_they_come(world: &World) {
    if world.size() != 2 {
        return;
    }
    let hill = |[x, y]: [f64; 2]| air().conserved(1.0 + x * y * y, [0.3, 0.0], 1.0);
    let builder = |cells: [usize; 2]| Solver::builder(air(), cells.map(unit));
    let shape = |block: [Range<usize>; 2]| block.map(|cells| cells.len());
    let on_ranks = || builder([200, 150]).communicator(world);
    let early = on_ranks().sides(0, Periodic).initial(hill).build().unwrap();
    let mut late = on_ranks().initial(hill).sides(0, Periodic).build().unwrap();
    assert_eq!([shape(early.block()), shape(late.block())], [[200, 75]; 2]);
    assert_same(
        (world, 0.025),
        &mut late,
        builder([200, 150]).sides(0, Periodic).initial(hill).build().unwrap(),
    );

    let asked = on_ranks();
    assert_eq!(shape(asked.block()), [100, 150]);
    assert_eq!(shape(asked.initial(hill).sides(0, Periodic).build().unwrap().block()), [100, 150]);

    // The spline's halo is 80 cells.
    let asked = on_ranks().sides(0, Periodic);
    assert_eq!(shape(asked.block()), [200, 75]);
    let widened = asked.initial(hill).reconstruction(MonotoneCubic::default()).build().unwrap();
    assert!(shape(widened.block()) == [100, 150] && widened.iter().all(|(x, u)| u == hill(x)));
}

fn a_block_in_single_precision(world: &World) {
    let cells = if world.size() < 4 { [5, 6, 131] } else { [4, 131, 89] };
    a_dye_in_a_block(world, cells, 0.1);
}

/// Each face has over 1,024 lines, whose halos of 32 cells are more than one message holds.
pub fn a_cut_along_three_axes_with_halos_of_several_messages(world: &World) {
    let block = a_dye_in_a_block(world, [66, 67, 68], 0.07);
    assert!(block.iter().all(|cells| (33..=34).contains(&cells.len())), "{block:?}");
}

/// Returns this rank's cells.
fn a_dye_in_a_block(world: &World, cells: [usize; 3], end: f64) -> [Range<usize>; 3] {
    let wind = Advection::new([1.0, -0.7, 0.4]).unwrap();
    let dye = |[x, y, z]: [f64; 3]| [f64::from((x - 0.4).hypot(y - 0.6).hypot(z - 0.5) < 0.55)];
    let builder =
        || Solver::<1, 3, f32>::builder_with_precision(wind, cells.map(unit)).boundary(Periodic);
    let mut shared = builder().communicator(world).initial(dye).build().unwrap();
    assert_same((world, end), &mut shared, builder().initial(dye).build().unwrap());
    shared.block()
}

fn a_jet_through_an_opening_that_ranks_share(world: &World) {
    let inlet = Imposed::new().total_flux(0, |_| 0.05).component(0, |_| 1.0).component(2, |_| 0.0);
    let jet = Opening::new([0.3..0.72], inlet.component(3, |_| 2.5));
    let builder = || {
        let builder = Solver::builder(air(), [unit(53), unit(71)]).boundary(Wall).budget(true);
        builder.side(0, Side::Left, jet.clone())
    };
    let still = |_| air().conserved(1.0, [0.0; 2], 1.0);
    let mut shared = builder().communicator(world).initial(still).build().unwrap();
    assert_same((world, 0.07), &mut shared, builder().initial(still).build().unwrap());
    assert!(shared.conditions_left_out() > 0);
}

#[derive(Clone)]
struct Water;

impl System<3, 2> for Water {
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        let mut flux = u * (u[1 + axis] / u[0]);
        flux[1 + axis] += u[0] * u[0] * 4.905;
        flux
    }

    fn reflect<T: Real>(&self, axis: usize, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some(State::from_fn(|k, _| if k == 1 + axis { -u[k] } else { u[k] }))
    }
}

fn a_dam_break_with_the_flux_alone(world: &World) {
    let builder = || Solver::builder(Water, [unit(53), unit(71)]).sides(1, Periodic);
    let dam =
        |[x, y]: [f64; 2]| [if (x - 0.3).hypot(y - 0.2) < 0.2 { 100.0 } else { 1.0 }, 0.0, 0.0];
    let mut shared = builder().communicator(world).initial(dam).build().unwrap();
    let alone = builder().initial(dam).build().unwrap();
    let growth =
        [shared.growth_of_variations(0.02).unwrap(), alone.growth_of_variations(0.02).unwrap()];
    assert!(growth[0] > 1.0 && (growth[0] / growth[1] - 1.0).abs() < 1e-9, "{growth:?}");
    assert_same((world, 0.02), &mut shared, alone);
}

fn a_dye_that_enters_a_dam_break(world: &World) {
    let builder = || Solver::builder(Water, [unit(53), unit(71)]).sides(1, Periodic).budget(true);
    let dam = |[x, y]: [f64; 2]| {
        let depth = if (x - 0.3).hypot(y - 0.2) < 0.2 { 10.0 } else { 1.0 };
        [depth, depth, 0.0, depth * (40.0 * x * y).sin()]
    };
    let dye = |[_, y]: [f64; 2], t| [y + t];
    let mut shared =
        builder().communicator(world).tracers().entering(dye).initial(dam).build().unwrap();
    assert_same(
        (world, 0.02),
        &mut shared,
        builder().tracers().entering(dye).initial(dam).build().unwrap(),
    );
}

fn solid_cells_near_where_ranks_meet(world: &World) {
    fn scattered([x, y]: [f64; 2]) -> bool {
        (1e4 * (x + 77.0 * y).sin()).sin() > 0.98
    }
    // The second leaves a rank without any fluid.
    for is_solid in [scattered, |[x, y]: [f64; 2]| x > 0.3 || y > 0.3] {
        let rest = |[_, y]: [f64; 2]| air().conserved((-y).exp(), [0.0; 2], (-y).exp());
        let state =
            |x| rest(x) * if is_solid(x) { f64::NAN } else { 1.5 + (40.0 * x[0] * x[1]).sin() };
        let builder = || {
            Solver::builder(air(), [unit(79), unit(70)])
                .sides(0, Periodic)
                .sides(1, Wall)
                .solid(is_solid)
        };
        for is_heated in [false, true] {
            let builder = || {
                if is_heated {
                    builder().source(Heated).balance(rest)
                } else {
                    builder().budget(true)
                }
            };
            let mut shared = builder().communicator(world).initial(state).build().unwrap();
            assert_same((world, 0.07), &mut shared, builder().initial(state).build().unwrap());
        }
    }

    let builder =
        || Solver::builder(Water, [unit(53), unit(71)]).sides(1, Periodic).solid(scattered);
    let dam = |[x, y]: [f64; 2]| [if x + y < 0.9 { 10.0 } else { 1.0 }, 3.0, -2.0];
    let mut shared = builder().communicator(world).initial(dam).build().unwrap();
    assert_same((world, 0.02), &mut shared, builder().initial(dam).build().unwrap());
}

/// Its fastest waves are at zero.
struct Cubic;

impl FluxSystem<1> for Cubic {
    fn flux<T: Real>(&self, u: &State<T, 1>) -> State<T, 1> {
        [u[0] - u[0].powi(3) / 3.0].into()
    }
}

#[track_caller]
fn assert_same_line<const M: usize>(
    end: f64,
    mut shared: Solver<M, 1, f64, Ranks>,
    mut alone: monoflux::Solver<M>,
) {
    shared.advance_to(end).unwrap();
    let excess = shared.entropy_excess();
    let Some(field) = shared.gather(0).unwrap() else { return };
    alone.advance_to(end).unwrap();
    assert_same_excess(excess, alone.entropy_excess(), f64::EPSILON);
    let states: Vec<[f64; M]> = alone.states().map(Into::into).collect();
    assert_eq!((shared.steps(), shared.guarded_nodes()), (alone.steps(), alone.guarded_nodes()));
    assert!(bits(&field) == bits(states.as_flattened()) && alone.steps() > 5);
}

fn a_ring_with_the_flux_alone(world: &World) {
    // A jump lies at the ring's seam, or where two, four or six ranks meet. Elsewhere waves are slower.
    for shift in [0.0, 0.5] {
        let builder = || monoflux::Solver::builder(Cubic, unit(10_000)).boundary(Periodic);
        let ramp = |x: f64| [2.0 * (x + shift).fract() - 1.0];
        let shared = builder().communicator(world).threads(2).initial(ramp).build().unwrap();
        assert_same_line(1e-3, shared, builder().initial(ramp).build().unwrap());
    }
}

fn a_river_between_imposed_ends(world: &World) {
    let river = monoflux::systems::River::new(9.81).unwrap();
    let builder = || {
        let builder = monoflux::Solver::builder(river, unit(211));
        builder
            .left(Imposed::new().flux(0, |t| 0.5 * t))
            .right(Imposed::new().component(0, |_| 0.5))
    };
    let rest = |x: f64| river.at_rest(0.5, 0.6 * (3.0 * TAU * x).sin().powi(4));
    let shared = builder().communicator(world).initial(rest).build().unwrap();
    assert_same_line(0.3, shared, builder().initial(rest).build().unwrap());
}
