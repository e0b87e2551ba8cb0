//! `maximize` and `exact`: greedy starts, then strategies that take turns with a branch and bound.
//!
//! After its opening the search is a series of *episodes*. In each, one strategy works on a
//! [`Cursor`](cursor::Cursor) for a quota of work, and its best sequence joins a population. The two
//! solvers differ only in the tree's share of the work.

mod acceptance;
mod addition;
mod annealing;
mod cursor;
mod descent;
mod episode;
mod kick;
mod opening;
mod plan;
mod population;
mod portfolio;
mod proposal;
mod pruning;
mod recombination;
mod reordering;
mod rounding;
mod ruin;
mod shortlist;
mod surrogate;
mod tabu;
mod team;
mod tuning;
mod weighting;

use std::convert::Infallible;

use episode::Memory;
use plan::{Stage, Traits};
use portfolio::{Portfolio, Strategy};
use rand::SeedableRng;
use rounding::Core;
use serde::{Deserialize, Serialize};
use tuning::*;

use crate::run::{Grace, Outcome, Probe, Run};
use crate::tree::Tree;
use crate::{Halt, Item, Meter, Problem, Random, Scored, StopReason};

pub struct Settings {
    pub seed: u64,
    /// A feasible sequence.
    pub start: Vec<Item>,
    /// Further ones, from the caller.
    pub initial: Vec<Vec<Item>>,
    pub workers: usize,
    /// Scales the default work. At zero the search stops after its opening.
    pub effort: f64,
    /// Go on until the best sequence is proved optimal.
    pub exact: bool,
}

/// All that lasts from step to step.
#[derive(Default, Serialize, Deserialize)]
struct Search {
    /// What is left of the opening, last first.
    stages: Vec<Stage>,
    memory: Memory,
    portfolio: Portfolio,
    tree: Option<Tree>,
    /// The work by the time of the first bound, and that of the tree and the episodes since.
    opening_work: u64,
    tree_work: u64,
    episode_work: u64,
    /// The allowance for the next try of the root's own bound, while that promises anything.
    bound_work: Option<u64>,
    /// Whether that is its first full try, which even the shortest default run ends with.
    owes_bound: bool,
    /// A callback's best sequence, once it is known to hold no needless item.
    pruned: Option<Vec<Item>>,
    /// The evaluations by the end of the last step, and the work at which they last rose.
    evaluations: u64,
    last_evaluation: u64,
}

pub fn solve(mut run: Run, settings: Settings) -> Outcome {
    let (problem, mut search) = (run.problem, Search::default());
    let begun = run.begin(&settings.start);
    search = run.bookmark().unwrap_or(search);
    let Err(halt) = begun.and_then(|()| search.go(&mut run, &settings));
    let is_timed = run.watch.has_time_limit() || matches!(halt, Halt::Fail(_));
    // A caller who has stopped the run at an answer gets that very one.
    let is_chosen = matches!(halt, Halt::Stop(StopReason::OnImprove));
    let grace = GRACE_WORK.max(run.work() / GRACE_SHARE);
    let mut outcome = run.finish(halt);
    if !is_chosen && problem.objective.calls().is_none() {
        prune_answer(problem, &mut outcome, is_timed);
    }
    if let Some(best) = outcome.front.last_mut() {
        if problem.objective.has_bounds() {
            let tree = search.tree.or_else(|| last_bound(problem, best, grace, is_timed));
            let bound = Tree::upper_bound(tree.as_ref(), problem, best.value);
            outcome.upper_bound = bound.is_finite().then_some(bound);
        }
        problem.present(&mut best.sequence);
        outcome.answer = Some(best.clone());
    }
    outcome
}

/// For an objective that is cheap enough to be asked after the run has stopped.
fn prune_answer(problem: Problem, outcome: &mut Outcome, is_timed: bool) {
    let Some(mut best) = outcome.front.last().cloned() else { return };
    let seconds = is_timed.then_some(PRUNING_SECONDS);
    // If this runs out, what it has dropped until then stays out.
    pruning::prune(problem, &mut best, &mut Grace::new(problem.objective, PRUNING_WORK, seconds))
        .ok();
    outcome.improve(best);
}

