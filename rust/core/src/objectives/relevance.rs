//! The sum of the items' own scores, each discounted by its position.

use super::shared::{Discount, GainLimits, Spread, are_whole, falls, signed_dot};
use crate::state::{price_all_by_removing, price_by_steps, price_one_by_one};
use crate::{
    Error, Evaluator, Halt, Item, Move, Moves, Node, Objective, Order, Shape, State, Terms,
};

pub struct Relevance {
    scores: Vec<f64>,
    discount: Discount,
    /// The highest score, or zero if that is more.
    highest: f64,
    is_integral: bool,
    is_monotone: bool,
    spread: Spread,
}

impl Relevance {
    pub fn new(scores: &[f64], discount: Discount) -> Self {
        Self {
            // Adding zero turns a negative zero into one that ties with the rest.
            scores: scores.iter().map(|score| score + 0.0).collect(),
            highest: scores.iter().copied().fold(0.0, f64::max),
            is_integral: discount.is_flat() && are_whole(scores),
            is_monotone: scores.iter().all(|&score| score >= 0.0),
            spread: Spread::of(scores.iter().copied()),
            discount,
        }
    }

    #[inline(always)]
    fn score(&self, item: Item) -> f64 {
        self.scores[item as usize]
    }

    fn gain_limits(&self, node: &Node) -> GainLimits {
        GainLimits::falling(node.candidates.iter().map(|&item| self.score(item)).collect())
    }
}

impl Objective for Relevance {
    fn shape(&self) -> Shape {
        let (items, stages) = (self.scores.len(), self.discount.stages());
        Shape { items, width: 0, repeats: false, stages, order: Order::Known }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let mut scores: Vec<f64> = sequence.iter().map(|&item| self.score(item)).collect();
        if self.ignores_order() {
            scores.sort_unstable_by(|a, b| b.total_cmp(a));
        }
        Ok(signed_dot(scores.iter().enumerate().map(|(at, &score)| (self.discount.at(at), score))))
    }

    fn cost(&self, length: usize) -> u64 {
        40 + 8 * length as u64
    }

    fn is_integral(&self) -> bool {
        self.is_integral
    }

    fn ignores_order(&self) -> bool {
        self.discount.is_flat()
    }

    fn rank(&self, items: &mut [Item]) -> bool {
        items.sort_unstable_by(|&a, &b| self.score(b).total_cmp(&self.score(a)).then(a.cmp(&b)));
        true
    }

    fn state(&self, terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        let is_sorted = terms.in_best_order && !self.ignores_order();
        Ok(Box::new(Scores {
            relevance: self,
            sorted_from: if is_sorted { terms.fixed } else { usize::MAX },
            sequence: Vec::new(),
            scores: Vec::new(),
            delays: Vec::new(),
            value: 0.0,
            estimates: Vec::new(),
            longest: terms.longest,
        }))
    }

    fn helped_by(&self, _item: Item) -> Option<&[Item]> {
        Some(&[])
    }

    fn is_monotone(&self) -> bool {
        self.is_monotone
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k) * self.discount.at(0)
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        self.highest * self.discount.at(0) * k as f64
    }

    fn worths(&self, node: &Node, _: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        Ok(Some(self.gain_limits(node).worths(node, &self.discount)))
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        self.gain_limits(node).lower(node, self.shape(), &self.discount, children, evaluator)
    }

    /// The first m items are a choice that fits, for every m.
    fn root_bound(
        &self,
        root: &Node,
        _best: &[Item],
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<f64, Halt> {
        let (scores, end) = (self.gain_limits(root).first, evaluator.work() + allowance);
        let (mut bound, mut most) = (root.value, f64::INFINITY);
        for (index, &fall) in falls(self, root).iter().enumerate().rev().filter(|e| *e.1 > 0.0) {
            if most == f64::INFINITY || root.room.is_tight() && evaluator.work() <= end {
                most = root.room.select(&scores, index + 1, evaluator)?.total;
            }
            bound += fall * most;
        }
        Ok(bound)
    }
}

struct Scores<'a> {
    relevance: &'a Relevance,
    /// From this position on, items count as if they stood by falling score.
    sorted_from: usize,
    sequence: Vec<Item>,
    /// In the order in which they count.
    scores: Vec<f64>,
    /// The [`delays`](Discount::delays) of those; empty until they are needed.
    delays: Vec<f64>,
    value: f64,
    /// By item, its score times the mean discount of the `longest` sequence; empty until needed.
    estimates: Vec<f64>,
    longest: usize,
}

