//! The weight of the edges that a sequence holds in their own order, with or without gaps (Mitrovic,
//! Feldman, Krause and Karbasi 2018). An edge is a tuple of distinct items, and its *head* is the last.

mod bound;
mod counting;
mod greedy;
mod state;
mod trie;

use std::cmp::Ordering;
use std::ops::Range;

pub use counting::{Level, Log, count_subsequences};
use state::HypergraphState;
use trie::{Marked, Trie};

use super::Combine;
use super::shared::{Compensated, Spread, are_whole, has_cancelled};
use crate::Rows;
use crate::base::marks::Marks;
use crate::objective::prelude::*;

/// What the tables take for each item of each edge, with room for their growth.
const MEMBER_BYTES: usize = 48;

/// `members` has the items of all edges, one edge after another, and `ends` says where each ends.
pub fn build(arguments: &Arguments, meter: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (members, ends) = (arguments.indices("members")?, arguments.indices("ends")?);
    let start = |edge: usize| if edge == 0 { 0 } else { ends[edge - 1] as usize };
    let edge = |edge: usize| &members[start(edge)..ends[edge] as usize];
    let combine = if arguments.flag("coverage")? { Combine::Coverage } else { Combine::Sum };
    let (items, weights) = (arguments.integer("items")?, arguments.floats("weights")?);
    memory::ensure(MEMBER_BYTES * (members.len() + 2 * items), "the objective")?;
    Ok(Arc::new(Hypergraph::new(items, edge, weights, combine, meter)?))
}

pub struct Hypergraph {
    combine: Combine,
    /// By head, then by falling weight, and then as [`tie_break`] has them.
    edges: Rows,
    weights: Vec<f64>,
    /// By item: where the edges that end in it start, and all the edges that hold it, in rising order.
    head_starts: Vec<usize>,
    holding: Vec<Vec<u32>>,
    trie: Trie,
    /// The most items in an edge.
    rank: usize,
    /// The sum of the positive weights, and whether there are negative ones.
    total_weight: f64,
    has_penalties: bool,
    is_integral: bool,
    spread: Spread,
}

/// By the items' indices, with (i) taken as (i, i), which is where a graph has its self-loop.
fn tie_break(first: &[Item], second: &[Item]) -> Ordering {
    let key = |edge: &[Item]| (edge[0], edge[edge.len().min(2) - 1]);
    key(first).cmp(&key(second)).then_with(|| first.cmp(second))
}

fn head(edge: &[Item]) -> Item {
    edge[edge.len() - 1]
}

impl Hypergraph {
    /// There is an `edge` for each weight. No two are the same, and no weight is zero.
    pub fn new<'e>(
        items: usize,
        edge: impl Fn(usize) -> &'e [Item],
        weights: &[f64],
        combine: Combine,
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut graph = Self {
            combine,
            edges: Rows::default(),
            weights: Vec::with_capacity(weights.len()),
            head_starts: vec![0],
            holding: vec![Vec::new(); items],
            trie: Trie::new(items),
            rank: 0,
            total_weight: weights.iter().map(|weight| weight.max(0.0)).sum(),
            has_penalties: weights.iter().any(|&weight| weight < 0.0),
            is_integral: combine == Combine::Sum && are_whole(weights),
            spread: Spread::of(weights.iter().copied()),
        };
        let mut by_head = vec![Vec::new(); items];
        (0..weights.len()).for_each(|at| by_head[head(edge(at)) as usize].push(at as u32));
        for (head, indices) in by_head.into_iter().enumerate() {
            meter.spend(300 * indices.len() as u64)?;
            let weighted = |at: u32| (edge(at as usize), weights[at as usize]);
            graph.add(head as Item, indices.into_iter().map(weighted).collect());
        }
        Ok(graph)
    }

    fn add(&mut self, head: Item, mut edges: Vec<(&[Item], f64)>) {
        self.trie.add(head, &mut edges);
        edges.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then_with(|| tie_break(a.0, b.0)));
        for (edge, weight) in edges {
            let index = self.weights.len() as u32;
            edge.iter().for_each(|&item| self.holding[item as usize].push(index));
            self.edges.push(edge);
            self.weights.push(weight);
            self.rank = self.rank.max(edge.len());
        }
        self.head_starts.push(self.weights.len());
    }

    fn edges_into(&self, head: Item) -> Range<usize> {
        self.head_starts[head as usize]..self.head_starts[head as usize + 1]
    }

    /// About how many subsequences of this many items could be the start of an edge.
    fn starts_among(&self, length: usize) -> f64 {
        let (mut total, mut choices) = (0.0, 1.0);
        for size in 1..self.rank.min(length + 1) {
            choices *= (length + 1 - size) as f64 / size as f64;
            total += choices;
        }
        total
    }

    /// Visits the weights of the edges that a sequence holds, with their heads' positions.
    fn each_weight(&self, sequence: &[Item], mut visit: impl FnMut(usize, f64)) {
        Marks::with(self.holding.len(), |positions| {
            for (position, &head) in sequence.iter().enumerate() {
                let earlier = Marked { sequence, positions };
                self.trie.each_into(head, position, None, &earlier, &mut |w| visit(position, w));
                positions.set(head, position);
            }
        });
    }
}

impl Objective for Hypergraph {
    fn shape(&self) -> Shape {
        Shape::of(self.holding.len())
    }

    /// It adds the weights in the order that a graph does, so pairs have a graph's values to the last bit.
    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let (mut total, mut size, mut last, mut gain) = (0.0, 0.0, 0, 0.0);
        self.each_weight(sequence, |position, weight| {
            if position != last {
                (total, gain, last) = (total + gain, 0.0, position);
            }
            (gain, size) = (self.combine.add(gain, weight), size + weight.abs());
        });
        if !self.has_penalties || !has_cancelled(total + gain, size) {
            return Ok(total + gain);
        }
        let mut sum = Compensated::default();
        self.each_weight(sequence, |_, weight| sum.add(weight));
        Ok(sum.total())
    }

    fn cost(&self, length: usize) -> u64 {
        let degree = self.weights.len().div_ceil(self.holding.len()) as f64;
        30 + length as u64 * (20 + 8 * degree.min(self.starts_among(length) / 2.0) as u64)
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            incremental: Some(self),
            heuristic: Some(self),
            bounds: Some(self),
            edges: Some(self),
            ..Abilities::default()
        }
    }
}

impl Incremental for Hypergraph {
    fn state(&self, _: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Ok(Some(Box::new(HypergraphState::new(self))))
    }
}

impl Edges for Hypergraph {
    fn degree(&self, item: Item) -> usize {
        self.holding[item as usize].len()
    }

    fn edge_at(&self, item: Item, index: usize, items: &mut Vec<Item>) -> f64 {
        let edge = self.holding[item as usize][index] as usize;
        items.extend_from_slice(self.edges.get(edge));
        self.weights[edge]
    }
}
