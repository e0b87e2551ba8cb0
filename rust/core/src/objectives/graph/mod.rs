//! The worth of the edges that point forward in a sequence, self-loops included.

mod bound;
mod change;
mod scan;
mod screen;

use std::sync::OnceLock;

use super::shared::{Marks, Sparse};
use crate::gsemo::{Screened, Sieve};
use crate::run::Watch;
use crate::{Error, Halt, Item, Node, Objective, Order, Placement, Problem, Shape, memory};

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
    fn add(self, total: f64, weight: f64) -> f64 {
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
    combine: Combine,
    loops: Vec<f64>,
    /// The other edges, by tail and by head.
    out_of: Sparse,
    into: Sparse,
    /// Those edges by head and then tail; empty for a large, sparse graph.
    dense: Vec<f64>,
    /// Each item's place in a topological order, if there is one.
    rank: Option<Vec<u32>>,
    total_weight: f64,
    /// The mean number of edges into an item, rounded up.
    degree: u64,
    heaviest: OnceLock<bound::Heaviest>,
}

impl Graph {
    /// `edges` has no self-loops and no zeros.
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
        let total_weight = edges.values().iter().chain(loops).sum();
        let (loops, rank, heaviest) = (loops.to_vec(), rank.map(<[u32]>::to_vec), OnceLock::new());
        let degree = into.mean_row();
        Ok(Self {
            combine,
            degree,
            loops,
            out_of: edges,
            into,
            dense,
            rank,
            total_weight,
            heaviest,
        })
    }

    #[inline(always)]
    fn is_dense(&self) -> bool {
        !self.dense.is_empty()
    }

    #[inline(always)]
    fn weight(&self, tail: Item, head: Item) -> f64 {
        match self.dense.get(head as usize * self.loops.len() + tail as usize) {
            Some(&weight) => weight,
            None => self.into.get(head, tail),
        }
    }

    /// Reports what each position is worth. Both ways add the same weights in the same order.
    #[inline(always)]
    fn each_worth(&self, sequence: &[Item], mut report: impl FnMut(f64)) {
        let add = |total, weight| self.combine.add(total, weight);
        if self.looks_up_pairs(sequence.len()) {
            for (position, &head) in sequence.iter().enumerate() {
                let weights = sequence[..position].iter().map(|&tail| self.weight(tail, head));
                report(weights.fold(self.loops[head as usize], add));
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
                report(found.drain(..).map(|edge| edge.1).fold(self.loops[head as usize], add));
                positions.set(head, position);
            }
        });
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
        let mut total = 0.0;
        self.each_worth(sequence, |worth| total += worth);
        Ok(total)
    }

    fn cost(&self, length: usize) -> u64 {
        let length = length as u64;
        30 + length * (10 + 2 * length.min(2 * self.degree))
    }

    fn best_order(&self, items: &mut [Item]) -> Result<(), Error> {
        if let Some(rank) = &self.rank {
            items.sort_by_key(|&item| rank[item as usize]);
        }
        Ok(())
    }

    fn sieve(&self, problem: &Problem, _: &mut Watch) -> Result<Option<Box<dyn Sieve + '_>>, Halt> {
        Ok(Some(Screened::boxed(screen::Screens::new(self, problem.fixed()), problem)))
    }

    fn scan_cost(&self, length: usize) -> Option<u64> {
        let passes = if self.rank.is_some() { 4 } else { 12 };
        Some(12 + passes * length as u64 * self.degree / self.loops.len() as u64)
    }

    fn scans_anywhere(&self) -> bool {
        true
    }

    fn scan(
        &self,
        base: &[Item],
        slot: usize,
        anywhere: bool,
        items: &[Item],
        placements: &mut [Placement],
    ) {
        scan::gains(self, base, slot, anywhere, items, placements);
    }

    fn ceiling(&self, k: usize) -> f64 {
        match self.combine {
            Combine::Sum => self.total_weight,
            Combine::Coverage => self.total_weight.min(k as f64),
        }
    }

    fn bound(&self, node: &Node, children: &mut [f64], watch: &mut Watch) -> Result<(), Halt> {
        bound::lower(self, node, children, watch)
    }
}
