//! Stepping the caller's arrays, and plain `f64` code.

use approx::{abs_diff_eq, assert_abs_diff_eq};
use monoflux::Error;
use monoflux::plain::{Flux, Rate};
use monoflux::prelude::*;
use monoflux::systems::{Burgers, Pember};
use monoflux::testing::properties;

use crate::support::*;

#[test]
fn both_layouts_give_the_solvers_bits_and_next_step() {
    let scheme = Scheme::builder(air())
        .left(Wall)
        .right(Prescribed::new(|_, t| air().conserved(1.0, -1.5 - t, 1.0)))
        .build()
        .unwrap();
    for cells in [3, 100, 2500] {
        let mut solver = start(&scheme, cells, rough_gas);
        let mut interleaved: Vec<[f64; 3]> = solver.states().map(Into::into).collect();
        let mut components =
            [0, 1, 2].map(|k| interleaved.iter().map(|u| u[k]).collect::<Vec<_>>());
        let mut workspace = Workspace::new(&scheme, unit(cells)).unwrap();
        let mut next = workspace.stable_step_interleaved(&interleaved, 0.0).unwrap();
        assert_eq!(
            workspace.stable_step_components(components.each_ref().map(|c| &c[..]), 0.0),
            Ok(next)
        );
        for _ in 0..5 {
            assert_eq!(solver.stable_step(), Ok(next));
            let (t, dt) = (solver.time(), 0.7 * next);
            solver.step(dt).unwrap();
            next = workspace.step_interleaved(&mut interleaved, t, dt).unwrap();
            assert_eq!(
                workspace.step_components(components.each_mut().map(|c| &mut c[..]), t, dt),
                Ok(next)
            );
        }
        assert_eq!(field_bits(interleaved.as_flattened()), bits(&solver));
        assert_eq!(field_bits((0..3 * cells).map(|i| &components[i % 3][i / 3])), bits(&solver));
    }
}

#[test]
fn ghost_cells_from_the_host_give_a_part_of_the_whole() {
    let model = Pember::new(1.0, 1e-3).unwrap();
    for builder in each_coupling(
        Scheme::builder(model)
            .boundary(Periodic)
            .source((model, Affine { slope: 1.0, ..Affine::default() })),
    ) {
        let mut whole =
            start(&builder.build().unwrap(), 2559, |x| [3.0 + noise(x), noise(x + 1.0)]);
        let (before, ghosts): (Vec<[f64; 2]>, _) =
            (whole.states().map(Into::into).collect(), whole.scheme().ghost_cells());
        whole.step(5e-5).unwrap();
        for cells in [4, 1280] {
            let grid = whole.grid().part(512..512 + cells).unwrap();
            let given = &before[512 - ghosts..512 + cells + ghosts];
            let mut part = given.to_vec();
            Workspace::with_host_ghosts(whole.scheme(), grid)
                .unwrap()
                .step_interleaved(&mut part, 0.0, 5e-5)
                .unwrap();
            assert_eq!(
                field_bits(part[ghosts..ghosts + cells].as_flattened()),
                bits(&whole)[1024..][..2 * cells]
            );
            assert!(
                part[..ghosts] == given[..ghosts]
                    && part[ghosts + cells..] == given[ghosts + cells..]
            );
        }
    }
}

#[test]
fn a_failed_step_leaves_the_hosts_array_untouched() {
    let scheme = Scheme::builder(air()).boundary(Periodic).build().unwrap();
    let mut workspace = Workspace::new(&scheme, unit(3000)).unwrap();
    let good: Vec<[f64; 3]> = unit(3000).centres().map(|x| sod(x).into()).collect();
    let mut states = good.clone();
    assert!(matches!(
        workspace.step_interleaved(&mut states, 0.0, 2.7e-4),
        Err(Error::CourantExceeded { .. })
    ));
    assert!(matches!(
        workspace.step_interleaved(&mut states[1..], 0.0, 1e-5),
        Err(Error::WrongLength { .. })
    ));
    assert!(workspace.step_interleaved(&mut states, f64::NAN, 1e-5).is_err() && states == good);
    states[2999][2] = -1.0;
    assert!(
        matches!(workspace.step_interleaved(&mut states, 0.0, 1e-5), Err(Error::Inadmissible { at, .. }) if at.node == 2999)
    );
    assert!(states[..2999] == good[..2999]);

    let mut padded = vec![[1.0, 0.0, 1.0]; 10 + 2 * scheme.ghost_cells()];
    padded[0] = [0.0; 3];
    let result = Workspace::with_host_ghosts(&scheme, unit(10)).unwrap().step_interleaved(
        &mut padded,
        0.0,
        1e-3,
    );
    assert!(matches!(result, Err(Error::Inadmissible { at, .. }) if at.ghost && at.x < 0.0));
}

