//! The driver that every native solver runs under.
//!
//! A solver is a series of small steps. A step changes the solver's state only once nothing in it
//! can fail, so a run may halt anywhere and later take that step again, to the same effect.

mod cache;
mod checkpoint;
mod scan;
mod scorer;
pub(crate) mod threads;
mod watch;

pub use cache::Cache;
pub(crate) use checkpoint::State;
pub use scorer::Scorer;
use serde::{Deserialize, Serialize};
pub use watch::{Observer, Status, Watch};

use crate::archive::Archive;
use crate::memory::Allowance;
use crate::{Error, Halt, Item, Objective, Problem, Scored, StopReason};

/// A longer history is thinned to every other entry.
const MAX_HISTORY: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Improvement {
    pub value: f64,
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Tally {
    evaluations: u64,
    iterations: u64,
    work: u64,
}

/// How a run ended. Even a failed one has the answers found until then.
pub struct Outcome {
    /// The best sequences within k by rising length and value; the last one is the answer.
    pub front: Vec<Scored>,
    pub history: Vec<Improvement>,
    pub upper_bound: Option<f64>,
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
    pub end: Result<StopReason, Error>,
}

pub struct Run<'a> {
    pub(crate) objective: &'a dyn Objective,
    pub(crate) problem: &'a Problem,
    pub(crate) watch: Watch<'a>,
    pub(crate) scorer: Scorer<'a>,
    /// The best by length as of the last whole step, which is all that a step may depend on.
    pub(crate) front: Archive,
    /// What has improved on that since.
    fresh: Archive,
    pub(crate) iterations: u64,
    pub(crate) history: Vec<Improvement>,
    target: Option<f64>,
    checkpoint: Option<&'a [u8]>,
    /// The counts at the end of the last whole step.
    committed: Tally,
    /// What a callback has returned during this step, and how much of that the step has used.
    journal: Vec<f64>,
    journal_read: usize,
    earlier_seconds: f64,
    next_save: f64,
    allowance: Allowance,
}

impl<'a> Run<'a> {
    pub fn new(objective: &'a dyn Objective, problem: &'a Problem, watch: Watch<'a>) -> Self {
        Self {
            objective,
            problem,
            watch,
            scorer: Scorer::new(objective),
            front: Archive::default(),
            fresh: Archive::default(),
            iterations: 0,
            history: Vec::new(),
            target: None,
            checkpoint: None,
            committed: Tally::default(),
            journal: Vec::new(),
            journal_read: 0,
            earlier_seconds: 0.0,
            next_save: 0.0,
            allowance: Allowance::default(),
        }
    }

    pub fn with_target(self, target: Option<f64>) -> Self {
        Self { target, ..self }
    }

    pub fn with_max_evaluations(mut self, limit: Option<u64>) -> Self {
        self.scorer.max_evaluations = limit.unwrap_or(u64::MAX);
        self
    }

    pub fn resuming(self, checkpoint: Option<&'a [u8]>) -> Self {
        Self { checkpoint, ..self }
    }

    pub(crate) fn is_callback(&self) -> bool {
        self.objective.calls().is_some()
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.watch.has_time_limit() || self.scorer.max_evaluations < u64::MAX
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.watch.seconds()
    }

    /// There is one from [`begin`](Self::begin) on.
    pub(crate) fn best(&self) -> &Scored {
        self.front.members().last().expect("the prefix is scored first")
    }

    /// Takes note of a sequence. It may be a new best, and that may end the run.
    pub(crate) fn record(&mut self, sequence: &[Item], value: f64) -> Result<(), Halt> {
        let length = sequence.len();
        let improves = |archive: &Archive| archive.is_improved_by(length, value);
        if length > self.problem.k || !improves(&self.front) || !improves(&self.fresh) {
            return Ok(());
        }
        // The front, and the copies that checkpoints and the caller make of it.
        self.allowance.take(32 * length + 64, "the front")?;
        self.fresh.insert(sequence, value);
        if value <= self.watch.status.best.unwrap_or(f64::NEG_INFINITY) {
            return Ok(());
        }
        self.watch.status.best = Some(value);
        if self.history.len() == MAX_HISTORY {
            self.history = self.history.iter().step_by(2).copied().collect();
        }
        let (evaluations, iterations) = (self.scorer.evaluations, self.iterations);
        let improvement = Improvement { value, evaluations, iterations, seconds: self.seconds() };
        self.history.push(improvement);
        let stop = match &mut self.watch.observer {
            Some(observer) => observer.improved(sequence, &improvement)?,
            None => false,
        };
        self.check_target()?;
        if stop { Err(StopReason::OnImprove.into()) } else { Ok(()) }
    }

    fn check_target(&self) -> Result<(), Halt> {
        match (self.target, self.watch.status.best) {
            (Some(target), Some(best)) if best >= target => Err(StopReason::Target.into()),
            _ => Ok(()),
        }
    }

    /// Reads the checkpoint, or else scores the prefix and makes a fresh state from its value.
    pub(crate) fn begin<S: State>(
        &mut self,
        fresh: impl FnOnce(f64) -> S,
    ) -> (Option<S>, Result<(), Halt>) {
        if let Some(checkpoint) = self.checkpoint {
            return match self.restore(checkpoint) {
                Ok(state) => (Some(state), self.check_target()),
                Err(error) => (None, Err(error.into())),
            };
        }
        let prefix = &self.problem.prefix;
        match self.scorer.score_start(prefix) {
            Ok(value) => {
                let recorded = self.record(prefix, value);
                self.front.insert(prefix, value);
                self.commit();
                (Some(fresh(value)), recorded)
            }
            Err(halt) => (None, Err(halt)),
        }
    }

    /// Marks the end of a step.
    pub(crate) fn commit(&mut self) {
        let (evaluations, work) = (self.scorer.evaluations, self.watch.work);
        self.committed = Tally { evaluations, iterations: self.iterations, work };
        self.front.absorb(&std::mem::take(&mut self.fresh));
        self.journal.clear();
        self.journal_read = 0;
    }

    /// The share of `max_evaluations` that is spent.
    pub(crate) fn spent_fraction(&self) -> f64 {
        self.scorer.evaluations as f64 / self.scorer.max_evaluations as f64
    }

    /// Saves the last checkpoint and reports.
    pub(crate) fn finish(mut self, state: Option<&impl State>, halt: Halt) -> Outcome {
        let saved = state.map_or(Ok(()), |state| self.save(state));
        self.front.absorb(&self.fresh);
        Outcome {
            seconds: self.seconds(),
            front: self.front.members().to_vec(),
            history: self.history,
            upper_bound: None,
            evaluations: self.scorer.evaluations,
            iterations: self.iterations,
            end: match halt {
                Halt::Stop(reason) => saved.map(|()| reason),
                Halt::Fail(error) => Err(error),
            },
        }
    }
}
