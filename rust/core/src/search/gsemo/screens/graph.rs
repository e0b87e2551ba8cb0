//! Scores a child from its parent, by the edges that touch the inserted and deleted items.
//!
//! On a DAG the rough ceiling looks those edges' totals up, and in a large graph takes an edge
//! between two edits to be the heaviest there is. For a coverage it rests on submodularity in
//! the edges: a child gains at most what each new one gains alone, and loses at least what the
//! deleted items had themselves.

use std::hint::select_unpredictable as select;

use super::Screen;
use super::graph_change::Member;
use super::set_changes::SetChanges;
use crate::objectives::{Combine, Graph};
use crate::search::gsemo::lookup::Lookup;
use crate::search::gsemo::mutation::{Edit, MAX_EDITS};
use crate::{FeasibleSet, Item, Order, Scored};

/// A note takes the square of the length, which a long member's children would never repay.
const LONGEST: usize = 256;
/// A table of all weights is quick only while it stays in the cache.
const MOST_TABLED_ITEMS: usize = 512;

pub struct Screens<'a> {
    graph: &'a Graph,
    fixed: usize,
    is_sorted: bool,
    /// By key.
    members: Vec<Member<'a>>,
    misses: Vec<f64>,
    totals: SetChanges,
    /// Beside the totals, by key and item: the share of a further weight into it that counts.
    miss_table: Lookup<f32>,
    rank: Lookup<u32>,
    heaviest: f64,
    /// By head and tail, as shares of the heaviest and rounded up. A large graph has just one entry.
    weights: Lookup<f32>,
}

impl<'a> Screens<'a> {
    pub fn new(graph: &'a Graph, problem: &FeasibleSet) -> Self {
        let (fixed, is_sorted) = (problem.fixed(), problem.order() == Order::Imposed);
        let rank = Lookup::of(graph.rank.as_deref().unwrap_or_default(), 0);
        let heaviest = graph.into.values().iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let (items, mut weights) = (graph.loops.len(), Lookup::new(1, 1.0));
        if items <= MOST_TABLED_ITEMS {
            let rows = weights.slice_mut(0, items * items, 0.0).chunks_mut(items);
            for (row, head) in rows.zip(0..) {
                for (tail, weight) in graph.into.row(head) {
                    let share = ((weight / heaviest) as f32).next_up();
                    row[tail as usize] = share.max(f32::MIN_POSITIVE);
                }
            }
        }
        Self {
            graph,
            fixed,
            is_sorted,
            members: (0..=LONGEST)
                .map(|_| Member::new(graph, (fixed, is_sorted), &[], 0.0))
                .collect(),
            misses: Vec::new(),
            totals: SetChanges::new(graph.loops.len(), graph.total_weight),
            miss_table: Lookup::new(1, 1.0),
            rank,
            heaviest,
            weights,
        }
    }

    #[inline(never)]
    fn learn_totals(&mut self, key: usize, parent: &[Item]) {
        let (graph, member) = (self.graph, &self.members[key]);
        let largest = match graph.combine {
            Combine::Sum => graph.total_weight,
            Combine::Coverage => (parent.len() + MAX_EDITS) as f64,
        };
        let value = member.value + largest * member.margin();
        self.totals.learn(key, parent, value, &member.gains(), &member.losses());
        if graph.combine == Combine::Coverage {
            let mut misses: Vec<f64> = graph.loops.iter().map(|weight| 1.0 - weight).collect();
            for (head, weight) in parent.iter().flat_map(|&tail| graph.out_of.row(tail)) {
                misses[head as usize] *= 1.0 - weight;
            }
            let cells = self.miss_table.slice_mut(key * misses.len(), misses.len(), 1.0);
            for (cell, miss) in cells.iter_mut().zip(misses) {
                *cell = (miss as f32).next_up().max(f32::MIN_POSITIVE);
            }
        }
    }
}

impl Screen for Screens<'_> {
    fn longest(&self) -> usize {
        LONGEST
    }

    fn note_bytes(&self, key: usize) -> usize {
        32 * key + 2 * self.totals.bytes(key)
    }

    fn note(&mut self, key: usize, member: &Scored) {
        self.members[key] =
            Member::new(self.graph, (self.fixed, self.is_sorted), &member.sequence, member.value);
        self.totals.forget(key);
    }

    #[inline(always)]
    fn rough(&self, key: u32, edits: &[Edit]) -> f64 {
        let is_sum = self.graph.combine == Combine::Sum;
        let items = self.graph.loops.len() as u32;
        let row = key.wrapping_mul(items);
        let (mut total, mut pairs) = (self.totals.value(key), 0.0);
        for (index, &edit) in edits.iter().enumerate() {
            total += select(edit.step == 0, 0.0, self.totals.change(key, edit));
            for other in &edits[..index] {
                // An edge between two insertions is new; one between two deletions was taken twice.
                let counts = (edit.step * other.step > 0) & (is_sum | edit.inserts());
                let is_later = self.rank.get(edit.item) > self.rank.get(other.item);
                let (tail, head) =
                    select(is_later, (other.item, edit.item), (edit.item, other.item));
                let weight = self.weights.get(head.wrapping_mul(items).wrapping_add(tail));
                let miss = self.miss_table.get(row.wrapping_add(head));
                pairs += select(counts, f64::from(weight) * f64::from(miss), 0.0);
            }
        }
        total + pairs * self.heaviest
    }

    #[inline(always)]
    fn fine(&mut self, key: usize, parent: &[Item], edits: &[Edit]) -> f64 {
        if self.is_sorted && self.totals.is_due(key) {
            self.learn_totals(key, parent);
        }
        match self.graph.combine {
            Combine::Sum => self.members[key].sum_after(edits),
            Combine::Coverage => self.members[key].coverage_after(edits, &mut self.misses),
        }
    }
}
