//! The state of a sum in which every edge between chosen items counts: that of a graph without
//! cycles in its best order, or of a symmetric one. Every item's gain or loss is kept up to date.

use super::Graph;
use super::pairs::Pairs;
use crate::objective::prelude::*;
use crate::objective::state::evaluate_by_scores;

pub struct SetState<'a> {
    graph: &'a Graph,
    pairs: &'a Pairs,
    fixed: usize,
    sequence: Vec<Item>,
    /// By item: its loop, and its edges to and from the chosen items.
    scores: Vec<f64>,
    value: f64,
}

impl<'a> SetState<'a> {
    pub fn new(graph: &'a Graph, pairs: &'a Pairs, fixed: usize) -> Self {
        Self { graph, pairs, fixed, sequence: Vec::new(), scores: graph.loops.clone(), value: 0.0 }
    }

    /// The value after a move that adds at most one item and removes at most one.
    #[inline(always)]
    fn evaluate(&self, change: Move) -> f64 {
        let score = |item: Option<&Item>| item.map_or(0.0, |&item| self.scores[item as usize]);
        let (added, removed) = (change.added().first(), change.removed(&self.sequence).first());
        let between = added.zip(removed).map_or(0.0, |(&new, &old)| self.pairs.weight(old, new));
        self.value + (score(added) - between - score(removed))
    }
}

impl State for SetState<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        if change.growth().abs() > 1 {
            return change.as_steps(&self.sequence).into_iter().map(|step| self.apply(step)).sum();
        }
        self.value = self.evaluate(change);
        let removed = change.removed(&self.sequence).first().copied();
        let work = removed.map_or(10, |item| self.pairs.add_row(item, -1.0, &mut self.scores));
        change.apply(&mut self.sequence);
        work + match change.added().first().copied() {
            // An edge into the prefix is worth nothing.
            Some(item) if self.sequence.len() <= self.fixed => {
                self.graph.out_of.row(item).for_each(|(head, w)| self.scores[head as usize] += w);
                2 * self.graph.degree
            }
            Some(item) => self.pairs.add_row(item, 1.0, &mut self.scores),
            None => 0,
        }
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        self.scores.clone_from(&self.graph.loops);
        self.value = 0.0;
        self.scores.len() as u64 / 2
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        match change.growth().abs() > 1 {
            true => evaluate_by_steps(self, change, meter),
            false => Ok(self.evaluate(change)),
        }
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        evaluate_by_scores(self, |state| &state.scores, moves, values, meter)
    }

    fn order_matters(&self) -> bool {
        false
    }

    fn gains(&mut self, _: &mut Meter) -> Result<Option<&[f64]>> {
        Ok(Some(&self.scores))
    }
}
