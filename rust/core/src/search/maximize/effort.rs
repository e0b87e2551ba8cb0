//! How much work a search does when the caller sets no limit, and how long its steps are.
//!
//! Work is in units of a nanosecond or two, and a call to a callback counts as 5,000. The default was
//! set on the paper's studies, so that `maximize` hardly ever loses to GSEMO there.

use std::ops::RangeInclusive;

use crate::search::evaluator::MoveEvaluator;
use crate::{Error, Order, Problem, Run};

/// Work for each of n k³, so that a small problem is quick and a middling one gets the most.
const WORK_PER_CELL: f64 = 32.0;
/// At least enough for every strategy to get some turns, and about half a second at most.
const WORK: RangeInclusive<f64> = 2e7..=1.6e8;
/// The least under constraints. Such small problems are mostly re-rankings, which someone waits for.
const CONSTRAINED_WORK: f64 = 1.2e7;
/// For a black box: calls for each of n k³, and their limits.
const CALLS_PER_CELL: f64 = 0.5;
const CALLS: RangeInclusive<f64> = 4e3..=1.6e5;
/// A large problem gets this many times the work of its greedy starts, so that they are improved on.
const GREEDY_MULTIPLE: f64 = 2.0;
/// The problems that have a specialist, such as an order of all items, have the longest way to go.
const SPECIALIST_MULTIPLE: f64 = 1.9;
/// Rules on the order turn down most moves, so it takes this many times as much to get as far.
const RULES_MULTIPLE: f64 = 3.0;
/// The most work is this many times more where its goal is within reach: the optimum under a budget
/// and a tight relaxation, or the first local optimum if that is all that was asked for.
const OVERTIME_MULTIPLE: f64 = 4.0;
/// A step takes one part in this many of the work so far, so that episodes lengthen as a run goes on.
const STEP_SHARE: u64 = 16;
/// At least enough to outweigh its overhead; at most what a resumed run can be asked to repeat.
pub const STEP_WORK: RangeInclusive<u64> = 1_000_000..=100_000_000;

/// The allowance of a step that begins after this much work.
pub fn step_allowance(work: u64) -> u64 {
    (work / STEP_SHARE).clamp(*STEP_WORK.start(), *STEP_WORK.end())
}

/// What a search has found out about its problem that calls for more work.
pub struct Difficulty {
    pub has_specialist: bool,
    pub has_lp_support: bool,
    /// The work by the time of the first bound.
    pub opening_work: u64,
}

#[derive(Clone, Copy)]
pub struct Effort<'a> {
    problem: Problem<'a>,
    pub is_black_box: bool,
}

impl<'a> Effort<'a> {
    pub fn new(problem: Problem<'a>) -> Result<Self, Error> {
        Ok(Self { problem, is_black_box: !MoveEvaluator::new(problem, true)?.is_incremental() })
    }

    fn of_calls(self, calls: f64) -> f64 {
        calls * self.problem.objective.cost(self.problem.k) as f64
    }

    /// The default work of a large problem.
    pub fn most(self) -> f64 {
        if self.is_black_box { self.of_calls(*CALLS.end()) } else { *WORK.end() }
    }

    /// The work after which the first descent is given up.
    pub fn for_descent(self, scale: f64) -> f64 {
        self.most() * if scale == 0.0 { OVERTIME_MULTIPLE } else { 1.0 }
    }

    /// The work at which a run stops by itself, if this much was planned.
    pub fn limit(self, planned: f64, run: &Run) -> f64 {
        // Where a function returns -inf, finding a first value may take the most work, and earns as
        // much again.
        match run.evaluations_to_first_value() {
            Some(first) => planned + 2.0 * self.of_calls(first.saturating_sub(1) as f64),
            None => planned.max(self.most()),
        }
    }

    pub fn default_work(self, difficulty: Difficulty) -> f64 {
        let problem = self.problem;
        let (items, slots) = (problem.allowed.len() as f64, (problem.k - problem.fixed()) as f64);
        // On a graph without cycles an item's partners take the place of its positions.
        let choices = if problem.shape.order == Order::Imposed { items } else { slots + 1.0 };
        let cells = items * slots * slots * choices;
        if self.is_black_box {
            let calls = (CALLS_PER_CELL * cells).clamp(*CALLS.start(), *CALLS.end());
            return self.of_calls(calls.max(GREEDY_MULTIPLE * items * slots));
        }
        let least = if problem.is_constrained() { CONSTRAINED_WORK } else { *WORK.start() };
        let (multiple, most) = match difficulty {
            _ if problem.has_rules() => (RULES_MULTIPLE, 1.0),
            Difficulty { has_specialist: true, .. } => (SPECIALIST_MULTIPLE, 1.0),
            Difficulty { has_lp_support: true, .. } if problem.budgets() > 0 => {
                (1.0, OVERTIME_MULTIPLE)
            }
            _ => (1.0, 1.0),
        };
        // An item of a dense hypergraph is in so many edges that the usual work tries too few moves.
        let has_edges = !problem.objective.edge_terms().is_empty();
        let per_item = problem.objective.cost(problem.k) as f64 / problem.k.max(1) as f64;
        let per_cell = if has_edges { WORK_PER_CELL.max(per_item) } else { WORK_PER_CELL };
        let work = multiple * (per_cell * cells).clamp(least, most * self.most());
        work.max(GREEDY_MULTIPLE * self.most().min(difficulty.opening_work as f64))
    }
}
