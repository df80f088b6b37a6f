//! Prints a hash of what the default scheme, fourth order and a named scheme give, with coefficients,
//! sources and every end, in one to three dimensions. It uses only what release 0.2.0 has.

use std::f64::consts::TAU;
use std::hash::{DefaultHasher, Hasher};
use std::ops::ControlFlow;

use monoflux::boundaries::{FarField, Imposed, Side, SteadyOutflow};
use monoflux::ndarray::{ArrayD, IxDyn, ShapeBuilder};
use monoflux::prelude::*;
use monoflux::sources::Manning;
use monoflux::systems::{BuckleyLeverett, Duct, Euler, LayeredAcoustics, Pember, River};
use monoflux::{Error, cartesian};

/// Cells, and the most steps: a grid shorter than the halo, one tile, and enough for two threads.
const LINES: [(usize, u64); 3] = [(5, 12), (48, 60), (4700, 3)];
const PLANES: [([usize; 2], u64); 3] = [([4, 5], 8), ([26, 19], 24), ([70, 66], 2)];
const BLOCKS: [([usize; 3], u64); 2] = [([4, 3, 5], 5), ([19, 14, 17], 3)];

/// The bits of numbers, so that a zero's sign counts, and a NaN equals itself.
#[derive(Default)]
struct Bits(DefaultHasher);

impl Bits {
    fn add<F: Precision>(&mut self, numbers: impl IntoIterator<Item = F>) {
        numbers.into_iter().for_each(|number| self.0.write_u64(number.to_f64().to_bits()));
    }

    fn add_states<F: Precision, const M: usize>(
        &mut self,
        states: impl IntoIterator<Item = State<F, M>>,
    ) {
        self.add(states.into_iter().flat_map(Into::<[F; M]>::into));
    }

    fn of(run: impl FnOnce(&mut Self) -> Result<(), Error>) -> String {
        let mut bits = Self::default();
        let ending = match run(&mut bits) {
            Ok(()) => "",
            Err(Error::InvalidSetup { .. }) => "-refused",
            Err(Error::CourantExceeded { .. }) => "-too-long",
            Err(_) => "-failed",
        };
        format!("{:016x}{ending}", bits.0.finish())
    }
}

