//! Builds a first sequence greedily, one item to a step.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::run::Run;
use crate::{Halt, Item, Order};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Rule {
    /// Append the best of this many random items: a whole answer early, whatever the limits.
    Sampled(usize),
    /// The greedy baseline.
    Append,
    /// The generalized greedy baseline.
    Insert,
}

/// The sequence one item longer, or `None` when it is complete.
pub fn extend(
    run: &mut Run,
    sequence: &[Item],
    rule: Rule,
    seed: u64,
) -> Result<Option<Vec<Item>>, Halt> {
    let problem = run.problem;
    if sequence.len() == problem.k {
        return Ok(None);
    }
    let mut items = problem.insertable(sequence, &[]);
    if let Rule::Sampled(count) = rule {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed.wrapping_add(run.iterations));
        items = items.sample(&mut random, count.min(items.len())).copied().collect();
    }
    let inserts = matches!(rule, Rule::Insert);
    let slot = if inserts { problem.fixed() } else { sequence.len() };
    let Some(longer) = run.best_insertion(sequence, slot, inserts, &items)? else {
        return Ok(None);
    };
    let mut settled = longer.clone();
    problem.settle(run.objective, &mut settled)?;
    let feasible = run.score(&settled)? > f64::NEG_INFINITY;
    // Greedy never reorders, though the best order of its items is what gets recorded.
    let reorders = inserts && problem.shape.order != Order::Free;
    let goes_on = feasible || run.best().value == f64::NEG_INFINITY;
    Ok(goes_on.then_some(if reorders { settled } else { longer }))
}
