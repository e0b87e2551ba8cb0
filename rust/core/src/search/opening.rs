//! Takes the steps of the opening that `plan.rs` lays out.

use super::cursor::Cursor;
use super::descent::Descent;
use super::plan::{self, Construction, Stage, Traits};
use super::tuning::*;
use super::{Search, Settings, Tree, random_for};
use crate::greedy::Greedy;
use crate::run::{Probe, Run};
use crate::{Evaluator, Halt, Meter, Random};

impl Search {
    pub(super) fn open(
        &mut self,
        run: &mut Run,
        traits: Traits,
        settings: &Settings,
        quota: u64,
    ) -> Result<(), Halt> {
        let (problem, random) = (run.problem, &mut random_for(settings.seed, run.iterations, 0));
        match self.stages.pop().expect("the opening is not over") {
            Stage::Given(sequence) => drop(run.evaluate_one(&sequence, true)?),
            Stage::Suggested => {
                let items = problem.objective.suggestion(&problem.prefix, &problem.allowed, run)?;
                if !items.is_empty() {
                    run.evaluate_one(&problem.extended(&items), true)?;
                }
            }
            Stage::Build(mut construction) => {
                if !build(&mut construction, run, traits, quota, random)? {
                    self.stages.push(Stage::Build(construction));
                }
            }
            Stage::Bound => {
                let before = run.work();
                self.tree = Some(Tree::new(problem, run.best().value, &mut Probe(run))?);
                if problem.objective.has_bounds() {
                    self.opening_work = run.work();
                    let full = BOUND_WORK.min(BOUND_EXPANSIONS * (run.work() - before));
                    if settings.effort == 0.0 {
                        // Only the bound's first step, and no shortlist, which is for episodes.
                        self.tighten(run, 0)?;
                        self.bound_work = Some(full);
                        return Ok(());
                    }
                    self.tighten(run, full / BOUND_PREVIEW)?;
                    self.bound_work = self.bound_work.and(Some(full));
                    self.owes_bound = self.bound_work.is_some();
                    self.memory
                        .shortlist
                        .start_with(Tree::root_worths(problem, &mut Probe(run))?, problem);
                }
            }
            Stage::Descend(begun) => {
                let (start, mut descent) =
                    begun.unwrap_or((run.best().sequence.clone(), Descent::new(true)));
                let mut cursor =
                    Cursor::new(run, &start, quota, &mut self.memory.shortlist, random)?;
                cursor.overtime = 0;
                if !descent.run(&mut cursor)? {
                    self.stages.push(Stage::Descend(Some((cursor.sequence().to_vec(), descent))));
                }
                cursor.take_best()?;
            }
        }
        Ok(())
    }
}

/// Adds items for about `quota` work, and says whether the start is finished.
fn build(
    construction: &mut Construction,
    run: &mut Run,
    traits: Traits,
    quota: u64,
    random: &mut Random,
) -> Result<bool, Halt> {
    let (problem, variant, started) = (run.problem, construction.variant, run.work());
    let known = run.front.members().iter().find(|known| known.sequence == construction.sequence);
    let mut greedy =
        Greedy::new(run, variant, &construction.sequence, known.map(|known| known.value))?;
    greedy.tie_work = construction.tie_work;
    let (mut first, mut recording) = (None, 0);
    loop {
        let before = run.work();
        let has_grown = greedy.step(run, random)?;
        let (length, cost) =
            (greedy.sequence().len(), problem.objective.cost(greedy.sequence().len()));
        let is_cheap = recording + cost <= FRONT_WORK + (run.work() - started) / RECORDING_SHARE;
        // What a sample builds is soon passed, and matters only to a run that stops at once.
        let is_wanted = if variant.sample.is_some() {
            length.is_power_of_two()
        } else {
            greedy.is_on_the_front()
        };
        let is_due = !has_grown || is_wanted && is_cheap;
        if is_due && !greedy.is_canonical() && greedy.is_feasible() {
            run.evaluate_one(greedy.sequence(), true)?;
            recording += cost;
        }
        // The first step fills the queue of a lazy greedy, so it counts as set-up.
        let (first_length, set_up) = *first.get_or_insert((length, run.work()));
        let each = match variant.anywhere {
            true => {
                (run.work() - before) as f64 * (problem.k + length) as f64
                    / (2 * length.max(1)) as f64
            }
            false => {
                (run.work() - set_up - recording.min(run.work() - set_up)) as f64
                    / (length - first_length).max(1) as f64
            }
        };
        let share = if variant.anywhere { ANYWHERE_SHARE } else { 1.0 };
        let is_too_long =
            each * (problem.k - length) as f64 > share * plan::most_work(problem, traits);
        if !has_grown || construction.is_optional && is_too_long {
            return Ok(true);
        }
        // The next step would set up again, and for a long start that takes at least one value.
        let restart = (set_up - started).max(cost);
        let span = (*QUOTA.end()).min(BUILD_QUOTAS * quota);
        let end = set_up + span.max(BUILD_QUOTAS * SET_UP_MULTIPLE * restart);
        if run.work() >= end {
            (construction.sequence, construction.tie_work) =
                (greedy.sequence().to_vec(), greedy.tie_work);
            return Ok(false);
        }
    }
}
