//! Depth-first branch and bound, one node to a step.
//!
//! A node appends one item to its parent. Where the best order is known, only items later in that
//! order follow, so each set is met once.

use serde::{Deserialize, Serialize};

use crate::objectives::sum_of_largest;
use crate::run::Run;
use crate::{Halt, Item, Node, Order, Problem, memory};

/// Values this close, relative to their size, count as equal when optimality is proved.
const TOLERANCE: f64 = 1e-12;
/// Added to a reported bound, for its own rounding.
const ROUNDING: f64 = 1e-13;

/// A bound at or below this cannot beat `best`.
fn floor(best: f64) -> f64 {
    if best.is_finite() { best + TOLERANCE * best.abs() } else { best }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Child {
    bound: f64,
    item: Item,
}

#[derive(Serialize, Deserialize)]
pub struct Tree {
    /// The deepest node that has been expanded.
    path: Vec<Item>,
    /// For the root and each node on the path, the children still to visit, the highest bound last.
    frames: Vec<Vec<Child>>,
    /// Holds for every sequence.
    root_bound: f64,
    /// The allowed items, in their best order if that is known.
    #[serde(skip)]
    items: Vec<Item>,
}

impl Tree {
    /// Expands the root.
    pub fn new(run: &mut Run) -> Result<Self, Halt> {
        let (problem, objective) = (run.problem, run.objective);
        let (path, root_bound) = (problem.prefix.clone(), objective.ceiling(problem.k));
        let mut tree = Self { path, frames: Vec::new(), root_bound, items: Vec::new() };
        tree.list_items(run)?;
        let value = run.front.members()[0].value;
        let root = tree.node(run, &problem.prefix, value, &tree.items);
        let children = expand(run, &root, root_bound)?;
        let best = run.best().sequence.clone();
        if children.last().is_some_and(|child| child.bound > floor(run.best().value)) {
            let mut ordered = best.clone();
            if !run.is_callback() {
                problem.settle(objective, &mut ordered)?;
            }
            let own = objective.root_bound(&root, &ordered, &mut run.watch)?;
            tree.root_bound = root_bound.min(own).min(declared_root_bound(run, &best)?);
        }
        tree.frames.push(children);
        Ok(tree)
    }

    fn list_items(&mut self, run: &Run) -> Result<(), Halt> {
        let mut items = run.problem.allowed.to_vec();
        // A callback's own order need not be one order of all items. It is applied node by node.
        if run.problem.shape.order != Order::Free && !run.is_callback() {
            run.objective.best_order(&mut items)?;
        }
        self.items = items;
        Ok(())
    }

    fn node<'a>(
        &self,
        run: &Run,
        sequence: &'a [Item],
        value: f64,
        candidates: &'a [Item],
    ) -> Node<'a> {
        let most = if run.problem.shape.repeats && !candidates.is_empty() {
            usize::MAX
        } else {
            candidates.len()
        };
        let open = (run.problem.k - sequence.len()).min(most);
        Node {
            sequence,
            value,
            open,
            candidates,
            floor: floor(run.best().value),
            is_root: self.frames.is_empty(),
        }
    }

    fn highest_open(&self) -> f64 {
        let tops = self.frames.iter().filter_map(|children| children.last());
        tops.fold(f64::NEG_INFINITY, |highest, child| child.bound.max(highest)).min(self.root_bound)
    }

    /// Whether nothing that is left can beat `best`.
    pub fn is_closed(&self, best: f64) -> bool {
        self.highest_open() <= floor(best)
    }

    pub fn upper_bound(tree: Option<&Self>, ceiling: f64, best: f64) -> f64 {
        let bound = tree.map_or(ceiling, Self::highest_open);
        if bound <= floor(best) { best } else { bound + ROUNDING * bound.abs() }
    }

    /// Visits one node of a tree that is not closed.
    pub fn step(&mut self, run: &mut Run) -> Result<(), Halt> {
        let problem = run.problem;
        if self.items.is_empty() {
            self.list_items(run)?;
        }
        let floor = floor(run.best().value);
        let is_open =
            |children: &Vec<Child>| children.last().is_some_and(|child| child.bound > floor);
        let Some(depth) = self.frames.iter().rposition(is_open) else { return Ok(()) };
        let child = self.frames[depth][self.frames[depth].len() - 1];
        let sequence = [&self.path[..problem.fixed() + depth], &[child.item]].concat();
        let candidates = match problem.shape.order {
            Order::Free => problem.insertable(&sequence, &[]),
            _ => {
                let from_child = self.items.iter().skip_while(|&&item| item != child.item);
                from_child.skip(usize::from(!problem.shape.repeats)).copied().collect()
            }
        };
        run.watch.spend(400 + self.items.len() as u64)?;
        let value = run.score(&sequence)?;
        let children = expand(run, &self.node(run, &sequence, value, &candidates), child.bound)?;
        self.frames.truncate(depth + 1);
        self.frames[depth].pop();
        self.frames.push(children);
        self.path = sequence;
        Ok(())
    }

    pub fn is_valid(&self, problem: &Problem) -> bool {
        let frame_is_valid = |(depth, children): (usize, &Vec<Child>)| {
            let above = &self.path[..problem.fixed() + depth];
            let fits =
                |item| problem.allows(item) && (problem.shape.repeats || !above.contains(&item));
            children
                .iter()
                .all(|child| above.len() < problem.k && fits(child.item) && !child.bound.is_nan())
        };
        problem.admits(&self.path, problem.k)
            && self.frames.len() == self.path.len() - problem.fixed() + 1
            && self.frames.iter().enumerate().all(frame_is_valid)
    }
}

