//! The sum of the weights from each item to the next.

use super::shared::{Discount, GainLimits, Matrix, Spread, signed_dot};
use crate::simd::higher;
use crate::state::price_one_by_one;
use crate::{
    Error, Evaluator, Halt, Item, Meter, Move, Moves, Node, Objective, Order, Shape, State, Terms,
};

/// With up to this many candidates, a bound looks for each one's best predecessor among them.
const FEW_CANDIDATES: usize = 48;

pub struct Transitions {
    /// The weights by the earlier item, and by the later one.
    out_of: Matrix,
    into: Matrix,
    /// By item, its highest weight from any other; and the highest of those, or zero.
    best_into: Vec<f64>,
    highest: f64,
    has_penalties: bool,
    spread: Spread,
    /// The work of looking up a weight.
    lookup_cost: u64,
}

impl Transitions {
    /// The matrix is square. Its diagonal is never used.
    pub fn new(weights: Matrix) -> Result<Self, Error> {
        let (items, into) = (weights.height(), weights.transposed()?);
        let (mut has_penalties, mut spread) = (false, Spread::default());
        let best = |item: usize| {
            let (mut best, mut others) = (f64::NEG_INFINITY, 0);
            into.each_in_row(item as Item, |other, weight| {
                if other != item {
                    (best, others) = (higher(best, weight), others + 1);
                    has_penalties |= weight < 0.0;
                    spread = spread.with(weight);
                }
            });
            if others < (items - 1).max(1) { higher(best, 0.0) } else { best }
        };
        let best_into: Vec<f64> = (0..items).map(best).collect();
        let highest = best_into.iter().copied().fold(0.0, higher);
        let lookup_cost = if weights.is_dense() { 3 } else { 15 };
        Ok(Self { out_of: weights, into, best_into, highest, has_penalties, spread, lookup_cost })
    }

    /// Zero at either end of the sequence.
    #[inline(always)]
    fn link(&self, from: Option<Item>, to: Option<Item>) -> f64 {
        from.zip(to).map_or(0.0, |(from, to)| self.out_of.get(from, to))
    }

    /// What an item adds between two neighbours.
    #[inline(always)]
    fn detour(&self, from: Option<Item>, item: Item, to: Option<Item>) -> f64 {
        // Read along the neighbours' rows, which stay in the cache while the item changes.
        let onward = to.map_or(0.0, |to| self.into.get(to, item));
        self.link(from, Some(item)) + onward - self.link(from, to)
    }

    fn gain_limits(&self, node: &Node, meter: &mut dyn Meter) -> Result<GainLimits, Halt> {
        let (last, items) = (node.sequence.last().copied(), node.candidates);
        let are_few = (2..=FEW_CANDIDATES).contains(&items.len());
        meter.spend(self.lookup_cost * items.len().pow(1 + u32::from(are_few)) as u64)?;
        let later = |&item: &Item| match are_few {
            true => (items.iter().filter(|&&other| other != item))
                .fold(f64::NEG_INFINITY, |best, &other| higher(best, self.into.get(item, other))),
            false => self.best_into[item as usize],
        };
        let first = items.iter().map(|&item| self.link(last, Some(item))).collect();
        Ok(GainLimits { first, later: items.iter().map(later).collect() })
    }
}

impl Objective for Transitions {
    fn shape(&self) -> Shape {
        let items = self.best_into.len();
        Shape { items, width: 0, repeats: false, stages: None, order: Order::Free }
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        Ok(signed_dot(sequence.windows(2).map(|pair| (1.0, self.out_of.get(pair[0], pair[1])))))
    }

    fn cost(&self, length: usize) -> u64 {
        20 + length as u64 * (1 + self.lookup_cost)
    }

    fn state(&self, _terms: Terms) -> Result<Box<dyn State + '_>, Error> {
        Ok(Box::new(Path { transitions: self, sequence: Vec::new(), value: 0.0, row: Vec::new() }))
    }

    /// A negative weight would also help its item, as soon as another comes between.
    fn helped_by(&self, item: Item) -> Option<&[Item]> {
        match &self.out_of {
            Matrix::Sparse(weights) if !self.has_penalties => Some(weights.columns(item)),
            _ => None,
        }
    }

    fn has_bounds(&self) -> bool {
        true
    }

    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k)
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        self.highest * k.saturating_sub(1) as f64
    }

    fn worths(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<Option<Vec<f64>>, Halt> {
        Ok(Some(self.gain_limits(node, evaluator)?.worths(node, &Discount::default())))
    }

    fn bound(
        &self,
        node: &Node,
        children: &mut [f64],
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let limits = self.gain_limits(node, evaluator)?;
        limits.lower(node, self.shape(), &Discount::default(), children, evaluator)
    }
}

