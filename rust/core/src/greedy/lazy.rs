//! Lazy evaluation (Minoux 1978). Where gains only fall, an old gain is an upper limit on the new
//! one, so only the items at the top of a queue need pricing again.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::{Greedy, Guide, Offer, ROUNDING};
use crate::run::Run;
use crate::{Halt, Item, Meter};

/// Once a step has priced one item in this many singly, pricing all at once is quicker.
const SINGLY: usize = 16;
/// Filling the queue anew has a fixed cost too, of about this many prices.
const REFILL_SET_UP: usize = 1000;
/// The work of taking an entry out of the queue and putting it back.
const QUEUE_WORK: u64 = 120;
/// Gains that have faded further are priced anew, since dividing by the scale could overflow.
const LEAST_SCALE: f64 = 1e-6;

#[derive(Clone, Copy)]
struct Entry {
    /// Divided by the queue's `scale` at the time.
    score: f64,
    price: f64,
    item: Item,
    /// The length of the sequence that it was priced after.
    length: u32,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        self.score.total_cmp(&other.score).then(other.item.cmp(&self.item))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}

pub(super) struct Queue {
    heap: BinaryHeap<Entry>,
    /// By item, the length of its newest entry. Older ones are void.
    newest: Vec<u32>,
    /// The factor by which all gains have faded since the queue was filled; `None` before that.
    scale: Option<f64>,
    prices: Vec<f64>,
}

impl Queue {
    pub fn new(items: usize) -> Self {
        Self { heap: BinaryHeap::new(), newest: vec![0; items], scale: None, prices: Vec::new() }
    }

    /// Offers the greedy every item that may be its best.
    pub fn find_leaders(&mut self, greedy: &mut Greedy, run: &mut Run) -> Result<(), Halt> {
        let (length, objective) = (greedy.sequence().len(), greedy.problem.objective);
        let faded = self.scale.and_then(|scale| Some(scale * objective.fading(greedy.sequence())?));
        self.scale = faded.filter(|&scale| scale >= LEAST_SCALE);
        match greedy.sequence().last().filter(|_| self.scale.is_some()) {
            Some(&last) => {
                self.price(objective.helped_by(last).unwrap_or_default(), greedy, run)?
            }
            None => self.fill(greedy, run)?,
        }
        let (mut taken, mut priced) = (Vec::new(), 0);
        while let Some(&top) = self.heap.peek() {
            let margin = greedy.margin(top.item, greedy.value.abs().max(top.price.abs()));
            if !greedy.leaders.is_empty()
                && (margin == 0.0 || top.score * self.scale() + margin < greedy.highest)
            {
                break;
            }
            run.spend(QUEUE_WORK)?;
            self.heap.pop();
            let Guide::Appending(builder) = &greedy.guide else { unreachable!("a queue appends") };
            if top.length != self.newest[top.item as usize] || !builder.has_room_for(top.item) {
                continue;
            } else if !builder.may_append(top.item) {
                taken.push(top);
            } else if top.length as usize == length {
                greedy.offer(Offer { item: top.item, slot: length, price: top.price });
                taken.push(top);
            } else if priced * SINGLY > self.heap.len() + REFILL_SET_UP {
                taken.clear();
                greedy.leaders.clear();
                (greedy.highest, priced) = (f64::NEG_INFINITY, 0);
                self.fill(greedy, run)?;
            } else {
                priced += 1;
                self.price_again(top, greedy, run)?;
            }
        }
        self.heap.extend(taken);
        Ok(())
    }

    fn scale(&self) -> f64 {
        self.scale.unwrap_or(1.0)
    }

    /// A score that has moved by no more than rounding is kept. Otherwise, of many that tie, each
    /// would sink below the rest in turn.
    fn price_again(&mut self, old: Entry, greedy: &mut Greedy, run: &mut Run) -> Result<(), Halt> {
        let (length, item) = (greedy.sequence().len(), old.item);
        greedy.price_all(length, &[item], &mut self.prices, run)?;
        let mut new = entry(item, self.prices[0], self.scale(), greedy);
        let rounding = ROUNDING * (new.price.abs() + greedy.value.abs()) / greedy.divisor(item);
        if (new.score - old.score).abs() * self.scale() < rounding {
            new.score = old.score;
        }
        self.newest[item as usize] = new.length;
        self.heap.push(new);
        Ok(())
    }

    fn fill(&mut self, greedy: &mut Greedy, run: &mut Run) -> Result<(), Halt> {
        self.heap.clear();
        self.scale = Some(1.0);
        self.price(&greedy.problem.feasible.allowed, greedy, run)
    }

    /// Gives a new entry to each of the items for which there is still room.
    fn price(&mut self, items: &[Item], greedy: &mut Greedy, run: &mut Run) -> Result<(), Halt> {
        let Guide::Appending(builder) = &greedy.guide else { unreachable!("a queue appends") };
        let (problem, length) = (greedy.problem, greedy.sequence().len());
        let are_all_allowed =
            std::ptr::eq(items, &problem.allowed[..]) || problem.allowed.len() == self.newest.len();
        let has_room =
            |&i: &Item| (are_all_allowed || problem.allows(i)) && builder.has_room_for(i);
        run.spend(items.len() as u64 * (15 + builder.check_cost()))?;
        let items: Vec<Item> = items.iter().copied().filter(has_room).collect();
        if items.is_empty() {
            return Ok(());
        }
        greedy.price_all(length, &items, &mut self.prices, run)?;
        let scale = self.scale();
        self.heap.extend(items.iter().zip(&self.prices).map(|(&item, &price)| {
            self.newest[item as usize] = length as u32;
            entry(item, price, scale, greedy)
        }));
        Ok(())
    }
}

fn entry(item: Item, price: f64, scale: f64, greedy: &Greedy) -> Entry {
    let slot = greedy.sequence().len();
    // Adding zero turns a negative zero into one that ties with the rest.
    let score = greedy.score(Offer { item, slot, price }) / scale + 0.0;
    Entry { score, price, item, length: slot as u32 }
}
