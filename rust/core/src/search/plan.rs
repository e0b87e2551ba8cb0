//! What a search does first, and how much work it does when the caller sets no limit.

use serde::{Deserialize, Serialize};

use super::Settings;
use super::descent::Descent;
use super::tuning::*;
use crate::greedy::{TIE_WORK, Variant};
use crate::{Error, Item, Order, Problem};

/// What the search knows of its objective, all of it from the state.
#[derive(Clone, Copy)]
pub struct Traits {
    /// Each price is a whole evaluation.
    pub is_opaque: bool,
    pub order_matters: bool,
    /// The order matters, but the best one is known.
    pub is_sorted: bool,
}

impl Traits {
    pub fn of(problem: Problem) -> Result<Self, Error> {
        let (is_opaque, order_matters) =
            problem.state(true).map(|state| (state.is_canonical(), state.order_matters()))?;
        let is_sorted = !order_matters && problem.state(false)?.order_matters();
        Ok(Self { is_opaque, order_matters, is_sorted })
    }
}

#[derive(Serialize, Deserialize)]
pub enum Stage {
    /// Score a sequence that the caller gave.
    Given(Vec<Item>),
    Build(Construction),
    /// Expand the root of the tree.
    Bound,
    /// Take the best sequence to a local optimum.
    Descend(Option<(Vec<Item>, Descent)>),
    /// Score the objective's own suggestion.
    Suggested,
}

/// A greedy start, part of the way.
#[derive(Serialize, Deserialize)]
pub struct Construction {
    pub variant: Variant,
    pub sequence: Vec<Item>,
    pub tie_work: u64,
    /// It is given up if it would take too long.
    pub is_optional: bool,
}

/// The stages before the open-ended search, last first. They do not depend on the run's limits, so
/// a run with a higher limit passes through all that one with a lower limit does.
pub fn opening(problem: Problem, traits: Traits, settings: &Settings) -> Vec<Stage> {
    let start = &settings.start[..];
    let build = |variant: Variant, is_optional| {
        let sequence = if variant.anywhere { start.to_vec() } else { problem.prefix.clone() };
        Stage::Build(Construction { variant, sequence, tie_work: TIE_WORK, is_optional })
    };
    let mut stages: Vec<Stage> = settings.initial.iter().cloned().map(Stage::Given).collect();
    stages.push(Stage::Suggested);
    let by_cost = Variant { per_cost: problem.budgets() > 0, ..Variant::default() };
    // Greedy appends to starts that are not feasible yet, and those have no value from a callback.
    if !traits.is_opaque || start == problem.prefix {
        // Small samples give a whole answer early, whatever the limits.
        let is_quick = !traits.is_opaque && problem.k * problem.allowed.len() <= QUICK_GREEDY;
        let most = match problem.objective.helped_by(0) {
            _ if is_quick && settings.effort == 0.0 => 0,
            // Where one value takes that long, a sample's answer comes hardly sooner than greedy's.
            Some(_) if problem.objective.cost(problem.k) as f64 > most_work(problem, traits) => 0,
            Some(_) => FIRST_SAMPLE,
            None => usize::MAX,
        };
        let samples =
            std::iter::successors(Some(FIRST_SAMPLE), |count| Some(count * SAMPLE_GROWTH))
                .take_while(|&count| {
                    count * SAMPLE_GROWTH <= problem.allowed.len() && count <= most
                });
        stages
            .extend(samples.map(|count| build(Variant { sample: Some(count), ..by_cost }, false)));
        stages.push(build(by_cost, false));
        // Its first item is the best single one, which greedy by cost can miss by far.
        stages.extend(by_cost.per_cost.then(|| build(Variant::default(), false)));
    }
    // Where the best order is known, generalized greedy takes no longer than greedy.
    if traits.is_sorted && !traits.is_opaque {
        stages.push(build(Variant { in_best_order: true, ..by_cost }, true));
    }
    stages.extend(has_tree(problem).then_some(Stage::Bound));
    // A descent from an arbitrary order would spend a callback's first calls on a few items.
    if !traits.is_opaque || start.len() < problem.allowed.len() + problem.fixed() {
        stages.push(Stage::Descend(None));
        stages.extend(
            traits.order_matters.then(|| build(Variant { anywhere: true, ..by_cost }, true)),
        );
    }
    stages.reverse();
    stages
}

fn has_tree(problem: Problem) -> bool {
    let (count, exponent) = problem.count_sequences();
    let is_repeatable = problem.objective.calls().is_none_or(|calls| calls.cached);
    let most = if is_repeatable { MOST_ENUMERATED } else { 1.0 };
    problem.objective.has_bounds() || exponent == 0 && count <= most
}

pub fn most_work(problem: Problem, traits: Traits) -> f64 {
    match traits.is_opaque {
        true => DEFAULT_CALLS.end() * problem.objective.cost(problem.k) as f64,
        false => *DEFAULT_WORK.end(),
    }
}

pub fn default_work(problem: Problem, traits: Traits, has_core: bool) -> f64 {
    let (items, slots) = (problem.allowed.len() as f64, (problem.k - problem.fixed()) as f64);
    // On a graph without cycles an item's partners take the place of its positions.
    let choices = if problem.shape.order == Order::Imposed { items } else { slots + 1.0 };
    let cells = items * slots * slots * choices;
    if !traits.is_opaque {
        let multiple = match traits.order_matters && slots == items {
            _ if problem.has_rules() => RULES_MULTIPLE,
            true => ORDERING_MULTIPLE,
            false => 1.0,
        };
        let least = if problem.is_constrained() { CONSTRAINED_WORK } else { *DEFAULT_WORK.start() };
        let is_in_reach = has_core && problem.budgets() > 0 && !problem.has_rules();
        let most = DEFAULT_WORK.end() * if is_in_reach { CORE_MULTIPLE } else { 1.0 };
        return multiple * (WORK_PER_CELL * cells).clamp(least, most);
    }
    let calls = (CALLS_PER_CELL * cells).clamp(*DEFAULT_CALLS.start(), *DEFAULT_CALLS.end());
    calls.max(GREEDY_RUNS * items * slots) * problem.objective.cost(problem.k) as f64
}
