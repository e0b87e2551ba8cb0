//! Values a sequence as if it were in its best order, by keeping another state in that order.

use crate::state::{price_all_by_removing, price_by_steps};
use crate::{Evaluator, Halt, Item, Move, Moves, State};

pub struct Ranked<'a, S> {
    sorted: S,
    /// By item, its place in the best order.
    rank: &'a [u32],
    fixed: usize,
    sequence: Vec<Item>,
}

impl<'a, S: State> Ranked<'a, S> {
    pub fn new(sorted: S, rank: &'a [u32], fixed: usize) -> Self {
        Self { sorted, rank, fixed, sequence: Vec::new() }
    }

    /// Where an item goes in the sorted sequence, or is.
    fn place(&self, item: Item) -> usize {
        let free = &self.sorted.sequence()[self.fixed..];
        self.fixed + free.partition_point(|&other| self.rank[other as usize] < self.rank[item as usize])
    }

    /// An insertion or a removal as it acts on the sorted sequence.
    fn in_order(&self, change: Move) -> Move {
        match change {
            Move::Insert { slot, item } if slot >= self.fixed => {
                Move::Insert { slot: self.place(item), item }
            }
            Move::Remove { position } => Move::Remove { position: self.place(self.sequence[position]) },
            _ => change,
        }
    }

    /// Items that go to the same slot are priced together.
    fn price_insertions(
        &mut self,
        items: &[Item],
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        /// So many items' data stay in the cache while they are visited out of order.
        const CHUNK: usize = 1024;
        let ranks: Vec<u32> =
            self.sorted.sequence()[self.fixed..].iter().map(|&i| self.rank[i as usize]).collect();
        let (mut keys, mut alike, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for items in items.chunks(CHUNK) {
            evaluator.spend(15 * items.len() as u64 + ranks.len() as u64)?;
            let slot = |item: Item| ranks.partition_point(|&rank| rank < self.rank[item as usize]);
            keys.clear();
            keys.extend(items.iter().enumerate().map(|(at, &item)| (slot(item) * CHUNK + at) as u32));
            keys.sort_unstable();
            let start = prices.len();
            prices.resize(start + items.len(), 0.0);
            for group in keys.chunk_by(|&a, &b| a as usize / CHUNK == b as usize / CHUNK) {
                alike.clear();
                alike.extend(group.iter().map(|&key| items[key as usize % CHUNK]));
                found.clear();
                let slot = self.fixed + group[0] as usize / CHUNK;
                let insertions = Moves::Insertions { slot, items: &alike };
                self.sorted.price_all(&insertions, &mut found, evaluator)?;
                for (&key, &price) in group.iter().zip(&found) {
                    prices[start + key as usize % CHUNK] = price;
                }
            }
        }
        Ok(())
    }
}

impl<S: State> State for Ranked<'_, S> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let mut work = 0;
        for step in change.as_steps(&self.sequence) {
            work += 30 + self.sorted.apply(self.in_order(step));
            step.apply(&mut self.sequence);
        }
        work
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        self.sorted.clear()
    }

    fn value(&mut self, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        self.sorted.value(evaluator)
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        match change {
            Move::Insert { .. } | Move::Remove { .. } => {
                self.sorted.price(self.in_order(change), evaluator)
            }
            Move::Replace { .. } => price_by_steps(self, change, evaluator),
            Move::Shift { .. } | Move::Swap { .. } => self.value(evaluator),
        }
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        match *moves {
            Moves::Insertions { items, .. } => self.price_insertions(items, prices, evaluator),
            _ => price_all_by_removing(self, moves, prices, evaluator),
        }
    }

    fn order_matters(&self) -> bool {
        false
    }
}
