//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over random chains of moves.
//!
//! It asks for one price at a time, so it suits a callback, and it keeps to feasible sequences under
//! any constraints. Each episode cools to zero. The next starts hotter if this one came back to the
//! value that it started from, and cooler if it ended below.

use serde::{Deserialize, Serialize};

use super::acceptance::Acceptance;
use super::cursor::Cursor;
use super::proposal::Proposer;
use super::tuning::*;
use crate::{Halt, Meter, Move};

#[derive(Clone, Serialize, Deserialize)]
pub struct Annealing {
    heat: f64,
    acceptance: Acceptance,
    proposer: Proposer,
}

impl Default for Annealing {
    fn default() -> Self {
        let (acceptance, proposer) = Default::default();
        Self { heat: *ANNEALING_HEAT.start(), acceptance, proposer }
    }
}

impl Annealing {
    pub fn run(&mut self, cursor: &mut Cursor) -> Result<(), Halt> {
        let (started, first) = (cursor.run.work(), cursor.value()?);
        let (mut value, mut failures) = (first, 0);
        let (mut chains, mut kinds) = (Vec::<Vec<Move>>::new(), Vec::new());
        cursor.note(value)?;
        while !cursor.is_over() {
            // Several proposals at once fill a batched function's rows, or several threads.
            let least = if cursor.state.is_canonical() { cursor.run.scorer.threads } else { 1 };
            let size = (1 + failures / FAILURES_PER_PROPOSAL).min(MOST_PROPOSALS).max(least);
            chains.resize_with(chains.len().max(size), Vec::new);
            kinds.clear();
            for _ in 0..size {
                kinds.extend(self.proposer.propose(cursor, &mut chains[kinds.len()])?);
            }
            cursor.count(kinds.len())?;
            cursor.prices.clear();
            cursor.state.price_chains(&chains[..kinds.len()], &mut cursor.prices, cursor.run)?;

            let left = cursor.end.saturating_sub(cursor.run.work()) as f64 / (cursor.end - started) as f64;
            let mut chosen = None::<(usize, f64)>;
            for (index, (&kind, &price)) in kinds.iter().zip(&cursor.prices).enumerate() {
                self.proposer.learn(kind, f64::from(u8::from(price > cursor.above(value))));
                if self.acceptance.accepts(value, price, self.heat * left, cursor.random)
                    && chosen.is_none_or(|(_, other)| price > other.max(value) || other == value)
                {
                    chosen = Some((index, price));
                }
            }
            failures += size;
            if let Some((index, price)) = chosen {
                failures = if price == value { failures / 2 } else { 0 };
                self.take(&chains[index], cursor)?;
                value = if cursor.state.is_canonical() { price } else { cursor.value()? };
                cursor.note(value)?;
            }
        }
        let factor = match value {
            _ if value > cursor.above(first) => 1.0,
            _ if cursor.above(value) >= first => 2.0,
            _ => 0.7,
        };
        self.heat = (self.heat * factor).clamp(*ANNEALING_HEAT.start(), *ANNEALING_HEAT.end());
        Ok(())
    }

    /// Makes a chain's moves. What it takes out was good enough to be in, so it goes on the shortlist.
    fn take(&self, chain: &[Move], cursor: &mut Cursor) -> Result<(), Halt> {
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
