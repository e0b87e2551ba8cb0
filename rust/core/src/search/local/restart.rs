//! Takes an episode away from the incumbent, so that the search does not stay in one valley.

use rand::RngExt;

use super::current::LocalSearch;
use crate::{Item, Move, Result};

/// The chance that an episode starts from the linear relaxation, if that is tight; and if it does
/// not, that it starts from random items.
const RESTART_CHANCE: f64 = 0.7;
/// An episode from the relaxation lasts at most this many times as long as its start took. The LP
/// support is soon searched, and a new start then does more than staying on.
const ROUNDED_EPISODE: u64 = 20;

impl LocalSearch<'_, '_> {
    /// Mostly goes from the incumbent to another feasible sequence, where there is the time for that.
    pub fn restart(&mut self) -> Result {
        let (incumbent, started) = (self.sequence().to_vec(), self.run.work());
        let has_support = !self.shared.lp_support.is_empty();
        let is_rounded = has_support && self.random.random_bool(RESTART_CHANCE);
        if is_rounded {
            self.round_relaxation()?;
        } else if self.has_time_to_rebuild()
            && self.shared.uses("restarts")
            && self.random.random_bool(RESTART_CHANCE)
        {
            self.draw_items()?;
        } else {
            return Ok(());
        }
        let ratio = self.random_ratio();
        self.fill(ratio, true, |_| ())?;
        if !self.repair()? {
            self.clear_tabu();
            return self.load(&incumbent);
        }
        if is_rounded {
            self.end = self.end.min(started + ROUNDED_EPISODE * (self.run.work() - started));
            if self.toss() {
                self.clear_tabu();
            }
        }
        Ok(())
    }

    /// Randomised rounding (Raghavan and Thompson 1987). It makes the items outside the LP support
    /// tabu, which leaves the core problem of Balas and Zemel (1980).
    fn round_relaxation(&mut self) -> Result {
        let (problem, support) = (self.problem, self.shared.lp_support.clone());
        self.run.spend(4 * problem.allowed.len() as u64 + 30 * support.len() as u64)?;
        self.load(&problem.prefix)?;
        problem.allowed.iter().for_each(|&item| self.set_tabu(item, true));
        for &(item, share) in &support {
            self.set_tabu(item, false);
            if self.random.random::<f64>() < share {
                self.append_if_it_fits(item)?;
            }
        }
        Ok(())
    }

    /// A fresh start must be able to catch up, which is rare with a black box or a long sequence.
    fn has_time_to_rebuild(&self) -> bool {
        let (items, length) = (self.problem.allowed.len() as u64, self.length() as u64);
        let each_insertion = match self.evaluator.is_incremental() {
            true => 20 * (items + length),
            false => self.problem.objective.cost(self.length()) * items,
        };
        each_insertion * length <= self.end.saturating_sub(self.run.work())
    }

    fn draw_items(&mut self) -> Result {
        let count = self.random.random_range(1..=self.length().max(1));
        self.load(&self.problem.feasible.prefix)?;
        for _ in 0..count {
            self.random_item().map(|item| self.append_if_it_fits(item)).transpose()?;
        }
        Ok(())
    }

    fn append_if_it_fits(&mut self, item: Item) -> Result {
        if self.has_room_for(item) {
            self.apply(Move::Insert { slot: self.length(), item })?;
        }
        Ok(())
    }
}
