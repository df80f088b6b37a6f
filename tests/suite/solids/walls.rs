//! Their faces are walls.

use monoflux::boundaries::{FarField, Periodic, Side, Wall};
use monoflux::cartesian::{self, Scheme, Solver};
use monoflux::ndarray::Array2;
use monoflux::prelude::{Hybrid, MonotoneCubic};
use monoflux::sources::{Manning, Rain, Series};
use monoflux::{Grid, State};

use super::{cells, filled, fluid_bits, rough, scattered};
use crate::catalogue::{FieldProblem, Settings};
use crate::random::bare::Bare;
use crate::support::{
    Gravity, air, assert_within, each_coupling, noise, plane_air, plane_river, rough_gas,
};

/// The box holds the `inner` grids, and NaN lies around it.
#[track_caller]
fn assert_same_as_walls<const M: usize, const D: usize>(
    [masked, walled]: [Scheme<M, D>; 2],
    [outer, inner]: [[Grid; D]; 2],
    state: impl Fn([f64; D]) -> State<f64, M>,
) {
    let in_box = |x| if is_outside(inner, x) { State::repeat(f64::NAN) } else { state(x) };
    let mut both = [filled(&masked, outer, in_box), filled(&walled, inner, &state)];
    for solver in &mut both {
        (0..12).for_each(|_| assert!(solver.advance().unwrap() > 0.0));
    }
    let [found, expected] = both.each_ref().map(|solver| {
        ((solver.time(), solver.retakes(), solver.guarded_nodes()), fluid_bits(solver))
    });
    assert_eq!(found.0, expected.0, "{masked}");
    assert!(found.1 == expected.1, "{masked}");
    let kept = both[0].field().iter().filter(|number| number.is_nan()).count();
    assert_eq!(kept, both[0].field().len() - found.1.len());
}

fn is_outside<const D: usize>(grids: [Grid; D], x: [f64; D]) -> bool {
    (0..D).any(|axis| x[axis] < grids[axis].left() || x[axis] > grids[axis].right())
}

#[test]
fn a_box_on_a_line_has_the_bits_of_a_grid_with_walls() {
    macro_rules! compare {
        ($builder:expr, $state:expr) => {
            compare!($builder, $state,)
        };
        ($builder:expr, $state:expr, $($rest:tt)*) => {
            // The last has several tiles, and threads that share them.
            for [from, to, all] in [[1, 4, 5], [7, 60, 70], [2040, 4200, 4230]] {
                let (builder, inner) = ($builder, [cells(from, to)]);
                let masked = builder.clone().boundary(Periodic).solid(move |x| is_outside(inner, [x]));
                let schemes = [masked, builder.boundary(Wall)].map(|builder| builder$($rest)*.build().unwrap().into());
                assert_same_as_walls(schemes, [[cells(0, all)], inner], |[x]| $state(x));
            }
        };
    }
    let gas = || monoflux::Scheme::builder(air());
    let violent = |x: f64| air().conserved(1.0, 9.0 * noise(x), 10f64.powf(3.0 * noise(x + 0.3)));
    for builder in [
        gas(),
        gas().fourth_order(),
        gas().courant(0.1),
        gas().reconstruction(MonotoneCubic::default()),
    ] {
        compare!(builder.clone(), violent);
    }
    compare!(monoflux::Scheme::builder(Bare(air())), rough_gas);
    let hot = |x| rough_gas(x) + State::from([0.0, 0.0, 1e4]);
    for builder in each_coupling(gas().source(Gravity)) {
        compare!(builder.clone(), hot);
    }
    let atmosphere = |x: f64| air().conserved(1.0, 0.0, 1e4 - x);
    compare!(gas().source(Gravity).balance(atmosphere), |x| atmosphere(x) + rough_gas(x));
    compare!(gas(), |x| rough_gas(x).push(noise(x + 0.5)), .tracers::<4>());
}

#[test]
fn a_box_in_a_field_has_them_too() {
    let (outer, inner) = ([cells(0, 40), cells(0, 12)], [cells(3, 35), cells(5, 11)]);
    let outside = move |x| is_outside(inner, x);
    let gas = || Scheme::builder(plane_air());
    for builder in [
        gas(),
        gas().symmetric(true),
        gas().fourth_order(),
        gas().hybrid(Hybrid::default().with_sharp_contacts(false)),
    ] {
        let far = FarField::new(|_| rough([0.0; 2]));
        let schemes = [builder.clone().boundary(far).solid(outside), builder.boundary(Wall)];
        assert_same_as_walls(
            schemes.map(|builder| builder.build().unwrap()),
            [outer, inner],
            rough,
        );
    }

    let sources = (Rain::new(Series::constant(1e-3).unwrap()), Manning::new(9.81, 0.03).unwrap());
    let builder = Scheme::builder(plane_river()).source(sources);
    let schemes = [builder.clone().solid(outside), builder.boundary(Wall)]
        .map(|builder| builder.tracers::<7>().build().unwrap());
    assert_same_as_walls(schemes, [outer, inner], |[x, y]| {
        let [depth, _, _, bed] =
            plane_river().at_rest(1.0 + 0.1 * noise(x * y), 0.2 * y * (0.1 * x).sin()).into();
        [depth, 0.1 * depth, 0.0, depth * x, depth * y, depth, bed].into()
    });

    let block = cartesian::Euler::<3>::new(1.4).unwrap();
    let (outer, inner) = ([cells(0, 6); 3], [cells(0, 4), cells(1, 5), cells(3, 6)]);
    let walled = Scheme::builder(block).boundary(Wall);
    let schemes = [walled.clone().solid(move |x| is_outside(inner, x)), walled]
        .map(|builder| builder.build().unwrap());
    assert_same_as_walls(schemes, [outer, inner], |[x, y, z]| {
        block.conserved(1.0, [x, y, z].map(noise), 1.5 + noise(x * y * z))
    });
}

