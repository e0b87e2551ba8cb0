//! The state of a sum in which every edge between chosen items counts: that of a graph without
//! cycles in its best order, or of a symmetric one. Every item's gain or loss is kept up to date.

use super::Graph;
use super::pairs::Pairs;
use crate::state::{price_all_by_removing, price_one_by_one};
use crate::{Evaluator, Halt, Item, Move, Moves, State};

pub struct SetState<'a> {
    graph: &'a Graph,
    pairs: &'a Pairs,
    fixed: usize,
    sequence: Vec<Item>,
    /// By item: its loop, and its edges to and from the chosen items.
    stakes: Vec<f64>,
    value: f64,
}

impl<'a> SetState<'a> {
    pub fn new(graph: &'a Graph, pairs: &'a Pairs, fixed: usize) -> Self {
        Self { graph, pairs, fixed, sequence: Vec::new(), stakes: graph.loops.clone(), value: 0.0 }
    }

    #[inline]
    fn price_of(&self, change: Move) -> f64 {
        let stake = |item: Option<Item>| item.map_or(0.0, |item| self.stakes[item as usize]);
        let (added, removed) = (change.added(), change.removed(&self.sequence));
        let between = added.zip(removed).map_or(0.0, |(new, old)| self.pairs.weight(old, new));
        self.value + (stake(added) - between - stake(removed))
    }
}

impl State for SetState<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        self.value = self.price_of(change);
        let removed = change.removed(&self.sequence);
        let work = removed.map_or(10, |item| self.pairs.add_row(item, -1.0, &mut self.stakes));
        change.apply(&mut self.sequence);
        work + match change.added() {
            // An edge into the prefix is worth nothing.
            Some(item) if self.sequence.len() <= self.fixed => {
                self.graph.out_of.row(item).for_each(|(head, w)| self.stakes[head as usize] += w);
                2 * self.graph.degree
            }
            Some(item) => self.pairs.add_row(item, 1.0, &mut self.stakes),
            None => 0,
        }
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        self.stakes.clone_from(&self.graph.loops);
        self.value = 0.0;
        self.stakes.len() as u64 / 2
    }

    fn value(&mut self, _: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(self.value)
    }

    fn price(&mut self, change: Move, _: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(self.price_of(change))
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let stake = |&item: &Item| self.stakes[item as usize];
        match *moves {
            Moves::Insertions { items, .. } => {
                prices.extend(items.iter().map(|i| self.value + stake(i)))
            }
            Moves::Removals { ref positions } => {
                prices
                    .extend(self.sequence[positions.clone()].iter().map(|i| self.value - stake(i)));
            }
            Moves::Replacements { .. } => {
                return price_all_by_removing(self, moves, prices, evaluator);
            }
            _ => price_one_by_one(self, moves, prices, evaluator)?,
        }
        evaluator.spend(moves.count() as u64)
    }

    fn order_matters(&self) -> bool {
        false
    }

    fn gains(&mut self, _: &mut dyn Evaluator) -> Result<Option<&[f64]>, Halt> {
        Ok(Some(&self.stakes))
    }
}
