//! The sum of the weights from each item to the next.

mod bound;
mod tour_bound;

use std::sync::OnceLock;

use super::shared::{Spread, are_whole, signed_dot};
use crate::base::steps;
use crate::matrix::Matrix;
use crate::objective::prelude::*;
use crate::simd::higher;

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    let weights = arguments.matrix("weights", arguments.integer("items")?)?;
    Ok(Arc::new(Transitions::new(weights, arguments.flag("closed")?)?))
}

pub struct Transitions {
    /// The weights by the earlier item, and by the later one.
    out_of: Matrix,
    into: Matrix,
    /// By item, its highest weight from any other; and the highest of those, or zero.
    best_into: Vec<f64>,
    highest: f64,
    is_closed: bool,
    has_penalties: bool,
    is_integral: bool,
    spread: Spread,
    /// The work of looking up a weight.
    lookup_cost: u64,
    /// Whether each weight is the same in both directions; worked out on first use.
    is_symmetric: OnceLock<bool>,
}

impl Transitions {
    /// The matrix is square. Its diagonal is never used.
    pub fn new(weights: Matrix, is_closed: bool) -> Result<Self, Error> {
        let (items, into) = (weights.height(), weights.transposed()?);
        let (mut has_penalties, mut is_integral, mut spread) = (false, true, Spread::default());
        let best = |item: usize| {
            let (mut best, mut others) = (f64::NEG_INFINITY, 0);
            into.each_in_row(item as Item, |other, weight| {
                if other != item {
                    (best, others) = (higher(best, weight), others + 1);
                    has_penalties |= weight < 0.0;
                    is_integral &=
                        are_whole(&[weight]) && weight.abs() * (items as f64) < 2f64.powi(53);
                    spread = spread.with(weight);
                }
            });
            if others < (items - 1).max(1) { higher(best, 0.0) } else { best }
        };
        let best_into: Vec<f64> = (0..items).map(best).collect();
        let highest = best_into.iter().copied().fold(0.0, higher);
        let lookup_cost = if weights.is_dense() { 3 } else { 15 };
        let (out_of, is_symmetric) = (weights, OnceLock::new());
        Ok(Self {
            out_of,
            into,
            best_into,
            highest,
            is_closed,
            has_penalties,
            is_integral,
            spread,
            lookup_cost,
            is_symmetric,
        })
    }

    fn is_symmetric(&self) -> bool {
        *self.is_symmetric.get_or_init(|| self.out_of == self.into)
    }

    /// Zero at either end of the sequence, and from a lone item back to itself.
    #[inline(always)]
    fn link(&self, from: Option<Item>, to: Option<Item>) -> f64 {
        from.zip(to)
            .filter(|(from, to)| from != to)
            .map_or(0.0, |(from, to)| self.out_of.get(from, to))
    }

    /// What an item adds between two neighbours.
    #[inline(always)]
    fn detour(&self, from: Option<Item>, item: Item, to: Option<Item>) -> f64 {
        // Read along the neighbours' rows, which stay in the cache while the item changes.
        let onward = to.map_or(0.0, |to| self.into.get(to, item));
        self.link(from, Some(item)) + onward - self.link(from, to)
    }
}

impl Objective for Transitions {
    fn shape(&self) -> Shape {
        Shape::of(self.best_into.len())
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        let steps = steps::each(sequence, self.is_closed);
        Ok(signed_dot(steps.map(|(from, to)| (1.0, self.out_of.get(from, to)))))
    }

    fn cost(&self, length: usize) -> u64 {
        20 + length as u64 * (1 + self.lookup_cost)
    }

    fn abilities(&self) -> Abilities<'_> {
        // A negative weight would also help its item, as soon as another comes between.
        let is_lazy = !self.out_of.is_dense() && !self.has_penalties && !self.is_closed;
        Abilities {
            diminishing_returns: is_lazy.then_some(self),
            steps: Some(Steps { weights: &self.out_of, is_closed: self.is_closed }),
            ..Abilities::usual(self)
        }
    }
}

impl Incremental for Transitions {
    fn state(&self, _options: StateOptions) -> Result<Option<Box<dyn State + '_>>, Error> {
        let (sequence, value, row) = Default::default();
        Ok(Some(Box::new(Path { transitions: self, sequence, value, row })))
    }
}

impl DiminishingReturns for Transitions {
    fn helped_by(&self, item: Item) -> &[Item] {
        match &self.out_of {
            Matrix::Sparse(weights) => weights.columns(item),
            Matrix::Dense(_) => &[],
        }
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
        let (before, after) = (at(span.start.wrapping_sub(1)), at(span.end));
        if !self.transitions.is_closed || span.len() == self.sequence.len() {
            return (before, after);
        }
        (before.or(self.sequence.last().copied()), after.or(at(0)))
    }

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
            _ if transitions.is_closed => self.gain_at_cuts(change),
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
            _ => self.gain_at_cuts(change),
        }
    }

    fn gain_at_cuts(&self, change: Move) -> f64 {
        let Transitions { out_of, is_closed, .. } = self.transitions;
        steps::delta(change, &self.sequence, *is_closed, self.turned(change), |a, b| {
            out_of.get(a, b)
        })
    }

    fn turned(&self, change: Move) -> std::ops::Range<usize> {
        steps::turned(change, || self.transitions.is_symmetric())
    }

    fn cost(&self, change: Move) -> u64 {
        (6 + 2 * self.turned(change).len() as u64) * self.transitions.lookup_cost
    }
}

impl State for Path<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        self.value += self.gain(change);
        change.apply(&mut self.sequence);
        20 + self.cost(change)
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        self.value = 0.0;
        10
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        meter.spend(self.cost(change))?;
        Ok(self.value + self.gain(change))
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let transitions = self.transitions;
        let (span, items) = match *moves {
            Moves::Insertions { slot, items } => (slot..slot, items),
            Moves::Replacements { position, items } => (position..position + 1, items),
            _ => return evaluate_each(self, moves, values, meter),
        };
        let (from, to) = self.around(span.clone());
        let old = self.sequence[span].first();
        let base = self.value - old.map_or(0.0, |&old| transitions.detour(from, old, to));
        if transitions.out_of.is_dense() {
            values.extend(items.iter().map(|&item| base + transitions.detour(from, item, to)));
            return meter.spend(20 + 4 * items.len() as u64);
        }
        // Spreading two sparse rows out spares each item its search in them.
        let rows = [(&transitions.out_of, from), (&transitions.into, to)];
        let rows = rows.into_iter().filter_map(|(matrix, item)| Some((matrix, item?)));
        self.row.resize(transitions.best_into.len(), 0.0);
        rows.clone().for_each(|(matrix, item)| matrix.each_in_row(item, |at, w| self.row[at] += w));
        let base = base - transitions.link(from, to);
        values.extend(items.iter().map(|&item| base + self.row[item as usize]));
        rows.for_each(|(matrix, item)| matrix.each_in_row(item, |at, _| self.row[at] = 0.0));
        meter.spend(items.len() as u64 + 4 * transitions.out_of.row_cost())
    }
}
