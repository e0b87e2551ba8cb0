use super::budget::Budget;
use crate::base::steps;
use crate::matrix::Matrix;
use crate::{Error, Item, Move, tolerance};

/// The limit in whole units. The longest sequence of forbidden steps and stays still fits 63 bits.
const UNITS: f64 = (1u64 << 46) as f64;

/// The distances between neighbours and the items' stays add up to at most a limit.
///
/// Like a [`Budget`], it counts in whole units, so a sum is the same after any moves. Distances need
/// not obey the triangle inequality, so removing an item can lengthen a route.
pub struct Travel {
    distances: Matrix,
    /// By item; empty if all are zero.
    stays: Vec<f64>,
    /// If this is infinite, only infinite distances matter.
    limit: f64,
    pub(crate) is_closed: bool,
    pub(crate) is_symmetric: bool,
    /// By item, the least units of a step to it from another item.
    least_arrival: Vec<i64>,
}

impl Travel {
    /// The units that a sequence may use.
    pub(crate) const CAPACITY: i64 = (UNITS * (1.0 + tolerance::BUDGET)) as i64;
    /// No step or stay counts for more. It is well over the capacity, so that a repair sees each.
    pub(crate) const FORBIDDEN: i64 = 2 * Self::CAPACITY;

    pub fn new(
        distances: Matrix,
        stays: &[f64],
        limit: f64,
        is_closed: bool,
    ) -> Result<Self, Error> {
        let (into, stays, least_arrival) = (distances.transposed()?, stays.to_vec(), Vec::new());
        let is_symmetric = into == distances;
        let mut travel = Self { distances, stays, limit, is_closed, is_symmetric, least_arrival };
        let least = |item: Item| {
            // What a sparse matrix leaves out is zero.
            let mut least = if into.is_dense() { f64::INFINITY } else { 0.0 };
            into.each_in_row(item, |from, distance| {
                least = if from == item as usize { least } else { least.min(distance) };
            });
            travel.units(least)
        };
        travel.least_arrival = (0..into.height() as Item).map(least).collect();
        Ok(travel)
    }

    /// Whether all that it does is to forbid some steps.
    pub(crate) fn only_forbids(&self) -> bool {
        self.limit == f64::INFINITY
    }

    #[inline(always)]
    fn units(&self, amount: f64) -> i64 {
        match amount {
            0.0 => 0,
            f64::INFINITY => Self::FORBIDDEN,
            _ => ((amount / self.limit * UNITS).ceil() as i64).min(Self::FORBIDDEN),
        }
    }

    #[inline(always)]
    pub(crate) fn step(&self, from: Item, to: Item) -> i64 {
        self.units(self.distances.get(from, to))
    }

    #[inline(always)]
    pub(crate) fn stay(&self, item: Item) -> i64 {
        self.stays.get(item as usize).map_or(0, |&stay| self.units(stay))
    }

    fn stays(&self, items: &[Item]) -> i64 {
        items.iter().map(|&item| self.stay(item)).sum()
    }

    pub(crate) fn units_of(&self, sequence: &[Item]) -> i64 {
        let steps = steps::each(sequence, self.is_closed);
        self.stays(sequence) + steps.map(|(from, to)| self.step(from, to)).sum::<i64>()
    }

    pub fn is_passed_by(&self, sequence: &[Item]) -> bool {
        self.units_of(sequence) > Self::CAPACITY
    }

    /// The units that a move adds.
    pub(crate) fn delta(&self, change: Move, before: &[Item]) -> i64 {
        let turned = steps::turned(change, || self.is_symmetric);
        steps::delta(change, before, self.is_closed, turned, |from, to| self.step(from, to))
            + self.stays(change.added())
            - self.stays(change.removed(before))
    }

    /// The units of appending an item, but for the way back.
    pub(crate) fn onward(&self, start: &[Item], item: Item) -> i64 {
        self.stay(item) + start.last().map_or(0, |&last| self.step(last, item))
    }

    /// The way back of a sequence that goes on from `start` and ends with `last`.
    pub(crate) fn back(&self, start: &[Item], last: Item) -> i64 {
        start.first().filter(|_| self.is_closed).map_or(0, |&first| self.step(last, first))
    }

    /// The least that [`back`](Self::back) can be.
    pub(crate) fn least_back(&self, start: &[Item], repeats: bool) -> i64 {
        start.first().filter(|_| self.is_closed).map_or(0, |&first| self.arrival(first, repeats))
    }

    fn arrival(&self, item: Item, repeats: bool) -> i64 {
        let again = if repeats { self.step(item, item) } else { i64::MAX };
        self.least_arrival[item as usize].min(again)
    }

    /// A budget that every route keeps, which gives the bounds and the presolve a hold on it: an item
    /// costs its stay and its shortest way in. `None` if that is nothing for every item.
    pub(crate) fn implied_budget(&self, repeats: bool) -> Result<Option<Budget>, Error> {
        let items = 0..self.least_arrival.len() as Item;
        let arrivals = || items.clone().map(|item| self.arrival(item, repeats).min(Self::CAPACITY));
        // The first item of an open route has no way in, and nor has a lone item.
        let spared = if self.is_closed { 0 } else { arrivals().max().unwrap_or(0) };
        let cost = |(item, arrival): (Item, i64)| match self.stay(item) {
            stay if stay > Self::CAPACITY => f64::MAX,
            stay => (stay + arrival).min(Self::CAPACITY + spared) as f64,
        };
        let costs: Vec<f64> = items.clone().zip(arrivals()).map(cost).collect();
        let is_void = self.only_forbids() || costs.iter().all(|&cost| cost == 0.0);
        (!is_void).then(|| Budget::new(&costs, (Self::CAPACITY + spared) as f64)).transpose()
    }
}
