//! The driver that every native solver runs under.
//!
//! A solver is a series of *steps*. A checkpoint holds where the solver stood after the last whole
//! one, so a run may halt anywhere and later take the unfinished step again, to the same effect.

mod cache;
mod checkpoint;
mod evaluate;
mod format;
mod outcome;
mod scorer;
pub(crate) mod threads;

use std::ops::{Deref, DerefMut};

pub use cache::Cache;
pub use checkpoint::Checkpoint;
use checkpoint::Progress;
pub(crate) use checkpoint::{damaged, encoded};
pub(crate) use evaluate::Purpose;
pub use format::CHECKPOINT_VERSION;
pub use outcome::Outcome;
pub use scorer::{Scorer, TRACED_CALLS};

use crate::base::archive::Archive;
use crate::memory::Reserve;
use crate::{
    ConstraintState, Error, Halt, Improvement, Item, Meter, Problem, Result, Rows, Scored,
    StopReason,
};

/// A longer history is thinned to every other entry.
const MAX_HISTORY: usize = 4096;

/// It reads as its [`Meter`], so it can be handed to whatever has work to report.
pub struct Run<'a> {
    pub(crate) problem: Problem<'a>,
    pub(crate) meter: Meter<'a>,
    pub(crate) scorer: Scorer<'a>,
    /// The best by length as of the last whole step, which is all that a step may depend on.
    pub(crate) front: Archive,
    /// What has improved on that since.
    fresh: Archive,
    pub(crate) iterations: u64,
    history: Vec<Improvement>,
    /// The run stops once it has reached this value.
    pub target: Option<f64>,
    /// What the caller's objective is a multiple of the problem's by. See [`solve`](Self::solve).
    factor: f64,
    /// A baseline's candidates are scored in the order given, and are not answers until it says so.
    is_baseline: bool,
    /// Keeps sequences that are not feasible from the objective. `None` without constraints.
    guard: Option<ConstraintState<'a>>,
    rows: Rows,
    row: Vec<Item>,
    reserve: Reserve,

    /// The one to resume from.
    pub checkpoint: Option<Checkpoint<'a>>,
    /// What the solver last gave to be saved.
    pub(crate) progress: Progress,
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

impl<'a> Deref for Run<'a> {
    type Target = Meter<'a>;

    fn deref(&self) -> &Meter<'a> {
        &self.meter
    }
}

impl DerefMut for Run<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.meter
    }
}

