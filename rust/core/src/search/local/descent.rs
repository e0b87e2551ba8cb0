//! Descent to a local optimum: at each position in turn, the best removal, replacement, shift or
//! swap, and after the last the best insertion.

use serde::{Deserialize, Serialize};

use super::current::LocalSearch;
use crate::{Move, Moves, Result};

/// Swaps are tried with the positions this close, since evaluating one can cost its whole span.
const SWAP_REACH: usize = 24;

/// The moves that a descent tries.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Scope {
    /// Only shifts, which is the usual neighbourhood of an order.
    Shifts,
    All,
}

/// It can be stored when an episode is over, and go on in the next.
#[derive(Serialize, Deserialize)]
pub struct Descent {
    scope: Scope,
    /// Past the end of the sequence, it is the turn of insertions.
    position: usize,
    /// The turns in a row in which nothing was better.
    failures: usize,
}

impl LocalSearch<'_, '_> {
    /// Descends from a feasible sequence, beginning at a random position. Offers the result, and
    /// returns its value.
    pub fn descend(&mut self, scope: Scope) -> Result<f64> {
        let position = self.random_position().unwrap_or(usize::MAX);
        Descent { position, ..Descent::new(scope) }.run(self)?;
        self.value()
    }
}

impl Descent {
    /// Begins with insertions.
    pub fn new(scope: Scope) -> Self {
        Self { scope, position: usize::MAX, failures: 0 }
    }

    /// Says whether it got from a feasible sequence to a local optimum before the episode was overdue.
    pub fn run(&mut self, search: &mut LocalSearch) -> Result<bool> {
        let mut value = search.value()?;
        let (mut highest, mut shortest) = (value, search.length());
        while self.failures <= search.positions().len() && !search.is_overdue() {
            let is_at_the_end = self.position >= search.length();
            let better = match self.scope {
                Scope::Shifts if is_at_the_end => None,
                Scope::Shifts => self.best_shift(search, search.above(value))?,
                Scope::All if is_at_the_end => best_insertion(search, value)?,
                Scope::All => self.best_change(search, value)?,
            };
            self.failures += 1;
            if let Some((change, after)) = better {
                search.apply(change)?;
                value = search.value_having_expected(after)?;
                // Values that have lost digits could promise a gain at each step of a circle.
                if value > highest || search.length() < shortest {
                    (highest, shortest) = (highest.max(value), search.length());
                    self.failures = 0;
                }
                // The run may stop at any moment, and should then have this answer.
                if search.beats_incumbent(value) {
                    search.offer(value)?;
                }
            }
            self.position = match is_at_the_end {
                true if better.is_some() => usize::MAX,
                true => search.problem.fixed(),
                false => self.position + 1,
            };
        }
        search.offer(value)?;
        Ok(self.failures > search.positions().len())
    }

    fn best_shift(&self, search: &mut LocalSearch, floor: f64) -> Result<Option<(Move, f64)>> {
        search.best_of(&Moves::Shifts { from: self.position, to: search.positions() }, floor)
    }

    fn best_change(&self, search: &mut LocalSearch, value: f64) -> Result<Option<(Move, f64)>> {
        let (position, least) = (self.position, search.above(value));
        let floor = |best: Option<(Move, f64)>| best.map_or(least, |(_, after)| after);
        search.run.spend(50)?;
        let mut best = best_replacement(search, position, least)?;
        if search.evaluator.order_matters() {
            best = self.best_shift(search, floor(best))?.or(best);
            let seconds = position + 1..search.length().min(position + 1 + SWAP_REACH);
            best =
                search.best_of(&Moves::Swaps { first: position, seconds }, floor(best))?.or(best);
        }
        // A removal also wins a tie, so that no item stays for nothing.
        let to_match = best.map_or(value, |(_, after)| after);
        if to_match.is_finite() {
            let floor = (to_match - search.evaluator.tolerance(to_match)).next_down();
            let removal = Moves::Removals { positions: position..position + 1 };
            best = search.best_of(&removal, floor)?.or(best);
        }
        Ok(best)
    }
}

fn best_replacement(
    search: &mut LocalSearch,
    position: usize,
    floor: f64,
) -> Result<Option<(Move, f64)>> {
    let old = search.sequence()[position];
    if search.constraints.must_keep(old) {
        return Ok(None);
    }
    let items = search.open_items(search.constraints.budget_left() + search.problem.cost(old))?;
    if items.is_empty() {
        return Ok(None);
    }
    let best = search.best_of(&Moves::Replacements { position, items: &items }, floor)?;
    // Values that were dear to get are put to a second use.
    if !search.evaluator.is_incremental() {
        search.learn_candidates(&items)?;
    }
    Ok(best)
}

fn best_insertion(search: &mut LocalSearch, value: f64) -> Result<Option<(Move, f64)>> {
    let ratio = search.random_ratio();
    let best = search.best_addition(ratio, true)?;
    let Some((Move::Insert { slot, item }, _)) = best else { return Ok(None) };
    search.best_of(&Moves::Insertions { slot, items: &[item] }, search.above(value))
}
