//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over random moves.
//!
//! It evaluates one move at a time, so it suits a black box, and it keeps to feasible sequences under
//! any constraints. It runs in *cycles* that each cool to zero, and lengthen with the run. The next
//! starts hotter if this one came back to the value that it began with, and cooler if it ended below.

mod proposal;

use std::ops::RangeInclusive;

use proposal::Proposals;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::search::local::{LocalSearch, Metropolis};
use crate::{Item, Result};

/// The temperatures at which a cycle may start, once a descent has stalled. From one cycle to the
/// next it doubles or halves.
const TEMPERATURES: RangeInclusive<f64> = 0.35..=4.0;
/// A cycle takes one part in this many of the annealing's work so far.
const CYCLE_SHARE: u64 = 4;
/// A batch of proposals grows by one for this many that failed in a row, so little of it is wasted.
const FAILURES_PER_PROPOSAL: usize = 16;
const LARGEST_BATCH: usize = 256;

#[derive(Default, Serialize, Deserialize)]
pub struct Annealing {
    /// That at the start of a cycle. At zero, where it begins, annealing is a descent.
    temperature: f64,
    acceptance: Metropolis,
    #[serde(skip)]
    proposals: Proposals,
    cycle: Option<Cycle>,
    /// The work of all its episodes.
    work: u64,
    /// The proposals since one was accepted.
    failures: usize,
}

#[derive(Serialize, Deserialize)]
struct Cycle {
    /// In the annealing's own work. The length is zero once it is over.
    start: u64,
    length: u64,
    /// The value that it began with, and the highest since.
    first: f64,
    highest: f64,
    sequence: Vec<Item>,
}

impl Strategy for Annealing {
    const NAME: &str = "simulated annealing";
    const MECHANISMS: &[&str] = &["block moves"];

    fn suitability(profile: Profile, search: &mut LocalSearch) -> Suitability {
        match profile.is_black_box {
            true => Suitability::Favourite,
            false if search.problem.has_rules() => Suitability::Suited,
            false => Suitability::Fallback,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let mut cycle = self.next_cycle(search)?;
        search.load(&cycle.sequence)?;
        let (mut value, started) = (search.value()?, search.run.work());
        search.offer(value)?;
        while !search.is_over() {
            let worked = self.work + search.run.work() - started - cycle.start;
            let cooling = (1.0 - worked as f64 / cycle.length as f64).max(0.0);
            value = self.step(search, value, cooling * self.temperature)?;
            cycle.highest = cycle.highest.max(value);
        }
        self.work += search.run.work() - started;
        cycle.sequence = search.sequence().to_vec();
        if self.work >= cycle.start + cycle.length {
            let (coldest, hottest) = TEMPERATURES.into_inner();
            self.temperature = match value {
                _ if cycle.highest > search.above(cycle.first) => self.temperature,
                _ if search.above(value) >= cycle.first => {
                    (2.0 * self.temperature).clamp(coldest, hottest)
                }
                _ => self.temperature / 2.0,
            };
            // A walk among equal values goes on from where it is.
            (cycle.length, cycle.highest) = (0, value);
        }
        self.cycle = Some(cycle);
        Ok(())
    }
}

impl Annealing {
    /// The cycle that is under way, unless it is over or another strategy has passed it.
    fn next_cycle(&mut self, search: &mut LocalSearch) -> Result<Cycle> {
        let (allowance, incumbent) = (search.end - search.run.work(), search.value()?);
        let sequence =
            match self.cycle.take().filter(|cycle| search.above(cycle.highest) >= incumbent) {
                Some(cycle) if cycle.length > 0 => return Ok(cycle),
                Some(cycle) => cycle.sequence,
                None => search.sequence().to_vec(),
            };
        let length = allowance.max(self.work / CYCLE_SHARE);
        Ok(Cycle { start: self.work, length, first: incumbent, highest: incumbent, sequence })
    }

    /// Evaluates a batch of proposals, and takes at most one. Returns the value afterwards.
    fn step(&mut self, search: &mut LocalSearch, value: f64, temperature: f64) -> Result<f64> {
        // Several proposals at once fill a batched function's rows, or several threads.
        let size = (1 + self.failures / FAILURES_PER_PROPOSAL).min(LARGEST_BATCH);
        let size = size.max(search.run.parallel_calls());
        self.proposals.evaluate(size, search)?;
        let mut chosen = None::<(usize, f64)>;
        for (index, &after) in search.values.iter().enumerate() {
            // The best improvement, or else the first that is accepted and no mere tie.
            if self.acceptance.accepts(value, after, temperature, search.random)
                && chosen.is_none_or(|(_, other)| after > other.max(value) || other == value)
            {
                chosen = Some((index, after));
            }
        }
        self.failures += size;
        let Some((index, after)) = chosen else { return Ok(value) };
        self.failures = if after == value { self.failures / 2 } else { 0 };
        self.proposals.accept(index, search)?;
        let value = search.value_having_expected(after)?;
        search.offer(value)?;
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::tests::min_length;
    use crate::search::strategies::testing::{ORDERED, Trial, as_black_box, random_ordering};

    #[test]
    fn it_finds_the_best_order_of_a_black_box() {
        let (graph, optimum) = random_ordering();
        let black_box = as_black_box(graph);
        let trial = Trial::new(&black_box, ORDERED).under(min_length(ORDERED));
        assert_eq!(trial.run::<Annealing>(&trial.trap(optimum)), optimum);
    }
}
