//! Greedy starts, iterated local search, and a branch and bound that takes turns with it.
//!
//! `maximize` and `exact` are this one search, with different shares of the work for the tree.

mod kick;
mod plan;
mod start;
mod team;
mod walker;

use plan::{CALL_WORK, Stage};
use serde::{Deserialize, Serialize};
use start::Rule;
use walker::Walker;

use crate::run::{Outcome, Run, State};
use crate::tree::Tree;
use crate::{Halt, Item, Problem, StopReason};

/// The tree has this much work to itself, which settles most small problems.
const TREE_HEAD_START: u64 = 4_000_000;
/// The most work between two meetings of the workers.
const MAX_QUOTA: u64 = 10_000_000;
/// Beyond this many open children, a tree that `maximize` could not finish anyway is not grown.
const MAX_TREE: usize = 1 << 19;
/// A search that meets only sequences it knows for this much work has nothing left to try.
const IDLE_WORK: u64 = 200_000_000;

pub struct Settings {
    pub seed: u64,
    pub initial: Vec<Vec<Item>>,
    /// Other solvers' answers. They come after the first descent, which as a rule has passed them.
    pub baselines: Vec<Vec<Item>>,
    pub workers: usize,
    /// Go on until the best sequence is proved optimal.
    pub exact: bool,
}

#[derive(Serialize, Deserialize)]
struct Search {
    seed: u64,
    /// What is left of the opening, last first.
    stages: Vec<Stage>,
    walkers: Vec<Walker>,
    tree: Option<Tree>,
    tree_work: u64,
    walk_work: u64,
    /// The evaluations by the end of the last step, and the work at which they last rose.
    evaluations: u64,
    last_evaluation: u64,
}

impl State for Search {
    fn is_valid(&self, problem: &Problem) -> bool {
        self.stages.iter().all(|stage| stage.is_valid(problem))
            && !self.walkers.is_empty()
            && self.walkers.iter().all(|walker| walker.is_valid(problem))
            && self.tree.as_ref().is_none_or(|tree| tree.is_valid(problem))
    }
}

pub fn solve(mut run: Run, settings: Settings) -> Outcome {
    let Settings { seed, initial, baselines, workers, exact } = settings;
    let (objective, problem) = (run.objective, run.problem);
    // A callback's calls are spread over the workers instead, so that one cache and one count serve all.
    let walkers = if run.is_callback() { 1 } else { workers };
    run.scorer.use_threads(workers);
    let stages = plan::opening(&run, initial, baselines);
    let (mut search, begun) = run.begin(|value| {
        let walker = Walker::new(crate::Scored { sequence: problem.prefix.clone(), value }, seed);
        let walkers = vec![walker; walkers];
        Search {
            seed,
            stages,
            walkers,
            tree: None,
            tree_work: 0,
            walk_work: 0,
            evaluations: 0,
            last_evaluation: 0,
        }
    });
    let Err(halt) =
        begun.and_then(|()| search.as_mut().expect("a start gives a state").go(&mut run, exact));
    let has_bounds = has_bounds(&run);
    let mut outcome = run.finish(search.as_ref(), halt);
    if let Some(best) = outcome.front.last_mut() {
        let tree = search.as_ref().and_then(|search| search.tree.as_ref());
        let bound = Tree::upper_bound(tree, objective.ceiling(problem.k), best.value);
        outcome.upper_bound = (has_bounds && bound.is_finite()).then_some(bound);
        objective.present(&mut best.sequence, problem.fixed());
    }
    outcome
}

fn has_bounds(run: &Run) -> bool {
    run.objective.calls().is_none_or(|calls| calls.prefix_submodular)
}

impl Search {
    fn go(&mut self, run: &mut Run, exact: bool) -> Result<std::convert::Infallible, Halt> {
        let budget = if exact || run.has_limits() { u64::MAX } else { plan::default_work(run) };
        loop {
            self.check_rules(run, budget)?;
            if run.is_save_due() {
                run.save(self)?;
            }
            if self.stages.is_empty() {
                self.search(run, exact)?
            } else {
                self.open(run)?
            }
            if run.scorer.evaluations() > self.evaluations {
                (self.evaluations, self.last_evaluation) =
                    (run.scorer.evaluations(), run.watch.work());
            }
            run.iterations += 1;
            run.commit();
        }
    }