/// The children of a node that may beat the best sequence known, by rising bound.
fn expand(run: &mut Run, node: &Node, inherited: f64) -> Result<Vec<Child>, Halt> {
    if node.open == 0 {
        return Ok(Vec::new());
    }
    let (sequence, candidates) = (node.sequence, node.candidates);
    if node.open == 1 {
        if let Some(mut best) = run.best_insertion(sequence, sequence.len(), false, candidates)? {
            run.problem.settle(run.objective, &mut best)?;
            run.score(&best)?;
        }
        return Ok(Vec::new());
    }
    if candidates.len() > 1 << 12 {
        memory::ensure(64 * candidates.len(), "the search tree")?;
    }
    let mut bounds = vec![inherited; candidates.len()];
    run.objective.bound(node, &mut bounds, &mut run.watch)?;
    if let Some(gains) = declared_gains(run, sequence, node.value, candidates)? {
        let others = sum_of_largest(&gains, node.open - 1, run.problem.shape.repeats);
        bounds
            .iter_mut()
            .zip(gains)
            .for_each(|(bound, gain)| *bound = bound.min(node.value + gain + others));
    }
    let children =
        bounds.into_iter().zip(candidates).rev().filter(|(bound, _)| *bound > node.floor);
    let mut children: Vec<Child> = children.map(|(bound, &item)| Child { bound, item }).collect();
    run.watch.spend(10 * candidates.len() as u64 + 50 * children.len() as u64)?;
    children.sort_by(|a, b| a.bound.total_cmp(&b.bound));
    Ok(children)
}

/// The gains of appending each item, if the user has declared that later gains are no higher.
fn declared_gains(
    run: &mut Run,
    sequence: &[Item],
    value: f64,
    items: &[Item],
) -> Result<Option<Vec<f64>>, Halt> {
    if !run.objective.calls().is_some_and(|calls| calls.prefix_submodular) || !value.is_finite() {
        return Ok(None);
    }
    let appended = run.scan(sequence, sequence.len(), false, items)?;
    Ok(Some(appended.iter().map(|placement| placement.score - value).collect()))
}

/// With suffix monotonicity too, f(o) <= f(s + o) <= f(s) + k x the best gain after s, for any s.
fn declared_root_bound(run: &mut Run, best: &[Item]) -> Result<f64, Halt> {
    let (problem, mut bound) = (run.problem, f64::INFINITY);
    let monotone =
        run.objective.calls().is_some_and(|calls| calls.suffix_monotone && calls.prefix_submodular);
    if monotone && problem.shape.repeats && problem.prefix.is_empty() {
        for length in 1..=best.len().min(problem.k - 1) {
            let value = run.score(&best[..length])?;
            if let Some(gains) = declared_gains(run, &best[..length], value, &problem.allowed)? {
                bound = bound.min(value + sum_of_largest(&gains, problem.k, true));
            }
        }
    }
    Ok(bound)
}
