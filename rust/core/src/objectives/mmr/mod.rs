//! Maximal marginal relevance (Carbonell and Goldstein 1998): each position gains its item's
//! relevance, less a penalty for its highest cosine to an earlier item.

mod latest;
mod state;

use latest::Latest;
use state::Nearest;

use super::shared::{Spread, signed_dot};
use crate::matrix::{Cosines, Vectors};
use crate::objective::prelude::*;
use crate::simd::higher;

/// The highest cosine of an item that nothing comes before.
const NONE: f64 = f64::NEG_INFINITY;

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let (scores, vectors) = (arguments.floats("scores")?, arguments.vectors("vectors")?);
    let (diversity, discount) = (arguments.number("diversity")?, Discount::read(arguments)?);
    Ok(Arc::new(Mmr::new(scores, vectors, diversity, discount)))
}

pub struct Mmr {
    scores: Vec<f64>,
    /// By item, its score times (1 - diversity); and the highest of those, or zero.
    relevance: Vec<f64>,
    highest: f64,
    diversity: f64,
    vectors: Arc<Vectors>,
    discount: Discount,
    latest: Latest,
    spread: Spread,
}

impl Mmr {
    pub fn new(scores: &[f64], vectors: Arc<Vectors>, diversity: f64, discount: Discount) -> Self {
        let relevance: Vec<f64> = scores.iter().map(|score| (1.0 - diversity) * score).collect();
        let highest = relevance.iter().copied().fold(0.0, higher);
        let (scores, latest) = (scores.to_vec(), Latest::default());
        let spread = Spread::of(relevance.iter().copied().chain([diversity]));
        Self { scores, relevance, highest, diversity, vectors, discount, latest, spread }
    }

    /// Before the discount, for an item whose highest cosine to an earlier one is `nearest`.
    #[inline(always)]
    fn gain(&self, item: Item, nearest: f64) -> f64 {
        self.relevance[item as usize] - self.diversity * if nearest == NONE { 0.0 } else { nearest }
    }
}

impl Objective for Mmr {
    fn shape(&self) -> Shape {
        Shape { stages: self.discount.stages(), ..Shape::of(self.relevance.len()) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let nearest = self.latest.nearest(sequence, &self.vectors);
        let penalties = nearest.iter().map(|&cosine| if cosine == NONE { 0.0 } else { cosine });
        let factors = (0..sequence.len()).map(|position| self.discount.at(position));
        let scores = sequence.iter().map(|&item| self.scores[item as usize]);
        let (relevance, penalty) =
            (signed_dot(factors.clone().zip(scores)), signed_dot(factors.zip(penalties)));
        Ok((1.0 - self.diversity) * relevance - self.diversity * penalty)
    }

    fn cost(&self, length: usize) -> u64 {
        30 + (length * length) as u64 * self.vectors.cosine_cost() / 2
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            presentation: self.discount.is_flat().then_some(self),
            diminishing_returns: Some(self),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for Mmr {
    fn state(&self, _options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        Ok(Some(Box::new(Nearest::new(self))))
    }
}

impl Presentation for Mmr {
    /// Without a discount, the first two items are worth the same in either order.
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        if let [first, second, ..] = sequence
            && fixed == 0
            && self.relevance[*second as usize] > self.relevance[*first as usize]
        {
            std::mem::swap(first, second);
        }
    }
}

impl DiminishingReturns for Mmr {
    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }

    /// The first item helps all that have a negative cosine with it.
    fn decay(&self, sequence: &[Item]) -> Option<f64> {
        let next = sequence.len();
        (next > 1).then(|| decay_between(self.discount.at(next - 1), self.discount.at(next)))
    }
}

impl Bounds for Mmr {
    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k) * self.discount.at(0)
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        (self.highest + self.diversity) * self.discount.at(0) * k as f64
    }

    /// The highest cosine can only rise, and is at least -1.
    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let (mut cosines, items) = (Cosines::new(&self.vectors), node.candidates);
        let mut nearest = vec![NONE; items.len()];
        for &earlier in node.sequence {
            let row = cosines.row(earlier, evaluator)?;
            for (most, &item) in nearest.iter_mut().zip(items) {
                *most = higher(*most, row[item as usize]);
            }
        }
        let gains = |least: f64| {
            let pairs = items.iter().zip(&nearest);
            pairs.map(|(&item, &most)| self.gain(item, higher(most, least))).collect()
        };
        Ok(GainLimits { first: gains(NONE), later: gains(-1.0), discount: &self.discount })
    }
}

impl Relaxation for Mmr {
    /// Tries each item as the first, the most promising first: all later ones pay at least their
    /// cosine to it.
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        let Root { node: root, allowance, .. } = root;
        if !root.sequence.is_empty() || root.open == 1 || allowance == 0 {
            return Ok(f64::INFINITY);
        }
        let (end, rough) = (evaluator.work() + allowance, self.child_bounds(root, evaluator)?);
        let mut firsts: Vec<(f64, Item)> =
            rough.into_iter().zip(root.candidates.to_vec()).collect();
        firsts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut bound = f64::NEG_INFINITY;
        for (rough, first) in firsts {
            if rough <= bound || evaluator.work() > end {
                return Ok(bound.max(rough));
            }
            let others: Vec<Item> =
                root.candidates.iter().copied().filter(|&i| i != first).collect();
            let value = self.value(&[first])?;
            let (open, least) = (root.open - 1, root.least.saturating_sub(1));
            // The node's knapsack is the root's, which `child_bounds` does not use.
            let node =
                Node { sequence: &[first], value, open, least, candidates: &others, ..*root };
            bound = self.child_bounds(&node, evaluator)?.into_iter().fold(bound, higher);
            bound = if least == 0 { bound.max(value) } else { bound };
        }
        Ok(bound)
    }
}
