//! The sum of the items' own scores, each discounted by its position.

use super::shared::{Spread, are_whole, signed_dot};
use crate::objective::prelude::*;

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let scores = arguments.floats("scores")?;
    memory::ensure(size_of_val(scores), "the objective")?;
    Ok(Arc::new(Relevance::new(scores, Discount::read(arguments)?)))
}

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
}

impl Objective for Relevance {
    fn shape(&self) -> Shape {
        let order = if self.discount.is_flat() { Order::Irrelevant } else { Order::Known };
        Shape { stages: self.discount.stages(), order, ..Shape::of(self.scores.len()) }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let mut scores: Vec<f64> = sequence.iter().map(|&item| self.score(item)).collect();
        if self.discount.is_flat() {
            scores.sort_unstable_by(|a, b| b.total_cmp(a));
        }
        Ok(signed_dot(scores.iter().enumerate().map(|(at, &score)| (self.discount.at(at), score))))
    }

    fn cost(&self, length: usize) -> u64 {
        40 + 8 * length as u64
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities {
            best_order: Some(self),
            diminishing_returns: Some(self),
            quadratic: self
                .discount
                .is_flat()
                .then_some(Quadratic { linear: &self.scores, pairs: None }),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for Relevance {
    fn state(&self, options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        let is_sorted = options.in_best_order && !self.discount.is_flat();
        Ok(Some(Box::new(Scores {
            relevance: self,
            sorted_from: if is_sorted { options.fixed } else { usize::MAX },
            sequence: Vec::new(),
            scores: Vec::new(),
            delays: Vec::new(),
            value: 0.0,
            estimates: Vec::new(),
            longest: options.longest,
        })))
    }
}

impl BestOrder for Relevance {
    fn sort(&self, items: &mut [Item]) -> Result<(), Error> {
        items.sort_unstable_by(|&a, &b| self.score(b).total_cmp(&self.score(a)).then(a.cmp(&b)));
        Ok(())
    }
}

impl DiminishingReturns for Relevance {
    fn is_monotone(&self) -> bool {
        self.is_monotone
    }

    fn discount(&self, position: usize) -> f64 {
        self.discount.at(position)
    }
}

impl Bounds for Relevance {
    fn is_integral(&self) -> bool {
        self.is_integral
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k) * self.discount.at(0)
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        self.highest * self.discount.at(0) * k as f64
    }

    fn gain_limits(&self, node: &Node, _: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let scores = node.candidates.iter().map(|&item| self.score(item)).collect();
        Ok(GainLimits { discount: &self.discount, ..GainLimits::falling(scores) })
    }
}

impl Relaxation for Relevance {
    /// The first m items are a choice that fits, for every m.
    fn root_bound(&self, root: Root, evaluator: &mut dyn Evaluator) -> Result<f64> {
        let Root { node: root, allowance, .. } = root;
        let (scores, end) =
            (self.gain_limits(root, evaluator)?.first, evaluator.work() + allowance);
        let (mut bound, mut most) = (root.value, f64::INFINITY);
        for (index, &fall) in self
            .discount
            .falls(root.open_positions())
            .iter()
            .enumerate()
            .rev()
            .filter(|e| *e.1 > 0.0)
        {
            if most == f64::INFINITY || root.knapsack.is_tight() && evaluator.work() <= end {
                most = root.knapsack.select(&scores, index + 1, evaluator)?.total;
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
    fn place(&self, index: usize, score: f64, is_new: bool) -> usize {
        if index < self.sorted_from {
            return index;
        }
        let is_ahead = |&other: &f64| other > score || is_new && other == score;
        self.sorted_from + self.scores[self.sorted_from..].partition_point(is_ahead)
    }

    /// For an insertion or a removal: the change in value, the score's place, and the work.
    #[inline(always)]
    fn effect(&mut self, change: Move) -> (f64, usize, u64) {
        let (discount, index) = (&self.relevance.discount, change.span().start);
        let item = change.added().first().copied().unwrap_or_else(|| self.sequence[index]);
        let score = self.relevance.score(item);
        let place = self.place(index, score, change.growth() > 0);
        let (own, later) = (discount.at(place) * score, self.scores.len() - place);
        if discount.is_flat() || later == 0 {
            return (change.growth() as f64 * own, place, 3);
        }
        if change.growth() < 0 {
            let rise = |at: usize| (discount.at(at - 1) - discount.at(at)) * self.scores[at];
            let risen: f64 = (place + 1..self.scores.len()).map(rise).sum();
            return (risen - own, place, 10 + 2 * later as u64);
        }
        let halvings = if index < self.sorted_from { 0 } else { self.scores.len().ilog2() };
        let mut work = 10 + 5 * u64::from(halvings);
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
        if !change.is_step() {
            return change.as_steps(&self.sequence).into_iter().map(|step| self.apply(step)).sum();
        }
        let (gain, place, work) = self.effect(change);
        match change {
            Move::Insert { item, .. } => self.scores.insert(place, self.relevance.score(item)),
            _ => drop(self.scores.remove(place)),
        }
        change.apply(&mut self.sequence);
        self.delays.clear();
        self.value += gain;
        25 + work
    }

    fn clear(&mut self) -> u64 {
        (self.sequence, self.scores, self.delays, self.value) = Default::default();
        10
    }

    /// One sort, where inserting each item in its place would take time with the square.
    fn reset(&mut self, sequence: &[Item], meter: &mut Meter) -> Result {
        let (relevance, sorted_from) = (self.relevance, self.sorted_from.min(sequence.len()));
        (self.sequence, self.delays) = (sequence.to_vec(), Vec::new());
        self.scores = sequence.iter().map(|&item| relevance.score(item)).collect();
        self.scores[sorted_from..].sort_by(|a, b| b.total_cmp(a));
        self.value = self.scores.iter().zip(0..).map(|(s, at)| relevance.discount.at(at) * s).sum();
        meter.spend(10 + 28 * sequence.len() as u64)
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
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
            _ if !change.is_reordering() => return evaluate_by_steps(self, change, meter),
            _ if !self.order_matters() => (0.0, 2),
            Move::Swap { first, second } => (rise(first) + rise(second), 8),
            _ => (span.clone().map(rise).sum(), 4 * span.len() as u64),
        };
        meter.spend(work).map(|()| self.value + gain)
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let Relevance { scores, discount, .. } = self.relevance;
        let (index, items, replaced) = match *moves {
            Moves::Insertions { slot, items } => (slot, items, 0),
            Moves::Replacements { position, items } => (position, items, 1),
            Moves::Placements { item, ref slots } => {
                let mut work = 0;
                for slot in slots.clone() {
                    let (gain, _, cost) = self.effect(Move::Insert { slot, item });
                    values.push(self.value + gain);
                    work += cost;
                }
                return meter.spend(work);
            }
            Moves::Shifts { .. } if self.order_matters() => {
                return evaluate_by_removing(self, moves, values, meter);
            }
            _ => return evaluate_each(self, moves, values, meter),
        };
        if index >= self.sorted_from {
            return evaluate_by_removing(self, moves, values, meter);
        }
        let (factor, later) = (discount.at(index), &self.scores[index..]);
        let others = match replaced {
            1 => -factor * later[0],
            _ if discount.is_flat() || later.is_empty() => 0.0,
            _ => discount.delays(&self.scores)[index],
        };
        values.extend(items.iter().map(|&i| self.value + (others + factor * scores[i as usize])));
        meter.spend(20 + (items.len() + later.len()) as u64)
    }

    fn order_matters(&self) -> bool {
        !self.relevance.discount.is_flat() && self.sorted_from == usize::MAX
    }

    fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        let scores = &self.relevance.scores;
        if !self.order_matters() {
            return Ok(self.relevance.discount.is_flat().then_some(scores));
        }
        if self.estimates.is_empty() {
            meter.spend(scores.len() as u64)?;
            let factors = (0..self.longest).map(|position| self.relevance.discount.at(position));
            let mean = factors.sum::<f64>() / self.longest.max(1) as f64;
            self.estimates = scores.iter().map(|score| mean * score).collect();
        }
        Ok(Some(&self.estimates))
    }
}
