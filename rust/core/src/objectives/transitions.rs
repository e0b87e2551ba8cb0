//! The sum of the weights from each item to the next.

use std::sync::OnceLock;

use super::shared::{Spread, signed_dot};
use crate::matrix::Matrix;
use crate::objective::prelude::*;
use crate::simd::higher;

/// With up to this many candidates, a bound looks for each one's best predecessor among them.
const FEW_CANDIDATES: usize = 48;

pub fn build(arguments: &Arguments, _: &mut Meter) -> Result<Arc<dyn Objective>> {
    Ok(Arc::new(Transitions::new(arguments.matrix("weights", arguments.integer("items")?)?)?))
}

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
    /// Whether each weight is the same in both directions; worked out on first use.
    is_symmetric: OnceLock<bool>,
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
        let (out_of, is_symmetric) = (weights, OnceLock::new());
        Ok(Self {
            out_of,
            into,
            best_into,
            highest,
            has_penalties,
            spread,
            lookup_cost,
            is_symmetric,
        })
    }

    fn is_symmetric(&self) -> bool {
        *self.is_symmetric.get_or_init(|| self.out_of == self.into)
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
}

impl Objective for Transitions {
    fn shape(&self) -> Shape {
        Shape::of(self.best_into.len())
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        Ok(signed_dot(sequence.windows(2).map(|pair| (1.0, self.out_of.get(pair[0], pair[1])))))
    }

    fn cost(&self, length: usize) -> u64 {
        20 + length as u64 * (1 + self.lookup_cost)
    }

    fn abilities(&self) -> Abilities<'_> {
        // A negative weight would also help its item, as soon as another comes between.
        let is_lazy = !self.out_of.is_dense() && !self.has_penalties;
        Abilities {
            incremental: Some(self),
            diminishing_returns: is_lazy.then_some(self),
            bounds: Some(self),
            ..Abilities::default()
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

impl Bounds for Transitions {
    fn cancellation(&self, k: usize) -> f64 {
        self.spread.cancellation(k)
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        self.highest * k.saturating_sub(1) as f64
    }

    fn gain_limits(&self, node: &Node, evaluator: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let (last, items) = (node.sequence.last().copied(), node.candidates);
        let are_few = (2..=FEW_CANDIDATES).contains(&items.len());
        evaluator.spend(self.lookup_cost * items.len().pow(1 + u32::from(are_few)) as u64)?;
        let later = |&item: &Item| match are_few {
            true => (items.iter().filter(|&&other| other != item))
                .fold(f64::NEG_INFINITY, |best, &other| higher(best, self.into.get(item, other))),
            false => self.best_into[item as usize],
        };
        let first = items.iter().map(|&item| self.link(last, Some(item))).collect();
        Ok(GainLimits { first, later: items.iter().map(later).collect(), discount: Discount::FLAT })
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
            _ => self.gain_of_block(change),
        }
    }

    /// Only the links at the cuts change, and the direction of those that are turned round.
    fn gain_of_block(&self, change: Move) -> f64 {
        let (weights, before) = (&self.transitions.out_of, &self.sequence[..]);
        let links_at = |change: Move, length: usize, item: &dyn Fn(usize) -> Item| {
            let inner = change.cuts().into_iter().filter(|slot| (1..length).contains(slot));
            inner.map(|slot| weights.get(item(slot - 1), item(slot))).sum::<f64>()
        };
        let length = before.len().wrapping_add_signed(change.growth());
        let made = links_at(change.inverse(before), length, &|at| change.item_at(before, at));
        let turned = before[self.turned(change)].windows(2);
        let turning =
            turned.map(|pair| weights.get(pair[1], pair[0]) - weights.get(pair[0], pair[1]));
        made - links_at(change, before.len(), &|at| before[at]) + turning.sum::<f64>()
    }

    /// The positions whose links change their weight by being turned round.
    fn turned(&self, change: Move) -> std::ops::Range<usize> {
        let is_turning = matches!(change, Move::Reverse { .. }) && !self.transitions.is_symmetric();
        if is_turning { change.span() } else { 0..0 }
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
