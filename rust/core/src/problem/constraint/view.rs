//! How a rule reads a sequence.

use crate::base::positions::Positions;
use crate::{Item, Move};

/// A sequence that knows how often it holds each item and, if asked to, where.
pub(crate) struct IndexedSequence {
    items: Vec<Item>,
    /// By item.
    counts: Vec<u16>,
    /// By item, its last position. Only rules need it.
    last: Option<Positions>,
    repeats: bool,
    /// By position, where its item came before. Empty unless items may repeat.
    previous: Vec<Option<usize>>,
}

impl IndexedSequence {
    pub fn new(items: usize, repeats: bool, keeps_positions: bool) -> Self {
        let (counts, last) = (vec![0; items], keeps_positions.then(|| Positions::new(items)));
        Self { items: Vec::new(), counts, last, repeats, previous: Vec::new() }
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn count(&self, item: Item) -> u16 {
        self.counts[item as usize]
    }

    pub fn view(&self) -> View<'_> {
        View { before: self, change: None }
    }

    #[inline(always)]
    pub fn apply(&mut self, change: Move) {
        change.removed(&self.items).iter().for_each(|&item| self.counts[item as usize] -= 1);
        change.added().iter().for_each(|&item| self.counts[item as usize] += 1);
        match &mut self.last {
            None => change.apply(&mut self.items),
            Some(last) if !self.repeats => drop(last.apply(change, &mut self.items)),
            Some(last) => {
                let start = change.span().start;
                for (&item, previous) in
                    self.items[start..].iter().zip(self.previous.drain(start..)).rev()
                {
                    last.set(item, previous);
                }
                change.apply(&mut self.items);
                for (position, &item) in self.items.iter().enumerate().skip(start) {
                    self.previous.push(last.get(item));
                    last.set(item, Some(position));
                }
            }
        }
    }

    fn positions(&self, item: Item) -> impl Iterator<Item = usize> {
        let last = self.last.as_ref().expect("positions are kept for rules").get(item);
        std::iter::successors(last, |&position| *self.previous.get(position)?)
    }
}

/// A sequence as it is, or as it would be after a move.
#[derive(Clone, Copy)]
pub struct View<'a> {
    before: &'a IndexedSequence,
    change: Option<Move>,
}

impl View<'_> {
    /// The sequence that a rule was given, as it would be after a move.
    pub fn after(&self, change: Move) -> Self {
        debug_assert!(self.change.is_none(), "a view holds only one move");
        Self { before: self.before, change: Some(change) }
    }

    /// The move that would take `change` back.
    pub fn inverse(&self, change: Move) -> Move {
        change.inverse(&self.before.items)
    }

    /// Whether the problem lets an item appear more than once.
    pub fn may_repeat(&self) -> bool {
        self.before.repeats
    }

    pub fn length(&self) -> usize {
        self.before.items.len().wrapping_add_signed(self.change.map_or(0, Move::growth))
    }

    pub fn at(&self, position: usize) -> Item {
        match self.change {
            Some(change) => change.item_at(&self.before.items, position),
            None => self.before.items[position],
        }
    }

    /// The first position that holds an item.
    pub fn first(&self, item: Item) -> Option<usize> {
        self.find(item, usize::min)
    }

    /// The last position that holds an item.
    pub fn last(&self, item: Item) -> Option<usize> {
        self.find(item, usize::max)
    }

    #[inline(always)]
    fn find(&self, item: Item, pick: impl Fn(usize, usize) -> usize) -> Option<usize> {
        let old = self.before.positions(item);
        let Some(change) = &self.change else { return old.reduce(pick) };
        let added = change.added().iter().zip(change.span().start..);
        let new = added.filter_map(|(&other, position)| (other == item).then_some(position));
        old.filter_map(|position| change.destination(position)).chain(new).reduce(pick)
    }
}
