//! What a search does first: greedy starts, a bound, and a descent to a local optimum. A black box's
//! first calls come before those, and are chosen by a surrogate model.
//!
//! The stages do not depend on how many evaluations are allowed, so a run with more passes through all
//! that one with fewer does.

use serde::{Deserialize, Serialize};

use super::bounding::Bounding;
use super::construction::Construction;
use super::effort::{Effort, step_allowance};
use super::learning::Learning;
use super::settings::Settings;
use crate::run::Purpose;
use crate::search::evaluator::MoveEvaluator;
use crate::search::greedy::Variant;
use crate::search::local::{Descent, LocalSearch, Scope, SharedMemory};
use crate::search::routes::Layout;
use crate::search::tree::Tree;
use crate::{Error, Item, Problem, Result, Run};

/// The first greedy start looks at two random items in a step, and each next one at this many times
/// more. All of them together then cost a small part of the full greedy.
const SAMPLE_GROWTH: usize = 8;
/// Without any effort, a greedy with up to this many evaluations is over too soon to need those.
const QUICK_GREEDY: usize = 100_000;

#[derive(Serialize, Deserialize)]
enum Stage {
    /// Score a sequence that the caller gave.
    Given(Vec<Item>),
    /// Score the one that the objective's own heuristic gives.
    Heuristic,
    Learn(Learning),
    Build(Construction),
    /// Expand the root of the tree.
    Bound,
    /// Take the incumbent to a local optimum, or go on with that.
    Descend(Option<(Vec<Item>, Descent)>),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Opening {
    /// What is left, last first.
    stages: Vec<Stage>,
    pub work_to_first_bound: u64,
}

impl Opening {
    pub fn plan(
        problem: Problem,
        effort: Effort,
        settings: &Settings,
        shared: &SharedMemory,
    ) -> Result<Self, Error> {
        let order_matters =
            |in_best_order| MoveEvaluator::new(problem, in_best_order).map(|it| it.order_matters());
        let (start, is_order_open) = (&settings.start, order_matters(true)?);
        let by_cost = Variant { per_cost: problem.budgets() > 0, ..Variant::default() };
        let append = |variant| Stage::Build(Construction::new(variant, &problem.prefix));

        let mut stages: Vec<Stage> = settings.initial.iter().cloned().map(Stage::Given).collect();
        stages.extend(problem.abilities().heuristic.map(|_| Stage::Heuristic));
        let learns = effort.is_black_box
            && settings.effort > 0.0
            && !settings.exact
            && shared.uses("surrogate model");
        let learning_calls = if learns { Learning::most_calls(problem) } else { 0 };
        stages.extend((learning_calls > 0).then(|| Stage::Learn(Learning::new(problem, settings))));
        // The bound takes the calls that greedy would begin with, so it need not wait any longer.
        let bounds_early = learning_calls > 0 && problem.abilities().bounds.is_some();
        stages.extend(bounds_early.then_some(Stage::Bound));
        // Greedy appends to starts that are not feasible yet, and those have no value from a callback.
        // Nor are its calls worth spending if all that is asked for is to improve on `initial`.
        let only_descends = settings.effort == 0.0 && !settings.initial.is_empty();
        if !effort.is_black_box || *start == problem.prefix && !only_descends {
            let samples = sample_sizes(problem, effort, settings);
            let samples = samples.filter(|&size| (size * problem.k) as u64 > learning_calls);
            stages.extend(samples.map(|size| append(Variant { sample: Some(size), ..by_cost })));
            stages.push(append(by_cost));
            // Its first item is the best single one, which greedy by cost can miss by far.
            stages.extend(by_cost.per_cost.then(|| append(Variant::default())));
        }
        // Where the best order is known, generalized greedy takes no longer than greedy.
        if !effort.is_black_box && !is_order_open && order_matters(false)? {
            stages.push(append(Variant { in_best_order: true, ..by_cost }));
        }
        stages.extend((!bounds_early && Bounding::applies(problem)).then_some(Stage::Bound));
        // A descent from an arbitrary order would spend a callback's first calls on a few items.
        let is_arbitrary =
            effort.is_black_box && start.len() == problem.allowed.len() + problem.fixed();
        // The strategies for routes get further in a small part of a descent's time.
        let is_route = settings.effort > 0.0 && Layout::of(problem).is_some();
        if !is_arbitrary && !is_route {
            stages.push(Stage::Descend(None));
            let anywhere = Construction::new(Variant { anywhere: true, ..by_cost }, start);
            stages.extend(is_order_open.then_some(Stage::Build(anywhere)));
        }
        stages.reverse();
        Ok(Self { stages, work_to_first_bound: 0 })
    }

