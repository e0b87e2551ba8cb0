//! The expected reward of the first item that succeeds, averaged over topics.

mod bound;
mod fold;
mod ranked;

use ranked::Ranked;

use super::shared::{Folded, Probabilities};
use crate::objective::prelude::*;
use crate::simd::{self, Doubles, GROUP, dot, with_width};

/// Subtracting what follows an item from its reward is quick, and lets no rounding pile up. But it loses
/// the digits of a reward that is more than this many times smaller than a later one.
const MOST_REWARD_RATIO: f64 = 256.0;

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (probability, _) = arguments.array::<2>("probability")?;
    let (reward, weights) = (arguments.floats("reward")?, arguments.floats("weights")?);
    Ok(Arc::new(Cascade::new(reward, probability, weights, arguments.flag("repeats")?)?))
}

pub struct Cascade {
    pub(crate) reward: Vec<f64>,
    pub(crate) probability: Probabilities,
    /// The topics' weights, which add up to one.
    pub(crate) weights: Vec<Doubles>,
    /// Each item's place by falling reward, then by falling chance of success.
    pub(crate) rank: Vec<u32>,
    /// The lowest and highest reward, or zero where that lies beyond them.
    pub(crate) range: (f64, f64),
    /// The items with a negative reward.
    harmful: Vec<Item>,
    repeats: bool,
}

impl Cascade {
    /// `probability` is laid out as (items, topics).
    pub fn new(
        reward: &[f64],
        probability: &[f64],
        weights: &[f64],
        repeats: bool,
    ) -> Result<Self, Error> {
        let probability = Probabilities::new(probability, weights.len())?;
        crate::memory::ensure(32 * reward.len() + 24 * weights.len(), "the objective")?;
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        let total: f64 = weights.iter().map(|weight| weight / heaviest).sum();
        let shares: Vec<f64> = weights.iter().map(|weight| weight / heaviest / total).collect();
        let weights: Vec<_> = shares.chunks(Doubles::LANES).map(Doubles::padded).collect();
        let success: Vec<f64> = probability.table.rows().map(|row| dot(row, &weights)).collect();
        let mut order: Vec<usize> = (0..reward.len()).collect();
        let reward: Vec<f64> = reward.iter().map(|reward| reward + 0.0).collect(); // No negative zero.
        order.sort_by(|&a, &b| {
            reward[b].total_cmp(&reward[a]).then(success[b].total_cmp(&success[a]))
        });
        let mut rank = vec![0; reward.len()];
        order.into_iter().zip(0..).for_each(|(item, place)| rank[item] = place);
        let range =
            reward.iter().fold((0.0f64, 0.0f64), |(low, high), &r| (low.min(r), high.max(r)));
        let harmful = (0..reward.len() as Item).filter(|&i| reward[i as usize] < 0.0).collect();
        Ok(Self { reward, probability, weights, rank, range, harmful, repeats })
    }

    #[inline(always)]
    pub(crate) fn row(&self, item: Item) -> &[Doubles] {
        self.probability.table.row(item as usize)
    }

    /// Adds the weighted value of the topics of some vectors. From the end, the rounding of each
    /// step fades with the misses before it.
    #[inline(always)]
    fn add_value<const WIDTH: usize>(
        &self,
        sequence: &[Item],
        first: usize,
        total: Doubles,
    ) -> Doubles {
        let mut rest = [Doubles::default(); WIDTH];
        let mut largest = 0.0;
        for &item in sequence.iter().rev() {
            let size = self.reward[item as usize].abs();
            let (reward, one) = (Doubles::splat(self.reward[item as usize]), Doubles::splat(1.0));
            let topics = rest.iter_mut().zip(&self.row(item)[first..first + WIDTH]);
            if size * MOST_REWARD_RATIO >= largest {
                topics.for_each(|(rest, &p)| *rest = *rest + p * (reward - *rest));
            } else {
                topics.for_each(|(rest, &p)| *rest = p * reward + (one - p) * *rest);
            }
            largest = simd::higher(largest, size);
        }
        rest.iter()
            .zip(&self.weights[first..])
            .fold(total, |total, (&rest, &weight)| total + weight * rest)
    }