impl Scores<'_> {
    /// Where a score counts that stands, or is put, at `index`: behind its equals if it is new.
    #[inline]
    fn place(&self, index: usize, score: f64, is_new: bool) -> usize {
        if index < self.sorted_from {
            return index;
        }
        let is_ahead = |&other: &f64| other > score || is_new && other == score;
        self.sorted_from + self.scores[self.sorted_from..].partition_point(is_ahead)
    }

    /// For an insertion or a removal: the change in value, the score's place, and the work.
    #[inline]
    fn effect(&mut self, change: Move) -> (f64, usize, u64) {
        let (discount, index) = (&self.relevance.discount, change.span().start);
        let score = self.relevance.score(change.added().unwrap_or_else(|| self.sequence[index]));
        let place = self.place(index, score, change.added().is_some());
        let (own, later) = (discount.at(place) * score, self.scores.len() - place);
        if discount.is_flat() || later == 0 {
            return (change.growth() as f64 * own, place, 3);
        }
        if change.added().is_none() {
            let rise = |at: usize| (discount.at(at - 1) - discount.at(at)) * self.scores[at];
            let risen: f64 = (place + 1..self.scores.len()).map(rise).sum();
            return (risen - own, place, 10 + 2 * later as u64);
        }
        let mut work = 10;
        if self.delays.is_empty() {
            self.delays = discount.delays(&self.scores);
            work += 30 + 3 * self.scores.len() as u64;
        }
        (own + self.delays[place], place, work)
    }
}

impl State for Scores<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let mut work = 10;
        for step in change.as_steps(&self.sequence) {
            let (gain, place, cost) = self.effect(step);
            match step.added() {
                Some(item) => self.scores.insert(place, self.relevance.score(item)),
                None => drop(self.scores.remove(place)),
            }
            step.apply(&mut self.sequence);
            self.delays.clear();
            (self.value, work) = (self.value + gain, work + 15 + cost);
        }
        work
    }

    fn clear(&mut self) -> u64 {
        (self.sequence, self.scores, self.delays, self.value) = Default::default();
        10
    }

    fn value(&mut self, _: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(self.value)
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        let (relevance, span) = (self.relevance, change.span());
        let rise = |at: usize| {
            let new = relevance.score(change.item_at(&self.sequence, at));
            relevance.discount.at(at) * (new - self.scores[at])
        };
        let (gain, work) = match change {
            Move::Insert { .. } | Move::Remove { .. } => {
                let (gain, _, work) = self.effect(change);
                (gain, work)
            }
            Move::Replace { position, .. } if position < self.sorted_from => (rise(position), 5),
            Move::Replace { .. } => return price_by_steps(self, change, evaluator),
            _ if !self.order_matters() => (0.0, 2),
            Move::Swap { first, second } => (rise(first) + rise(second), 8),
            Move::Shift { .. } => (span.clone().map(rise).sum(), 4 * span.len() as u64),
        };
        evaluator.spend(work).map(|()| self.value + gain)
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let Relevance { scores, discount, .. } = self.relevance;
        let (index, items, replaced) = match *moves {
            Moves::Insertions { slot, items } => (slot, items, 0),
            Moves::Replacements { position, items } => (position, items, 1),
            Moves::Shifts { .. } if self.order_matters() => {
                return price_all_by_removing(self, moves, prices, evaluator);
            }
            _ => return price_one_by_one(self, moves, prices, evaluator),
        };
        if index >= self.sorted_from {
            return price_all_by_removing(self, moves, prices, evaluator);
        }
        let (factor, later) = (discount.at(index), &self.scores[index..]);
        let others = match replaced {
            1 => -factor * later[0],
            _ if discount.is_flat() || later.is_empty() => 0.0,
            _ => discount.delays(&self.scores)[index],
        };
        prices.extend(items.iter().map(|&i| self.value + (others + factor * scores[i as usize])));
        evaluator.spend(20 + (items.len() + later.len()) as u64)
    }

    fn order_matters(&self) -> bool {
        !self.relevance.ignores_order() && self.sorted_from == usize::MAX
    }

    fn gains(&mut self, evaluator: &mut dyn Evaluator) -> Result<Option<&[f64]>, Halt> {
        let scores = &self.relevance.scores;
        if !self.order_matters() {
            return Ok(self.relevance.ignores_order().then_some(scores));
        }
        if self.estimates.is_empty() {
            evaluator.spend(scores.len() as u64)?;
            let factors = (0..self.longest).map(|position| self.relevance.discount.at(position));
            let mean = factors.sum::<f64>() / self.longest.max(1) as f64;
            self.estimates = scores.iter().map(|score| mean * score).collect();
        }
        Ok(Some(&self.estimates))
    }
}
