//! The value of a sequence after some edits, from the edges that touch the edited items.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Item;
use crate::objectives::{Combine, Direction, Graph};
use crate::search::gsemo::mutation::Edit;

pub struct Member<'a> {
    graph: &'a Graph,
    fixed: usize,
    /// Whether children are scored in topological order. Under a rule on the order they are not.
    is_sorted: bool,
    sequence: Vec<Item>,
    pub value: f64,
    /// By position. For a sum: the weight of all its edges. For coverage: its chance of a miss.
    notes: Vec<f64>,
    /// By item, for a graph without a dense table.
    positions: FxHashMap<Item, usize>,
}

impl<'a> Member<'a> {
    pub fn new(
        graph: &'a Graph,
        (fixed, is_sorted): (usize, bool),
        sequence: &[Item],
        value: f64,
    ) -> Self {
        let positions = sequence.iter().copied().zip(0..).filter(|_| !graph.is_dense()).collect();
        let mut member = Self {
            graph,
            fixed,
            is_sorted,
            sequence: sequence.to_vec(),
            value,
            notes: Vec::new(),
            positions,
        };
        let note = |(&item, at): (&Item, u32)| match graph.combine {
            Combine::Sum => member.touching(Edit { item, at, step: -1 }),
            Combine::Coverage => member.miss(item, 0..at as usize),
        };
        member.notes = sequence.iter().zip(0..).map(note).collect();
        member
    }

    /// The relative error allowed for, in what is worked out here and in a canonical value.
    pub fn margin(&self) -> f64 {
        8.0 * f64::EPSILON * (self.sequence.len() + 32) as f64
    }

    /// By item: what it adds in topological order.
    pub fn gains(&self) -> Vec<f64> {
        let (graph, combine) = (self.graph, self.graph.combine);
        let mut gains = graph.loops.clone();
        for (head, weight) in self.sequence.iter().flat_map(|&tail| graph.out_of.row(tail)) {
            gains[head as usize] = combine.add(gains[head as usize], weight);
        }
        for (&head, &note) in self.sequence.iter().zip(&self.notes).skip(self.fixed) {
            let miss = if combine == Combine::Sum { 1.0 } else { note };
            graph.into.row(head).for_each(|(tail, weight)| gains[tail as usize] += miss * weight);
        }
        gains
    }

    /// By position: the least that deleting the item takes, edges to other deleted items included.
    pub fn losses(&self) -> Vec<f64> {
        let is_sum = self.graph.combine == Combine::Sum;
        self.notes.iter().map(|&note| if is_sum { note } else { 1.0 - note }).collect()
    }

    /// The positions whose edges into, or out of, an edit's item count. In topological order that is
    /// all of them, except for edges into the prefix.
    #[inline(always)]
    fn reach(&self, edit: Edit, direction: Direction) -> Range<usize> {
        match (direction, self.is_sorted) {
            (Direction::Into, true) => 0..self.sequence.len(),
            (Direction::Into, false) => 0..edit.at as usize,
            (Direction::OutOf, true) => self.fixed..self.sequence.len(),
            (Direction::OutOf, false) => edit.resume() as usize..self.sequence.len(),
        }
    }

    /// Visits the edges between an item and some positions, by whichever there are fewer of.
    #[inline(always)]
    fn each_edge(
        &self,
        item: Item,
        direction: Direction,
        positions: Range<usize>,
        mut visit: impl FnMut(usize, f64),
    ) {
        let edges = self.graph.edges(direction);
        if self.graph.is_dense() || edges.columns(item).len() > 8 * positions.len() {
            for (position, &other) in positions.clone().zip(&self.sequence[positions]) {
                visit(position, self.graph.edge(item, direction, other));
            }
            return;
        }
        for (other, weight) in edges.row(item) {
            if let Some(&position) = self.positions.get(&other).filter(|at| positions.contains(at))
            {
                visit(position, weight);
            }
        }
    }

    #[inline(always)]
    fn touching(&self, edit: Edit) -> f64 {
        let mut total = self.graph.loops[edit.item as usize];
        let [senders, receivers] =
            [Direction::Into, Direction::OutOf].map(|way| self.reach(edit, way));
        self.each_edge(edit.item, Direction::Into, senders, |_, weight| total += weight);
        self.each_edge(edit.item, Direction::OutOf, receivers, |_, weight| total += weight);
        total
    }

    /// The chance that neither its loop nor an edge from these positions covers an item.
    #[inline(always)]
    fn miss(&self, item: Item, positions: Range<usize>) -> f64 {
        let mut miss = 1.0 - self.graph.loops[item as usize];
        self.each_edge(item, Direction::Into, positions, |_, weight| miss *= 1.0 - weight);
        miss
    }

    /// The weight of the edge from the item of edit `from` to that of edit `to`, if it counts.
    #[inline(always)]
    fn between(&self, edits: &[Edit], from: usize, to: usize) -> f64 {
        let counts = edits[from].step != 0 && (from < to || self.is_sorted);
        if counts { self.graph.weight(edits[from].item, edits[to].item) } else { 0.0 }
    }

    /// Inclusion and exclusion: each edit's own edges, then those between two edits.
    pub fn sum_after(&self, edits: &[Edit]) -> f64 {
        let (mut total, mut magnitude) = (self.value, self.value);
        for (index, &edit) in edits.iter().enumerate().filter(|(_, edit)| edit.step != 0) {
            let mut change =
                if edit.inserts() { self.touching(edit) } else { self.notes[edit.at as usize] };
            magnitude += change;
            for (other, earlier) in edits[..index].iter().enumerate() {
                let weight = self.between(edits, other, index) + self.between(edits, index, other);
                change += f64::from(earlier.step) * weight;
                magnitude += weight;
            }
            total += f64::from(edit.step) * change;
        }
        total + magnitude * self.margin()
    }

    /// Deleting an edge of weight one divides zero by zero, and so rules nothing out.
    pub fn coverage_after(&self, edits: &[Edit], misses: &mut Vec<f64>) -> f64 {
        let (mut length, mut missed) = (self.sequence.len() as f64, 0.0);
        let factor = |edit: Edit, weight: f64| {
            if edit.deletes() { 1.0 / (1.0 - weight) } else { 1.0 - weight }
        };
        misses.clone_from(&self.notes);
        for (index, &edit) in edits.iter().enumerate().filter(|(_, edit)| edit.step != 0) {
            let later = self.reach(edit, Direction::OutOf);
            self.each_edge(edit.item, Direction::OutOf, later, |at, weight| {
                misses[at] *= factor(edit, weight)
            });
            length += f64::from(edit.step);
            if edit.deletes() {
                misses[edit.at as usize] = 0.0;
            } else {
                let mut miss = self.miss(edit.item, self.reach(edit, Direction::Into));
                for (from, &other) in edits.iter().enumerate().filter(|other| other.0 != index) {
                    miss *= factor(other, self.between(edits, from, index));
                }
                missed += miss;
            }
        }
        length - missed - misses.iter().sum::<f64>() + (length + 1.0) * self.margin()
    }
}
