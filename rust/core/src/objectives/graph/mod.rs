//! The weight of the edges that point forward in a sequence, self-loops included.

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

use super::shared::{Compensated, Spread, are_whole, has_cancelled};
use crate::base::marks::Marks;
use crate::matrix::Sparse;
use crate::objective::prelude::*;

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
        total + weight * self.miss(total)
    }

    /// The share of a further weight that counts: the chance that the edges so far all miss.
    #[inline(always)]
    fn miss(self, total: f64) -> f64 {
        match self {
            Self::Sum => 1.0,
            Self::Coverage => 1.0 - total,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Into,
    OutOf,
}

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (edges, loops) = arguments.sparse("edges", arguments.integer("items")?)?.split_diagonal();
    let combine = if arguments.flag("coverage")? { Combine::Coverage } else { Combine::Sum };
    let rank = arguments.optional("rank", Arguments::indices)?;
    Ok(Arc::new(Graph::new(edges, &loops, combine, rank)?))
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
    is_symmetric: bool,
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
            is_symmetric: edges == into,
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

    #[inline(always)]
    pub(crate) fn edges(&self, direction: Direction) -> &Sparse {
        if direction == Direction::Into { &self.into } else { &self.out_of }
    }

    /// The weight of the edge into an item from another, or out of it to that.
    #[inline(always)]
    pub(crate) fn edge(&self, item: Item, direction: Direction, other: Item) -> f64 {
        if direction == Direction::Into {
            self.weight(other, item)
        } else {
            self.weight(item, other)
        }
    }

    /// Adds up the edges into each position from the `start` that its loop gives, and reports the result.
    /// Both ways add the same weights in the same order.
    #[inline(always)]
    fn each_gain<T>(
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
                let edges = self.into.row(head);
                found.extend(edges.filter_map(|(tail, w)| Some((positions.get(tail)?, w))));
                found.sort_unstable_by_key(|edge| edge.0);
                let weights = found.drain(..).map(|edge| edge.1);
                report(weights.fold(start(self.loops[head as usize]), add));
                positions.set(head, position);
            }
        });
    }

    fn value_with_penalties(&self, sequence: &[Item]) -> f64 {
        let (mut total, mut size) = (0.0, 0.0);
        let add = |(sum, size): (f64, f64), weight: f64| (sum + weight, size + weight.abs());
        let report = |gain: (f64, f64)| (total, size) = (total + gain.0, size + gain.1);
        self.each_gain(sequence, |own| (own, own.abs()), add, report);
        if !has_cancelled(total, size) {
            return total;
        }
        let sum = RefCell::new(Compensated::default());
        let add = |weight| sum.borrow_mut().add(weight);
        self.each_gain(sequence, add, |(), weight| add(weight), drop);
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
        Shape { order, ..Shape::of(self.loops.len()) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        if self.has_penalties {
            return Ok(self.value_with_penalties(sequence));
        }
        let (mut total, add) = (0.0, |gain, weight| self.combine.add(gain, weight));
        self.each_gain(sequence, |own| own, add, |gain| total += gain);
        Ok(total)
    }

    fn cost(&self, length: usize) -> u64 {
        let length = length as u64;
        30 + length * (10 + 2 * length.min(2 * self.degree))
    }

    fn abilities(&self) -> Abilities<'_> {
        // Where an item helps many others, evaluating them all is quicker than a queue of them.
        let is_lazy = 32 * self.degree < self.loops.len() as u64;
        let is_ordering = self.combine == Combine::Sum && self.rank.is_none();
        Abilities {
            best_order: self.rank.is_some().then_some(self),
            diminishing_returns: is_lazy.then_some(self),
            relaxation: is_ordering.then_some(self),
            quadratic: (is_ordering && self.is_symmetric)
                .then_some(Quadratic { linear: &self.loops, pairs: Some(&self.out_of) }),
            edges: Some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for Graph {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        let is_a_set = options.in_best_order || self.rank.is_none() && self.is_symmetric;
        Ok(Some(match self.combine == Combine::Sum && is_a_set {
            true => Box::new(SetState::new(self, Pairs::of(self)?, options.fixed)),
            false => Box::new(GraphState::new(self, options)?),
        }))
    }
}

impl BestOrder for Graph {
    fn sort(&self, items: &mut [Item]) -> Result<(), Error> {
        self.rank.as_ref().inspect(|rank| items.sort_by_key(|&item| rank[item as usize]));
        Ok(())
    }
}

impl DiminishingReturns for Graph {
    fn helped_by(&self, item: Item) -> &[Item] {
        self.out_of.columns(item)
    }
}

impl Edges for Graph {
    fn degree(&self, item: Item) -> usize {
        self.out_of.columns(item).len() + self.into.columns(item).len()
    }

    fn edge_at(&self, item: Item, index: usize, items: &mut Vec<Item>) -> f64 {
        let heads = self.out_of.columns(item);
        let [tail, head] = match heads.get(index) {
            Some(&head) => [item, head],
            None => [self.into.columns(item)[index - heads.len()], item],
        };
        items.extend([tail, head]);
        self.weight(tail, head)
    }
}

impl Bounds for Graph {
    fn is_integral(&self) -> bool {
        self.is_integral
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

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        bound::gain_bounds(self, node, evaluator).map(GainLimits::falling)
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        bound::child_bounds(self, node, evaluator)
    }
}

impl Relaxation for Graph {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        triangles::bound(self, root, evaluator)
    }
}