    fn check_rules(&self, run: &mut Run, budget: u64) -> Result<(), Halt> {
        let ceiling = run.objective.ceiling(run.problem.k);
        let best = run.best().value;
        if ceiling <= best || self.tree.as_ref().is_some_and(|tree| tree.is_closed(best)) {
            let proves = has_bounds(run) && best > f64::NEG_INFINITY;
            return Err(if proves { StopReason::Optimal } else { StopReason::Exhausted }.into());
        }
        let calls = if run.is_callback() { self.evaluations.saturating_mul(CALL_WORK) } else { 0 };
        let work = run.watch.work().saturating_add(calls);
        // Looking for a first feasible sequence may take the most work, and earns as much again.
        let budget = match run.history.first().filter(|_| best.is_finite()) {
            Some(first) => budget
                .saturating_add(first.evaluations.saturating_sub(1).saturating_mul(2 * CALL_WORK)),
            None => budget.max(plan::most_work(run) as u64),
        };
        // A built-in objective always gets its greedy starts and its bound.
        if work >= budget && (self.tree.is_some() || run.is_callback()) {
            return Err(StopReason::WorkLimit.into());
        }
        let idle = run.watch.work().saturating_sub(self.last_evaluation) > IDLE_WORK;
        if idle && run.is_callback() && self.tree.is_none() {
            return Err(StopReason::Exhausted.into());
        }
        run.watch.set_fraction(run.spent_fraction().max(work as f64 / budget as f64));
        Ok(())
    }

    /// A step of the opening.
    fn open(&mut self, run: &mut Run) -> Result<(), Halt> {
        let last = self.stages.len() - 1;
        match &mut self.stages[last] {
            Stage::Given { sequence } => {
                let mut settled = sequence.clone();
                run.problem.settle(run.objective, &mut settled)?;
                run.score(&settled)?;
            }
            Stage::Build { rule, sequence } => {
                if let Some(longer) = start::extend(run, sequence, *rule, self.seed)? {
                    *sequence = longer;
                    return Ok(());
                }
                // A start that comes after the first descent gets a descent of its own.
                if last == 0 && matches!(rule, Rule::Insert) {
                    self.stages =
                        vec![Stage::Descend, Stage::Start(Some(std::mem::take(sequence)))];
                    return Ok(());
                }
            }
            Stage::Bound => self.tree = Some(Tree::new(run)?),
            Stage::Start(sequence) => {
                self.walkers[0]
                    .descend_from(sequence.take().unwrap_or_else(|| run.best().sequence.clone()));
            }
            Stage::Descend if !self.walkers[0].is_at_local_optimum() => {
                return self.walkers[0].step(run);
            }
            Stage::Descend => {
                self.walkers =
                    (0..self.walkers.len()).map(|index| self.walkers[0].fork(index)).collect();
            }
        }
        self.stages.pop();
        Ok(())
    }

    /// A step of the tree or of the walkers, whichever is behind its share.
    fn search(&mut self, run: &mut Run, exact: bool) -> Result<(), Halt> {
        let (before, problem) = (run.watch.work(), run.problem);
        let is_due = match exact {
            true => self.tree_work / 8 <= self.walk_work,
            false => self.tree_work.saturating_sub(TREE_HEAD_START) <= self.walk_work / 4,
        };
        let may_grow = exact || problem.k * problem.allowed.len() <= MAX_TREE;
        if let Some(tree) = self.tree.as_mut().filter(|_| is_due && may_grow) {
            tree.step(run)?;
            self.tree_work = self.tree_work.saturating_add(run.watch.work() - before);
            return Ok(());
        }
        match &mut self.walkers[..] {
            [walker] => walker.step(run)?,
            // The quota starts small, since a meeting that a limit cuts short is lost.
            walkers => {
                self.walkers = team::walk(run, walkers, (self.walk_work / 8).clamp(1, MAX_QUOTA))?
            }
        }
        self.walk_work = self.walk_work.saturating_add(run.watch.work() - before);
        Ok(())
    }
}