fn plain_euler(&[density, momentum, energy]: &[f64; 3]) -> [f64; 3] {
    let (v, p) = (momentum / density, 0.4 * (energy - 0.5 * momentum * momentum / density));
    [momentum, momentum * v + p, (energy + p) * v]
}

#[test]
fn a_plain_flux_follows_the_generic_one() {
    let plain = Flux::new(plain_euler)
        .with_odd_components([false, true, false])
        .with_admissible(|u| u[0] > 0.0);
    let schemes = [
        Scheme::builder(plain).stepper(Cos2::default()).boundary(Wall).build(),
        Scheme::builder(air()).stepper(Cos2::default()).boundary(Wall).build(),
    ];
    let [plain, generic] = schemes.map(|scheme| {
        let mut solver = start(&scheme.unwrap(), 40, rough_gas);
        let jacobian = solver.jacobian(5e-3).unwrap().to_dense().to_matrix().unwrap();
        (0..20).for_each(|_| solver.step(5e-3).unwrap());
        (flat(&solver), jacobian)
    });
    assert!(
        abs_diff_eq!(plain.0[..], generic.0[..], epsilon = 1e-9)
            && abs_diff_eq!(plain.1, generic.1, epsilon = 1e-6)
    );

    let schemes = [
        Scheme::builder(Flux::new(plain_euler)).build(),
        Scheme::builder(FluxAlone(air())).build(),
    ];
    let [plain, generic] = schemes.map(|scheme| {
        let mut solver = start(&scheme.unwrap(), 100, sod);
        (0..30).for_each(|_| solver.step(3e-3).unwrap());
        flat(&solver)
    });
    assert!(abs_diff_eq!(plain[..], generic[..], epsilon = 1e-4));
}

#[test]
fn differences_respect_scales_and_the_edge_of_a_domain() {
    let table =
        Flux::new(|&[u]: &[f64; 1]| [if (0.0..=1.0).contains(&u) { u * u + u } else { f64::NAN }]);
    assert_within(1e-5, table.max_speed(&[0.0].into()), 1.0, "at the left edge");
    assert_within(1e-5, table.max_speed(&[1.0].into()), 3.0, "at the right edge");
    let tiny = Flux::new(|&[u]: &[f64; 1]| [u.sqrt()]).with_scales([1e-12]).unwrap();
    assert_within(1e-9, tiny.max_speed(&[1e-12].into()), 5e5, "at a small scale");
    assert!(refusal(table.with_scales([0.0])).contains("scale"));
    assert!(
        properties::wave_speed_agrees(&table.with_wave_speed(|u| 2.0 * u[0] + 1.0), &[0.5]).is_ok()
    );
}

#[test]
fn a_plain_stiff_source_follows_the_generic_one() {
    let builder = || Solver::builder(Burgers, unit(30)).initial(|x| [1.0 + x]);
    let plain = builder().source(Rate::new(|u: &[f64; 1], x, _| [1e7 * (x - u[0])])).build();
    let [plain, generic] =
        [plain, builder().source(Affine { rate: -1e7, slope: 1e7, drift: 0.0 }).build()].map(
            |solver| {
                let mut solver = solver.unwrap();
                solver.advance_to(0.1).unwrap();
                flat(&solver)
            },
        );
    assert_abs_diff_eq!(plain[..], generic[..], epsilon = 1e-10);
}
