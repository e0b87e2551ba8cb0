use crate::moves::Positions;
use crate::{Item, Move};

/// A sequence as it is, or as it would be after a move.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) base: &'a [Item],
    /// Without them, as where items may repeat, finding an item takes a scan.
    pub(crate) positions: Option<&'a Positions>,
    pub(crate) change: Option<Move>,
}

impl View<'_> {
    pub fn length(&self) -> usize {
        self.base.len().wrapping_add_signed(self.change.map_or(0, Move::growth))
    }

    #[inline]
    pub fn at(&self, position: usize) -> Item {
        match self.change {
            Some(change) => change.item_at(self.base, position),
            None => self.base[position],
        }
    }

    /// The first position that holds an item.
    pub fn first(&self, item: Item) -> Option<usize> {
        match (self.positions, self.change) {
            (None, _) => (0..self.length()).find(|&position| self.at(position) == item),
            (Some(positions), None) => positions.get(item),
            (_, Some(change)) if change.added() == Some(item) => Some(change.span().start),
            (Some(positions), Some(change)) => change.destination(positions.get(item)?),
        }
    }

    /// The last position that holds an item.
    pub fn last(&self, item: Item) -> Option<usize> {
        match self.positions {
            None => (0..self.length()).rfind(|&position| self.at(position) == item),
            Some(_) => self.first(item),
        }
    }
}
