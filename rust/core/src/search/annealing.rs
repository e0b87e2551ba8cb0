//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over random chains of moves.
//!
//! It asks for one price at a time, so it suits a callback, and it keeps to feasible sequences under
//! any constraints. It runs in *cycles* that each cool to zero, and lengthen with the run. The next
//! starts hotter if this one came back to the value that it began with, and cooler if it ended below.

use serde::{Deserialize, Serialize};

use super::acceptance::Acceptance;
use super::cursor::Cursor;
use super::proposal::Proposer;
use super::tuning::*;
use crate::{Halt, Item, Meter, Move};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Annealing {
    /// A multiple of a small loss. At zero, where it starts, it is a descent.
    heat: f64,
    acceptance: Acceptance,
    proposer: Proposer,
    cycle: Option<Cycle>,
    /// The work of all its episodes.
    work: u64,
    /// The proposals since one was accepted.
    failures: usize,
}

#[derive(Clone, Serialize, Deserialize)]
struct Cycle {
    /// In the annealing's own work.
    start: u64,
    length: u64,
    /// The value that it began with, and the highest since.
    first: f64,
    highest: f64,
    sequence: Vec<Item>,
}

impl Annealing {
    /// The cursor stands at the run's best.
    pub fn run(&mut self, cursor: &mut Cursor) -> Result<(), Halt> {
        let (best, quota) = (cursor.value()?, cursor.end - cursor.run.work());
        let mut cycle = self.next_cycle(cursor, best, quota);
        cursor.load(&cycle.sequence)?;
        let (mut value, started) = (cursor.value()?, cursor.run.work());
        let (mut chains, mut kinds) = (Vec::<Vec<Move>>::new(), Vec::new());
        cursor.note(value)?;
        while !cursor.is_over() {
            // Several proposals at once fill a batched function's rows, or several threads.
            let least = if cursor.state.is_canonical() { cursor.run.scorer.threads } else { 1 };
            let size = (1 + self.failures / FAILURES_PER_PROPOSAL).min(MOST_PROPOSALS).max(least);
            chains.resize_with(chains.len().max(size), Vec::new);
            kinds.clear();
            for _ in 0..size {
                kinds.extend(self.proposer.propose(cursor, &mut chains[kinds.len()])?);
            }
            cursor.count(kinds.len())?;
            cursor.prices.clear();
            cursor.state.price_chains(&chains[..kinds.len()], &mut cursor.prices, cursor.run)?;

            let done = (self.work + cursor.run.work() - started - cycle.start) as f64
                / cycle.length as f64;
            let mut chosen = None::<(usize, f64)>;
            for (index, &kind) in kinds.iter().enumerate() {
                let price = cursor.prices[index];
                self.proposer.learn(kind, &chains[index], cursor, value, price);
                // The best improvement, or else the first that is accepted and no mere tie.
                if self.acceptance.accepts(
                    value,
                    price,
                    self.heat * (1.0 - done).max(0.0),
                    cursor.random,
                ) && chosen.is_none_or(|(_, other)| price > other.max(value) || other == value)
                {
                    chosen = Some((index, price));
                }
            }
            self.failures += size;
            if let Some((index, price)) = chosen {
                self.failures = if price == value { self.failures / 2 } else { 0 };
                self.take(&chains[index], cursor)?;
                value = if cursor.state.is_canonical() { price } else { cursor.value()? };
                cycle.highest = cycle.highest.max(value);
                cursor.note(value)?;
            }
        }
        self.work += cursor.run.work() - started;
        cycle.sequence = cursor.sequence().to_vec();
        if self.work >= cycle.start + cycle.length {
            self.heat = match value {
                _ if cycle.highest > cursor.above(cycle.first) => self.heat,
                _ if cursor.above(value) >= cycle.first => {
                    (HEATING * self.heat).max(*ANNEALING_HEAT.start())
                }
                _ => COOLING * self.heat,
            }
            .min(*ANNEALING_HEAT.end());
            // A walk among equal values goes on from where it is.
            (cycle.length, cycle.highest) = (0, value);
        }
        self.cycle = Some(cycle);
        Ok(())
    }

    /// The cycle that is under way, unless it is over or another strategy has passed it.
    fn next_cycle(&mut self, cursor: &Cursor, best: f64, quota: u64) -> Cycle {
        let sequence = match self.cycle.take().filter(|cycle| cursor.above(cycle.highest) >= best) {
            Some(cycle) if cycle.length > 0 => return cycle,
            Some(cycle) => cycle.sequence,
            None => cursor.sequence().to_vec(),
        };
        let length = quota.max(self.work / CYCLE_SHARE);
        Cycle { start: self.work, length, first: best, highest: best, sequence }
    }

    /// Makes a chain's moves. What it takes out was good enough to be in, so it goes on the shortlist.
    fn take(&mut self, chain: &[Move], cursor: &mut Cursor) -> Result<(), Halt> {
        self.proposer.forget(chain, cursor.sequence());
        for &change in chain {
            if let Some(item) = change.removed(cursor.sequence()) {
                cursor.shortlist.promote(item, cursor.problem);
            }
            cursor.apply(change)?;
        }
        cursor.keep();
        Ok(())
    }
}