    /// Takes `item`'s hits out of the weight of the topics that are still open.
    #[inline(always)]
    pub(crate) fn pass(&self, item: Item, open: &mut [Doubles]) {
        for (open, &p) in open.iter_mut().zip(self.row(item)) {
            *open = *open * (Doubles::splat(1.0) - p);
        }
    }

    /// Puts `item` in front of a sequence with these values by topic.
    #[inline(always)]
    pub(crate) fn prepend(&self, item: Item, rest: &mut [Doubles]) {
        let reward = Doubles::splat(self.reward[item as usize]);
        for (rest, &p) in rest.iter_mut().zip(self.row(item)) {
            *rest = p * reward + (Doubles::splat(1.0) - p) * *rest;
        }
    }

    /// An item gains, on each open topic, its chance times what its reward has over the rest.
    #[inline(always)]
    pub(crate) fn gain(&self, item: Item, open: &[Doubles], rest: &[Doubles]) -> f64 {
        let (reward, mut gain) = (Doubles::splat(self.reward[item as usize]), Doubles::default());
        for ((&p, &open), &rest) in self.row(item).iter().zip(open).zip(rest) {
            gain = gain + open * p * (reward - rest);
        }
        gain.sum()
    }

    /// The weight of each topic that `sequence` leaves open.
    #[inline(always)]
    fn open_after(&self, sequence: &[Item]) -> Vec<Doubles> {
        let mut open = self.weights.clone();
        sequence.iter().for_each(|&item| self.pass(item, &mut open));
        open
    }

    /// What the sequence is worth from `open` on, and what leaving out each item alone would cost.
    #[inline(always)]
    pub(crate) fn losses(&self, mut open: Vec<Doubles>, sequence: &[Item]) -> (f64, Vec<f64>) {
        let mut rest = vec![Doubles::default(); open.len()];
        let mut rests = Vec::with_capacity(sequence.len() * open.len());
        for &item in sequence.iter().rev() {
            rests.extend_from_slice(&rest);
            self.prepend(item, &mut rest);
        }
        let (all, mut losses) = (dot(&open, &rest), Vec::with_capacity(sequence.len()));
        for (&item, rest) in sequence.iter().zip(rests.rchunks(open.len())) {
            losses.push(self.gain(item, &open, rest));
            self.pass(item, &mut open);
        }
        (all, losses)
    }

    fn row_cost(&self) -> u64 {
        4 + 2 * self.weights.len() as u64
    }
}

impl Objective for Cascade {
    fn shape(&self) -> Shape {
        let (width, repeats) = (self.weights.len() * Doubles::LANES, self.repeats);
        Shape { width, repeats, order: Order::Known, ..Shape::of(self.reward.len()) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        Ok(simd::vectorised!({
            let mut total = Doubles::default();
            for first in (0..self.weights.len()).step_by(GROUP) {
                total =
                    with_width!(self.weights.len() - first, self.add_value(sequence, first, total));
            }
            total.sum()
        }))
    }

    fn cost(&self, length: usize) -> u64 {
        30 + length as u64 * self.row_cost()
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            best_order: Some(self),
            diminishing_returns: Some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for Cascade {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Ok(Folded::new(self, options)?.map(|state| match options.in_best_order {
            true => Box::new(Ranked::new(self, state, options.fixed)) as _,
            false => Box::new(state) as _,
        }))
    }
}

impl BestOrder for Cascade {
    fn sort(&self, items: &mut [Item]) -> Result<(), Error> {
        items.sort_by_key(|&item| self.rank[item as usize]);
        Ok(())
    }
}

impl DiminishingReturns for Cascade {
    /// A loss shrinks, as a gain does, with the topics that are still open.
    fn helped_by(&self, _item: Item) -> &[Item] {
        &self.harmful
    }
}

impl Bounds for Cascade {
    fn drop_useless(&self, _sequence: &[Item], candidates: &mut Vec<Item>) {
        candidates.retain(|&item| self.reward[item as usize] > 0.0);
    }

    fn trivial_bound(&self, _k: usize) -> f64 {
        self.range.1
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        bound::gains_at_the_end(self, node, evaluator).map(GainLimits::falling)
    }

    fn child_bounds(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Vec<f64>> {
        bound::child_bounds(self, node, evaluator)
    }
}

impl Relaxation for Cascade {
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        bound::at_root(self, root, evaluator)
    }
}