fn until(most: u64, steps: u64) -> ControlFlow<()> {
    if steps < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

type Start<'a, X, const M: usize> = &'a dyn Fn(X) -> State<f64, M>;

/// A solver's run, its budget and its analysis, and then a host's steps from where it ended.
fn run_line<const M: usize, F: Precision>(
    bits: &mut Bits,
    scheme: &Scheme<M, F>,
    start: Start<'_, f64, M>,
    (cells, steps): (usize, u64),
) -> Result<(), Error> {
    let grid = Grid::new(0.0, 1.0, cells)?;
    let states = grid.centres().map(|x| start(x).map(F::from_f64));
    let mut solver = Solver::from_values(scheme, grid, 0.0, states)?;
    solver.advance_with(0.5, |solver| until(steps, solver.steps()))?;
    let dt = 0.4 * solver.stable_step()?;
    solver.step(dt)?;
    bits.add_states(solver.states());
    bits.add([solver.time(), solver.retakes() as f64, solver.guarded_nodes() as f64]);
    if let Some(budget) = solver.budget() {
        bits.add_states((0..=cells).filter_map(|face| budget.through_face(face)));
        bits.add_states((0..cells).filter_map(|cell| budget.added_to(cell)));
        bits.add_states([Side::Left, Side::Right].map(|side| budget.total_through(side)));
        bits.add_states([budget.added(), budget.total_added()]);
    }

    let t = solver.time();
    if cells < 100 {
        let jacobian = solver.jacobian(dt)?;
        bits.add((0..cells).flat_map(|row| jacobian.row(row)).flat_map(|(_, b)| b.iter().copied()));
    }

    let mut host: Vec<[F; M]> = solver.states().map(Into::into).collect();
    let mut workspace = Workspace::new(scheme, grid)?;
    bits.add([workspace.stable_step_interleaved(&host, t)?]);
    bits.add([workspace.step_interleaved(&mut host, t, dt)?]);
    bits.add(host.concat());
    let halo = scheme.ghost_cells();
    if cells > 2 * halo + 2 {
        let mut rows: [Vec<F>; M] = std::array::from_fn(|k| host.iter().map(|u| u[k]).collect());
        let mut inner = Workspace::with_host_ghosts(scheme, grid.part(halo..cells - halo)?)?;
        bits.add([inner.step_components(rows.each_mut().map(|row| &mut row[..]), t, dt)?]);
        bits.add(rows.concat());
        let mut first =
            Workspace::with_host_ghosts_at(scheme, grid.part(0..cells - halo)?, Side::Right)?;
        bits.add([first.step_interleaved(&mut host, t, dt)?]);
        bits.add(host.concat());
    }
    Ok(())
}

fn on_a_line<S: FluxSystem<M, F>, const M: usize, F: Precision, Q>(
    name: &str,
    builder: Builder<S, M, F, Q>,
    start: impl Fn(f64) -> State<f64, M> + Copy + Send + Sync + 'static,
) {
    let schemes = [
        ("default", builder.clone()),
        ("short", builder.clone().courant(0.15).budget(true)),
        ("longest", builder.clone().courant(1.0).stop_times([0.01]).budget(true)),
        ("fourth", builder.clone().fourth_order().courant(0.3)),
        ("nt", builder.stepper(NessyahuTadmor)),
    ];
    let (left, right) = (start(0.0), start(1.0));
    let held = (0..M.min(2) - 1).fold(Imposed::new(), |end, k| end.component(k, move |_| right[k]));
    for (scheme, b) in schemes {
        let ends = [
            ("outflow", b.clone()),
            ("periodic", b.clone().boundary(Periodic)),
            ("wall", b.clone().boundary(Wall)),
            ("prescribed", b.clone().left(Prescribed::new(move |x, t| start(x) * (1.0 + t)))),
            ("far-field", b.clone().left(FarField::new(move |_| left)).right(SteadyOutflow)),
            ("drained", b.clone().left(Imposed::new().flux(0, |t| -0.05 * t))),
            ("imposed", b.left(Imposed::new().flux(0, |t| 0.1 * t)).right(held.clone())),
        ];
        for (end, builder) in ends {
            let Ok(built) = builder.build() else { continue };
            let results = LINES.map(|size| Bits::of(|bits| run_line(bits, &built, &start, size)));
            println!("line {name} {} {scheme} {end}: {}", size_of::<F>(), results.join(" "));
        }
    }
}

/// A solver's run, and then a host's step and its derivative, in both orders of memory.
fn run_field<const M: usize, const D: usize, F: Precision>(
    bits: &mut Bits,
    scheme: &cartesian::Scheme<M, D, F>,
    start: Start<'_, [f64; D], M>,
    (cells, steps): ([usize; D], u64),
) -> Result<(), Error> {
    let grids = cells.map(|cells| Grid::new(0.0, 1.0, cells).unwrap());
    let shape = [&cells[..], &[M]].concat();
    let mut host = ArrayD::from_shape_fn(IxDyn(&shape).f(), |index| {
        F::from_f64(start(std::array::from_fn(|axis| grids[axis].centre(index[axis])))[index[D]])
    });
    let mut solver = cartesian::Solver::from_field(scheme, grids, 0.0, 0, &host)?;
    solver.advance_with(0.5, |solver| until(steps, solver.steps()))?;
    let dt = 0.4 * solver.stable_step()?;
    solver.step(dt)?;
    bits.add(solver.field().iter().copied());
    bits.add([solver.time(), solver.retakes() as f64, solver.guarded_nodes() as f64]);
    bits.add([solver.integral(|x, u| x[0] * u[0].to_f64())?]);

    let (t, mut workspace) = (solver.time(), cartesian::Workspace::new(scheme, grids)?);
    host.assign(&solver.field());
    for (steps, mut field) in (0..).zip([host, solver.field().to_owned()]) {
        bits.add([workspace.stable_step(&field, t)?, workspace.step(&mut field, t, dt, steps)?]);
        let direction = field.map(|number| number.sin());
        bits.add(
            field.iter().chain(&workspace.derivative(&field, &direction, t, dt, steps)?).copied(),
        );
    }
    Ok(())
}

fn on_a_field<S: cartesian::System<M, D, F>, const M: usize, const D: usize, F: Precision>(
    name: &str,
    builder: cartesian::Builder<S, M, D, F>,
    start: impl Fn([f64; D]) -> State<f64, M> + Copy + Send + Sync + 'static,
    sizes: &[([usize; D], u64)],
) {
    let schemes = [
        ("default", builder.clone()),
        ("longest", builder.clone().courant(1.0).stop_times([0.01])),
        ("fourth", builder.clone().fourth_order().courant(0.3)),
        ("nt", builder.stepper(NessyahuTadmor)),
    ];
    let (far, last) = (start([1.0; D]), D - 1);
    let given = cartesian::Prescribed::new(move |x, t| start(x) * (1.0 + t));
    for (scheme, b) in schemes {
        let ends = [
            ("outflow", b.clone()),
            ("periodic", b.clone().boundary(Periodic)),
            ("wall", b.clone().boundary(Wall).sides(last, Periodic)),
            ("prescribed", b.clone().boundary(given).side(0, Side::Right, Outflow)),
            (
                "far-field",
                b.clone().sides(0, SteadyOutflow).sides(last, FarField::new(move |_| far)),
            ),
            ("imposed", b.side(0, Side::Left, Imposed::new().flux(0, |_| 0.0))),
        ];
        for (end, builder) in ends {
            let Ok(built) = builder.build() else { continue };
            let results =
                sizes.iter().map(|&size| Bits::of(|bits| run_field(bits, &built, &start, size)));
            let results: Vec<_> = results.collect();
            println!("{D}-d {name} {} {scheme} {end}: {}", size_of::<F>(), results.join(" "));
        }
    }
}

/// Shallow water with nothing but its flux and its mirror.
#[derive(Clone)]
struct Water;

impl FluxSystem<2> for Water {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        [u[1], u[1] * u[1] / u[0] + u[0] * u[0] * 4.905].into()
    }

    fn reflect<T: Real>(&self, u: &State<T, 2>) -> Option<State<T, 2>> {
        Some([u[0], -u[1]].into())
    }
}

