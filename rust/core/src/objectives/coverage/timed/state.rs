//! A new item gains on what it takes from later owners, and delays them all. Running sums give the
//! loss by that delay without a pass over the sequence.

use std::ops::Range;

use super::{TimedCoverage, left};
use crate::objective::prelude::*;
use crate::objectives::coverage::owners::Owners;

/// The sequence up to a slot.
#[derive(Clone, Copy, Default)]
struct Head {
    time: f64,
    weight: f64,
    value: f64,
}

pub struct Schedule<'a> {
    timed: &'a TimedCoverage,
    owners: Owners<'a>,
    /// By slot.
    heads: Vec<Head>,
    scratch: Vec<f64>,
}

impl<'a> Schedule<'a> {
    pub fn new(timed: &'a TimedCoverage) -> Self {
        let (owners, heads) = (Owners::new(&timed.coverage), vec![Head::default()]);
        Self { timed, owners, heads, scratch: Vec::new() }
    }

    #[inline(always)]
    fn end(&self, position: usize) -> f64 {
        self.heads[position + 1].time
    }

    /// The value if the items from `slot` on were delayed. Those that then pass the horizon lose all.
    fn delayed(&self, slot: usize, delay: f64) -> f64 {
        let in_time = self.heads[slot + 1..].partition_point(|head| head.time + delay < 1.0);
        let last = self.heads[slot + in_time];
        last.value - delay * (last.weight - self.heads[slot].weight)
    }

    fn evaluate_insertion(&self, slot: usize, item: Item) -> f64 {
        let (coverage, delay) = (&self.timed.coverage, self.timed.time(item));
        let own = left(self.heads[slot].time + delay);
        if slot == self.owners.sequence.len() {
            return self.heads[slot].value + own * self.owners.cover.scores[item as usize];
        }
        let gain = |&element: &Item| match self.owners.owner(element) {
            Some(at) if at < slot => 0.0,
            owner => {
                let had = owner.map_or(0.0, |at| left(self.end(at) + delay));
                coverage.weights[element as usize] * (own - had)
            }
        };
        self.delayed(slot, delay) + coverage.covers.columns(item).iter().map(gain).sum::<f64>()
    }

    /// Returns the work too.
    fn evaluate_removal(&self, position: usize) -> (f64, u64) {
        let Owners { coverage, sequence, owned, .. } = &self.owners;
        let sooner = |at: usize| left(self.end(at) - self.timed.time(sequence[position]));
        let later = position + 1..sequence.len();
        let mut after = self.heads[position].value
            + later.clone().map(|at| owned[at] * sooner(at)).sum::<f64>();
        let work = self.owners.each_heir(position, |element, heir| {
            after += heir.map_or(0.0, |at| coverage.weights[element as usize] * sooner(at));
        });
        (after, work + 3 * later.len() as u64)
    }

    fn evaluate_placements(&mut self, item: Item, slots: Range<usize>, values: &mut Vec<f64>) {
        self.owners.share_out(item, &mut self.scratch);
        let (length, delay, start) =
            (self.owners.sequence.len(), self.timed.time(item), values.len());
        // The weight that the item owns at a slot, and the value of what the later items keep.
        let (mut taken, mut kept) = (0.0, 0.0);
        for slot in (slots.start..=length).rev() {
            taken += self.scratch[slot];
            if slot < length {
                kept +=
                    (self.owners.owned[slot] - self.scratch[slot]) * left(self.end(slot) + delay);
            }
            let Head { time, value, .. } = self.heads[slot];
            values.extend((slot < slots.end).then(|| value + taken * left(time + delay) + kept));
        }
        values[start..].reverse();
    }
}

impl State for Schedule<'_> {
    fn sequence(&self) -> &[Item] {
        &self.owners.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let (work, first) = (self.owners.apply(change), change.span().start);
        self.heads.truncate(first + 1);
        let Owners { sequence, owned, .. } = &self.owners;
        let mut head = self.heads[first];
        for (&item, owned) in sequence.iter().zip(owned).skip(first) {
            head.time += self.timed.time(item);
            head.weight += owned;
            head.value += owned * left(head.time);
            self.heads.push(head);
        }
        work + 3 * (sequence.len() - first) as u64
    }

    fn clear(&mut self) -> u64 {
        self.heads.truncate(1);
        self.owners.clear()
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.heads[self.heads.len() - 1].value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let (after, work) = match change {
            Move::Insert { slot, item } => {
                let is_last = slot == self.owners.sequence.len();
                let work = if is_last { 5 } else { 20 + self.owners.row_cost(item) };
                (self.evaluate_insertion(slot, item), work)
            }
            Move::Remove { position } => self.evaluate_removal(position),
            _ => return evaluate_by_steps(self, change, meter),
        };
        meter.spend(work).map(|()| after)
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let Moves::Placements { item, ref slots } = *moves else {
            return evaluate_by_removing(self, moves, values, meter);
        };
        self.evaluate_placements(item, slots.clone(), values);
        meter.spend(self.owners.row_cost(item) + 4 * self.heads.len() as u64)
    }

    /// A good sequence has falling rates of weight for time, so an item belongs where its own rate is.
    fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        let mut gains = std::mem::take(&mut self.scratch);
        let (Owners { cover, sequence, owned, .. }, times) = (&self.owners, &self.timed.times);
        let mut rates: Vec<f64> = Vec::with_capacity(sequence.len());
        for (&item, owned) in sequence.iter().zip(owned) {
            let rate = owned / times[item as usize];
            rates.push(rate.min(rates.last().copied().unwrap_or(f64::INFINITY)));
        }
        let (value, mut placed) = (self.heads[sequence.len()].value, 0);
        gains.clear();
        gains.extend(cover.scores.iter().zip(times).map(|(&weight, &time)| {
            if weight <= 0.0 {
                return 0.0;
            }
            placed += 1;
            let slot = rates.partition_point(|&rate| rate > weight / time);
            self.delayed(slot, time) - value + weight * left(self.heads[slot].time + time)
        }));
        self.scratch = gains;
        meter.spend(2 * (times.len() + rates.len()) as u64 + 25 * placed)?;
        Ok(Some(&self.scratch))
    }
}
