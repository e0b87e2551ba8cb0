//! Maximal marginal relevance (Carbonell and Goldstein 1998): each position gains its item's
//! relevance, less a penalty for its highest cosine to an earlier item.

mod latest;
mod state;

use std::sync::Arc;

use latest::Latest;
use state::Nearest;

use super::shared::{Cosines, Discount, GainLimits, Spread, Vectors, signed_dot};
use crate::objective::fading_between;
use crate::simd::higher;
use crate::{Error, Evaluator, Halt, Item, Meter, Node, Objective, Order, Shape, State, Terms};

/// The highest cosine of an item that nothing comes before.
const NONE: f64 = f64::NEG_INFINITY;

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

    /// The highest cosine can only rise, and is at least -1.
    fn gain_limits(&self, node: &Node, meter: &mut dyn Meter) -> Result<GainLimits, Halt> {
        let (mut cosines, items) = (Cosines::new(&self.vectors), node.candidates);
        let mut nearest = vec![NONE; items.len()];
        for &earlier in node.sequence {
            let row = cosines.row(earlier, meter)?;
            nearest
                .iter_mut()
                .zip(items)
                .for_each(|(most, &i)| *most = higher(*most, row[i as usize]));
        }
        let gains = |least: f64| {
            items
                .iter()
                .zip(&nearest)
                .map(|(&i, &most)| self.gain(i, higher(most, least)))
                .collect()
        };
        Ok(GainLimits { first: gains(NONE), later: gains(-1.0) })
    }
}

impl Objective for Mmr {
    fn shape(&self) -> Shape {
        let (items, stages) = (self.relevance.len(), self.discount.stages());
        Shape { items, width: 0, repeats: false, stages, order: Order::Free }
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

    /// Without a discount, the first two items are worth the same in either order.
    fn present(&self, sequence: &mut [Item], fixed: usize) {
        if let [first, second, ..] = sequence
            && fixed == 0
            && self.discount.is_flat()
            && self.relevance[*second as usize] > self.relevance[*first as usize]
        {
            std::mem::swap(first, second);
        }
    }

    fn state(&self, _terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        Ok(Box::new(Nearest::new(self)))
    }

    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        Some(&[])
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }

    /// The first item helps all that have a negative cosine with it.
    fn fading(&self, sequence: &[Item]) -> Option<f64> {
        let next = sequence.len();
        (next > 1).then(|| fading_between(self.discount.at(next - 1), self.discount.at(next)))
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k) * self.discount.at(0)
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        (self.highest + self.diversity) * self.discount.at(0) * k as f64
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        Ok(Some(self.gain_limits(node, evaluator)?.worths(node, &self.discount)))
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let limits = self.gain_limits(node, evaluator)?;
        limits.lower(node, self.shape(), &self.discount, children, evaluator)
    }

    /// Tries each item as the first, the most promising first: all later ones pay at least their
    /// cosine to it.
    fn root_bound(
        &self,
        root: &Node,
        _best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        if !root.sequence.is_empty() || root.open == 1 || allowance == 0 {
            return Ok(f64::INFINITY);
        }
        let (end, mut rough) =
            (evaluator.work() + allowance, vec![f64::INFINITY; root.candidates.len()]);
        self.bound(root, &mut rough, evaluator)?;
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
            // The node's room is the root's, which `bound` does not use.
            let node =
                Node { sequence: &[first], value, open, least, candidates: &others, ..*root };
            let mut children = vec![f64::INFINITY; others.len()];
            self.bound(&node, &mut children, evaluator)?;
            bound = children.into_iter().fold(bound, higher);
            bound = if least == 0 { bound.max(value) } else { bound };
        }
        Ok(bound)
    }
}