impl<'a> Run<'a> {
    pub fn new(problem: Problem<'a>, meter: Meter<'a>) -> Self {
        Self {
            problem,
            meter,
            scorer: Scorer::new(problem.objective),
            front: Archive::default(),
            fresh: Archive::default(),
            iterations: 0,
            history: Vec::new(),
            target: None,
            factor: 1.0,
            is_baseline: false,
            guard: problem.is_constrained().then(|| ConstraintState::new(problem.feasible)),
            rows: Rows::default(),
            row: Vec::new(),
            reserve: Reserve::default(),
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

    pub fn with_max_evaluations(mut self, limit: Option<u64>) -> Self {
        self.scorer.max_evaluations = limit.unwrap_or(u64::MAX);
        self
    }

    /// Runs a solver. For a multiple of an objective, the solver gets that objective itself, so that
    /// the factor cannot change its course. Only what the caller hears is multiplied.
    pub fn solve(mut self, solver: impl FnOnce(Self) -> Outcome) -> Outcome {
        if let Some((factor, term)) = self.problem.abilities().multiple_of {
            (self.factor, self.problem.objective) = (factor, term);
            self.scorer.objective = term;
        }
        let factor = self.factor;
        solver(self).multiplied(factor)
    }

    pub(crate) fn for_baseline(self) -> Self {
        Self { is_baseline: true, ..self }
    }

    /// A run for a last, short piece of work after another has stopped. It calls no callback.
    pub(crate) fn aftermath(problem: Problem<'a>, most_work: u64, seconds: Option<f64>) -> Self {
        let mut run = Self::new(problem, Meter::new(seconds, None)).for_baseline();
        run.meter.most_work = most_work;
        run.with_max_evaluations(problem.objective.calls().map(|_| 0))
    }

    pub(crate) fn is_callback(&self) -> bool {
        self.scorer.calls.is_some()
    }

    /// Puts `threads` to use, and returns how many searches should run side by side. A callback's
    /// calls are spread over them instead, so that one cache and one count serve all.
    pub(crate) fn use_threads(&mut self, threads: usize) -> usize {
        self.scorer.threads = threads;
        if self.is_callback() { 1 } else { threads }
    }

    /// How many calls to a callback can run at once. One for any other objective.
    pub(crate) fn parallel_calls(&self) -> usize {
        if self.is_callback() { self.scorer.threads } else { 1 }
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.meter.time_limit.is_some() || self.scorer.max_evaluations < u64::MAX
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.meter.seconds()
    }

    fn evaluations(&self) -> u64 {
        self.scorer.evaluations.max(self.earlier_evaluations)
    }

    /// The best sequence as of the last whole step. There is one from [`begin`](Self::begin) on.
    pub(crate) fn incumbent(&self) -> &Scored {
        self.front.members().last().expect("the start is scored first")
    }

    /// Takes note of a feasible sequence. It may be a new best, and that may end the run.
    pub(crate) fn record(&mut self, sequence: &[Item], value: f64) -> Result {
        let (length, reported) = (sequence.len(), self.factor * value);
        if value.is_finite() && !reported.is_finite() {
            return Err(Error::overflow(self.factor, value).into());
        }
        let improves = |archive: &Archive| archive.is_improved_by(length, value);
        if length > self.problem.k || !improves(&self.front) || !improves(&self.fresh) {
            return Ok(());
        }
        // The front, and the copies that checkpoints and the caller make of it.
        self.reserve.take(32 * length + 64, "the front")?;
        self.fresh.insert(sequence, value);
        if reported <= self.meter.status.best.unwrap_or(f64::NEG_INFINITY) {
            return Ok(());
        }
        self.meter.status.best = Some(reported);
        if self.history.len() == MAX_HISTORY {
            self.history = self.history.iter().step_by(2).copied().collect();
        }
        let (evaluations, iterations) = (self.scorer.evaluations, self.iterations);
        let improvement = Improvement { value, evaluations, iterations, seconds: self.seconds() };
        self.history.push(improvement);
        let stop = match &mut self.meter.observer {
            Some(observer) => {
                observer.improved(sequence, &Improvement { value: reported, ..improvement })?
            }
            None => false,
        };
        self.check_target()?;
        if stop { Err(StopReason::OnImprove.into()) } else { Ok(()) }
    }

    fn check_target(&self) -> Result {
        match (self.target, self.meter.status.best) {
            (Some(target), Some(best)) if best >= target => Err(StopReason::Target.into()),
            _ => Ok(()),
        }
    }

    /// Reads the checkpoint, or else scores a feasible `start`, however little time there is.
    pub(crate) fn begin(&mut self, start: &[Item]) -> Result {
        if let Some(checkpoint) = self.checkpoint {
            self.restore(checkpoint)?;
            return self.check_target();
        }
        let mut start = start.to_vec();
        self.problem.put_in_best_order(&mut start)?;
        let value = self.scorer.score_start(&start)?;
        self.meter.status.calls = u64::from(self.is_callback());
        let recorded = self.record(&start, value);
        self.commit();
        recorded
    }

    /// Marks the end of a step.
    pub(crate) fn commit(&mut self) {
        self.committed = (self.scorer.evaluations, self.meter.work);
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
        self.history.first().filter(|_| self.incumbent().value.is_finite()).map(|at| at.evaluations)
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
            trace: self.scorer.trace,
            upper_bound: None,
            iterations: self.iterations,
            end: match halt {
                Halt::Stop(reason) => saved.map(|()| reason),
                Halt::Fail(error) => Err(error),
            },
        }
    }
}
