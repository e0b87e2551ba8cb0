//! What a search does first, and how much work it does when the caller sets no limit.

use serde::{Deserialize, Serialize};

use super::start::Rule;
use crate::run::Run;
use crate::{Item, Order, Problem};

/// The default work lies between these.
const LEAST_WORK: f64 = 2e7;
const MOST_WORK: f64 = 5e8;
/// The same upper limit for a callback, in calls.
const MOST_CALLS: f64 = 2e5;
/// The work that one call to a user's function is taken to be.
pub const CALL_WORK: u64 = 5000;

#[derive(Serialize, Deserialize)]
pub enum Stage {
    /// Score a sequence that the caller gave.
    Given {
        sequence: Vec<Item>,
    },
    Build {
        rule: Rule,
        sequence: Vec<Item>,
    },
    /// Expand the root of the tree.
    Bound,
    /// Send the walker to the best sequence, or to this one.
    Start(Option<Vec<Item>>),
    Descend,
}

impl Stage {
    pub fn is_valid(&self, problem: &Problem) -> bool {
        match self {
            Self::Given { sequence }
            | Self::Build { sequence, .. }
            | Self::Start(Some(sequence)) => problem.admits(sequence, problem.k),
            _ => true,
        }
    }
}

/// The stages before the open-ended search, last first. They do not depend on the run's limits, so
/// a run with a higher limit passes through all that one with a lower limit does.
pub fn opening(run: &Run, initial: Vec<Vec<Item>>, baselines: Vec<Vec<Item>>) -> Vec<Stage> {
    let (problem, objective) = (run.problem, run.objective);
    let (items, slots) = (problem.allowed.len(), problem.k - problem.fixed());
    let build = |rule| Stage::Build { rule, sequence: problem.prefix.clone() };
    let given = |sequence| Stage::Given { sequence };
    let mut stages: Vec<Stage> = initial.into_iter().map(given).collect();
    let samples = std::iter::successors(Some(2), |count| Some(count * 8))
        .take_while(|&count| count * 8 <= items);
    stages.extend(samples.map(|count| build(Rule::Sampled(count))));
    stages.push(build(Rule::Append));
    if objective.scans_anywhere() {
        stages.push(build(Rule::Insert));
    }
    if has_tree(run) {
        stages.push(Stage::Bound);
    }
    stages.extend([Stage::Start(None), Stage::Descend]);
    if !baselines.is_empty() {
        stages.extend(baselines.into_iter().map(given));
        stages.extend([Stage::Start(None), Stage::Descend]);
    }
    let each = if run.is_callback() {
        CALL_WORK
    } else {
        objective.scan_cost(slots).unwrap_or(objective.cost(slots))
    };
    let affordable = (items * slots * slots / 2) as f64 * each as f64 <= most_work(run);
    if !objective.scans_anywhere() && problem.shape.order != Order::Imposed && affordable {
        stages.push(build(Rule::Insert));
    }
    stages.reverse();
    stages
}

/// A tree needs bounds, or else so few sequences that it can visit them all.
fn has_tree(run: &Run) -> bool {
    let Some(calls) = run.objective.calls() else { return true };
    // With no open slot there is only the root, and nothing for a walker to do.
    calls.prefix_submodular
        || count_sequences(run.problem) == 1.0
        || (calls.cached && count_sequences(run.problem) <= MOST_CALLS / 10.0)
}

fn count_sequences(problem: &Problem) -> f64 {
    let (items, mut longest, mut all) = (problem.allowed.len() as f64, 1.0, 1.0);
    for length in (0..problem.k - problem.fixed()).map(|length| length as f64) {
        longest *= match (problem.shape.order, problem.shape.repeats) {
            (Order::Free, true) => items,
            (Order::Free, false) => items - length,
            (_, true) => (items + length) / (length + 1.0),
            (_, false) => (items - length) / (length + 1.0),
        };
        all += longest;
    }
    all
}

pub fn most_work(run: &Run) -> f64 {
    if run.is_callback() { MOST_CALLS * CALL_WORK as f64 } else { MOST_WORK }
}

/// In proportion to the paper's budget for GSEMO, so that small problems are quick.
pub fn default_work(run: &Run) -> u64 {
    let (items, slots) =
        (run.problem.allowed.len() as f64, (run.problem.k - run.problem.fixed()) as f64);
    let each_item =
        if run.problem.shape.order == Order::Imposed { 2.0 * items } else { slots + 1.0 };
    let iterations = 2.0 * std::f64::consts::E * slots * slots * items * each_item;
    let each_iteration = if run.is_callback() { CALL_WORK as f64 / 10.0 } else { 6.0 };
    // A callback always gets enough to finish greedy and improve on it.
    let least = if run.is_callback() { 3.0 * items * slots * CALL_WORK as f64 } else { 0.0 };
    (iterations * each_iteration).clamp(LEAST_WORK, most_work(run)).max(least) as u64
}
