//! Scores a child from its parent, by the edges that touch the inserted and deleted items.
//!
//! Deleting an edge of weight one from a coverage divides zero by zero, and so rules nothing out.

use super::{Combine, Graph};
use crate::gsemo::Screen;
use crate::mutation::Edit;
use crate::{Item, Scored};

pub struct Change<'a> {
    graph: &'a Graph,
    fixed: usize,
    /// The chance that each of the parent's positions is missed in the child.
    misses: Vec<f64>,
}

#[derive(Default)]
pub struct Notes {
    value: f64,
    /// By position. For a sum: the weight of all its edges. For coverage: its chance of a miss.
    positions: Vec<f64>,
}

impl<'a> Change<'a> {
    pub fn new(graph: &'a Graph, fixed: usize) -> Self {
        Self { graph, fixed, misses: Vec::new() }
    }

    /// The parent's positions with an edge to an edit's item end here, and those with one from it
    /// start here. Topological order lets every edge count, except those into the prefix.
    #[inline(always)]
    fn reach(&self, edit: &Edit, length: usize) -> (usize, usize) {
        if self.graph.rank.is_some() {
            (length, self.fixed)
        } else {
            (edit.at.into(), edit.resume())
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

    /// Inclusion and exclusion: the edges at each edit, then those between two edits.
    #[inline(always)]
    fn sum(&self, notes: &Notes, parent: &[Item], edits: &[Edit]) -> f64 {
        let (mut total, mut magnitude) = (notes.value, notes.value);
        for (index, edit) in edits.iter().enumerate() {
            let own = match edit.inserts() {
                true => self.touching(parent, edit),
                false => notes.positions[usize::from(edit.at)],
            };
            let mut change = own;
            for other in 0..index {
                let weight = self.between(edits, other, index) + self.between(edits, index, other);
                change += f64::from(edits[other].step) * weight;
                magnitude += weight;
            }
            total += f64::from(edit.step) * change;
            magnitude += own;
        }
        total + magnitude * margin(parent)
    }

    #[inline(always)]
    fn coverage(&mut self, notes: &Notes, parent: &[Item], edits: &[Edit]) -> f64 {
        let graph = self.graph;
        self.misses.clone_from(&notes.positions);
        let (mut length, mut missed) = (parent.len() as f64, 0.0);
        for (index, edit) in edits.iter().enumerate() {
            let (end, start) = self.reach(edit, parent.len());
            let later = self.misses[start..].iter_mut().zip(&parent[start..]);
            length += f64::from(edit.step);
            if !edit.inserts() {
                later.for_each(|(miss, &head)| *miss /= 1.0 - graph.weight(edit.item, head));
                self.misses[usize::from(edit.at)] = 0.0;
                continue;
            }
            later.for_each(|(miss, &head)| *miss *= 1.0 - graph.weight(edit.item, head));
            let mut miss: f64 =
                parent[..end].iter().map(|&tail| 1.0 - graph.weight(tail, edit.item)).product();
            for other in (0..edits.len()).filter(|&other| other != index) {
                let factor = 1.0 - self.between(edits, other, index);
                miss *= if edits[other].inserts() { factor } else { 1.0 / factor };
            }
            missed += miss * (1.0 - graph.loops[edit.item as usize]);
        }
        length - missed - self.misses.iter().sum::<f64>() + (length + 1.0) * margin(parent)
    }
}

#[inline(always)]
fn margin(parent: &[Item]) -> f64 {
    8.0 * f64::EPSILON * (parent.len() + 32) as f64
}

impl Screen for Change<'_> {
    type Notes = Notes;

    fn note_bytes(&self, length: usize) -> usize {
        8 * length
    }

    fn note(&self, member: &Scored, notes: &mut Notes) {
        let (graph, sequence) = (self.graph, &member.sequence[..]);
        notes.value = member.value;
        notes.positions.clear();
        // A note takes the square of the length, which a long member's children would never repay.
        if sequence.len() > 256 {
            return;
        }
        notes.positions.extend(sequence.iter().enumerate().map(
            |(at, &item)| match graph.combine {
                Combine::Sum => self.touching(sequence, &Edit { item, at: at as u16, step: -1 }),
                Combine::Coverage => {
                    let weights = sequence[..at].iter().map(|&tail| graph.weight(tail, item));
                    weights.chain([graph.loops[item as usize]]).map(|weight| 1.0 - weight).product()
                }
            },
        ));
    }

    fn cutoff(&self, bar: f64) -> f64 {
        bar
    }

    #[inline(always)]
    fn ceiling(&mut self, notes: &Notes, parent: &[Item], edits: &[Edit]) -> f64 {
        match self.graph.combine {
            _ if notes.positions.len() != parent.len() => f64::INFINITY,
            Combine::Sum => self.sum(notes, parent, edits),
            Combine::Coverage => self.coverage(notes, parent, edits),
        }
    }
}