/// As much of the root's bound as a moment gives, for a run that stopped before it had one.
fn last_bound(problem: Problem, best: &Scored, work: u64, is_timed: bool) -> Option<Tree> {
    let mut grace = Grace::new(problem.objective, work, is_timed.then_some(GRACE_SECONDS));
    let mut tree = Tree::new(problem, best.value, &mut grace).ok()?;
    let allowance = (work - grace.work()) / 3;
    // If this runs out, the bounds of the root's children still stand.
    tree.tighten(problem, best, allowance, &mut grace).ok();
    Some(tree)
}

/// The random numbers of one worker in one step.
fn random_for(seed: u64, step: u64, worker: usize) -> Random {
    let words = [seed, step, worker as u64];
    Random::seed_from_u64(xxhash_rust::xxh3::xxh3_64(words.map(u64::to_le_bytes).as_flattened()))
}

impl Search {
    fn go(&mut self, run: &mut Run, settings: &Settings) -> Result<Infallible, Halt> {
        let (traits, teams) = (Traits::of(run.problem)?, run.use_threads(settings.workers));
        if self.evaluations == 0 {
            self.stages = plan::opening(run.problem, traits, settings);
            self.evaluations = run.scorer.evaluations();
        }
        loop {
            run.set_bookmark(self)?;
            let limits = self.check_limits(run, settings, traits);
            // A callback may be called only within the limits, so its answer is kept pruned throughout.
            let is_unpruned =
                run.is_callback() && self.pruned.as_ref() != Some(&run.best().sequence);
            let is_pruning = is_unpruned && (self.stages.is_empty() || limits.is_err());
            let is_closing = if is_pruning { false } else { limits? };
            if run.is_save_due() {
                run.save()?;
            }
            let before = run.work();
            let quota = (before / QUOTA_SHARE).clamp(*QUOTA.start(), *QUOTA.end());
            if is_pruning {
                self.prune(run)?;
            } else if !self.stages.is_empty() && !is_closing {
                self.open(run, traits, settings, quota)?;
            } else if let Some(allowance) = self.bound_work.filter(|work| {
                work * BOUND_RATIO <= before || is_closing || settings.exact && self.owes_bound
            }) {
                self.tighten(run, allowance)?;
            } else if self.is_tree_due(run.problem, settings.exact)
                && let Some(tree) = &mut self.tree
            {
                tree.explore(run, quota)?;
                self.tree_work += run.work() - before;
            } else {
                let strategy = self.portfolio.choose(run, traits)?;
                let best = run.best().value;
                let found =
                    team::play(run, strategy, &mut self.memory, teams, quota, settings.seed)?;
                self.portfolio.learn(strategy, found, best, run.work() - before);
                self.episode_work += run.work() - before;
            }
            if run.scorer.evaluations() > self.evaluations {
                (self.evaluations, self.last_evaluation) = (run.scorer.evaluations(), run.work());
            }
            run.iterations += 1;
            run.commit();
        }
    }

    /// The run takes note of each shorter sequence as it is scored.
    fn prune(&mut self, run: &mut Run) -> Result<(), Halt> {
        let mut best = run.best().clone();
        if best.value.is_finite() {
            pruning::prune(run.problem, &mut best, run)?;
        }
        self.pruned = Some(best.sequence);
        Ok(())
    }

