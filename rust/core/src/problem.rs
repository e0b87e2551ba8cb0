use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{Error, Item, MAX_LENGTH, Objective, Order, Shape, memory};

/// Which sequences may be answers.
pub struct Problem {
    pub k: usize,
    pub prefix: Vec<Item>,
    /// The items that may follow the prefix, in rising order.
    pub allowed: Arc<[Item]>,
    pub shape: Shape,
}

impl Problem {
    /// The caller has checked that the items exist and that the prefix is a valid start.
    pub fn new(shape: Shape, k: usize, prefix: Vec<Item>, exclude: &[Item]) -> Result<Self, Error> {
        assert!(prefix.len() <= k && k <= MAX_LENGTH);
        memory::ensure(shape.scratch_bytes(), "the search")?;
        let mut open = vec![true; shape.items];
        let spent = if shape.repeats { &[] } else { &prefix[..] };
        for &item in exclude.iter().chain(spent) {
            open[item as usize] = false;
        }
        let allowed = (0..shape.items as Item).filter(|&item| open[item as usize]).collect();
        Ok(Self { k, prefix, allowed, shape })
    }

    /// The number of leading positions that no solver may touch.
    pub fn fixed(&self) -> usize {
        self.prefix.len()
    }

    /// The allowed items that may join `sequence`, less those in `barred`.
    pub(crate) fn insertable(&self, sequence: &[Item], barred: &[Item]) -> Vec<Item> {
        let used = if self.shape.repeats { &[] } else { &sequence[self.fixed()..] };
        let mut skipped = [used, barred].concat();
        skipped.sort_unstable();
        let mut items = Vec::with_capacity(self.allowed.len());
        let mut rest = &self.allowed[..];
        for item in skipped {
            if let Ok(index) = rest.binary_search(&item) {
                items.extend_from_slice(&rest[..index]);
                rest = &rest[index + 1..];
            }
        }
        items.extend_from_slice(rest);
        items
    }

    /// Puts what follows the prefix in its best order, where that is known.
    pub(crate) fn settle(
        &self,
        objective: &dyn Objective,
        items: &mut [Item],
    ) -> Result<(), Error> {
        match self.shape.order {
            Order::Free => Ok(()),
            _ => objective.best_order(&mut items[self.fixed()..]),
        }
    }

    pub(crate) fn allows(&self, item: Item) -> bool {
        self.allowed.binary_search(&item).is_ok()
    }

    /// Whether `sequence` obeys every rule, with `max_length` in place of k.
    pub(crate) fn admits(&self, sequence: &[Item], max_length: usize) -> bool {
        let mut seen = FxHashSet::default();
        let fits = |&item| self.allows(item) && (self.shape.repeats || seen.insert(item));
        sequence.len() <= max_length
            && sequence.strip_prefix(&self.prefix[..]).is_some_and(|free| free.iter().all(fits))
    }
}
