//! Works out the children of a node, and their bounds.

use serde::{Deserialize, Serialize};

use super::cutoff::cutoff;
use crate::objective::{Bounds, Knapsack, Node};
use crate::problem::{Builder, FractionalKnapsack};
use crate::search::evaluator::MoveEvaluator;
use crate::{Evaluator, Item, Meter, Move, Moves, Order, Problem, Result, Run, memory};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Child {
    pub bound: f64,
    pub item: Item,
}

/// Stands at one node, and works out its children.
pub struct Branching<'a> {
    problem: Problem<'a>,
    bounds: Option<&'a dyn Bounds>,
    pub builder: Builder<'a>,
    /// The allowed items, by the objective's ranking if it has one, and by item its place there.
    items: Vec<Item>,
    places: Vec<u32>,
    is_ranked: bool,
    /// Whether extensions follow the order of `items`.
    meets_sets: bool,
    may_drop: bool,
}

impl<'a> Branching<'a> {
    /// Stands at the root.
    pub fn new(problem: Problem<'a>) -> Self {
        let (mut items, mut places) = (problem.allowed.to_vec(), vec![0; problem.shape.items]);
        let is_ranked = problem.objective.rank(&mut items);
        items.iter().zip(0..).for_each(|(&item, place)| places[item as usize] = place);
        let (meets_sets, may_drop) = (problem.order() != Order::Free, problem.survives_removal());
        let builder = Builder::new(problem.feasible);
        let bounds = problem.abilities().bounds;
        Self { problem, bounds, builder, items, places, is_ranked, meets_sets, may_drop }
    }

    /// The last item after the prefix.
    fn last(&self) -> Option<Item> {
        self.builder.sequence()[self.problem.fixed()..].last().copied()
    }

    /// -inf for a start that is no answer, unless a bound can use its value.
    pub fn value(&self, run: &mut Run) -> Result<f64> {
        match self.bounds.is_some() || self.builder.is_feasible() {
            true => run.probe_one(self.builder.sequence()),
            false => Ok(f64::NEG_INFINITY),
        }
    }

    /// The items that may come at some point after the node.
    pub fn candidates(&self, meter: &mut Meter) -> Result<Vec<Item>> {
        let last = self.last().filter(|_| self.meets_sets);
        let items = &self.items[last.map_or(0, |last| self.places[last as usize] as usize)..];
        if items.len() > 1 << 12 {
            memory::ensure(96 * items.len(), "the search tree")?;
        }
        meter.spend(items.len() as u64 * self.builder.check_cost())?;
        let mut candidates = items.to_vec();
        candidates.retain(|&item| self.builder.has_room_for(item));
        if let Some(bounds) = self.bounds.filter(|_| self.may_drop) {
            bounds.drop_useless(self.builder.sequence(), &mut candidates);
        }
        Ok(candidates)
    }

    /// `None` if there is nothing to bound, or nothing to bound it with.
    pub fn node<'n>(
        &'n self,
        value: f64,
        candidates: &'n [Item],
        knapsack: &'n dyn Knapsack,
        incumbent: f64,
    ) -> Option<Node<'n>> {
        let is_endless = self.problem.shape.repeats && !candidates.is_empty();
        let open =
            self.builder.open_slots().min(if is_endless { usize::MAX } else { candidates.len() });
        (open > 0 && value.is_finite() && self.bounds.is_some()).then(|| Node {
            shape: self.problem.objective.shape(),
            bound: f64::INFINITY,
            sequence: self.builder.sequence(),
            value,
            open,
            least: open
                .min(self.problem.min_length().saturating_sub(self.builder.sequence().len())),
            candidates,
            knapsack,
            cutoff: cutoff(self.problem, incumbent),
            is_root: self.last().is_none(),
        })
    }

    /// `None` if the objective has none to give.
    pub fn gain_bounds(&self, node: &Node, run: &mut Run) -> Result<Option<Vec<f64>>> {
        let limits = self.bounds.map(|bounds| bounds.gain_limits(node, run)).transpose()?;
        let gains = limits.map(|limits| limits.gain_bounds(node));
        Ok(gains.filter(|gains| !gains.contains(&f64::INFINITY)))
    }

    /// The children that may beat the incumbent, by rising bound.
    pub fn expand(
        &self,
        value: f64,
        candidates: &[Item],
        incumbent: f64,
        inherited: f64,
        run: &mut Run,
    ) -> Result<Vec<Child>> {
        let cutoff = cutoff(self.problem, incumbent);
        let (mut bounds, knapsack) =
            (vec![inherited; candidates.len()], FractionalKnapsack::new(&self.builder, candidates));
        if let Some((node, own)) =
            self.node(value, candidates, &knapsack, incumbent).zip(self.bounds)
        {
            bounds = own.child_bounds(&Node { bound: inherited, ..node }, run)?;
            if self.is_ranked && !self.meets_sets {
                // Those are bounds on ranked extensions. Any other is worth no more than its ranked form.
                let highest = bounds.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                bounds.fill(highest);
            }
            if knapsack.is_tight()
                && bounds.iter().any(|&bound| bound > cutoff)
                && let Some(gains) = self.gain_bounds(&node, run)?
            {
                let gains = knapsack.child_gains(&gains, run)?;
                bounds
                    .iter_mut()
                    .zip(gains)
                    .for_each(|(bound, gain)| *bound = bound.min(value + gain));
            }
        }
        let nexts = bounds.into_iter().zip(candidates).take(self.reach(candidates)).rev();
        let open = nexts.filter(|&(bound, &item)| bound > cutoff && self.may_follow(item));
        let mut children: Vec<Child> = open.map(|(bound, &item)| Child { bound, item }).collect();
        run.spend(10 * candidates.len() as u64 + 50 * children.len() as u64)?;
        children.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        Ok(children)
    }

    /// How many of the candidates may come next: a set cannot go back for a required item.
    fn reach(&self, candidates: &[Item]) -> usize {
        let awaited = || candidates.iter().position(|&item| self.builder.awaits(item));
        let is_bound = self.meets_sets && self.problem.is_constrained();
        is_bound.then(awaited).flatten().map_or(candidates.len(), |at| at + 1)
    }

    /// Two neighbours against the ranking are never needed if they could change places.
    fn may_follow(&self, item: Item) -> bool {
        let is_needless = |last: Item| {
            self.places[item as usize] < self.places[last as usize]
                && self.problem.allows_exchange(last, item)
        };
        !(self.is_ranked && self.last().is_some_and(is_needless)) && self.builder.may_append(item)
    }

    /// Fills the one open slot with the best of the candidates, and returns the value.
    pub fn finish(
        &mut self,
        candidates: &[Item],
        moves: &mut MoveEvaluator,
        run: &mut Run,
    ) -> Result<f64> {
        let mut items = candidates.to_vec();
        if self.problem.is_constrained() {
            run.spend(4 * items.len() as u64 * self.builder.check_cost())?;
            items.retain(|&item| self.builder.completes(item));
        }
        if items.is_empty() {
            return Ok(f64::NEG_INFINITY);
        }
        let (slot, mut values) = (self.builder.sequence().len(), Vec::new());
        moves.reset(self.builder.sequence(), run)?;
        moves.values_after(&Moves::Insertions { slot, items: &items }, &mut values, run)?;
        let best = (0..items.len()).reduce(|a, b| if values[b] > values[a] { b } else { a });
        let best = best.expect("there are items");
        moves.apply(Move::Insert { slot, item: items[best] });
        moves.remember(values[best]);
        moves.canonical_value(run)
    }
}
