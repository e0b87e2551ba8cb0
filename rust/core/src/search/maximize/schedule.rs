//! Decides what each step of the search does, and when the search is over.

use std::convert::Infallible;

use serde::{Deserialize, Serialize};

use super::bounding::Bounding;
use super::effort::{Difficulty, Effort, STEP_WORK, step_allowance};
use super::opening::Opening;
use super::portfolio::Portfolio;
use super::settings::Settings;
use super::{episode, pruning};
use crate::search::local::SharedMemory;
use crate::{Item, Result, Run, StopReason};

/// All that lasts from step to step.
#[derive(Default, Serialize, Deserialize)]
pub struct Schedule {
    opening: Opening,
    pub bounding: Bounding,
    portfolio: Portfolio,
    shared: SharedMemory,
    /// The work of all episodes.
    episode_work: u64,
    /// A callback's incumbent, once it is known to hold no needless item.
    pruned: Option<Vec<Item>>,
    /// The evaluations by the end of the last step, and the work at which they last rose.
    evaluations: u64,
    last_evaluation: u64,
}

impl Schedule {
    /// Takes steps until something halts the run.
    pub fn run(&mut self, run: &mut Run, settings: &Settings) -> Result<Infallible> {
        let (effort, workers) = (Effort::new(run.problem)?, run.use_threads(settings.workers));
        self.shared.switched_off.clone_from(&settings.switched_off);
        if self.evaluations == 0 {
            self.opening = Opening::plan(run.problem, effort, settings, &self.shared)?;
            self.evaluations = run.scorer.evaluations();
        }
        loop {
            run.set_bookmark(self)?;
            // A problem with a specialist gets more work, so the strategies are asked before it ends.
            if settings.effort > 0.0 && self.is_spent(run, effort, settings) {
                self.portfolio.open(run, &mut self.shared, settings)?;
            }
            let is_spent = self.check_limits(run, effort, settings);
            // A callback may be called only within the limits, so its answer is kept pruned throughout.
            let is_unpruned =
                run.is_callback() && self.pruned.as_ref() != Some(&run.incumbent().sequence);
            let is_pruning = is_unpruned && (self.opening.is_over() || is_spent.is_err());
            let is_spent = if is_pruning { false } else { is_spent? };
            if run.is_save_due() {
                run.save()?;
            }
            if is_pruning {
                self.prune(run)?;
            } else if !self.opening.is_over() && !is_spent {
                self.opening.step(run, effort, settings, &mut self.bounding, &mut self.shared)?;
            } else if is_spent || self.bounding.is_relaxation_due(run.work(), settings.exact) {
                self.bounding.relax(run, &mut self.shared)?;
            } else if self.bounding.is_tree_due(run.problem, self.episode_work, settings.exact) {
                self.bounding.branch(run, step_allowance(run.work()))?;
            } else {
                self.play_episode(run, settings, workers)?;
            }
            if run.scorer.evaluations() > self.evaluations {
                (self.evaluations, self.last_evaluation) = (run.scorer.evaluations(), run.work());
            }
            run.iterations += 1;
            run.commit();
        }
    }

    fn play_episode(&mut self, run: &mut Run, settings: &Settings, workers: usize) -> Result {
        self.portfolio.open(run, &mut self.shared, settings)?;
        let (before, allowance) = (run.work(), step_allowance(run.work()));
        let account = self.portfolio.choose()?;
        let (strategy, memories) = account.strategy_and_memories(workers);
        episode::play(run, strategy, memories, &mut self.shared, settings, allowance)?;
        account.charge(run.work() - before);
        self.episode_work += run.work() - before;
        Ok(())
    }

    /// The run takes note of each shorter sequence as it is scored.
    fn prune(&mut self, run: &mut Run) -> Result {
        let mut best = run.incumbent().clone();
        if best.value.is_finite() {
            pruning::prune(&mut best, run)?;
        }
        self.pruned = Some(best.sequence);
        Ok(())
    }

    /// Stops the run if it is over, and says whether all that is left to do is a bound.
    fn check_limits(&self, run: &mut Run, effort: Effort, settings: &Settings) -> Result<bool> {
        let (problem, incumbent, work) = (run.problem, run.incumbent().value, run.work());
        if self.bounding.is_closed(problem, incumbent) {
            let proves = problem.abilities().bounds.is_some() && incumbent.is_finite();
            return Err(if proves { StopReason::Optimal } else { StopReason::Exhausted }.into());
        }
        let is_spent = self.is_spent(run, effort, settings);
        if is_spent && !self.bounding.owes_relaxation() {
            return Err(StopReason::WorkLimit.into());
        }
        // A search that meets only sequences it knows for the longest of steps has nothing left to try.
        if work.saturating_sub(self.last_evaluation) > *STEP_WORK.end() && !self.bounding.has_tree()
        {
            return Err(StopReason::Exhausted.into());
        }
        run.meter.status.fraction = run.spent_fraction();
        run.meter.planned_work = self.planned_work(run, effort, settings);
        Ok(is_spent)
    }

    fn is_spent(&self, run: &Run, effort: Effort, settings: &Settings) -> bool {
        run.work() as f64 >= effort.limit(self.planned_work(run, effort, settings), run)
            && !self.opening.must_go_on(run.work(), effort, settings)
    }

    fn planned_work(&self, run: &Run, effort: Effort, settings: &Settings) -> f64 {
        let difficulty = Difficulty {
            has_specialist: self.portfolio.has_specialist,
            has_lp_support: !self.shared.lp_support.is_empty(),
            opening_work: self.opening.work_to_first_bound,
        };
        let is_endless = settings.exact || run.has_limits() && settings.effort > 0.0;
        if is_endless { f64::INFINITY } else { settings.effort * effort.default_work(difficulty) }
    }
}
