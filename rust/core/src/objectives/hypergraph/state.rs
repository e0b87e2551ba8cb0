//! An item is worth the edges through it. They are found in its own list if that is short, and else in
//! the trie.

use super::trie::Indexed;
use super::{Combine, Hypergraph, head};
use crate::base::positions::Positions;
use crate::objective::prelude::*;

/// A subsequence in the trie takes about as long as this many edges of a list.
const TRIE_STEP: f64 = 4.0;

pub struct HypergraphState<'a> {
    graph: &'a Hypergraph,
    sequence: Vec<Item>,
    positions: Positions,
    /// By item, while it is chosen: what the edges into it are worth.
    gains: Vec<f64>,
    value: f64,
    /// The items whose gains the last step changes, and their new gains.
    changes: Vec<(Item, f64)>,
}

/// The sequence as it would be with one item more or less. A removal leaves a gap.
struct Changed<'a> {
    sequence: &'a [Item],
    positions: &'a Positions,
    inserted: Option<(usize, Item)>,
    removed: Option<Item>,
}

impl Indexed for Changed<'_> {
    #[inline(always)]
    fn item(&self, position: usize) -> Item {
        let item = match self.inserted {
            Some((slot, item)) if position == slot => item,
            Some((slot, _)) if position > slot => self.sequence[position - 1],
            _ => self.sequence[position],
        };
        if self.removed == Some(item) { Item::MAX } else { item }
    }

    #[inline(always)]
    fn position(&self, item: Item) -> Option<usize> {
        match (self.positions.get(item), self.inserted) {
            (Some(position), Some((slot, _))) => Some(position + usize::from(position >= slot)),
            (None, Some((slot, new))) => (new == item).then_some(slot),
            (position, None) => position.filter(|_| self.removed != Some(item)),
        }
    }
}

impl Changed<'_> {
    #[inline(always)]
    fn holds(&self, edge: &[Item]) -> bool {
        let mut earlier = None;
        edge.iter().all(|&item| {
            let position = self.position(item);
            position > std::mem::replace(&mut earlier, position)
        })
    }

    /// Visits the heads and weights of the edges through a position, head by head. Returns the work.
    #[inline(always)]
    fn each_through(&self, graph: &Hypergraph, at: usize, mut visit: impl FnMut(Item, f64)) -> u64 {
        let length = self.sequence.len() + usize::from(self.inserted.is_some());
        let holding = &graph.holding[self.item(at) as usize];
        if holding.len() <= length || holding.len() as f64 <= TRIE_STEP * graph.starts_among(length)
        {
            for &index in holding {
                let edge = graph.edges.get(index as usize);
                // Nearly all lack an item, which a count sees with no branch to mispredict.
                let present = edge.iter().filter(|&&it| self.positions.get(it).is_some()).count();
                if present + usize::from(self.inserted.is_some()) >= edge.len() && self.holds(edge)
                {
                    visit(head(edge), graph.weights[index as usize]);
                }
            }
            return 20 + 4 * holding.len() as u64;
        }
        let into = |position: usize| {
            let (head, through) = (self.item(position), (position > at).then_some(at));
            graph.trie.each_into(head, position, through, self, &mut |weight| visit(head, weight))
        };
        (at..length).map(into).sum()
    }
}

impl<'a> HypergraphState<'a> {
    pub fn new(graph: &'a Hypergraph) -> Self {
        let items = graph.holding.len();
        let (positions, gains) = (Positions::new(items), vec![0.0; items]);
        Self { graph, sequence: Vec::new(), positions, gains, value: 0.0, changes: Vec::new() }
    }

    /// Fills `changes` for an insertion or a removal. Returns the value afterwards, and the work.
    fn effect(&mut self, step: Move) -> (f64, u64) {
        let Self { graph, sequence, positions, gains, changes, .. } = self;
        let (at, sign) = (step.span().start, step.growth() as f64);
        let inserted = step.added().first().map(|&item| (at, item));
        let mut changed = Changed { sequence, positions, inserted, removed: None };
        changes.clear();
        let mut work = changed.each_through(graph, at, |head, weight| {
            match changes.last_mut().filter(|last| last.0 == head) {
                Some(last) => last.1 = graph.combine.add(last.1, sign * weight),
                None => {
                    changes.push((head, graph.combine.add(gains[head as usize], sign * weight)))
                }
            }
        });
        changed.removed = step.removed(sequence).first().copied();
        if changed.removed.is_some() {
            for (head, gain) in changes.iter_mut() {
                let position = changed.position(*head);
                // A certain success cannot be divided out again, so a coverage is worked out anew.
                if position.is_none() || graph.combine == Combine::Coverage {
                    *gain = 0.0;
                    let add = &mut |weight| *gain = graph.combine.add(*gain, weight);
                    work += position
                        .map_or(0, |at| graph.trie.each_into(*head, at, None, &changed, add));
                }
            }
        }
        let rises = changes.iter().map(|&(head, gain)| gain - gains[head as usize]);
        (self.value + rises.sum::<f64>(), work)
    }
}

impl State for HypergraphState<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let mut total = 0;
        for step in change.as_steps(&self.sequence) {
            let (value, work) = self.effect(step);
            self.value = value;
            self.changes.iter().for_each(|&(head, gain)| self.gains[head as usize] = gain);
            step.removed(&self.sequence).iter().for_each(|&item| self.gains[item as usize] = 0.0);
            total += work + 20 + self.positions.apply(step, &mut self.sequence) as u64;
        }
        total
    }

    fn clear(&mut self) -> u64 {
        self.sequence.iter().for_each(|&item| self.gains[item as usize] = 0.0);
        self.positions.clear(&mut self.sequence);
        self.value = 0.0;
        20
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        if !change.is_step() {
            return evaluate_by_steps(self, change, meter);
        }
        let (value, work) = self.effect(change);
        meter.spend(work).map(|()| value)
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        evaluate_by_removing(self, moves, values, meter)
    }
}
