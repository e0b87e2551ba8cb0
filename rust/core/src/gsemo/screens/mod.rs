//! GSEMO's shortcuts for particular objectives. One without a screen is only slower.

mod cascade;
mod graph;
mod graph_change;
mod information_gain;
mod set_changes;
mod shifted;
mod tasks;
mod telescope;

use std::any::Any;

use super::sieve::{Screened, Sieve};
use crate::mutation::Edit;
use crate::objectives::{Cascade, Graph, InformationGain, Tasks};
use crate::{Halt, Item, Meter, Problem, Scored};

/// A sieve with the objective's screen.
pub(super) fn sieve_for<'a>(
    problem: Problem<'a>,
    meter: &mut dyn Meter,
) -> Result<Box<dyn Sieve + 'a>, Halt> {
    let (objective, fixed): (&dyn Any, _) = (problem.objective, problem.fixed());
    Ok(if let Some(tasks) = objective.downcast_ref::<Tasks>() {
        Screened::boxed(tasks::Jensen::new(tasks, &problem, meter)?, &problem)
    } else if let Some(gain) = objective.downcast_ref::<InformationGain>() {
        Screened::boxed(information_gain::Hadamard::new(gain)?, &problem)
    } else if let Some(cascade) = objective.downcast_ref::<Cascade>() {
        Screened::boxed(cascade::Screens::new(cascade, fixed, meter)?, &problem)
    } else if let Some(graph) = objective.downcast_ref::<Graph>().filter(|g| !g.has_penalties) {
        Screened::boxed(graph::Screens::new(graph, fixed), &problem)
    } else {
        Screened::boxed(NoScreen, &problem)
    })
}

/// An objective's cheap proofs that a child is worth less than the value to beat.
///
/// The archive has one member for a length, so a member goes by its length. A ceiling is on the scale
/// of [`cutoff`](Self::cutoff), and is NaN or infinite where nothing can be said.
pub(crate) trait Screen {
    /// Longer members are not screened.
    fn longest(&self) -> usize;

    /// An upper limit on the memory of a member's notes.
    fn note_bytes(&self, length: usize) -> usize;

    /// Works out what the ceilings need to know of a new member.
    fn note(&mut self, member: &Scored);

    /// A child whose ceiling is below this has a canonical value below `bar`, rounding included.
    fn cutoff(&self, bar: f64) -> f64 {
        bar
    }

    /// The first ceiling, run on many children at once: it should have no branch and no loop but
    /// that over the edits. It also meets edits that came to nothing, and nonsense that is ignored.
    #[inline(always)]
    fn rough(&self, _length: u32, _edits: &[Edit]) -> f64 {
        f64::INFINITY
    }

    /// The second ceiling, for the children that pass the first.
    #[inline(always)]
    fn fine(&mut self, _parent: &[Item], _edits: &[Edit]) -> f64 {
        f64::INFINITY
    }
}

/// For objectives that have no screen: only the memory of small edits rules children out.
struct NoScreen;

impl Screen for NoScreen {
    fn longest(&self) -> usize {
        usize::MAX
    }

    fn note_bytes(&self, _length: usize) -> usize {
        0
    }

    fn note(&mut self, _member: &Scored) {}
}
