//! The state of any graph. An insertion gains what earlier items give it, and what it gives to later
//! ones as far as their other edges miss.

use std::ops::Range;

use super::pairs::{self, Pairs};
use super::{Combine, Direction, Graph};
use crate::base::positions::Positions;
use crate::objective::prelude::*;

/// Dividing an item's miss this small by an edge's would lose its digits, so it is worked out anew.
const LEAST_MISS: f64 = 1e-6;

pub struct GraphState<'a> {
    graph: &'a Graph,
    /// From this position on, edges count in both directions, as they would in the best order.
    sorted_from: usize,
    sequence: Vec<Item>,
    positions: Positions,
    /// By item, while it is chosen: the share of a further weight into it that counts.
    misses: Vec<f64>,
    value: f64,
    /// By item, what it gets from its loop and from the first `senders` positions.
    received: Vec<f64>,
    senders: usize,
    /// By item, about what it would gain at its best slot.
    estimates: Vec<f64>,
    /// For a sum: what keeps the estimates up to date, once they have been asked for.
    pairs: Option<&'a Pairs>,
    /// For a dense sum, in which shifts and swaps then need no removal.
    leads: Option<&'a [f64]>,
    scratch: Vec<f64>,
}

impl<'a> GraphState<'a> {
    pub fn new(graph: &'a Graph, options: StateOptions) -> Result<Self, Error> {
        let (items, is_ordered_sum) =
            (graph.loops.len(), graph.combine == Combine::Sum && !options.in_best_order);
        Ok(Self {
            graph,
            sorted_from: if options.in_best_order { options.fixed } else { usize::MAX },
            sequence: Vec::new(),
            positions: Positions::new(items),
            misses: vec![1.0; items],
            value: 0.0,
            received: graph.loops.clone(),
            senders: 0,
            estimates: Vec::new(),
            pairs: None,
            leads: (is_ordered_sum && graph.is_dense()).then(|| pairs::leads(graph)).transpose()?,
            scratch: Vec::new(),
        })
    }

    /// The positions whose edges count for an item in place of `span`.
    fn reach(&self, span: Range<usize>, direction: Direction) -> Range<usize> {
        match (direction, span.start >= self.sorted_from) {
            (Direction::Into, false) => 0..span.start,
            (Direction::Into, true) => 0..self.sequence.len(),
            (Direction::OutOf, false) => span.end..self.sequence.len(),
            (Direction::OutOf, true) => self.sorted_from..self.sequence.len(),
        }
    }

    /// Visits the edges between an item and some positions, by whichever there are fewer of.
    #[inline(always)]
    fn each_edge(
        &self,
        item: Item,
        direction: Direction,
        positions: Range<usize>,
        mut visit: impl FnMut(usize, f64),
    ) -> u64 {
        let edges = self.graph.edges(direction);
        let degree = edges.columns(item).len();
        if self.graph.is_dense() && positions.len() <= 2 * degree {
            for (position, &other) in positions.clone().zip(&self.sequence[positions.clone()]) {
                visit(position, self.graph.edge(item, direction, other));
            }
            return 10 + 3 * positions.len() as u64;
        }
        for (other, weight) in edges.row(item) {
            if let Some(position) = self.positions.get(other).filter(|at| positions.contains(at)) {
                visit(position, weight);
            }
        }
        20 + 4 * degree as u64
    }

    /// What an item in place of `span` is worth by its loop and its edges from all but `without`.
    fn gain(&self, item: Item, span: Range<usize>, without: Option<usize>) -> (f64, u64) {
        let mut gain = self.graph.loops[item as usize];
        let senders = self.reach(span, Direction::Into);
        let work = self.each_edge(item, Direction::Into, senders, |position, weight| {
            gain =
                self.graph.combine.add(gain, if without == Some(position) { 0.0 } else { weight });
        });
        (gain, work)
    }

