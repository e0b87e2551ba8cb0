//! Starts an episode from the linear relaxation's solution, so that the search does not stay in one valley.

use rand::RngExt;

use super::current::LocalSearch;
use crate::{Move, Result};

/// The chance that an episode starts from the linear relaxation, if that is tight.
const RESTART_CHANCE: f64 = 0.7;
/// An episode from the relaxation lasts at most this many times as long as its start took. The LP
/// support is soon searched, and a new start then does more than staying on.
const ROUNDED_EPISODE: u64 = 20;

impl LocalSearch<'_, '_> {
    /// Where there is an LP support, it mostly goes from the incumbent to another feasible sequence.
    pub fn restart(&mut self) -> Result {
        if self.shared.lp_support.is_empty() || !self.random.random_bool(RESTART_CHANCE) {
            return Ok(());
        }
        let (incumbent, started) = (self.sequence().to_vec(), self.run.work());
        self.round_relaxation()?;
        let ratio = self.random_ratio();
        self.fill(ratio, true, |_| ())?;
        if !self.repair()? {
            self.clear_tabu();
            return self.load(&incumbent);
        }
        self.end = self.end.min(started + ROUNDED_EPISODE * (self.run.work() - started));
        if self.toss() {
            self.clear_tabu();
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
            if self.random.random::<f64>() < share && self.has_room_for(item) {
                self.apply(Move::Insert { slot: self.length(), item })?;
            }
        }
        Ok(())
    }
}
