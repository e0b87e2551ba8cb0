//! Coverage by items that run one after another. An element is worth its weight times the share of
//! the horizon that is left when its first item ends. That is the mean weight covered over the horizon.

mod bound;
mod state;

use std::collections::BinaryHeap;

use state::Schedule;

use super::Coverage;
use crate::marks::Marks;
use crate::objective::fading_between;
use crate::objectives::shared::{Compensated, Sparse};
use crate::{Error, Evaluator, Halt, Item, Meter, Node, Objective, Order, Shape, State, Terms};

pub struct TimedCoverage {
    coverage: Coverage,
    /// By item, its duration as a share of the horizon, and at most one.
    times: Vec<f64>,
    /// As they were given, and at most the horizon. Shares would round away a short time left.
    durations: Vec<f64>,
    horizon: f64,
}

/// The share of the horizon that is left at a time.
#[inline(always)]
fn left(time: f64) -> f64 {
    if time < 1.0 { 1.0 - time } else { 0.0 }
}

impl TimedCoverage {
    pub fn new(covers: Sparse, weights: &[f64], durations: &[f64], horizon: f64) -> Self {
        let durations: Vec<f64> = durations.iter().map(|duration| duration.min(horizon)).collect();
        let times = durations.iter().map(|duration| duration / horizon).collect();
        Self { coverage: Coverage::new(covers, weights, None), times, durations, horizon }
    }

    #[inline(always)]
    fn time(&self, item: Item) -> f64 {
        self.times[item as usize]
    }

    /// The time that is left after each item, until it has run out.
    fn remaining(&self, sequence: &[Item]) -> impl Iterator<Item = f64> {
        let mut time = Compensated::default();
        time.add(self.horizon);
        sequence.iter().map(move |&item| {
            if time.total() > 0.0 {
                time.add(-self.durations[item as usize]);
            }
            time.total()
        })
    }

    fn end(&self, sequence: &[Item]) -> f64 {
        sequence.iter().fold(0.0, |end, &item| end + self.time(item))
    }
}

impl Objective for TimedCoverage {
    fn shape(&self) -> Shape {
        Shape { order: Order::Free, ..self.coverage.shape() }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let coverage = &self.coverage;
        let added =
            Marks::with(coverage.weights.len(), |first| coverage.cover_all(sequence, first));
        let shares = self.remaining(sequence).map(|time| time.max(0.0) / self.horizon);
        Ok(shares.zip(added).fold(0.0, |total, (share, weight)| total + weight * share))
    }

    fn cost(&self, length: usize) -> u64 {
        self.coverage.cost(length)
    }

    fn state(&self, _terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        Ok(Box::new(Schedule::new(self)))
    }

    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        Some(&[])
    }

    /// A gain is a weight times the time left after the item, which falls faster than that before it.
    fn fading(&self, sequence: &[Item]) -> Option<f64> {
        let (&last, earlier) = sequence.split_last()?;
        let before = self.end(earlier);
        Some(fading_between(left(before), left(before + self.time(last))))
    }

    fn is_monotone(&self) -> bool {
        true
    }

    /// Greedy by new weight for time, which is within a factor of four for the sum of the cover
    /// times (Munagala, Babu, Motwani and Widom 2005).
    fn suggestion(
        &self,
        prefix: &[Item],
        allowed: &[Item],
        meter: &mut dyn Meter,
    ) -> Result<Vec<Item>, Halt> {
        let (coverage, mut end) = (&self.coverage, self.end(prefix));
        let (mut first, mut chosen) = (Marks::new(coverage.weights.len()), Vec::new());
        coverage.cover_all(prefix, &mut first);
        // Positive floats are ordered as their bits are. Among free items, the weight decides.
        let entry = |item: Item, weight: f64| {
            ((weight / self.time(item)).max(0.0).to_bits(), weight.to_bits(), !item)
        };
        let mut queue: BinaryHeap<_> =
            allowed.iter().map(|&item| entry(item, coverage.item_weights[item as usize])).collect();
        while let Some(top @ (_, 1.., inverted)) = queue.pop() {
            let item = !inverted;
            meter.spend(150 + 2 * coverage.covers.columns(item).len() as u64)?;
            let (fresh, fits) =
                (entry(item, coverage.uncovered(item, &first)), end + self.time(item) < 1.0);
            if fits && fresh == top {
                coverage.cover(item, 0, &mut first);
                end += self.time(item);
                chosen.push(item);
            } else if fits && fresh.1 > 0 {
                queue.push(fresh);
            }
        }
        Ok(chosen)
    }

    fn drop_worthless(&self, sequence: &[Item], candidates: &mut Vec<Item>) {
        let remaining = self.remaining(sequence).last().unwrap_or(self.horizon);
        // A tie may hide a sliver of time, unless nothing has been subtracted yet.
        candidates.retain(|&item| {
            let duration = self.durations[item as usize];
            duration < remaining || duration == remaining && !sequence.is_empty()
        });
        self.coverage.drop_worthless(sequence, candidates);
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        self.coverage.trivial_bound(k)
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        Ok(Some(bound::Rest::new(self, node, evaluator)?.worths()))
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        bound::Rest::new(self, node, evaluator)?.lower(children, evaluator)
    }

    fn root_bound(
        &self,
        root: &Node,
        best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        bound::Rest::new(self, root, evaluator)?.at_root(best, allowance, evaluator)
    }
}