    /// For an insertion or a removal: the change in value and the work. `report` hears of each item
    /// whose miss changes.
    #[inline(always)]
    fn effect(&self, change: Move, mut report: impl FnMut(Item, f64)) -> (f64, u64) {
        let (combine, span) = (self.graph.combine, change.span());
        let item = change.added().first().copied().unwrap_or_else(|| self.sequence[span.start]);
        let (own, mut work) = self.gain(item, span.clone(), None);
        report(item, combine.miss(own));
        let (mut given, receivers) = (0.0, self.reach(span.clone(), Direction::OutOf));
        if combine == Combine::Sum {
            work += self.each_edge(item, Direction::OutOf, receivers, |_, weight| given += weight);
            return (change.growth() as f64 * (own + given), work);
        }
        let visited = self.each_edge(item, Direction::OutOf, receivers, |position, weight| {
            if weight == 0.0 {
                return;
            }
            let head = self.sequence[position];
            let miss = self.misses[head as usize];
            let (with, without) = if change.growth() > 0 {
                (miss * (1.0 - weight), miss)
            } else if miss > LEAST_MISS {
                (miss, (miss / (1.0 - weight)).min(1.0))
            } else {
                let (gain, cost) = self.gain(head, position..position + 1, Some(span.start));
                work += cost;
                (miss, 1.0 - gain)
            };
            given += weight * without;
            report(head, if change.growth() > 0 { with } else { without });
        });
        (change.growth() as f64 * (own + given), work + visited)
    }

    fn insert_or_remove(&mut self, change: Move) -> u64 {
        let mut misses = Vec::new();
        let is_sum = self.graph.combine == Combine::Sum;
        let (gain, mut work) = self.effect(change, |item, miss| {
            misses.extend((!is_sum).then_some((item, miss)));
        });
        misses.into_iter().for_each(|(item, miss)| self.misses[item as usize] = miss);
        self.value += gain;
        if let (Some(pairs), [&[item], _] | [_, &[item]]) =
            (self.pairs, change.touched(&self.sequence))
        {
            work += pairs.add_row(item, change.growth() as f64, &mut self.estimates);
        }
        work + 20 + self.positions.apply(change, &mut self.sequence) as u64
    }

    /// The change in value by a shift or a swap, from the leads.
    #[inline(always)]
    fn reordering(&self, leads: &[f64], change: Move) -> Option<f64> {
        let lead = |position: usize, over: Range<usize>| {
            let row = &leads[self.sequence[position] as usize * self.misses.len()..];
            self.sequence[over].iter().map(|&other| row[other as usize]).sum::<f64>()
        };
        let Range { start, end } = change.span();
        match change {
            Move::Shift { from, to } if to < from => Some(lead(from, start..end)),
            Move::Shift { from, .. } => Some(-lead(from, start..end)),
            Move::Swap { .. } => Some(lead(end - 1, start..end) - lead(start, start..end - 1)),
            _ => None,
        }
    }

    /// Writes what each item would gain at a slot to `scratch`, unless that is just `received`.
    fn gains_at(&mut self, slot: usize, meter: &mut Meter) -> Result<&[f64]> {
        let (graph, senders) = (self.graph, self.reach(slot..slot, Direction::Into).end);
        if self.senders > senders {
            meter.spend(self.received.len() as u64 / 2)?;
            self.received.clone_from(&graph.loops);
            self.senders = 0;
        }
        while self.senders < senders {
            let tail = self.sequence[self.senders];
            meter.spend(20 + 2 * graph.out_of.columns(tail).len() as u64)?;
            for (head, weight) in graph.out_of.row(tail) {
                self.received[head as usize] =
                    graph.combine.add(self.received[head as usize], weight);
            }
            self.senders += 1;
        }
        let receivers = self.reach(slot..slot, Direction::OutOf);
        if receivers.is_empty() {
            return Ok(&self.received);
        }
        meter.spend(self.received.len() as u64 / 2)?;
        self.scratch.clone_from(&self.received);
        for &head in &self.sequence[receivers] {
            meter.spend(20 + 2 * graph.into.columns(head).len() as u64)?;
            let miss = self.misses[head as usize];
            graph.into.row(head).for_each(|(tail, w)| self.scratch[tail as usize] += miss * w);
        }
        Ok(&self.scratch)
    }

    /// Running sums of what the item receives before each slot, and gives after it.
    fn evaluate_placements(
        &mut self,
        item: Item,
        slots: Range<usize>,
        values: &mut Vec<f64>,
    ) -> u64 {
        let (length, mut weights) = (self.sequence.len(), std::mem::take(&mut self.scratch));
        weights.clear();
        weights.resize(2 * length + 2, 0.0);
        let (into, given) = weights.split_at_mut(length + 1);
        let work = self.each_edge(item, Direction::Into, 0..slots.end - 1, |at, w| into[at] = w)
            + self.each_edge(item, Direction::OutOf, slots.start..length, |at, weight| {
                given[at] = weight * self.misses[self.sequence[at] as usize];
            });
        (slots.start..length).rev().for_each(|at| given[at] += given[at + 1]);
        let mut own = self.graph.loops[item as usize];
        for slot in 0..slots.end {
            values.extend((slot >= slots.start).then(|| self.value + (own + given[slot])));
            own = self.graph.combine.add(own, into[slot]);
        }
        self.scratch = weights;
        work + 5 * length as u64
    }
}

