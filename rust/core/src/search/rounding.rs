//! Randomised rounding (Raghavan and Thompson 1987) of the root's relaxation.
//!
//! Where the relaxation is tight, the best answers use few items that it leaves out. So an episode
//! may start from a rounding, and stay within that *core* of items (Balas and Zemel 1980).

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::cursor::Cursor;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

/// The core's items with their shares in the relaxation, the highest first. Empty if there is none.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Core(Vec<(Item, f64)>);

impl Core {
    pub fn new(mut shares: Vec<(Item, f64)>) -> Self {
        shares.retain(|entry| entry.1 >= LEAST_CORE_SHARE);
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self(shares)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Now and then moves the cursor to a rounding, and mostly bars all other items. Says whether it did.
    pub fn enter(&self, cursor: &mut Cursor) -> Result<bool, Halt> {
        if self.is_empty() || !cursor.random.random_bool(ROUNDING_CHANCE) {
            return Ok(false);
        }
        let (problem, best, started) =
            (cursor.problem, cursor.sequence().to_vec(), cursor.run.work());
        cursor.run.spend(4 * problem.allowed.len() as u64 + 30 * self.0.len() as u64)?;
        cursor.load(&problem.prefix)?;
        problem.allowed.iter().for_each(|&item| cursor.set_barred(item, true));
        for &(item, share) in &self.0 {
            cursor.set_barred(item, false);
            let fits = cursor.length() < problem.k && cursor.tracker.has_room_for(item);
            if fits && cursor.random.random::<f64>() < share {
                cursor.apply(Move::Insert { slot: cursor.length(), item })?;
            }
        }
        let slot_cost = cursor.random_slot_cost();
        cursor.fill(slot_cost, true, |_| ())?;
        let is_feasible = cursor.repair()?;
        if !is_feasible || cursor.random.random_bool(WIDENING_CHANCE) {
            leave(cursor);
        }
        if is_feasible {
            let set_up = cursor.run.work() - started;
            cursor.end = cursor.end.min(started + ROUNDING_MULTIPLE * set_up);
        } else {
            cursor.load(&best)?;
        }
        Ok(is_feasible)
    }
}

/// Lets all allowed items be added again.
pub fn leave(cursor: &mut Cursor) {
    cursor.problem.feasible.allowed.iter().for_each(|&item| cursor.set_barred(item, false));
}
