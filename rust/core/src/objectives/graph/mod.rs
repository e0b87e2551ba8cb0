//! The worth of the edges that point forward in a sequence, self-loops included.

mod bound;
mod pairs;
mod set_state;
mod state;
mod triangles;

use std::cell::RefCell;
use std::sync::OnceLock;

use pairs::Pairs;
use set_state::SetState;
use state::GraphState;

use super::shared::{Compensated, Sparse, Spread, are_whole, has_cancelled};
use crate::marks::Marks;
use crate::{Error, Evaluator, Halt, Item, Node, Objective, Order, Shape, State, Terms, memory};

/// Weights are also kept as a square table if that is this small, or a quarter full.
const SMALL_TABLE: usize = 1 << 20;

/// How the weights of the edges into an item add up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Combine {
    Sum,
    /// The chance that at least one of them succeeds.
    Coverage,
}

impl Combine {
    #[inline(always)]
    pub(crate) fn add(self, total: f64, weight: f64) -> f64 {
        total + weight * self.room(total)
    }

    /// The share of a further weight that counts.
    #[inline(always)]
    fn room(self, total: f64) -> f64 {
        match self {
            Self::Sum => 1.0,
            Self::Coverage => 1.0 - total,
        }
    }
}

pub struct Graph {
    pub(crate) combine: Combine,
    pub(crate) loops: Vec<f64>,
    /// The other edges, by tail and by head.
    pub(crate) out_of: Sparse,
    pub(crate) into: Sparse,
    /// Those edges by head and then tail; empty for a large, sparse graph.
    dense: Vec<f64>,
    /// Each item's place in a topological order, if there is one.
    pub(crate) rank: Option<Vec<u32>>,
    /// The sum of the positive weights, and whether there are negative ones.
    pub(crate) total_weight: f64,
    pub(crate) has_penalties: bool,
    /// The mean number of edges into an item, rounded up.
    degree: u64,
    is_integral: bool,
    spread: Spread,
    /// Tables that only some solvers need.
    heaviest: OnceLock<bound::Heaviest>,
    pairs: OnceLock<Pairs>,
    leads: OnceLock<Vec<f64>>,
}

impl Graph {
    /// `edges` has no self-loops and no zeros. Only a sum has negative weights, and it has a `rank`
    /// only if those are all loops.
    pub fn new(
        edges: Sparse,
        loops: &[f64],
        combine: Combine,
        rank: Option<&[u32]>,
    ) -> Result<Self, Error> {
        let (items, into) = (loops.len(), edges.transposed());
        let mut dense = Vec::new();
        if items.saturating_mul(items) <= SMALL_TABLE.max(4 * edges.values().len()) {
            memory::ensure(8 * items * items, "the objective")?;
            dense.resize(items * items, 0.0);
            for (row, head) in dense.chunks_mut(items).zip(0..) {
                into.row(head).for_each(|(tail, weight)| row[tail as usize] = weight);
            }
        }
        let weights = || edges.values().iter().chain(loops);
        let total_weight = weights().map(|weight| weight.max(0.0)).sum();
        let has_penalties = weights().any(|&weight| weight < 0.0);
        Ok(Self {
            combine,
            degree: into.mean_row(),
            spread: Spread::of(weights().copied()),
            is_integral: combine == Combine::Sum && are_whole(edges.values()) && are_whole(loops),
            loops: loops.to_vec(),
            out_of: edges,
            into,
            dense,
            rank: rank.map(<[u32]>::to_vec),
            total_weight,
            has_penalties,
            heaviest: OnceLock::new(),
            pairs: OnceLock::new(),
            leads: OnceLock::new(),
        })
    }

    #[inline(always)]
    pub(crate) fn is_dense(&self) -> bool {
        !self.dense.is_empty()
    }

    #[inline(always)]
    pub(crate) fn weight(&self, tail: Item, head: Item) -> f64 {
        match self.dense.get(head as usize * self.loops.len() + tail as usize) {
            Some(&weight) => weight,
            None => self.into.get(head, tail),
        }
    }

