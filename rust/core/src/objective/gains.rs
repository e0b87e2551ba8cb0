//! What an objective knows that helps to build a first answer.

use crate::{Item, Meter, Result};

/// An item's gain at the end mostly falls as the sequence grows, so greedy can be lazy.
pub trait DiminishingReturns {
    /// The exceptions: the items whose gain at the end can rise when `item` is appended.
    fn helped_by(&self, _item: Item) -> &[Item] {
        &[]
    }

    /// A factor that every gain at this position has in common.
    fn discount(&self, _position: usize) -> f64 {
        1.0
    }

    /// Apart from the items that its last item [helps](Self::helped_by), no gain at the end of the
    /// sequence is above this multiple of what it was before that item came. `None` if any may be.
    fn decay(&self, sequence: &[Item]) -> Option<f64> {
        Some(decay_between(self.discount(sequence.len() - 1), self.discount(sequence.len())))
    }

    /// Whether appending an item never lowers the value. It matters only where gains decay.
    fn is_monotone(&self) -> bool {
        false
    }
}

/// How far a factor has fallen. One that was zero already has not.
pub fn decay_between(before: f64, now: f64) -> f64 {
    if before > 0.0 { now / before } else { 1.0 }
}

/// A construction heuristic of the objective's own, for good answers that greedy would miss.
pub trait Heuristic {
    /// The items to follow the prefix. The search leaves out those that the constraints refuse.
    fn suggest(&self, start: Outset, meter: &mut Meter) -> Result<Vec<Item>>;
}

/// What a [`Heuristic`] starts from.
#[derive(Clone, Copy)]
pub struct Outset<'a> {
    pub prefix: &'a [Item],
    /// The items that may follow it, and the most in all.
    pub allowed: &'a [Item],
    pub k: usize,
}