#[test]
fn nothing_leaks_through_a_diagonal_one_cell_thick() {
    let still = plane_air().conserved(1.0, [0.0; 2], 1.0);
    let builder =
        Solver::builder(plane_air(), [cells(0, 16); 2]).boundary(Wall).solid(|[x, y]| x == y);
    let mut solver = builder
        .initial(|[x, y]| if x < y { rough([x, y]) * 100.0 } else { still })
        .build()
        .unwrap();
    let start = [0, 3].map(|k| solver.integral(|_, u| u[k]).unwrap());
    solver.advance_to(40.0).unwrap();
    assert!(solver.iter().all(|([x, y], u)| x < y || u == still));
    for (k, start) in [0, 3].into_iter().zip(start) {
        assert_within(1e-13, solver.integral(|_, u| u[k]).unwrap(), start, k);
    }
}

#[test]
fn a_gap_of_one_or_two_cells_is_a_ring_of_them_and_their_images() {
    for width in [1, 2] {
        let gap = move |x: f64| (1.0..1.0 + width as f64).contains(&x);
        let masked = monoflux::Scheme::builder(air()).solid(move |x| !gap(x)).build().unwrap();
        let ring = monoflux::Scheme::builder(air()).boundary(Periodic).build().unwrap();
        let mut solver = filled(&masked.into(), [cells(0, 4)], |[x]| rough_gas(x));
        let mut unfolded = filled(&ring.into(), [cells(0, 4)], |[x]| {
            let (x, period) = (x % (2 * width) as f64, (2 * width) as f64);
            let u = rough_gas(1.0 + x.min(period - x));
            if x < 0.5 * period { u } else { [u[0], -u[1], u[2]].into() }
        });
        (0..5).for_each(|_| unfolded.step(solver.advance().unwrap()).unwrap());
        assert_eq!(solver.iter().len(), width);
        assert!(solver.iter().zip(unfolded.iter()).all(|((_, u), (_, v))| (u - v).amax() < 1e-14));
    }
}

#[test]
fn a_stream_passes_a_slit_and_fills_a_niche_of_one_cell() {
    let stream = plane_air().conserved(1.0, [0.5, 0.0], 1.0);
    let builder = Solver::builder(plane_air(), [cells(0, 30), cells(0, 7)])
        .boundary(FarField::new(move |_| stream));
    let builder = builder.sides(1, Wall).solid(|[x, y]| y != 3.5 && !(x == 0.5 && y == 0.5));
    let mut solver = builder.budget(true).initial(|_| stream).build().unwrap();
    solver.advance_to(200.0).unwrap();
    assert!(solver.iter().all(|([_, y], u)| y != 3.5 || (u - stream).amax() < 1e-13));
    // The gas in the niche has stopped, at about the pressure of the stream's reflection from a wall.
    let (_, [velocity, _], pressure) =
        plane_air().primitive::<f64, f64>(&solver.state([0, 0]).unwrap());
    assert!(velocity.abs() < 0.2 && (1.3..1.9).contains(&pressure), "{velocity} {pressure}");
    assert_within(
        1e-12,
        solver.budget().unwrap().total_through(Side::Right)[0][0],
        100.0,
        "the discharge",
    );
}

#[test]
fn a_ring_may_be_turned_whatever_lies_on_its_seam() {
    for is_solid in [scattered, |[x, y]: [f64; 2]| x == 20.5 && y < 3.0] {
        let turned = |turn: usize| {
            let back = move |[x, y]: [f64; 2]| [(x + turn as f64) % 60.0, y];
            let mask = Array2::from_shape_fn((60, 5), |(i, j)| {
                is_solid(back([i as f64 + 0.5, j as f64 + 0.5]))
            });
            let scheme =
                Scheme::builder(plane_air()).boundary(Periodic).solid_cells(&mask).build().unwrap();
            let mut solver = filled(&scheme, [cells(0, 60), cells(0, 5)], |x| rough(back(x)));
            solver.advance_to(6.0).unwrap();
            let unturned =
                (0..300).map(|index| solver.state([(index / 5 + 60 - turn) % 60, index % 5]));
            unturned.collect::<Vec<_>>()
        };
        let expected = turned(0);
        assert!([1, 19, 20, 21, 23, 45].into_iter().all(|turn| turned(turn) == expected));
    }
}

#[test]
fn a_forward_step_stops_its_stream_at_the_pitot_pressure() {
    let mut tunnel = FieldProblem::ForwardStep.start(30, &Settings::default()).unwrap();
    tunnel.finish(&mut |_| ()).unwrap();
    let foot = State::<f64, 4>::from_fn(|k, _| tunnel.component(k)[[17, 0]]);
    assert_within(0.03, plane_air().primitive::<f64, f64>(&foot).2, 12.06, "the pressure");
    assert!(tunnel.component(0)[[18, 5]].is_nan());
}
