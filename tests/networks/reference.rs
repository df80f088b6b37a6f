//! An accurate integration of a network, by Shampine and Reichelt's Rosenbrock pair. It has its own rates and
//! Jacobian, and takes nothing from the library but nalgebra.

use monoflux::nalgebra::{Matrix6, Vector6};

use crate::network::{Case, Factor, SPECIES};

const TOLERANCE: f64 = 1e-4;
/// Below the faintest seed.
const FLOOR: f64 = 1e-40;
const MAX_STEPS: usize = 20_000;

/// The network's flow, while its contents are exchanged for those of the start at this rate.
struct Tank<'a> {
    case: &'a Case,
    exchange: f64,
}

impl Tank<'_> {
    fn rate_and_jacobian(&self, u: &Vector6<f64>) -> (Vector6<f64>, Matrix6<f64>) {
        let with_gradient = |factor: &Factor| match *factor {
            Factor::One => (1.0, Vector6::zeros()),
            Factor::Species(k) => (u[k], Vector6::ith(k, 1.0)),
            Factor::Sites(all, first) => {
                let gradient = Vector6::from_fn(|k, _| -f64::from(k >= first));
                (all + gradient.dot(u), gradient)
            }
        };
        let mut rate = (Vector6::from(self.case.start) - u) * self.exchange;
        let mut jacobian = Matrix6::identity() * -self.exchange;
        for reaction in &self.case.network.0 {
            let (mut net, mut gradient) = (0.0, Vector6::zeros());
            for (side, constant) in
                reaction.sides.iter().zip([reaction.constants[0], -reaction.constants[1]])
            {
                let [(a, by_a), (b, by_b)] = side.each_ref().map(with_gradient);
                net += constant * a * b;
                gradient += (by_a * b + by_b * a) * constant;
            }
            rate += Vector6::from(reaction.change) * net;
            jacobian += Vector6::from(reaction.change) * gradient.transpose();
        }
        (rate, jacobian)
    }

    /// The state after a step, and its error as a share of what is allowed.
    fn step(&self, u: &Vector6<f64>, h: f64) -> Option<(Vector6<f64>, f64)> {
        let (d, e) = (1.0 / (2.0 + 2f64.sqrt()), 6.0 + 2f64.sqrt());
        let (first, jacobian) = self.rate_and_jacobian(u);
        let factors = (Matrix6::identity() - jacobian * (h * d)).lu();
        let k1 = factors.solve(&first)?;
        let second = self.rate_and_jacobian(&(u + k1 * (0.5 * h))).0;
        let k2 = factors.solve(&(second - k1))? + k1;
        // A species that nothing makes must get no seed from the round-off of elimination.
        let is_absent = |k: usize| u[k] == 0.0 && first[k] == 0.0 && !self.can_be_made()[k];
        let next = Vector6::from_fn(|k, _| if is_absent(k) { 0.0 } else { u[k] + k2[k] * h });
        let third = self.rate_and_jacobian(&next).0;
        let k3 = factors.solve(&(third - (k2 - second) * e - (k1 - first) * 2.0))?;
        let error = factors.solve(&((k1 - k2 * 2.0 + k3) * (h / 6.0)))?;
        let shares = (0..SPECIES)
            .filter(|&k| !is_absent(k))
            .map(|k| error[k].abs() / (TOLERANCE * u[k].abs().max(next[k].abs()) + FLOOR));
        next.iter().all(|amount| amount.is_finite()).then(|| (next, shares.fold(0.0, f64::max)))
    }

    fn can_be_made(&self) -> [bool; SPECIES] {
        let mut present = self.case.start.map(|amount| amount != 0.0);
        for reaction in self.case.network.0.iter().cycle().take(SPECIES * self.case.network.0.len())
        {
            let runs = |side: &[Factor; 2]| {
                side.iter().all(|factor| !matches!(*factor, Factor::Species(k) if !present[k]))
            };
            if reaction.sides.iter().any(runs) {
                (0..SPECIES).for_each(|k| present[k] |= reaction.change[k] != 0.0);
            }
        }
        present
    }

    /// The time and the state after each step. `None` if the flow runs away.
    fn path(&self, end: f64) -> Option<Vec<(f64, Vector6<f64>)>> {
        let (mut path, mut h) = (vec![(0.0, Vector6::from(self.case.start))], 1e-14_f64);
        for _ in 0..MAX_STEPS {
            let (t, u) = *path.last()?;
            if t >= end || u.amax() > 1e6 {
                return (t >= end).then_some(path);
            }
            let step = self.step(&u, h);
            path.extend(step.filter(|&(_, error)| error <= 1.0).map(|(next, _)| (t + h, next)));
            h *= step.map_or(0.2, |(_, error)| (0.8 / error.cbrt()).clamp(0.2, 1.5));
        }
        None
    }
}

/// The root of a backward Euler step that the flow leads to: where a tank settles whose contents are exchanged
/// once in that time.
pub fn root(case: &Case, dt: f64) -> Option<[f64; SPECIES]> {
    Some(Tank { case, exchange: 1.0 / dt }.path(1e4)?.last()?.1.into())
}

/// The least and the greatest of each species between two times of the network's own flow.
pub fn range(case: &Case, [from, to]: [f64; 2]) -> Option<[[f64; SPECIES]; 2]> {
    let path = Tank { case, exchange: 0.0 }.path(to)?;
    let within = &path[path.iter().rposition(|&(t, _)| t < from)?..];
    let states = || within.iter().map(|&(_, u)| u);
    Some([states().reduce(|a, b| a.inf(&b))?.into(), states().reduce(|a, b| a.sup(&b))?.into()])
}
