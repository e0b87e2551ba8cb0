//! Lazy evaluation (Minoux 1978). Where gains only fall, an old gain is an upper limit on the new
//! one, so only the items at the top of a queue need evaluating again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Greedy, Guide, Offer};
use crate::objective::DiminishingReturns;
use crate::{Item, Result, Run, tolerance};

/// Once a step has evaluated one item in this many singly, evaluating all at once is quicker.
const SINGLY: usize = 16;
/// Filling the queue anew has a fixed cost too, of about this many evaluations.
const REFILL_SET_UP: usize = 1000;
/// The work of taking an entry out of the queue and putting it back.
const QUEUE_WORK: u64 = 120;
/// Gains that have decayed further are evaluated anew, since dividing by the scale could overflow.
const LEAST_SCALE: f64 = 1e-6;

/// The highest score comes first, and then the lowest item.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    /// Divided by the queue's `scale` at the time.
    score: OrderedFloat<f64>,
    item: Reverse<Item>,
    after: OrderedFloat<f64>,
    /// The length of the sequence that it was evaluated after.
    length: u32,
}

pub(super) struct Queue<'a> {
    returns: &'a dyn DiminishingReturns,
    heap: BinaryHeap<Entry>,
    /// By item, the length of its newest entry. Older ones are void.
    newest: Vec<u32>,
    /// The factor by which all gains have decayed since the queue was filled; `None` before that.
    scale: Option<f64>,
    values: Vec<f64>,
}

impl<'a> Queue<'a> {
    pub fn new(returns: &'a dyn DiminishingReturns, items: usize) -> Self {
        let (heap, scale, values) = Default::default();
        Self { returns, heap, newest: vec![0; items], scale, values }
    }

    /// Offers the greedy every item that may be its best.
    pub fn find_leaders(&mut self, greedy: &mut Greedy, run: &mut Run) -> Result {
        let (length, returns) = (greedy.sequence().len(), self.returns);
        let decayed = self.scale.and_then(|scale| Some(scale * returns.decay(greedy.sequence())?));
        self.scale = decayed.filter(|&scale| scale >= LEAST_SCALE);
        match greedy.sequence().last().filter(|_| self.scale.is_some()) {
            Some(&last) => self.evaluate(returns.helped_by(last), greedy, run)?,
            None => self.fill(greedy, run)?,
        }
        let (mut taken, mut evaluated) = (Vec::new(), 0);
        while let Some(&top) = self.heap.peek() {
            let (Reverse(item), after) = (top.item, *top.after);
            let margin = greedy.margin(item, greedy.value.abs().max(after.abs()));
            if !greedy.leaders.is_empty()
                && (margin == 0.0 || *top.score * self.scale() + margin < greedy.highest)
            {
                break;
            }
            run.spend(QUEUE_WORK)?;
            self.heap.pop();
            let Guide::Appending(builder) = &greedy.guide else { unreachable!("a queue appends") };
            if top.length != self.newest[item as usize] || !builder.has_room_for(item) {
                continue;
            } else if !builder.may_end_with(item) {
                taken.push(top);
            } else if top.length as usize == length {
                greedy.offer(Offer { item, slot: length, after });
                taken.push(top);
            } else if evaluated * SINGLY > self.heap.len() + REFILL_SET_UP {
                taken.clear();
                greedy.leaders.clear();
                (greedy.highest, evaluated) = (f64::NEG_INFINITY, 0);
                self.fill(greedy, run)?;
            } else {
                evaluated += 1;
                self.evaluate_again(top, greedy, run)?;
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
    fn evaluate_again(&mut self, old: Entry, greedy: &mut Greedy, run: &mut Run) -> Result {
        let (length, item) = (greedy.sequence().len(), old.item.0);
        greedy.evaluate_at(length, &[item], &mut self.values, run)?;
        let mut new = entry(item, self.values[0], self.scale(), greedy);
        let rounding =
            tolerance::ROUNDING * (new.after.abs() + greedy.value.abs()) / greedy.divisor(item);
        if (new.score - old.score).abs() * self.scale() < rounding {
            new.score = old.score;
        }
        self.newest[item as usize] = new.length;
        self.heap.push(new);
        Ok(())
    }

    fn fill(&mut self, greedy: &mut Greedy, run: &mut Run) -> Result {
        self.heap.clear();
        self.scale = Some(1.0);
        self.evaluate(&greedy.problem.feasible.allowed, greedy, run)
    }

    /// Gives a new entry to each of the items for which there is still room.
    fn evaluate(&mut self, items: &[Item], greedy: &mut Greedy, run: &mut Run) -> Result {
        let Guide::Appending(builder) = &greedy.guide else { unreachable!("a queue appends") };
        let (problem, length) = (greedy.problem, greedy.sequence().len());
        let are_all_allowed =
            std::ptr::eq(items, &problem.allowed[..]) || problem.allowed.len() == self.newest.len();
        run.spend(items.len() as u64 * (15 + builder.check_cost()))?;
        let mut items = items.to_vec();
        items.retain(|&i| (are_all_allowed || problem.allows(i)) && builder.has_room_for(i));
        if items.is_empty() {
            return Ok(());
        }
        greedy.evaluate_at(length, &items, &mut self.values, run)?;
        let scale = self.scale();
        self.heap.extend(items.iter().zip(&self.values).map(|(&item, &after)| {
            self.newest[item as usize] = length as u32;
            entry(item, after, scale, greedy)
        }));
        Ok(())
    }
}

fn entry(item: Item, after: f64, scale: f64, greedy: &Greedy) -> Entry {
    let slot = greedy.sequence().len();
    let score = greedy.score(Offer { item, slot, after }) / scale;
    Entry { score: score.into(), item: Reverse(item), after: after.into(), length: slot as u32 }
}