    pub fn is_over(&self) -> bool {
        self.stages.is_empty()
    }

    /// The greedy starts and the bound are never cut short, nor is any but a very long descent.
    pub fn must_go_on(&self, work: u64, effort: Effort, settings: &Settings) -> bool {
        self.stages.last().is_some_and(|stage| match stage {
            Stage::Descend(_) => (work as f64) < effort.for_descent(settings.effort),
            Stage::Build(construction) => !construction.variant.anywhere,
            Stage::Given(_) | Stage::Heuristic | Stage::Learn(_) | Stage::Bound => true,
        })
    }

    /// Takes the next stage, or as much of it as one step allows.
    pub fn step(
        &mut self,
        run: &mut Run,
        effort: Effort,
        settings: &Settings,
        bounding: &mut Bounding,
        shared: &mut SharedMemory,
    ) -> Result {
        let (problem, allowance) = (run.problem, step_allowance(run.work()));
        let random = &mut settings.random(run.iterations, 0);
        match self.stages.pop().expect("the opening is not over") {
            Stage::Given(sequence) => drop(run.evaluate_one(&sequence, Purpose::InBestOrder)?),
            Stage::Heuristic => {
                let items = problem.suggestion(run)?;
                if !items.is_empty() {
                    run.evaluate_one(&problem.extended(&items), Purpose::InBestOrder)?;
                }
            }
            Stage::Learn(mut learning) => {
                if !learning.go_on(run, settings)? {
                    self.stages.push(Stage::Learn(learning));
                }
            }
            Stage::Build(mut construction) => {
                if !construction.go_on(run, effort, allowance, random)? {
                    self.stages.push(Stage::Build(construction));
                }
            }
            Stage::Bound => {
                bounding.expand_root(run)?;
                self.work_to_first_bound = run.work();
                bounding.preview(run, settings.effort, shared)?;
                // Only episodes use the candidate list.
                if settings.effort > 0.0
                    && problem.abilities().bounds.is_some()
                    && shared.uses("candidate list")
                {
                    shared.candidates.start_with(Tree::root_gain_bounds(run)?, problem);
                }
            }
            Stage::Descend(begun) => {
                let fresh = || (run.incumbent().sequence.clone(), Descent::new(Scope::All));
                let (start, mut descent) = begun.unwrap_or_else(fresh);
                let mut search = LocalSearch::new(run, &start, allowance, shared, random)?;
                search.overtime = 0;
                if !descent.run(&mut search)? {
                    self.stages.push(Stage::Descend(Some((search.sequence().to_vec(), descent))));
                }
                search.take_best()?;
            }
        }
        Ok(())
    }
}

/// Greedy starts on small samples give a whole answer early, whatever the limits.
fn sample_sizes(
    problem: Problem,
    effort: Effort,
    settings: &Settings,
) -> impl Iterator<Item = usize> {
    let items = problem.allowed.len();
    let is_quick = !effort.is_black_box && problem.k * items <= QUICK_GREEDY;
    let count = match problem.abilities().diminishing_returns {
        _ if is_quick && settings.effort == 0.0 => 0,
        // Where one value takes that long, a sample's answer comes hardly sooner than greedy's.
        Some(_) if problem.objective.cost(problem.k) as f64 > effort.most() => 0,
        // A lazy greedy is soon done.
        Some(_) => 1,
        None => usize::MAX,
    };
    let sizes = std::iter::successors(Some(2), |size| Some(size * SAMPLE_GROWTH));
    sizes.take_while(move |size| size * SAMPLE_GROWTH <= items).take(count)
}
