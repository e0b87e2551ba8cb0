//! Scores a child from its parent, by the edges that touch the inserted and deleted items.
//!
//! On a small DAG the rough ceiling looks those edges' totals up. For a sum that is exact. A
//! coverage is submodular in the edges, so it gains at most what each new one gains alone, and it
//! loses at least what the deleted items had themselves. In its fine ceiling, deleting an edge of
//! weight one divides zero by zero, and so rules nothing out.

use std::hint::select_unpredictable as select;

use super::{Combine, Graph};
use crate::gsemo::Screen;
use crate::lookup::Lookup;
use crate::mutation::Edit;
use crate::objectives::shared::SetChanges;
use crate::{Item, Scored};

/// A note takes the square of the length, which a long member's children would never repay.
const LONGEST: usize = 256;

pub struct Change<'a> {
    graph: &'a Graph,
    fixed: usize,
    notes: Vec<Notes>,
    totals: SetChanges,
    /// Beside the totals, by length and item: the share of a further weight into it that counts.
    rooms: Lookup<f32>,
}

#[derive(Clone, Default)]
struct Notes {
    value: f64,
    /// By position. For a sum: the weight of all its edges. For coverage: its chance of a miss.
    positions: Vec<f64>,
}

impl<'a> Change<'a> {
    pub fn new(graph: &'a Graph, fixed: usize) -> Self {
        let (notes, totals) = (
            vec![Notes::default(); LONGEST + 1],
            SetChanges::new(graph.loops.len(), graph.total_weight),
        );
        Self { graph, fixed, notes, totals, rooms: Lookup::new(1, 1.0) }
    }

    /// The parent's positions with an edge to an edit's item end here, and those with one from it
    /// start here. Topological order lets every edge count, except those into the prefix.
    #[inline(always)]
    fn reach(&self, edit: &Edit, length: usize) -> (usize, usize) {
        if self.graph.rank.is_some() {
            (length, self.fixed)
        } else {
            (edit.at as usize, edit.resume() as usize)
        }
    }

    /// The weight of the edge from the item of edit `from` to that of edit `to`, if it counts.
    #[inline(always)]
    fn between(&self, edits: &[Edit], from: usize, to: usize) -> f64 {
        let counts = from < to || self.graph.rank.is_some();
        if counts { self.graph.weight(edits[from].item, edits[to].item) } else { 0.0 }
    }

    #[inline(always)]
    fn touching(&self, parent: &[Item], edit: &Edit) -> f64 {
        let ((end, start), graph) = (self.reach(edit, parent.len()), self.graph);
        let received: f64 = parent[..end].iter().map(|&tail| graph.weight(tail, edit.item)).sum();
        let given: f64 = parent[start..].iter().map(|&head| graph.weight(edit.item, head)).sum();
        graph.loops[edit.item as usize] + received + given
    }

    #[inline(never)]
    fn learn_totals(&mut self, parent: &[Item]) {
        let (graph, notes, items) = (self.graph, &self.notes[parent.len()], self.graph.loops.len());
        if graph.combine == Combine::Sum {
            return self.totals.learn(graph, parent, self.fixed, notes.value, &notes.positions);
        }
        let value = notes.value + (parent.len() + 1) as f64 * margin(parent.len() as u32);
        let own: Vec<f64> = notes.positions.iter().map(|miss| 1.0 - miss).collect();
        self.totals.learn(graph, parent, self.fixed, value, &own);
        for (room, item) in
            self.rooms.slice_mut(parent.len() * items, items, 1.0).iter_mut().zip(0..)
        {
            *room = (miss(graph, parent, item) as f32).next_up().max(f32::MIN_POSITIVE);
        }
    }

    #[inline(always)]
    fn sum(&self, parent: &[Item], edits: &[Edit]) -> f64 {
        let notes = &self.notes[parent.len()];
        let own = |edit: &Edit| match edit.step {
            1 => self.touching(parent, edit),
            0 => 0.0,
            _ => -notes.positions[edit.at as usize],
        };
        let between = |a: usize, b: usize| {
            f64::from(edits[a].step * edits[b].step)
                * (self.between(edits, a, b) + self.between(edits, b, a))
        };
        sum_after(notes.value, parent.len() as u32, edits, own, between)
    }