impl cartesian::System<3, 2> for Water {
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        let mut flux = u * (u[1 + axis] / u[0]);
        flux[1 + axis] += u[0] * u[0] * 4.905;
        flux
    }

    fn reflect<T: Real>(&self, axis: usize, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some(State::from_fn(|k, _| if k == 1 + axis { -u[k] } else { u[k] }))
    }
}

/// Gravity along the last axis, and a heater that is soon switched on.
struct Heated;

impl Source<3> for Heated {
    fn rate<T: Real>(&self, u: &State<T, 3>, x: f64, t: f64) -> State<T, 3> {
        let heat = if t > 0.013 && x < 0.6 { 20.0 } else { 0.0 };
        [T::zero(), -u[0], u[0] * heat - u[1]].into()
    }
}

impl cartesian::Source<4, 2> for Heated {
    fn rate<T: Real>(&self, u: &State<T, 4>, [x, y]: [f64; 2], t: f64) -> State<T, 4> {
        let heat = if t > 0.013 && x > 0.5 && y < 0.6 { 20.0 } else { 0.0 };
        [T::zero(), T::zero(), -u[0], u[0] * heat - u[2]].into()
    }
}

fn step(x: f64, before: f64, after: f64) -> f64 {
    if x < 0.45 { before } else { after }
}

