//! Depth-first branch and bound.
//!
//! A node appends one item to its parent. Where the best order is known and allowed, only items
//! later in that order follow, so each set is met once.

mod branching;
mod cutoff;

use branching::{Branching, Child};
use cutoff::{cancellation, cutoff};
pub use cutoff::{reported_bound, trivial_bound};
use serde::{Deserialize, Serialize};

use super::evaluator::MoveEvaluator;
use crate::objective::Root;
use crate::problem::{Averaging, FractionalKnapsack};
use crate::{Item, Problem, Result, Run, Scored};

#[derive(Serialize, Deserialize)]
pub struct Tree {
    /// The deepest node that has been expanded.
    path: Vec<Item>,
    /// For the root and each node on the path, the children still to visit, the highest bound last.
    frames: Vec<Vec<Child>>,
    /// Holds for every sequence.
    root_bound: f64,
}

impl Tree {
    /// Expands the root.
    pub fn new(incumbent: f64, run: &mut Run) -> Result<Self> {
        let (bound, branching) = (trivial_bound(run.problem), Branching::new(run.problem));
        let (value, candidates) = (branching.value(run)?, branching.candidates(run)?);
        let children = branching.expand(value, &candidates, incumbent, bound, run)?;
        Ok(Self { path: run.problem.prefix.clone(), frames: vec![children], root_bound: bound })
    }

    /// Tries the objective's relaxation at the root, with this `allowance` of work. Returns the
    /// candidates' shares in its solution, if it has shown those.
    pub fn tighten(
        &mut self,
        incumbent: &Scored,
        allowance: u64,
        run: &mut Run,
    ) -> Result<Vec<(Item, f64)>> {
        let problem = run.problem;
        let is_open = !self.is_closed(problem, incumbent.value);
        let Some(relaxation) = problem.abilities().relaxation.filter(|_| is_open) else {
            return Ok(Vec::new());
        };
        let (branching, mut ranked) = (Branching::new(problem), incumbent.sequence.clone());
        problem.objective.rank(&mut ranked[problem.fixed()..]);
        let (value, candidates) = (branching.value(run)?, branching.candidates(run)?);
        let knapsack = Averaging::new(FractionalKnapsack::new(&branching.builder, &candidates));
        if let Some(node) = &branching.node(value, &candidates, &knapsack, incumbent.value) {
            let root = Root { node, incumbent: &ranked, allowance, extra: None };
            self.root_bound = self.root_bound.min(relaxation.root_bound(root, run)?);
        }
        Ok(knapsack.shares())
    }

    /// The root's candidates with their gain bounds, if it has those.
    pub fn root_gain_bounds(run: &mut Run) -> Result<Vec<(Item, f64)>> {
        let branching = Branching::new(run.problem);
        let (value, candidates) = (branching.value(run)?, branching.candidates(run)?);
        let knapsack = FractionalKnapsack::new(&branching.builder, &candidates);
        let gains = match branching.node(value, &candidates, &knapsack, f64::NEG_INFINITY) {
            Some(root) => branching.gain_bounds(&root, run)?,
            None => None,
        };
        Ok(candidates.iter().copied().zip(gains.unwrap_or_default()).collect())
    }

    pub fn highest_open(&self) -> f64 {
        let tops = self.frames.iter().filter_map(|children| children.last());
        tops.fold(f64::NEG_INFINITY, |highest, child| child.bound.max(highest)).min(self.root_bound)
    }

    /// Whether nothing that is left can beat the incumbent.
    pub fn is_closed(&self, problem: Problem, incumbent: f64) -> bool {
        self.highest_open() <= cutoff(problem, incumbent)
    }

    /// Visits nodes until `allowance` work is done, or the tree is closed.
    pub fn explore(&mut self, run: &mut Run, allowance: u64) -> Result {
        let problem = run.problem;
        let (mut branching, mut moves) =
            (Branching::new(problem), MoveEvaluator::new(problem, false)?);
        let set_up = 40 * problem.shape.items as u64;
        let (end, mut incumbent) = (run.work() + allowance.max(4 * set_up), run.incumbent().value);
        run.spend(set_up)?;
        while run.work() < end && !self.is_closed(problem, incumbent) {
            let cutoff = cutoff(problem, incumbent);
            let is_open =
                |frame: &Vec<Child>| frame.last().is_some_and(|child| child.bound > cutoff);
            let depth = self.frames.iter().rposition(is_open).expect("the tree is not closed");
            let child = self.frames[depth][self.frames[depth].len() - 1];
            branching.builder.go_to(&self.path[..problem.fixed() + depth]);
            branching.builder.push(child.item);
            run.spend(400 + 4 * self.frames.len() as u64)?;
            let (value, candidates) = (branching.value(run)?, branching.candidates(run)?);
            if branching.builder.is_feasible() {
                incumbent = incumbent.max(value);
            }
            let mut children = Vec::new();
            if branching.builder.open_slots() == 1 && cancellation(problem, incumbent) == 0.0 {
                incumbent = incumbent.max(branching.finish(&candidates, &mut moves, run)?);
            } else {
                children = branching.expand(value, &candidates, incumbent, child.bound, run)?;
            }
            // Only now, when nothing can halt, so that the tree's bound is right at any stop.
            self.frames.truncate(depth + 1);
            self.frames[depth].pop();
            self.frames.push(children);
            self.path = branching.builder.sequence().to_vec();
        }
        Ok(())
    }
}