    /// Adds up the edges into each position from the `start` that its loop gives, and reports the result.
    /// Both ways add the same weights in the same order.
    #[inline(always)]
    fn each_worth<T>(
        &self,
        sequence: &[Item],
        start: impl Fn(f64) -> T,
        add: impl Fn(T, f64) -> T + Copy,
        mut report: impl FnMut(T),
    ) {
        if self.looks_up_pairs(sequence.len()) {
            for (position, &head) in sequence.iter().enumerate() {
                let weights = sequence[..position].iter().map(|&tail| self.weight(tail, head));
                report(weights.fold(start(self.loops[head as usize]), add));
            }
            return;
        }
        Marks::with(self.loops.len(), |positions| {
            let mut found = Vec::new();
            for (position, &head) in sequence.iter().enumerate() {
                found.extend(
                    self.into.row(head).filter_map(|(tail, w)| Some((positions.get(tail)?, w))),
                );
                found.sort_unstable_by_key(|edge| edge.0);
                report(
                    found.drain(..).map(|edge| edge.1).fold(start(self.loops[head as usize]), add),
                );
                positions.set(head, position);
            }
        });
    }

    fn value_with_penalties(&self, sequence: &[Item]) -> f64 {
        let (mut total, mut size) = (0.0, 0.0);
        let add = |(sum, size): (f64, f64), weight: f64| (sum + weight, size + weight.abs());
        let report = |worth: (f64, f64)| (total, size) = (total + worth.0, size + worth.1);
        self.each_worth(sequence, |own| (own, own.abs()), add, report);
        if !has_cancelled(total, size) {
            return total;
        }
        let sum = RefCell::new(Compensated::default());
        let add = |weight| sum.borrow_mut().add(weight);
        self.each_worth(sequence, add, |(), weight| add(weight), drop);
        sum.into_inner().total()
    }

    fn looks_up_pairs(&self, length: usize) -> bool {
        let per_pair = if self.is_dense() { 1 } else { 8 };
        length as u64 * per_pair <= 8 + 4 * self.degree
    }
}

impl Objective for Graph {
    fn shape(&self) -> Shape {
        let order = if self.rank.is_some() { Order::Imposed } else { Order::Free };
        Shape { items: self.loops.len(), width: 0, repeats: false, stages: None, order }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        if self.has_penalties {
            return Ok(self.value_with_penalties(sequence));
        }
        let (mut total, add) = (0.0, |worth, weight| self.combine.add(worth, weight));
        self.each_worth(sequence, |own| own, add, |worth| total += worth);
        Ok(total)
    }

    fn cost(&self, length: usize) -> u64 {
        let length = length as u64;
        30 + length * (10 + 2 * length.min(2 * self.degree))
    }

    fn is_integral(&self) -> bool {
        self.is_integral
    }

    fn rank(&self, items: &mut [Item]) -> bool {
        self.rank.as_ref().inspect(|rank| items.sort_by_key(|&item| rank[item as usize])).is_some()
    }

    fn state(&self, terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        let is_a_set = terms.in_best_order || self.rank.is_none() && self.out_of == self.into;
        Ok(match self.combine == Combine::Sum && is_a_set {
            true => Box::new(SetState::new(self, Pairs::of(self)?, terms.fixed)),
            false => Box::new(GraphState::new(self, terms)?),
        })
    }

    fn helped_by(&self, item: Item) -> Option<&[Item]> {
        // Where an item helps many others, pricing them all is quicker than a queue of them.
        (32 * self.degree < self.loops.len() as u64).then(|| self.out_of.columns(item))
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k * k)
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        match self.combine {
            Combine::Sum => self.total_weight,
            Combine::Coverage => self.total_weight.min(k as f64),
        }
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        bound::worths(self, node, evaluator).map(Some)
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        bound::lower(self, node, children, evaluator)
    }

    fn root_bound(
        &self,
        root: &Node,
        _best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        match self.combine == Combine::Sum && self.rank.is_none() {
            true => triangles::bound(self, root, allowance, evaluator),
            false => Ok(f64::INFINITY),
        }
    }
}