fn lines() -> Result<(), Error> {
    let (air, river, duct) = (Euler::new(1.4)?, River::new(9.81)?, Duct::new(1.4)?);
    let sod = move |x| air.conserved(step(x, 1.0, 0.125), 0.0, step(x, 1.0, 0.1));
    on_a_line("sod", Scheme::builder(air), sod);
    on_a_line("sod", Scheme::<3, f32>::builder_with_precision(air), sod);
    let parting = move |x| air.conserved(step(x, 1.0, 1e-3), step(x, -50.0, 50.0), 1e-2);
    on_a_line("parting", Scheme::builder(air), parting);
    let wave = move |x: f64| air.conserved(1.0 + 0.2 * (TAU * x).sin(), 0.3, 1.0);
    on_a_line("wave", Scheme::builder(air), wave);
    let rest = move |x: f64| air.conserved((-x).exp(), 0.0, (-x).exp());
    let heated = Scheme::builder(air).source(Heated);
    on_a_line("heated", heated.clone().source_tolerance(1e-3, [1e-3; 3]), rest);
    on_a_line("heated-split", heated.clone().coupling(Strang(ExplicitMidpoint)), rest);
    on_a_line("balanced", heated.balance(rest), rest);
    on_a_line("flux-alone", Scheme::builder(Water), |x| [step(x, 9.0, 1.0), 0.0].into());
    on_a_line("oil", Scheme::builder(BuckleyLeverett::new(0.5)?), |x| [step(x, 1.0, 0.0)].into());
    let model = Pember::new(1.0, 1e-8)?;
    let fan = move |x| model.equilibrium(step(x, 2.0, 3.0));
    on_a_line("pember", Scheme::builder(model).source(model), fan);

    let flood = move |x: f64| river.at_rest(step(x, 1.0, 0.5), 0.6 * (1.5 * TAU * x).sin().powi(4));
    on_a_line("river", Scheme::builder(river), flood);
    on_a_line("rough-river", Scheme::builder(river).source(Manning::new(9.81, 0.03)?), flood);
    let nozzle = move |x| duct.conserved(1.0, 0.0, step(x, 2.0, 1.0), step(x - 0.2, 1.0, 0.4));
    on_a_line("duct", Scheme::builder(duct), nozzle);
    let pulse = |x: f64| LayeredAcoustics.conserved((TAU * x).sin(), 0.0, step(x, 1.0, 4.0), 1.0);
    on_a_line("layers", Scheme::builder(LayeredAcoustics), pulse);
    Ok(())
}

fn fields() -> Result<(), Error> {
    use cartesian::{Advection, Euler, River, Scheme};
    let (air, gas, river) = (Euler::<2>::new(1.4)?, Euler::<3>::new(1.4)?, River::new(9.81)?);
    let radius = |x: &[f64]| x.iter().map(|x| (x - 0.3) * (x - 0.3)).sum::<f64>().sqrt() + 0.2;
    let blast = move |x: [f64; 2]| {
        let velocity = [0.0, step(x[1], -50.0, 50.0)];
        air.conserved(step(x[0], 1.0, 1e-3), velocity, step(radius(&x), 1e4, 1e-4))
    };
    on_a_field("blast", Scheme::builder(air), blast, &PLANES);
    let wave =
        move |[x, y]: [f64; 2]| air.conserved(1.0 + 0.2 * (TAU * (x + y)).sin(), [0.3, -0.2], 1.0);
    on_a_field("wave", Scheme::builder(air), wave, &PLANES);
    let rest = move |[_, y]: [f64; 2]| air.conserved((-y).exp(), [0.0; 2], (-y).exp());
    let heated = Scheme::builder(air).source(Heated);
    on_a_field("heated", heated.clone().source_tolerance(1e-3, [1e-3; 4]), rest, &PLANES);
    on_a_field("balanced", heated.balance(rest), rest, &PLANES);
    let dam = move |x: [f64; 2]| [step(radius(&x), 9.0, 1.0), 0.0, 0.0].into();
    on_a_field("flux-alone", Scheme::builder(Water), dam, &PLANES);
    let flood = move |[x, y]: [f64; 2]| river.at_rest(step(x, 1.0, 0.5), 0.6 * (9.0 * x * y).sin());
    let rough = Scheme::builder(river).sources(Manning::new(9.81, 0.03)?.by_axis());
    on_a_field("river", rough, flood, &PLANES);

    let ball = move |x: [f64; 3]| gas.conserved(1.0, [0.0; 3], step(radius(&x), 10.0, 0.1));
    on_a_field("blast", Scheme::builder(gas), ball, &BLOCKS);
    let wind = Scheme::<1, 3, f32>::builder_with_precision(Advection::new([1.0, -0.7, 0.4])?);
    on_a_field("dye", wind, move |x| [step(radius(&x), 1.0, 0.0)].into(), &BLOCKS);
    let wind = Scheme::builder(Advection::new([-1.0])?);
    on_a_field("dye", wind, |[x]| [step(x, 1.0, 0.0)].into(), &[([7], 9), ([4700], 3)]);
    Ok(())
}

fn main() -> Result<(), Error> {
    lines()?;
    fields()
}
