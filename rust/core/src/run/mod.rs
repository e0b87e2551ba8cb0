//! The driver that every native solver runs under.
//!
//! A solver is a series of *steps*. A checkpoint holds where the solver stood after the last whole
//! one, so a run may halt anywhere and later take the unfinished step again, to the same effect.

mod cache;
mod checkpoint;
mod evaluate;
mod scorer;
pub(crate) mod threads;
mod version_1;
mod watch;

pub use cache::Cache;
use checkpoint::Progress;
pub(crate) use checkpoint::damaged;
pub use checkpoint::{CHECKPOINT_VERSION, Checkpoint};
pub(crate) use evaluate::{Grace, Probe};
pub use scorer::Scorer;
use serde::{Deserialize, Serialize};
pub use watch::{Observer, Status, Watch};

use crate::archive::Archive;
use crate::memory::Allowance;
use crate::{Error, Halt, Item, Problem, Rows, Scored, StopReason, Tracker};

/// A longer history is thinned to every other entry.
const MAX_HISTORY: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Improvement {
    pub value: f64,
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
}

/// How a run ended. Even a failed one has the answers found until then.
pub struct Outcome {
    /// `None` if nothing could be scored.
    pub answer: Option<Scored>,
    /// The best sequences within k, by rising length and value.
    pub front: Vec<Scored>,
    pub history: Vec<Improvement>,
    pub upper_bound: Option<f64>,
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
    pub end: Result<StopReason, Error>,
}

impl Outcome {
    /// Takes a sequence that is worth at least as much as the best of the front.
    pub(crate) fn improve(&mut self, best: Scored) {
        if self.history.last().is_none_or(|last| last.value < best.value) {
            let Self { evaluations, iterations, seconds, .. } = *self;
            self.history.push(Improvement { value: best.value, evaluations, iterations, seconds });
        }
        self.front.retain(|old| old.sequence.len() < best.sequence.len() && old.value < best.value);
        self.front.push(best);
    }
}

pub struct Run<'a> {
    pub(crate) problem: Problem<'a>,
    pub(crate) watch: Watch<'a>,
    pub(crate) scorer: Scorer<'a>,
    /// The best by length as of the last whole step, which is all that a step may depend on.
    pub(crate) front: Archive,
    /// What has improved on that since.
    fresh: Archive,
    pub(crate) iterations: u64,
    history: Vec<Improvement>,
    target: Option<f64>,
    /// A baseline's candidates are scored in the order given, and are not answers until it says so.
    is_baseline: bool,
    /// Keeps sequences that are not feasible from the objective. `None` without constraints.
    guard: Option<Tracker<'a>>,
    rows: Rows,
    row: Vec<Item>,
    allowance: Allowance,

    checkpoint: Option<Checkpoint<'a>>,
    /// What the solver last gave to be saved.
    progress: Progress,
    /// The evaluations and the work at the end of the last whole step.
    committed: (u64, u64),
    /// What a callback has returned during this step, each with the calls that were made for it, and
    /// how much of that the step has used.
    journal: Vec<(f64, u32)>,
    journal_read: usize,
    /// What the run had reported when it was last stopped.
    earlier_evaluations: u64,
    earlier_seconds: f64,
    next_save: f64,
}

impl<'a> Run<'a> {
    pub fn new(problem: Problem<'a>, watch: Watch<'a>) -> Self {
        Self {
            problem,
            watch,
            scorer: Scorer::new(problem.objective),
            front: Archive::default(),
            fresh: Archive::default(),
            iterations: 0,
            history: Vec::new(),
            target: None,
            is_baseline: false,
            guard: problem.is_constrained().then(|| Tracker::new(problem.feasible)),
            rows: Rows::default(),
            row: Vec::new(),
            allowance: Allowance::default(),
            checkpoint: None,
            progress: Progress::default(),
            committed: (0, 0),
            journal: Vec::new(),
            journal_read: 0,
            earlier_evaluations: 0,
            earlier_seconds: 0.0,
            next_save: 0.0,
        }
    }

    pub fn with_target(self, target: Option<f64>) -> Self {
        Self { target, ..self }
    }

    pub fn with_max_evaluations(mut self, limit: Option<u64>) -> Self {
        self.scorer.max_evaluations = limit.unwrap_or(u64::MAX);
        self
    }

    pub fn resuming(self, checkpoint: Option<Checkpoint<'a>>) -> Self {
        Self { checkpoint, ..self }
    }

    pub(crate) fn for_baseline(self) -> Self {
        Self { is_baseline: true, ..self }
    }

    pub(crate) fn is_callback(&self) -> bool {
        self.problem.objective.calls().is_some()
    }

    /// Puts `threads` to use, and returns how many searches should run side by side. A callback's
    /// calls are spread over them instead, so that one cache and one count serve all.
    pub(crate) fn use_threads(&mut self, threads: usize) -> usize {
        self.scorer.threads = threads;
        if self.is_callback() { 1 } else { threads }
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.watch.has_time_limit() || self.scorer.max_evaluations < u64::MAX
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.watch.seconds()
    }

    fn evaluations(&self) -> u64 {
        self.scorer.evaluations.max(self.earlier_evaluations)
    }

    /// As of the last whole step. There is one from [`begin`](Self::begin) on.
    pub(crate) fn best(&self) -> &Scored {
        self.front.members().last().expect("the start is scored first")
    }

    /// Takes note of a feasible sequence. It may be a new best, and that may end the run.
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

    /// Reads the checkpoint, or else scores a feasible `start`, however little time there is.
    pub(crate) fn begin(&mut self, start: &[Item]) -> Result<(), Halt> {
        if let Some(checkpoint) = self.checkpoint {
            self.restore(checkpoint)?;
            return self.check_target();
        }
        let mut start = start.to_vec();
        self.problem.settle(&mut start)?;
        let value = self.scorer.score_start(&start)?;
        let recorded = self.record(&start, value);
        self.commit();
        recorded
    }

    /// Marks the end of a step.
    pub(crate) fn commit(&mut self) {
        self.committed = (self.scorer.evaluations, self.watch.work);
        self.front.absorb(&std::mem::take(&mut self.fresh));
        self.journal.clear();
        self.journal_read = 0;
    }

    /// The share of `max_evaluations` that is spent.
    pub(crate) fn spent_fraction(&self) -> f64 {
        self.scorer.evaluations as f64 / self.scorer.max_evaluations as f64
    }

    /// The evaluations that it took to find a first sequence with a value.
    pub(crate) fn evaluations_to_first_value(&self) -> Option<u64> {
        self.history.first().filter(|_| self.best().value.is_finite()).map(|at| at.evaluations)
    }

    /// Reports no answer, and leaves the checkpoint as it is.
    pub(crate) fn abandon(mut self, halt: Halt) -> Outcome {
        (self.front, self.fresh) = Default::default();
        self.finish(halt)
    }

    /// Saves the last checkpoint and reports.
    pub(crate) fn finish(mut self, halt: Halt) -> Outcome {
        let saved = if self.front.members().is_empty() { Ok(()) } else { self.save() };
        self.front.absorb(&self.fresh);
        Outcome {
            seconds: self.seconds(),
            evaluations: self.evaluations(),
            answer: self.front.members().last().cloned(),
            front: self.front.members().to_vec(),
            history: self.history,
            upper_bound: None,
            iterations: self.iterations,
            end: match halt {
                Halt::Stop(reason) => saved.map(|()| reason),
                Halt::Fail(error) => Err(error),
            },
        }
    }
}