impl State for GraphState<'_> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        if change.span().start < self.senders {
            self.senders = usize::MAX;
        }
        if let Some(gain) = self.leads.and_then(|leads| self.reordering(leads, change)) {
            self.value += gain;
            self.positions.apply(change, &mut self.sequence);
            return 30 + 3 * change.span().len() as u64;
        }
        if change.is_step() {
            return self.insert_or_remove(change);
        }
        change.as_steps(&self.sequence).into_iter().map(|step| self.insert_or_remove(step)).sum()
    }

    fn clear(&mut self) -> u64 {
        self.positions.clear(&mut self.sequence);
        (self.value, self.senders, self.pairs) = (0.0, usize::MAX, None);
        20
    }

    fn value(&mut self, _: &mut Meter) -> Result<f64> {
        Ok(self.value)
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let (gain, work) = match self.leads.and_then(|leads| self.reordering(leads, change)) {
            Some(gain) => (gain, 20 + 3 * change.span().len() as u64),
            None if change.is_step() => self.effect(change, |_, _| ()),
            None => return evaluate_by_steps(self, change, meter),
        };
        meter.spend(work)?;
        Ok(self.value + gain)
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        let (value, length) = (self.value, self.sequence.len());
        match (moves, self.leads) {
            // All gains at once take the edges of the sequence, where each item would take its own.
            (&Moves::Insertions { slot, items }, _) if slot == length || items.len() > length => {
                let gains = self.gains_at(slot, meter)?;
                values.extend(items.iter().map(|&item| value + gains[item as usize]));
                meter.spend(items.len() as u64)
            }
            (Moves::Placements { item, slots }, _) if self.order_matters() && !slots.is_empty() => {
                meter.spend(self.evaluate_placements(*item, slots.clone(), values))
            }
            (Moves::Shifts { from, to }, Some(leads)) if to.contains(from) => {
                let items = self.misses.len();
                let row = &leads[self.sequence[*from] as usize * items..][..items];
                evaluate_shifts(value, row, &self.sequence[to.clone()], from - to.start, values);
                meter.spend(30 + to.len() as u64)
            }
            _ => evaluate_by_removing(self, moves, values, meter),
        }
    }

    fn order_matters(&self) -> bool {
        self.sorted_from == usize::MAX
    }

    fn gains(&mut self, meter: &mut Meter) -> Result<Option<&[f64]>> {
        if self.graph.combine == Combine::Coverage {
            // In a free order, the middle stands for all slots.
            let slot = self.sequence.len() / if self.order_matters() { 2 } else { 1 };
            return self.gains_at(slot, meter).map(Some);
        }
        if self.pairs.is_none() {
            let pairs = Pairs::of(self.graph)?;
            self.estimates.clone_from(&self.graph.loops);
            for &item in &self.sequence {
                meter.spend(pairs.add_row(item, 1.0, &mut self.estimates))?;
            }
            self.pairs = Some(pairs);
        }
        Ok(Some(&self.estimates))
    }
}

/// Running sums of its `leads` give the value after each shift of the item at `from`. They go four
/// at a time, so that each addition need not wait for the one before.
fn evaluate_shifts(value: f64, leads: &[f64], items: &[Item], from: usize, values: &mut Vec<f64>) {
    let start = values.len();
    values.resize(start + items.len(), value);
    let (earlier, later) = values[start..].split_at_mut(from);
    let lead = |item: Item| leads[item as usize];

    let ((passed, rest), (written, rest_written)) =
        (items[from + 1..].as_chunks(), later[1..].as_chunks_mut());
    let mut after = value;
    for (four, written) in passed.iter().zip(written) {
        let [a, b, c, d] = four.map(lead);
        *written = [after - a, after - (a + b), after - (a + b) - c, after - ((a + b) + (c + d))];
        after = written[3];
    }
    for (&item, written) in rest.iter().zip(rest_written) {
        after -= lead(item);
        *written = after;
    }

    let ((rest, passed), (rest_written, written)) =
        (items[..from].as_rchunks(), earlier.as_rchunks_mut());
    let mut after = value;
    for (four, written) in passed.iter().zip(written).rev() {
        let [d, c, b, a] = four.map(lead);
        *written = [after + ((a + b) + (c + d)), after + (a + b) + c, after + (a + b), after + a];
        after = written[0];
    }
    for (&item, written) in rest.iter().zip(rest_written).rev() {
        after += lead(item);
        *written = after;
    }
}
