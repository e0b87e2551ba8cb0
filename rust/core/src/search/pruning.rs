//! Drops the items of an answer that add nothing. A search that reaches its bound, or its limit, stops
//! with whatever it happens to hold.

use crate::{Evaluator, Halt, Item, Move, Problem, Scored, Tracker};

use super::tuning::ROUNDING;

/// Goes on until no item can be dropped at no loss. If it is halted, `best` is as far as it has come.
pub fn prune(
    problem: Problem,
    best: &mut Scored,
    evaluator: &mut dyn Evaluator,
) -> Result<(), Halt> {
    let least = problem.fixed().max(problem.min_length());
    let mut checks_each = false;
    while best.sequence.len() > least {
        let length = best.sequence.len();
        match sweep(problem, best, checks_each, evaluator)? {
            Sweep::Misled => checks_each = true,
            Sweep::Done if best.sequence.len() == length => break,
            Sweep::Done => {}
        }
    }
    Ok(())
}

enum Sweep {
    Done,
    /// The items that prices had called needless were worth something after all, and were kept.
    Misled,
}

/// Tries each position once, from the last. A canonical value confirms each removal, or all at once.
fn sweep(
    problem: Problem,
    best: &mut Scored,
    checks_each: bool,
    evaluator: &mut dyn Evaluator,
) -> Result<Sweep, Halt> {
    let (mut state, mut tracker) = (problem.state(true)?, Tracker::new(problem.feasible));
    state.reset(&best.sequence, evaluator)?;
    tracker.reset(&best.sequence);
    let is_canonical = state.is_canonical();
    let mut value = if is_canonical { best.value } else { state.value(evaluator)? };
    for position in (problem.fixed()..best.sequence.len()).rev() {
        let change = Move::Remove { position };
        evaluator.spend(tracker.move_cost())?;
        if !tracker.allows(change) {
            continue;
        }
        let price = state.price(change, evaluator)?;
        if price < if is_canonical { value } else { value - ROUNDING * value.abs() } {
            continue;
        }
        let mut shorter = state.sequence().to_vec();
        change.apply(&mut shorter);
        if is_canonical {
            problem.settle(&mut shorter)?;
            *best = Scored { sequence: shorter, value: price };
        } else if checks_each && !adopt(problem, best, shorter, evaluator)? {
            continue;
        }
        tracker.apply(change);
        evaluator.spend(state.apply(change) + best.sequence.len() as u64 / 8)?;
        value = price;
    }
    let is_confirmed = state.sequence().len() == best.sequence.len()
        || adopt(problem, best, state.sequence().to_vec(), evaluator)?;
    Ok(if is_confirmed { Sweep::Done } else { Sweep::Misled })
}

/// Takes a shorter sequence if its canonical value is no lower, and says whether it did.
fn adopt(
    problem: Problem,
    best: &mut Scored,
    mut sequence: Vec<Item>,
    evaluator: &mut dyn Evaluator,
) -> Result<bool, Halt> {
    evaluator.spend(problem.objective.cost(sequence.len()))?;
    problem.settle(&mut sequence)?;
    let value = problem.objective.value(&sequence)?;
    let is_no_loss = value >= best.value;
    if is_no_loss {
        *best = Scored { sequence, value };
    }
    Ok(is_no_loss)
}
