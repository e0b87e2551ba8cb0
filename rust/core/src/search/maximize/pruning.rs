//! Drops the items of an answer that add nothing. A search that reaches its bound, or its limit, stops
//! with whatever it happens to hold.

use crate::search::evaluator::MoveEvaluator;
use crate::{ConstraintState, Move, Result, Run, Scored};

/// Goes on until no item can be dropped at no loss. If it is halted, `best` is as far as it has come.
pub fn prune(best: &mut Scored, run: &mut Run) -> Result {
    let (problem, mut confirms_each) = (run.problem, false);
    while best.sequence.len() > problem.fixed().max(problem.min_length()) {
        let length = best.sequence.len();
        if !sweep(best, confirms_each, run)? {
            confirms_each = true;
        } else if best.sequence.len() == length {
            break;
        }
    }
    Ok(())
}

/// Tries each position once, from the last. A canonical value confirms each removal, or all at once.
/// False if the items that the state had called needless added something after all, and were kept.
fn sweep(best: &mut Scored, confirms_each: bool, run: &mut Run) -> Result<bool> {
    let problem = run.problem;
    let mut moves = MoveEvaluator::new(problem, true)?;
    let mut constraints = ConstraintState::new(problem.feasible);
    moves.reset(&best.sequence, run)?;
    moves.remember(best.value);
    constraints.reset(&best.sequence);
    let mut value = moves.value(run)?;
    for position in (problem.fixed()..best.sequence.len()).rev() {
        let change = Move::Remove { position };
        run.spend(constraints.move_cost())?;
        if !constraints.allows(change) {
            continue;
        }
        let after = moves.value_after(change, run)?;
        if after < value - moves.tolerance(value) {
            continue;
        }
        let back = change.inverse(moves.sequence());
        run.spend(moves.apply(change) + best.sequence.len() as u64 / 8)?;
        moves.remember(after);
        if confirms_each && !adopt(best, &mut moves, run)? {
            run.spend(moves.apply(back))?;
            continue;
        }
        constraints.apply(change);
        value = after;
    }
    Ok(moves.sequence().len() == best.sequence.len() || adopt(best, &mut moves, run)?)
}

/// Takes the shorter sequence if its canonical value is no lower, and says whether it did.
fn adopt(best: &mut Scored, moves: &mut MoveEvaluator, run: &mut Run) -> Result<bool> {
    let value = moves.canonical_value(run)?;
    let is_no_loss = value >= best.value;
    if is_no_loss {
        let mut sequence = moves.sequence().to_vec();
        run.problem.put_in_best_order(&mut sequence)?;
        *best = Scored { sequence, value };
    }
    Ok(is_no_loss)
}
