//! All pinned items as one rule, so that a move costs only the pins that it can displace.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::rule::{Conflict, Rule};
use super::view::View;
use crate::{Item, Move};

/// A distance from the first position or from the last, and the item that is there.
type Pin = (usize, Item);

pub struct Pins {
    /// Each by rising distance.
    from_start: Vec<Pin>,
    from_end: Vec<Pin>,
    /// By pinned item, one of its distances from the start and one from the end.
    of_item: FxHashMap<Item, [Option<usize>; 2]>,
}

fn within(pins: &[Pin], distances: Range<usize>) -> &[Pin] {
    let index = |distance| pins.partition_point(|pin| pin.0 < distance);
    &pins[index(distances.start)..index(distances.end)]
}

impl Pins {
    /// Negative positions count from the end.
    pub fn new(pins: &[(Item, isize)]) -> Self {
        let (mut sides, mut of_item) =
            ([Vec::new(), Vec::new()], FxHashMap::<_, [_; 2]>::default());
        for &(item, position) in pins {
            let (side, distance) = if position < 0 { (1, !position) } else { (0, position) };
            sides[side].push((distance as usize, item));
            of_item.entry(item).or_default()[side] = Some(distance as usize);
        }
        sides.iter_mut().for_each(|side| side.sort_unstable());
        let [from_start, from_end] = sides;
        Self { from_start, from_end, of_item }
    }

    /// How far from the end an item is pinned, if it is.
    pub fn distance_from_end(&self, item: Item) -> Option<usize> {
        self.of_item.get(&item)?[1]
    }

    /// Whether two pins from the same side contradict each other.
    pub fn has_clash(&self, repeats: bool) -> bool {
        [&self.from_start, &self.from_end].into_iter().enumerate().any(|(side, pins)| {
            pins.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
                || !repeats && pins.iter().any(|pin| self.of_item[&pin.1][side] != Some(pin.0))
        })
    }

    /// Whether the pins from the two sides agree at this length, which reaches them all.
    pub fn suit(&self, length: usize, repeats: bool) -> bool {
        self.from_end.iter().all(|&(distance, item)| {
            let position = length - 1 - distance;
            within(&self.from_start, position..position + 1).iter().all(|pin| pin.1 == item)
                && (repeats || self.of_item[&item][0].is_none_or(|own| own == position))
        })
    }

    /// By position, the item that is pinned there at a length that they [suit](Self::suit).
    pub fn laid_out(&self, length: usize) -> Vec<Option<Item>> {
        let mut items = vec![None; length];
        self.from_start.iter().for_each(|&(position, item)| items[position] = Some(item));
        self.from_end
            .iter()
            .for_each(|&(distance, item)| items[length - 1 - distance] = Some(item));
        items
    }

    /// Among the pins at these distances, the items that are not in place, with their signed positions.
    fn missed<'a>(
        &'a self,
        sequence: &'a View,
        [early, late]: [Range<usize>; 2],
    ) -> impl Iterator<Item = (Item, isize)> {
        let length = sequence.length();
        let is_missed = move |pin: &Pin, from_end: bool| {
            pin.0 >= length
                || sequence.at(if from_end { length - 1 - pin.0 } else { pin.0 }) != pin.1
        };
        let early = within(&self.from_start, early).iter().filter(move |pin| is_missed(pin, false));
        let late = within(&self.from_end, late).iter().filter(move |pin| is_missed(pin, true));
        early.map(|pin| (pin.1, pin.0 as isize)).chain(late.map(|pin| (pin.1, !(pin.0 as isize))))
    }
}

const ALL: [Range<usize>; 2] = [0..usize::MAX, 0..usize::MAX];

impl Rule for Pins {
    fn scope(&self) -> Option<&[Item]> {
        None
    }

    fn violation(&self, sequence: &View) -> u32 {
        self.missed(sequence, ALL).count() as u32
    }

    fn violation_after(&self, sequence: &View, change: Move, violation: u32) -> u32 {
        let (span, length) = (change.span(), sequence.length());
        let distances = match change.growth() {
            0 => [span.clone(), length - span.end..length - span.start],
            _ => [span.start..usize::MAX, length - span.end..usize::MAX],
        };
        let mended =
            if violation > 0 { self.missed(sequence, distances.clone()).count() } else { 0 };
        violation + self.missed(&sequence.after(change), distances).count() as u32 - mended as u32
    }

    fn cost(&self, _length: usize) -> u64 {
        10 + 3 * self.of_item.len() as u64
    }

    fn conflict(&self, sequence: &View, choice: usize) -> Conflict {
        let (missed, length) = (Vec::from_iter(self.missed(sequence, ALL)), sequence.length());
        let (item, position) = missed[choice % missed.len()];
        let origin = if position < 0 { length } else { 0 };
        let positions = match origin.checked_add_signed(position).filter(|&at| at < length) {
            // One inserted for a position from the end goes a slot further on.
            Some(at) => at..at + 1 + usize::from(position < 0),
            None => 0..length + 1,
        };
        Conflict { item, positions }
    }

    fn may_append(&self, start: &View, item: Item, _: &dyn Fn(Item) -> bool) -> bool {
        let next = start.length();
        let is_other =
            |pins: &[Pin], at: usize| within(pins, at..at + 1).iter().any(|pin| pin.1 != item);
        if start.may_repeat() || is_other(&self.from_start, next) {
            return !is_other(&self.from_start, next);
        }
        let [position, distance] = self.of_item.get(&item).copied().unwrap_or_default();
        // The item that is pinned furthest from the end settles the length, once it is placed.
        let suits_end = |&(furthest, first): &Pin| match start.first(first) {
            Some(at) => (at + furthest).checked_sub(next).is_some_and(|left| {
                !is_other(&self.from_end, left) && distance.is_none_or(|own| own == left)
            }),
            None if item == first => self.suit(next + 1 + furthest, false),
            None => distance.is_none(),
        };
        position.is_none_or(|own| own == next) && self.from_end.last().is_none_or(suits_end)
    }

    fn allows_exchange(&self, first: Item, second: Item) -> bool {
        !self.of_item.contains_key(&first) && !self.of_item.contains_key(&second)
    }
}
