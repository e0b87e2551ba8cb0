//! GSEMO for sequences (Qian, Liu, Feng and Tang, "Multi-objective Evolutionary Algorithms are
//! Generally Good: Maximizing Monotone Submodular Functions over Sequences").
//!
//! [`plain`] is the algorithm, step by step. [`solve`] reaches the same archive from the same draws,
//! which `tests.rs` checks, and adds limits, checkpoints and constraints. The modules here are its
//! shortcuts.

mod blocks;
mod cutoffs;
mod groups;
mod lookup;
mod members;
mod memo;
mod mutation;
mod population;
mod screen;
mod screens;
mod sieve;
#[cfg(test)]
mod tests;

pub use blocks::solve;

use crate::{Error, Item, Order, Problem, Scored};
use mutation::{Parent, Pool, Stream};

/// The archive after so many iterations, by rising length. The answer is its last member of at most k
/// items. `max_length` is 2k - 1 for GSEMO, and k for GSEMO_k. Constraints are not looked at.
pub fn plain(
    problem: Problem,
    max_length: usize,
    iterations: u64,
    seed: u64,
) -> Result<Vec<Scored>, Error> {
    let score = |sequence: Vec<Item>| {
        problem.objective.value(&sequence).map(|value| Scored { sequence, value })
    };
    let weakly_dominates =
        |a: &Scored, b: &Scored| a.value >= b.value && a.sequence.len() <= b.sequence.len();
    let dominates = |a: &Scored, b: &Scored| weakly_dominates(a, b) && !weakly_dominates(b, a);

    // Start from the empty sequence, or from the prefix if the caller has fixed one.
    let mut archive = vec![score(problem.prefix.clone())?];
    for iteration in 0..iterations {
        let draw = Stream::new(seed).at(iteration);
        // 1. Pick a member uniformly.
        let sequence = &archive[draw.parent(archive.len())].sequence;
        // 2. Make a Poisson(1) number of edits, each an insertion or a deletion with chance 1/2.
        let (pool, mut child) = (Pool::new(&problem, sequence), Vec::new());
        Parent::new(&problem, sequence, &pool).mutate(draw, &mut child);
        // 3. A child that is too long is worth -inf, and so is dominated.
        if child.len() > max_length {
            continue;
        }
        // On a graph without cycles, a sequence is scored in topological order.
        if problem.shape.order == Order::Imposed {
            problem.put_in_best_order(&mut child)?;
        }
        let child = score(child)?;
        // 4. Unless a member dominates it, the child replaces all that it weakly dominates.
        if !archive.iter().any(|member| dominates(member, &child)) {
            archive.retain(|member| !weakly_dominates(&child, member));
            archive.push(child);
            archive.sort_by_key(|member| member.sequence.len());
        }
    }
    Ok(archive)
}

pub struct Settings {
    pub iterations: u64,
    pub max_length: usize,
    pub seed: u64,
    /// Offered to the archive before the first iteration.
    pub initial: Vec<Vec<Item>>,
    /// Without them every child is evaluated. The result is the same.
    pub shortcuts: bool,
}
