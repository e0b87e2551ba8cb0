//! Values a cascade as if it were in its best order, by keeping another state in that order.

use super::Cascade;
use crate::objective::prelude::*;
use crate::objectives::shared::Folded;
use crate::simd;

/// The items that are evaluated between two reports to the meter, for each vector of topics.
const CHUNK: usize = 1 << 16;

pub struct Ranked<'a> {
    cascade: &'a Cascade,
    sorted: Folded<'a, Cascade>,
    fixed: usize,
    sequence: Vec<Item>,
    /// The ranks of the sorted items after the prefix.
    ranks: Vec<u32>,
}

impl<'a> Ranked<'a> {
    pub(super) fn new(cascade: &'a Cascade, sorted: Folded<'a, Cascade>, fixed: usize) -> Self {
        Self { cascade, sorted, fixed, sequence: Vec::new(), ranks: Vec::new() }
    }

    /// Where an item goes in the sorted sequence, or is.
    fn place(&self, item: Item) -> usize {
        self.fixed + self.ranks.partition_point(|&rank| rank < self.cascade.rank[item as usize])
    }

    /// An insertion or a removal as it acts on the sorted sequence.
    fn in_order(&self, change: Move) -> Move {
        match change {
            Move::Insert { slot, item } if slot >= self.fixed => {
                Move::Insert { slot: self.place(item), item }
            }
            Move::Remove { position } => {
                Move::Remove { position: self.place(self.sequence[position]) }
            }
            _ => change,
        }
    }

    fn evaluate_insertions(
        &mut self,
        items: &[Item],
        values: &mut Vec<f64>,
        meter: &mut Meter,
    ) -> Result {
        let (cascade, value) = (self.cascade, self.sorted.value(meter)?);
        let ends = self.sorted.ends(meter)?;
        for items in items.chunks(CHUNK.div_ceil(cascade.weights.len())) {
            meter.spend(20 + items.len() as u64 * (12 + 3 * cascade.row_cost() / 2))?;
            let start = values.len();
            values.resize(start + items.len(), value);
            simd::vectorised!({
                for (after, &item) in values[start..].iter_mut().zip(items) {
                    let own = cascade.rank[item as usize];
                    let [open, rest] = ends(self.fixed + self.ranks.partition_point(|&r| r < own));
                    *after += cascade.gain(item, open, rest);
                }
            });
        }
        Ok(())
    }
}

impl State for Ranked<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let mut work = 0;
        for step in change.as_steps(&self.sequence) {
            let sorted = self.in_order(step);
            match (sorted.added().first(), sorted.span().start.checked_sub(self.fixed)) {
                (Some(&item), Some(at)) => self.ranks.insert(at, self.cascade.rank[item as usize]),
                (None, Some(at)) => drop(self.ranks.remove(at)),
                (_, None) => {}
            }
            work += 30 + self.ranks.len() as u64 / 16 + self.sorted.apply(sorted);
            step.apply(&mut self.sequence);
        }
        work
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        self.ranks.clear();
        self.sorted.clear()
    }

    fn value(&mut self, meter: &mut Meter) -> Result<f64> {
        self.sorted.value(meter)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        match change {
            Move::Insert { .. } | Move::Remove { .. } => {
                self.sorted.value_after(self.in_order(change), meter)
            }
            _ if change.is_reordering() => self.value(meter),
            _ => evaluate_by_steps(self, change, meter),
        }
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        match *moves {
            Moves::Insertions { items, .. } => self.evaluate_insertions(items, values, meter),
            _ => evaluate_by_removing(self, moves, values, meter),
        }
    }

    fn order_matters(&self) -> bool {
        false
    }
}
