//! What an objective knows about the order of a given set of items.

use crate::{Error, Item};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Nothing is known, so the order has to be searched.
    Free,
    /// All orders of the same items have the same value, to the last bit. Any order of all items is
    /// then a ranking, and the bounds must hold for each.
    Irrelevant,
    /// The objective's [`BestOrder`] gives it.
    Known,
    /// As `Known`, and GSEMO too scores every child in it.
    Imposed,
}

/// Spares a search the choice of the order.
pub trait BestOrder {
    fn sort(&self, items: &mut [Item]) -> Result<(), Error>;

    /// Whether it sorts by one order of all items, such that putting two neighbours in that order
    /// never lowers the value. Such a sort cannot fail.
    fn is_ranking(&self) -> bool {
        true
    }
}

/// Among orders of equal value, picks the one that people would expect of an answer.
pub trait Presentation {
    /// The `fixed` first positions stay as they are.
    fn present(&self, sequence: &mut [Item], fixed: usize);
}
