//! The search for a costly function. It proposes sequences, and is told their values in any order.
//!
//! It is Thompson sampling from a linear surrogate model, as in BOCS (Baptista and Poloczek 2018),
//! but local: a proposal lies a few moves from the best of the latest calls. Older calls are
//! forgotten, and none is proposed again, so the search walks on from a local optimum as a tabu
//! search does. Forgetting also keeps the time for a call from growing.

mod features;
mod inverse;
mod model;
mod proposals;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use features::Encoding;
use model::{Model, Sample};
use ordered_float::OrderedFloat;
use rand::RngExt;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::local::{LocalSearch, SharedMemory};
use crate::base::random_for;
use crate::{Item, Meter, Order, Problem, Result, Run, Scored};

/// The sequences that the model remembers. Its time for a call grows with the square of this.
const WINDOW: usize = 160;
/// The random sequences that come first. Proposals are nearly random too while little is known.
const RANDOM_STARTS: u64 = 4;
/// The most moves from the centre to a proposal. Under noise, the effect of fewer would be drowned.
const MOST_MOVES: usize = 2;
const MOST_MOVES_IF_NOISY: usize = 6;
/// Under noise, the share of calls that measure a known sequence again reaches a half after this many.
/// By then the window is long full, and only better measurements can add to what it holds.
const REPEAT_HALF_LIFE: f64 = 700.0;
/// The sequence to measure again is the best by its estimate plus this many standard deviations, and the
/// answer is the best by its estimate less this many.
const OPTIMISM: f64 = 2.0;
const CAUTION: f64 = 1.0;

/// Its state depends only on the calls told, in their order, and on which proposals are pending.
#[derive(Serialize, Deserialize)]
pub struct Proposer {
    seed: u64,
    is_noisy: bool,
    /// The best feasible sequence told, or at first any feasible one.
    incumbent: Scored,
    random_starts: u64,
    model: Model,
    calls: u64,
    /// Hashes of normalised sequences. Under noise none counts as told.
    told: FxHashSet<u64>,
    pending: FxHashSet<u64>,
}

impl Proposer {
    /// `start` is feasible. The search goes on from it if it `is_warm`, and else from random sequences.
    pub fn new(problem: Problem, start: &[Item], is_warm: bool, is_noisy: bool, seed: u64) -> Self {
        Self {
            seed,
            is_noisy,
            incumbent: Scored { sequence: start.to_vec(), value: f64::NEG_INFINITY },
            random_starts: if is_warm { 0 } else { RANDOM_STARTS },
            model: Model::new(Encoding::of(problem), is_noisy),
            calls: 0,
            told: FxHashSet::default(),
            pending: FxHashSet::default(),
        }
    }

    /// About the work of one [`ask`](Self::ask) and its [`tell`](Self::tell).
    pub fn cost(problem: Problem) -> u64 {
        let features = Encoding::of(problem).per_sequence();
        (3 * WINDOW * WINDOW + 4 * WINDOW * features + 20 * problem.shape.items) as u64
    }

    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// A feasible sequence that is neither pending nor, unless the function is noisy, told already.
    /// It is pending from now on. `None` if a quick search finds none.
    pub fn ask(&mut self, problem: Problem) -> Result<Option<Vec<Item>>> {
        let random = &mut random_for([self.seed, self.calls, self.pending.len() as u64]);
        // The local search only makes moves, so it gets a run of its own that evaluates nothing.
        let run = &mut Run::new(problem, Meter::unlimited()).with_max_evaluations(Some(0));
        let (start, shared) = (&self.incumbent.sequence, &mut SharedMemory::default());
        run.front.insert(start, f64::NEG_INFINITY);
        let search = &mut LocalSearch::new(run, start, 0, shared, random)?;

        let mut proposal = self.propose(search)?;
        if let Some(sequence) = &mut proposal {
            if problem.order() == Order::Irrelevant {
                sequence[problem.fixed()..].sort_unstable();
            }
            self.expect(sequence);
        }
        Ok(proposal)
    }

    /// As [`ask`](Self::ask), for when that finds nothing. It is thorough, and has no use for the model.
    pub fn ask_by_enumeration(&mut self, problem: Problem) -> Option<Vec<Item>> {
        proposals::by_enumeration(problem, |sequence| self.is_new(sequence))
            .inspect(|sequence| self.expect(sequence))
    }

    /// Takes a sequence as pending, as if it had been asked.
    pub fn expect(&mut self, sequence: &[Item]) {
        self.pending.insert(self.key(sequence));
    }