    /// Stops the run if it is over, and says whether all that is left to do is a bound.
    fn check_limits(
        &self,
        run: &mut Run,
        settings: &Settings,
        traits: Traits,
    ) -> Result<bool, Halt> {
        let (problem, best, work) = (run.problem, run.best().value, run.work());
        if problem.objective.trivial_bound(problem.k) <= best
            || self.tree.as_ref().is_some_and(|tree| tree.is_closed(problem, best))
        {
            let proves = problem.objective.has_bounds() && best.is_finite();
            return Err(if proves { StopReason::Optimal } else { StopReason::Exhausted }.into());
        }
        let budget = self.budget(run, settings, traits);
        // The greedy starts and the bound are never cut short, nor is any but a very long descent.
        let is_opening = self.stages.last().is_some_and(|stage| match stage {
            Stage::Descend(_) => {
                let multiple = if settings.effort == 0.0 { DESCENT_MULTIPLE } else { 1.0 };
                (work as f64) < multiple * plan::most_work(problem, traits)
            }
            Stage::Build(construction) => !construction.variant.anywhere,
            Stage::Given(_) | Stage::Suggested | Stage::Bound => true,
        });
        let is_spent = work as f64 >= budget && !is_opening;
        if is_spent && !self.owes_bound {
            return Err(StopReason::WorkLimit.into());
        }
        if work.saturating_sub(self.last_evaluation) > IDLE_WORK && self.tree.is_none() {
            return Err(StopReason::Exhausted.into());
        }
        run.watch.set_fraction(run.spent_fraction().max(work as f64 / budget));
        Ok(is_spent)
    }

    /// The work at which the search stops by itself.
    fn budget(&self, run: &Run, settings: &Settings, traits: Traits) -> f64 {
        if settings.exact || run.has_limits() && settings.effort > 0.0 {
            return f64::INFINITY;
        }
        let (problem, most) = (run.problem, plan::most_work(run.problem, traits));
        let opening = if traits.is_opaque { 0.0 } else { most.min(self.opening_work as f64) };
        let (is_weighting, has_core) =
            (self.portfolio.applies(Strategy::Weighting), !self.memory.core.is_empty());
        let work = match is_weighting {
            true => WEIGHTING_MULTIPLE * plan::default_work(problem, traits, false),
            false => plan::default_work(problem, traits, has_core),
        };
        let budget = settings.effort * work.max(OPENING_MULTIPLE * opening);
        // Where a function returns -inf, finding a first value may take the most work, and earns as
        // much again.
        match run.evaluations_to_first_value() {
            Some(first) => {
                budget + 2.0 * (first.saturating_sub(1) * problem.objective.cost(problem.k)) as f64
            }
            None => budget.max(most),
        }
    }

    fn is_tree_due(&self, problem: Problem, exact: bool) -> bool {
        if exact {
            return self.tree_work / EXACT_RATIO <= self.episode_work;
        }
        let head_start = match problem.objective.has_bounds() {
            true if problem.is_constrained() => CONSTRAINED_HEAD_START,
            true => TREE_HEAD_START,
            false => 0,
        };
        let ratio = TREE_RATIO * (self.tree_work / TREE_PATIENCE).max(1);
        problem.k * problem.allowed.len() <= MAX_TREE
            && self.tree_work < head_start + self.episode_work / ratio
    }

    /// Tries the root's own bound, and plans a longer try if this one used its work well.
    fn tighten(&mut self, run: &mut Run, allowance: u64) -> Result<(), Halt> {
        let (problem, best, before) = (run.problem, run.best().clone(), run.work());
        (self.bound_work, self.owes_bound) = (None, false);
        let Some(tree) = &mut self.tree else { return Ok(()) };
        let earlier = tree.highest_open();
        let shares = tree.tighten(problem, &best, allowance, &mut Probe(run))?;
        if tree.highest_open() - best.value <= TIGHT_GAP * best.value.abs() {
            self.memory.core = Core::new(shares);
        }
        let has_paid = earlier - tree.highest_open() > BOUND_PROGRESS * (earlier - best.value);
        if (has_paid || allowance <= BOUND_WORK) && run.work() - before > allowance / 2 {
            self.bound_work = Some(allowance * BOUND_GROWTH);
        }
        Ok(())
    }
}
