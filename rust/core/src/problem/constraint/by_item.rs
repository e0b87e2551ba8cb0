use rustc_hash::FxHashMap;

use crate::{Error, Item, memory};

/// A hash map takes less memory than a list if fewer than one item in this many has an entry.
const SPARSITY: usize = 8;
/// A list this short is as good as free, and quicker to read.
const SHORT_LIST: usize = 256;

/// A value for every item, in memory that goes with the items whose value is not the usual one.
pub enum ByItem<T> {
    Dense(Vec<T>),
    Sparse { named: FxHashMap<Item, T>, usual: T },
}

impl<T: Copy + PartialEq> ByItem<T> {
    pub fn new(values: impl ExactSizeIterator<Item = T> + Clone, usual: T) -> Result<Self, Error> {
        let named = (0..).zip(values.clone()).filter(|entry| entry.1 != usual);
        let (items, count) = (values.len(), named.clone().count());
        if items > SHORT_LIST {
            memory::ensure(items.min(count * SPARSITY) * size_of::<T>(), "a constraint")?;
        }
        Ok(match items > SHORT_LIST && count * SPARSITY < items {
            true => Self::Sparse { named: named.collect(), usual },
            false => Self::Dense(values.collect()),
        })
    }

    /// Visits at least all the items whose value is not the usual one, in no particular order.
    pub fn each(&self, mut visit: impl FnMut(Item, T)) {
        match self {
            Self::Dense(values) => (0..).zip(values).for_each(|(item, &value)| visit(item, value)),
            Self::Sparse { named, .. } => {
                named.iter().for_each(|(&item, &value)| visit(item, value))
            }
        }
    }

    #[inline(always)]
    pub fn get(&self, item: Item) -> T {
        match self {
            Self::Dense(values) => values[item as usize],
            Self::Sparse { named, usual } => named.get(&item).copied().unwrap_or(*usual),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_named_items_take_a_map_that_reads_as_the_list_does() {
        let mut values = vec![0; 10_000];
        (values[3], values[9_999]) = (7, -1);
        let by_item = ByItem::new(values.iter().copied(), 0).unwrap();
        assert!(matches!(&by_item, ByItem::Sparse { named, .. } if named.len() == 2));
        assert!((0..).zip(values).all(|(item, value)| by_item.get(item) == value));
    }
}