struct Path<'a> {
    transitions: &'a Transitions,
    sequence: Vec<Item>,
    value: f64,
    /// By item; all zero between two uses.
    row: Vec<f64>,
}

impl Path<'_> {
    /// The items just before and after some positions.
    #[inline(always)]
    fn around(&self, span: std::ops::Range<usize>) -> (Option<Item>, Option<Item>) {
        let at = |position: usize| self.sequence.get(position).copied();
        (at(span.start.wrapping_sub(1)), at(span.end))
    }

    #[inline]
    fn gain(&self, change: Move) -> f64 {
        let (transitions, sequence, span) = (self.transitions, &self.sequence, change.span());
        let detour = |item: Item, span| {
            let (from, to) = self.around(span);
            transitions.detour(from, item, to)
        };
        let own = |position: usize| detour(sequence[position], position..position + 1);
        match change {
            Move::Insert { item, .. } => detour(item, span),
            Move::Remove { position } => -own(position),
            Move::Replace { position, item } => detour(item, span) - own(position),
            Move::Shift { .. } | Move::Swap { .. } if span.len() == 1 => 0.0,
            Move::Shift { from, to } => {
                let slot = to + usize::from(to > from);
                detour(sequence[from], slot..slot) - own(from)
            }
            Move::Swap { first, second } if span.len() == 2 => {
                self.gain(Move::Shift { from: first, to: second })
            }
            Move::Swap { first, second } => {
                let replace = |position, by: usize| Move::Replace { position, item: sequence[by] };
                self.gain(replace(first, second)) + self.gain(replace(second, first))
            }
        }
    }
}

impl State for Path<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        self.value += self.gain(change);
        change.apply(&mut self.sequence);
        20 + 6 * self.transitions.lookup_cost
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        self.value = 0.0;
        10
    }

    fn value(&mut self, _: &mut dyn Evaluator) -> Result<f64, Halt> {
        Ok(self.value)
    }

    fn price(&mut self, change: Move, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        evaluator.spend(6 * self.transitions.lookup_cost)?;
        Ok(self.value + self.gain(change))
    }

    fn price_all(
        &mut self,
        moves: &Moves,
        prices: &mut Vec<f64>,
        evaluator: &mut dyn Evaluator,
    ) -> Result<(), Halt> {
        let transitions = self.transitions;
        let (span, items) = match *moves {
            Moves::Insertions { slot, items } => (slot..slot, items),
            Moves::Replacements { position, items } => (position..position + 1, items),
            _ => return price_one_by_one(self, moves, prices, evaluator),
        };
        let (from, to) = self.around(span.clone());
        let old = self.sequence[span].first();
        let base = self.value - old.map_or(0.0, |&old| transitions.detour(from, old, to));
        if transitions.out_of.is_dense() {
            prices.extend(items.iter().map(|&item| base + transitions.detour(from, item, to)));
            return evaluator.spend(20 + 4 * items.len() as u64);
        }
        // Spreading two sparse rows out spares each item its search in them.
        let rows = [(&transitions.out_of, from), (&transitions.into, to)];
        let rows = rows.into_iter().filter_map(|(matrix, item)| Some((matrix, item?)));
        self.row.resize(transitions.best_into.len(), 0.0);
        rows.clone().for_each(|(matrix, item)| matrix.each_in_row(item, |at, w| self.row[at] += w));
        let base = base - transitions.link(from, to);
        prices.extend(items.iter().map(|&item| base + self.row[item as usize]));
        rows.for_each(|(matrix, item)| matrix.each_in_row(item, |at, _| self.row[at] = 0.0));
        evaluator.spend(items.len() as u64 + 4 * transitions.out_of.row_cost())
    }

    fn order_matters(&self) -> bool {
        true
    }
}
