//! Shares out the work of proving: between the branch and bound, and ever longer tries of the
//! objective's relaxation at the root.

use serde::{Deserialize, Serialize};

use crate::search::local::SharedMemory;
use crate::search::tree::{Tree, reported_bound, trivial_bound};
use crate::{Problem, Result, Run, Scored};

/// The tree has this much work to itself, which settles most small problems.
const HEAD_START: u64 = 4_000_000;
/// After that `maximize` gives proving one part for this many of the search, and `exact` the reverse.
const SHARE: u64 = 8;
/// A tree that has not closed in this much work is unlikely to, and its share then halves with each
/// doubling of the run.
const PATIENCE: u64 = 10_000_000;
/// Beyond this many open children, a tree that `maximize` could not finish anyway is not grown.
const MOST_CHILDREN: usize = 1 << 19;
/// Without bounds, a tree is worth having only if it can visit every sequence.
const MOST_ENUMERATED: f64 = 2e4;
/// The first full allowance of the relaxation. On a small problem it is only the work of expanding the
/// root that many times.
const RELAXATION_WORK: u64 = 20_000_000;
const RELAXATION_EXPANSIONS: u64 = 200;
/// Each allowance is this many times the last, and is granted when the run has done this many times
/// its work.
const GROWTH: u64 = 4;
/// A try that closes less than this share of the gap is the last.
const LEAST_PROGRESS: f64 = 0.03;
/// The relaxation's solution is a guide only if its bound is within this share of the incumbent.
const TIGHT_GAP: f64 = 0.02;
/// An item is in the LP support from this share on, which about one step of the bound gives it.
const LEAST_SHARE: f64 = 0.002;

#[derive(Default, Serialize, Deserialize)]
pub struct Bounding {
    tree: Option<Tree>,
    tree_work: u64,
    /// The allowance for the next try of the relaxation, while that promises anything.
    next_allowance: Option<u64>,
    /// Whether that is its first full try, which even the shortest default run ends with.
    is_owed: bool,
}

impl Bounding {
    /// Whether a problem has bounds, or few enough sequences to visit them all.
    pub fn applies(problem: Problem) -> bool {
        let (count, exponent) = problem.count_sequences();
        let is_repeatable = problem.objective.calls().is_none_or(|calls| calls.cached);
        let most = if is_repeatable { MOST_ENUMERATED } else { 1.0 };
        problem.abilities().bounds.is_some() || exponent == 0 && count <= most
    }

    pub fn expand_root(&mut self, run: &mut Run) -> Result {
        let (problem, before) = (run.problem, run.work());
        self.tree = Some(Tree::new(run.incumbent().value, run)?);
        let full = RELAXATION_WORK.min(RELAXATION_EXPANSIONS * (run.work() - before));
        self.next_allowance = problem.abilities().relaxation.map(|_| full);
        Ok(())
    }

    /// A first look at the relaxation, so short that good answers need not wait. Without any `effort`
    /// it is only the first step, and nothing is owed afterwards.
    pub fn preview(&mut self, run: &mut Run, effort: f64, shared: &mut SharedMemory) -> Result {
        let Some(full) = self.next_allowance else { return Ok(()) };
        self.next_allowance = Some(if effort > 0.0 { full / (GROWTH * GROWTH) } else { 0 });
        self.relax(run, shared)?;
        self.is_owed = effort > 0.0 && self.next_allowance.is_some();
        self.next_allowance = (self.is_owed || effort == 0.0).then_some(full);
        Ok(())
    }

    pub fn has_tree(&self) -> bool {
        self.tree.is_some()
    }

    /// Whether nothing can beat the incumbent.
    pub fn is_closed(&self, problem: Problem, incumbent: f64) -> bool {
        trivial_bound(problem) <= incumbent
            || self.tree.as_ref().is_some_and(|tree| tree.is_closed(problem, incumbent))
    }

    pub fn owes_relaxation(&self) -> bool {
        self.is_owed
    }

    pub fn is_relaxation_due(&self, work: u64, exact: bool) -> bool {
        self.next_allowance.is_some_and(|next| next * GROWTH <= work || exact && self.is_owed)
    }

    /// Tries the relaxation, and plans a longer try if this one used its work well.
    pub fn relax(&mut self, run: &mut Run, shared: &mut SharedMemory) -> Result {
        let (incumbent, before) = (run.incumbent().clone(), run.work());
        self.is_owed = false;
        let Some((tree, allowance)) = self.tree.as_mut().zip(self.next_allowance.take()) else {
            return Ok(());
        };
        let old_gap = tree.highest_open() - incumbent.value;
        let mut shares = tree.tighten(&incumbent, allowance, run)?;
        let gap = tree.highest_open() - incumbent.value;
        if gap <= TIGHT_GAP * incumbent.value.abs() && shared.uses("LP support") {
            shares.retain(|entry| entry.1 >= LEAST_SHARE);
            shares.sort_by(|a, b| b.1.total_cmp(&a.1));
            shared.lp_support = shares;
        }
        let has_paid = old_gap - gap > LEAST_PROGRESS * old_gap;
        if (has_paid || allowance <= RELAXATION_WORK) && run.work() - before > allowance / 2 {
            self.next_allowance = Some(allowance * GROWTH);
        }
        Ok(())
    }

    pub fn is_tree_due(&self, problem: Problem, episode_work: u64, exact: bool) -> bool {
        let head_start = if problem.abilities().bounds.is_some() { HEAD_START } else { 0 };
        let share = SHARE * (self.tree_work / PATIENCE).max(1);
        self.has_tree()
            && match exact {
                true => self.tree_work / SHARE <= episode_work,
                false => {
                    problem.k * problem.allowed.len() <= MOST_CHILDREN
                        && self.tree_work < head_start + episode_work / share
                }
            }
    }

    /// Visits nodes of the tree for about this much work.
    pub fn branch(&mut self, run: &mut Run, allowance: u64) -> Result {
        let before = run.work();
        self.tree.as_mut().map_or(Ok(()), |tree| tree.explore(run, allowance))?;
        self.tree_work += run.work() - before;
        Ok(())
    }

    /// The bound to report for a run that has done this much work, if there is one.
    pub fn final_bound(
        self,
        problem: Problem,
        answer: &Scored,
        work: u64,
        seconds: Option<f64>,
    ) -> Option<f64> {
        problem.abilities().bounds?;
        // No cancellation can have spoilt this bound.
        if trivial_bound(problem) <= answer.value {
            return Some(answer.value);
        }
        // A run that stopped before it had a bound gets as much of one as a moment gives.
        let tree = self.tree.or_else(|| {
            let allowance = RELAXATION_WORK.max(work / SHARE);
            let run = &mut Run::aftermath(problem, allowance, seconds);
            let mut tree = Tree::new(answer.value, run).ok()?;
            // If this runs out, the bounds of the root's children still stand.
            tree.tighten(answer, allowance.saturating_sub(run.work()) / 3, run).ok();
            Some(tree)
        });
        let bound = tree.map_or(trivial_bound(problem), |tree| tree.highest_open());
        Some(reported_bound(problem, bound, answer.value)).filter(|bound| bound.is_finite())
    }
}