    /// The value is -inf if there is none. Says whether the sequence is feasible: if not, it only
    /// teaches the model.
    pub fn tell(&mut self, problem: Problem, sequence: &[Item], value: f64) -> bool {
        let (key, is_feasible) = (self.key(sequence), problem.contains(sequence));
        self.calls += 1;
        self.pending.remove(&key);
        if !self.is_noisy {
            self.told.insert(key);
        }
        if is_feasible && value > self.incumbent.value {
            self.incumbent = Scored { sequence: sequence.to_vec(), value };
        }
        self.model.insert(sequence, value, is_feasible);
        if self.model.samples().len() > WINDOW {
            // Under noise only the model knows the answer, so it must not forget that one.
            let keeps_oldest = self.is_noisy
                && self.leader(-CAUTION, |_| true).is_some_and(|(index, _)| index == 0);
            self.model.remove(usize::from(keeps_oldest));
        }
        is_feasible
    }

    /// The best feasible sequence with a value. Under noise the model chooses it and gives the value.
    pub fn best(&self) -> Option<Scored> {
        match self.is_noisy.then(|| self.leader(-CAUTION, |_| true)).flatten() {
            Some((index, value)) => {
                Some(Scored { sequence: self.model.samples()[index].sequence.clone(), value })
            }
            None => Some(self.incumbent.clone()).filter(|best| best.value.is_finite()),
        }
    }

    fn key(&self, sequence: &[Item]) -> u64 {
        let mut normalised = sequence.to_vec();
        self.model.encoding.normalise(&mut normalised);
        xxh3_64(bytemuck::cast_slice(&normalised))
    }

    fn is_new(&self, sequence: &[Item]) -> bool {
        let key = self.key(sequence);
        !self.told.contains(&key) && !self.pending.contains(&key)
    }

    fn propose(&self, search: &mut LocalSearch) -> Result<Option<Vec<Item>>> {
        let (is_new, calls) = (|sequence: &[Item]| self.is_new(sequence), self.calls as f64);
        if self.is_noisy
            && search.random.random_bool(calls / (calls + REPEAT_HALF_LIFE))
            && let Some((index, _)) = self.leader(OPTIMISM, is_new)
        {
            return Ok(Some(self.model.samples()[index].sequence.clone()));
        }
        let (is_starting, has_value) =
            (self.calls < self.random_starts, self.incumbent.value.is_finite());
        // Where nothing has had a value, the length may be why.
        if (is_starting || !has_value && self.calls > 0)
            && let Some(sequence) = proposals::at_random(search, is_starting, is_new)?
        {
            return Ok(Some(sequence));
        }
        let centre = self.centre(search);
        search.load(centre)?;
        search.shorten_route()?;
        let most_moves = if self.is_noisy { MOST_MOVES_IF_NOISY } else { MOST_MOVES };
        match proposals::nearby(search, &self.model, most_moves, is_new)? {
            None => proposals::at_random(search, false, is_new),
            found => Ok(found),
        }
    }

    /// Where proposals start from. Now and then it is the incumbent, which the window may have lost.
    fn centre(&self, search: &mut LocalSearch) -> &[Item] {
        let samples = self.model.samples();
        let best = if self.is_noisy {
            self.leader(0.0, |_| true).map(|(index, _)| &samples[index])
        } else if search.now_and_then() {
            None
        } else {
            // Of equals the shortest, and then the latest, so that the search crosses a plateau.
            let rank =
                |sample: &&Sample| (OrderedFloat(sample.value), Reverse(sample.sequence.len()));
            samples.iter().filter(|sample| is_answer(sample)).max_by_key(rank)
        };
        best.map_or(&self.incumbent.sequence, |sample| &sample.sequence)
    }

    /// The index and the estimate of the best wanted sample, by its estimate plus some `deviations`.
    fn leader(&self, deviations: f64, is_wanted: impl Fn(&[Item]) -> bool) -> Option<(usize, f64)> {
        let (samples, estimates) = (self.model.samples(), self.model.estimates());
        let rating = |&at: &usize| estimates[at].mean + deviations * estimates[at].deviation;
        (0..samples.len())
            .filter(|&at| is_answer(&samples[at]) && is_wanted(&samples[at].sequence))
            .max_by_key(|at| OrderedFloat(rating(at)))
            .map(|at| (at, estimates[at].mean))
    }
}

fn is_answer(sample: &Sample) -> bool {
    sample.is_feasible && sample.value.is_finite()
}