    #[inline(always)]
    fn coverage(&self, parent: &[Item], edits: &[Edit]) -> f64 {
        let (graph, notes) = (self.graph, &self.notes[parent.len()]);
        let (mut length, mut missed) = (parent.len() as f64, 0.0);
        for (position, (&head, &miss)) in parent.iter().zip(&notes.positions).enumerate() {
            let (mut miss, mut undone) = (miss, 1.0);
            for edit in edits {
                let reaches = position >= self.reach(edit, parent.len()).1;
                let factor = 1.0 - graph.weight(edit.item, head) * f64::from(u8::from(reaches));
                let is_deleted = edit.deletes() & (edit.at as usize == position);
                miss *= select(edit.inserts(), factor, f64::from(u8::from(!is_deleted)));
                undone *= select(edit.deletes(), factor, 1.0);
            }
            missed += miss / undone;
        }
        for (index, edit) in edits.iter().enumerate() {
            length += f64::from(edit.step);
            if edit.inserts() {
                let mut miss = miss(graph, &parent[..self.reach(edit, parent.len()).0], edit.item);
                let mut undone = 1.0;
                for other in (0..edits.len()).filter(|&other| other != index) {
                    let factor = 1.0 - self.between(edits, other, index);
                    miss *= select(edits[other].inserts(), factor, 1.0);
                    undone *= select(edits[other].deletes(), factor, 1.0);
                }
                missed += miss / undone;
            }
        }
        length - missed + (length + 1.0) * margin(parent.len() as u32)
    }
}

/// The chance that neither its loop nor an edge from `earlier` covers an item.
#[inline(always)]
fn miss(graph: &Graph, earlier: &[Item], item: Item) -> f64 {
    earlier.iter().fold(1.0 - graph.loops[item as usize], |miss, &tail| {
        miss * (1.0 - graph.weight(tail, item))
    })
}

#[inline(always)]
fn margin(length: u32) -> f64 {
    8.0 * f64::EPSILON * f64::from(length as i32 + 32)
}

/// Inclusion and exclusion: each edit's `own` change, then the edges between two edits.
#[inline(always)]
fn sum_after(
    value: f64,
    length: u32,
    edits: &[Edit],
    own: impl Fn(&Edit) -> f64,
    between: impl Fn(usize, usize) -> f64,
) -> f64 {
    let (mut total, mut magnitude) = (value, value);
    for (index, edit) in edits.iter().enumerate() {
        let own = own(edit);
        (total, magnitude) = (total + own, magnitude + own.abs());
        for other in 0..index {
            let weight = between(other, index);
            (total, magnitude) = (total + weight, magnitude + weight.abs());
        }
    }
    total + magnitude * margin(length)
}

impl Screen for Change<'_> {
    fn longest(&self) -> usize {
        LONGEST
    }

    fn note_bytes(&self, length: usize) -> usize {
        8 * length + 2 * self.totals.bytes(length)
    }

    fn note(&mut self, member: &Scored) {
        let (graph, sequence) = (self.graph, &member.sequence[..]);
        let note = |(&item, at): (&Item, u32)| match graph.combine {
            Combine::Sum => self.touching(sequence, &Edit { item, at, step: -1 }),
            Combine::Coverage => miss(graph, &sequence[..at as usize], item),
        };
        self.notes[sequence.len()] =
            Notes { value: member.value, positions: sequence.iter().zip(0..).map(note).collect() };
        self.totals.forget(sequence.len());
    }

    #[inline(always)]
    fn rough(&self, length: u32, edits: &[Edit]) -> f64 {
        let own = |edit: &Edit| select(edit.step == 0, 0.0, self.totals.change(length, *edit));
        let (graph, is_sum) = (self.graph, self.graph.combine == Combine::Sum);
        let edge = |tail: Edit, head: Edit| {
            let room = self
                .rooms
                .get(length.wrapping_mul(graph.loops.len() as u32).wrapping_add(head.item));
            graph.dense_weight(tail.item, head.item) * f64::from(room)
        };
        let between = |a: usize, b: usize| {
            let (a, b) = (edits[a], edits[b]);
            let sign = select(is_sum, a.step * b.step, i32::from(a.inserts() & b.inserts()));
            f64::from(sign) * (edge(a, b) + edge(b, a))
        };
        sum_after(self.totals.value(length), length, edits, own, between)
    }

    #[inline(always)]
    fn fine(&mut self, parent: &[Item], edits: &[Edit]) -> f64 {
        if self.graph.is_dense() && self.graph.rank.is_some() && self.totals.is_due(parent.len()) {
            self.learn_totals(parent);
        }
        match self.graph.combine {
            Combine::Sum => self.sum(parent, edits),
            Combine::Coverage => self.coverage(parent, edits),
        }
    }
}
