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
use crate::mutation::{Edit, Stream};
use crate::objectives::{Cascade, Graph, InformationGain, Tasks};
use crate::{Halt, Item, Meter, Problem, Scored};

/// A sieve with the objective's screen.
pub(super) fn sieve_for<'a>(
    problem: Problem<'a>,
    stream: Stream,
    meter: &mut dyn Meter,
) -> Result<Box<dyn Sieve + 'a>, Halt> {
    let (objective, fixed): (&dyn Any, _) = (problem.objective, problem.fixed());
    Ok(if let Some(tasks) = objective.downcast_ref::<Tasks>() {
        Screened::boxed(tasks::Jensen::new(tasks, &problem, meter)?, &problem, stream)
    } else if let Some(gain) = objective.downcast_ref::<InformationGain>() {
        Screened::boxed(information_gain::Hadamard::new(gain)?, &problem, stream)
    } else if let Some(cascade) = objective.downcast_ref::<Cascade>() {
        Screened::boxed(cascade::Screens::new(cascade, fixed, meter)?, &problem, stream)
    } else if let Some(graph) = objective.downcast_ref::<Graph>().filter(|g| !g.has_penalties) {
        Screened::boxed(graph::Screens::new(graph, fixed), &problem, stream)
    } else {
        Screened::boxed(NoScreen, &problem, stream)
    })
}

/// Cheap proofs that a child would be rejected, which spare its evaluation.
///
/// A *ceiling* is a number that the child's value cannot exceed, worked out from notes on its parent
/// and from its edits. The child is rejected if that is below the *cutoff*, which stands for the value
/// that it would have to reach. Both may be on any rising scale, such as one that needs no logarithm.
/// A ceiling is NaN or infinite where nothing can be said.
///
/// The archive has at most one member of each length, so the length says which member is meant.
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
    /// that over the edits. Edits with a step of zero must count for nothing. The unused lanes of a
    /// vector hold arbitrary edits, on which it must not panic.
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
