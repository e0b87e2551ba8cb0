//! Descent to a local optimum: at each position in turn, the best removal, replacement, shift or
//! swap, and after the last the best insertion.

use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::tuning::*;
use crate::{Halt, Meter, Move, Moves};

#[derive(Serialize, Deserialize)]
pub struct Descent {
    /// Whether to try shifts and swaps.
    reorders: bool,
    position: usize,
    /// The positions in a row at which nothing was better.
    failures: usize,
}

impl Descent {
    pub fn new(reorders: bool) -> Self {
        Self { reorders, position: usize::MAX, failures: 0 }
    }

    pub fn from(position: usize, reorders: bool) -> Self {
        Self { reorders, position, failures: 0 }
    }

    /// Says whether it got from a feasible sequence to a local optimum before the episode was overdue.
    pub fn run(&mut self, cursor: &mut Cursor) -> Result<bool, Halt> {
        let mut value = cursor.value()?;
        cursor.note(value)?;
        let (mut highest, mut shortest) = (value, cursor.length());
        while self.failures <= cursor.positions().len() {
            if cursor.is_overdue() {
                return Ok(false);
            }
            cursor.run.spend(50)?;
            let is_at_the_end = self.position >= cursor.length();
            let better = match is_at_the_end {
                true => best_insertion(cursor, value)?,
                false => self.best_change(cursor, value)?,
            };
            self.failures += 1;
            if let Some((change, price)) = better {
                cursor.apply(change)?;
                value = if cursor.state.is_canonical() { price } else { cursor.value()? };
                cursor.note(value)?;
                // Prices that have lost digits could promise a gain at each step of a circle.
                if value > highest || cursor.length() < shortest {
                    (highest, shortest) = (highest.max(value), cursor.length());
                    self.failures = 0;
                }
            }
            self.position = match is_at_the_end {
                true if better.is_some() => usize::MAX,
                true => cursor.problem.fixed(),
                false => self.position + 1,
            };
        }
        Ok(true)
    }

    fn best_change(&self, cursor: &mut Cursor, value: f64) -> Result<Option<(Move, f64)>, Halt> {
        let (position, mut floor) = (self.position, cursor.above(value));
        let freed = cursor.problem.cost(cursor.sequence()[position]);
        let mut best = None;
        if !cursor.tracker.must_keep(cursor.sequence()[position]) {
            let items = cursor.open_items(cursor.tracker.budget_left() + freed)?;
            if !items.is_empty() {
                best = cursor.best_of(&Moves::Replacements { position, items: &items }, floor)?;
                if cursor.state.is_canonical() || cursor.problem.budgets() > 0 {
                    cursor.run.spend(cursor.shortlist.learn(
                        &items,
                        &cursor.prices,
                        cursor.problem,
                    ))?;
                }
            }
        }
        if self.reorders && (cursor.state.order_matters()) {
            let near = position + 1..cursor.length().min(position + 1 + SWAP_REACH);
            let shifts = Moves::Shifts { from: position, to: cursor.positions() };
            for moves in [shifts, Moves::Swaps { first: position, seconds: near }] {
                floor = best.map_or(floor, |(_, price)| price);
                best = cursor.best_of(&moves, floor)?.or(best);
            }
        }
        // A removal also wins a tie, so that no item stays for nothing.
        let to_match = best.map_or(value, |(_, price)| price);
        let floor = (to_match - (cursor.above(to_match) - to_match)).next_down();
        let removal = Moves::Removals { positions: position..position + 1 };
        Ok(if to_match.is_finite() { cursor.best_of(&removal, floor)? } else { None }.or(best))
    }
}

fn best_insertion(cursor: &mut Cursor, value: f64) -> Result<Option<(Move, f64)>, Halt> {
    let slot_cost = cursor.random_slot_cost();
    let Some((change, _)) = cursor.best_addition(slot_cost, true)? else { return Ok(None) };
    let Move::Insert { slot, item } = change else { unreachable!("it is an insertion") };
    cursor.best_of(&Moves::Insertions { slot, items: &[item] }, cursor.above(value))
}
