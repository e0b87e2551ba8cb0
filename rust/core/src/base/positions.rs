//! Finds an item in a sequence without a scan.

use crate::{Item, Move};

/// Where each item of a sequence without repeats is.
pub struct Positions(Vec<u32>);

impl Positions {
    const ABSENT: u32 = u32::MAX;

    pub fn new(items: usize) -> Self {
        Self(vec![Self::ABSENT; items])
    }

    #[inline(always)]
    pub fn get(&self, item: Item) -> Option<usize> {
        let position = self.0[item as usize];
        (position != Self::ABSENT).then_some(position as usize)
    }

    #[inline(always)]
    pub fn set(&mut self, item: Item, position: Option<usize>) {
        self.0[item as usize] = position.map_or(Self::ABSENT, |position| position as u32);
    }

    /// Empties the sequence and follows that.
    pub fn clear(&mut self, sequence: &mut Vec<Item>) {
        sequence.drain(..).for_each(|item| self.set(item, None));
    }

    /// Makes a move on the sequence and follows it. Returns how many positions changed.
    #[inline(always)]
    pub fn apply(&mut self, change: Move, sequence: &mut Vec<Item>) -> usize {
        change.removed(sequence).iter().for_each(|&item| self.set(item, None));
        change.apply(sequence);
        let span = change.span();
        let end = if change.growth() == 0 { span.end } else { sequence.len() };
        let step = if let Move::Swap { .. } = change { (span.len() - 1).max(1) } else { 1 };
        for position in (span.start..end).step_by(step) {
            self.0[sequence[position] as usize] = position as u32;
        }
        (end - span.start) / step
    }
}
