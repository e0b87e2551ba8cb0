//! Coverage by items that run one after another. An element is worth its weight times the share of
//! the horizon that is left when its first item ends. That is the mean weight covered over the horizon.

mod bound;
mod state;

use std::collections::BinaryHeap;

use state::Schedule;

use super::Coverage;
use crate::base::marks::Marks;
use crate::matrix::Sparse;
use crate::objective::prelude::*;
use crate::objectives::shared::Compensated;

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
        let coverage = Coverage::new(covers, weights, Discount::default());
        Self { coverage, times, durations, horizon }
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

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            diminishing_returns: Some(self),
            heuristic: Some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for TimedCoverage {
    fn state(&self, _options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Ok(Some(Box::new(Schedule::new(self))))
    }
}

impl DiminishingReturns for TimedCoverage {
    /// A gain is a weight times the time left after the item, which falls faster than that before it.
    fn decay(&self, sequence: &[Item]) -> Option<f64> {
        let (&last, earlier) = sequence.split_last()?;
        let before = self.end(earlier);
        Some(decay_between(left(before), left(before + self.time(last))))
    }

    fn is_monotone(&self) -> bool {
        true
    }
}

impl Heuristic for TimedCoverage {
    /// Greedy by new weight for time, which is within a factor of four for the sum of the cover
    /// times (Munagala, Babu, Motwani and Widom 2005).
    fn suggest(
        &self,
        Outset { prefix, allowed, .. }: Outset,
        meter: &mut Meter,
    ) -> Result<Vec<Item>> {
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
}

impl Bounds for TimedCoverage {
    fn drop_useless(&self, sequence: &[Item], candidates: &mut Vec<Item>) {
        let remaining = self.remaining(sequence).last().unwrap_or(self.horizon);
        // A tie may hide a sliver of time, unless nothing has been subtracted yet.
        candidates.retain(|&item| {
            let duration = self.durations[item as usize];
            duration < remaining || duration == remaining && !sequence.is_empty()
        });
        self.coverage.drop_useless(sequence, candidates);
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        self.coverage.trivial_bound(k)
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        Ok(GainLimits::falling(bound::Rest::new(self, node, evaluator)?.gain_bounds()))
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        bound::Rest::new(self, node, evaluator)?.child_bounds(evaluator)
    }
}

impl Relaxation for TimedCoverage {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        bound::Rest::new(self, root.node, evaluator)?.at_root(root, evaluator)
    }
}
