use std::sync::Arc;

use crate::{FeasibleSet, Item};

/// Up to this many items, listing the unused ones is cheaper than searching past the used ones.
pub const LISTED: usize = 2048;

/// The items that may be inserted into one sequence, numbered from zero in rising order.
pub struct Pool {
    items: Arc<[Item]>,
    /// For each entry of `items` that is in use, how many unused ones come before it.
    gaps: Vec<u32>,
    len: usize,
}

impl Pool {
    pub fn new(problem: &FeasibleSet, sequence: &[Item]) -> Self {
        let (mut items, mut gaps) = (problem.allowed.clone(), Vec::new());
        if !problem.shape.repeats && items.len() <= LISTED {
            items = problem.insertable(sequence).into();
        } else if !problem.shape.repeats {
            let index = |&used: &Item| items.partition_point(|&item| item < used) as u32;
            gaps.extend(sequence[problem.fixed()..].iter().map(index));
            gaps.sort_unstable();
            gaps.iter_mut().zip(0..).for_each(|(gap, used_before)| *gap -= used_before);
        }
        Self { len: items.len() - gaps.len(), items, gaps }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// `None` from `len()` on.
    #[inline(always)]
    pub fn get(&self, number: usize) -> Option<Item> {
        let used_before = self.gaps.partition_point(|&gap| gap as usize <= number);
        self.items.get(number + used_before).copied()
    }
}
