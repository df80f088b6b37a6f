//! What a check finds.

use std::fmt;

use crate::grid::MAX_DIMENSIONS;

/// What passing or failing a check proves about the property that it is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strength {
    /// Failing rules the property out. Passing proves nothing.
    Necessary,
    /// Passing proves the property. Failing proves nothing.
    Sufficient,
    /// The check is the property.
    NecessaryAndSufficient,
    /// Nothing is established, because a hypothesis does not hold. It is only a guide.
    Neither,
}

/// The fixed words of a check.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Check {
    pub name: &'static str,
    pub strength: Strength,
    /// What it has that strength for, and of which scheme, as in "for …".
    pub property: &'static str,
    pub inequality: &'static str,
    pub advice: &'static str,
}

/// The result of a check, at the place where it came nearest to failing, or failed worst.
///
/// `Display` says what it proves and of which scheme, what failed, where, and what to change.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Verdict {
    check: Check,
    margin: f64,
    /// The margin with the allowance for round-off.
    slack: f64,
    /// The first `dimensions` of them count.
    cell: [usize; MAX_DIMENSIONS],
    dimensions: usize,
    /// Of the flux that was judged, in several dimensions.
    axis: Option<usize>,
    component: Option<usize>,
    /// Advice that has numbers in it.
    remedy: Option<String>,
    /// The hypothesis that does not hold.
    void_because: Option<&'static str>,
}

impl Check {
    /// A margin down to `−tolerance` passes. A strict inequality has a negative tolerance.
    pub fn judge(self, margin: f64, tolerance: f64) -> Verdict {
        let margin = if margin.is_nan() { f64::NEG_INFINITY } else { margin + 0.0 };
        let slack = if margin.is_infinite() { margin } else { margin + tolerance };
        Verdict {
            check: self,
            margin,
            slack,
            cell: [0; MAX_DIMENSIONS],
            dimensions: 0,
            axis: None,
            component: None,
            remedy: None,
            void_because: None,
        }
    }

    /// The worst of some verdicts. With none, there is nothing to fail.
    pub fn worst(self, verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
        let rank = |verdict: &Verdict| (verdict.passed(), verdict.margin);
        let worse =
            |worst: Verdict, next: Verdict| if rank(&next) < rank(&worst) { next } else { worst };
        verdicts.into_iter().reduce(worse).unwrap_or_else(|| self.judge(f64::INFINITY, 0.0))
    }
}

impl Verdict {
    /// Whether the inequality holds, to round-off.
    pub fn passed(&self) -> bool {
        self.slack >= 0.0
    }

    /// By how much the inequality holds. It is negative if it does not, and infinite if the check
    /// found nothing to apply to.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The check's name.
    pub fn name(&self) -> &str {
        self.check.name
    }

    /// The inequality that the margin belongs to.
    pub fn inequality(&self) -> &str {
        self.check.inequality
    }

    /// What the verdict proves of its [`property`](Self::property).
    pub fn strength(&self) -> Strength {
        if self.void_because.is_some() { Strength::Neither } else { self.check.strength }
    }

    /// What the check is for, and of which scheme.
    pub fn property(&self) -> &str {
        self.check.property
    }

    /// The node with the least margin, if the check is on a grid. It is counted along the first axis.
    pub fn node(&self) -> Option<usize> {
        self.cell().first().copied()
    }

    /// That node's index along each axis. It is empty if the check is not on a grid.
    pub fn cell(&self) -> &[usize] {
        &self.cell[..self.dimensions]
    }

    /// The component, or the wave, with the least margin.
    pub fn component(&self) -> Option<usize> {
        self.component
    }

    /// What failed, where, and by how much.
    pub(crate) fn shortfall(&self) -> String {
        let size = self.margin.is_finite().then(|| format!(" by {:.2e}", self.margin.abs()));
        let node = match self.cell() {
            [] => None,
            [node] => Some(format!(" at node {node}")),
            cell => Some(format!(" at cell {cell:?}")),
        };
        let axis = self.axis.map(|axis| format!(" along axis {axis}"));
        let component = self.component.map(|component| format!(" in component {component}"));
        let details: String = [size, node, axis, component].into_iter().flatten().collect();
        format!("\"{}\" fails{details}", self.check.inequality)
    }

    pub(crate) fn at_node(self, node: usize) -> Self {
        self.at_cell([node])
    }

    pub(crate) fn at_cell<const D: usize>(mut self, cell: [usize; D]) -> Self {
        self.cell[..D].copy_from_slice(&cell);
        Self { dimensions: D, ..self }
    }

    pub(crate) fn along(self, axis: Option<usize>) -> Self {
        Self { axis, ..self }
    }

    pub(crate) fn in_component(self, component: usize) -> Self {
        Self { component: Some(component), ..self }
    }

    pub(crate) fn with_remedy(self, remedy: String) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// It establishes nothing unless the hypothesis holds.
    pub(crate) fn provided(self, hypothesis: bool, otherwise: &'static str) -> Self {
        Self { void_because: self.void_because.or((!hypothesis).then_some(otherwise)), ..self }
    }

    pub(crate) fn renamed(self, check: Check) -> Self {
        Self { check, ..self }
    }

    /// Keeps the inequality, as one clause of a larger check.
    pub(crate) fn into_part_of(self, check: Check) -> Self {
        Self { check: Check { inequality: self.check.inequality, ..check }, ..self }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Check { name, property, inequality, advice, .. } = self.check;
        let meaning = match self.strength() {
            Strength::Necessary => format!("necessary for {property}"),
            Strength::Sufficient => format!("sufficient for {property}"),
            Strength::NecessaryAndSufficient => format!("necessary and sufficient for {property}"),
            Strength::Neither => {
                format!("establishes nothing: {}", self.void_because.unwrap_or(property))
            }
        };
        if !self.passed() {
            let advice = self.remedy.as_deref().unwrap_or(advice);
            return write!(f, "FAIL  {name} ({meaning}): {}. {advice}", self.shortfall());
        }
        write!(f, "pass  {name} ({meaning}): {inequality}")?;
        if self.margin.is_finite() { write!(f, "; margin {:.2e}", self.margin) } else { Ok(()) }
    }
}
