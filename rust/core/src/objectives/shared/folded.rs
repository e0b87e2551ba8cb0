//! The state of an objective that can summarise any start of a sequence (a *head*) and any end of
//! it (a *tail*). A move then costs only the positions between the head and tail that it leaves.

use std::ops::Range;

use crate::objective::prelude::*;

/// Beyond this much memory for heads and tails, there is no state.
const MOST_BYTES: usize = 1 << 29;
/// The most work between two reports to the meter.
const CHUNK_WORK: u64 = 1_000_000;

/// One position between a head and a tail.
pub(crate) struct Gap<'a, C> {
    pub ends: [&'a [C]; 2],
    pub position: usize,
    /// As wide as a tail.
    pub scratch: &'a mut [C],
}

pub(crate) trait Fold: Sync {
    type Cell: Copy + Default;

    /// Whether what an item does depends on its position.
    const BY_POSITION: bool;

    fn empty_head(&self) -> Vec<Self::Cell>;

    /// The cells of a tail. Those of an empty one are all the default.
    fn tail_width(&self) -> usize;

    fn extend_head(&self, head: &mut [Self::Cell], position: usize, item: Item);

    fn extend_tail(&self, tail: &mut [Self::Cell], position: usize, item: Item);

    /// The value of a head followed by a tail. `scratch` is as wide as a tail.
    fn join(&self, head: &[Self::Cell], tail: &[Self::Cell], scratch: &mut [Self::Cell]) -> f64;

    /// Appends the value with each of the items in a gap.
    fn fill(&self, gap: Gap<Self::Cell>, items: &[Item], values: &mut Vec<f64>);

    /// The work of extending a head or a tail, and that of a join for each item.
    fn costs(&self) -> (u64, u64);
}

/// Summaries by the number of items in them. They are worked out when needed.
struct Summaries<C> {
    cells: Vec<C>,
    width: usize,
}

impl<C: Copy> Summaries<C> {
    fn new(empty: Vec<C>, longest: usize) -> Self {
        let (width, mut cells) = (empty.len(), empty);
        cells.reserve_exact(longest * width);
        Self { cells, width }
    }

    fn forget_beyond(&mut self, items: usize) {
        self.cells.truncate((items + 1) * self.width);
    }

    /// `extend` gets a summary and the number of items in it, and adds the next.
    fn reach(
        &mut self,
        items: usize,
        cost: u64,
        meter: &mut Meter,
        extend: impl Fn(&mut [C], usize),
    ) -> Result {
        while self.cells.len() <= items * self.width {
            meter.spend(cost)?;
            let end = self.cells.len();
            self.cells.extend_from_within(end - self.width..);
            extend(&mut self.cells[end..], end / self.width - 1);
        }
        Ok(())
    }

    fn of(&self, items: usize) -> &[C] {
        &self.cells[items * self.width..][..self.width]
    }
}

pub(crate) struct Folded<'a, F: Fold> {
    fold: &'a F,
    sequence: Vec<Item>,
    heads: Summaries<F::Cell>,
    /// For items that move one position forward, stay, and move one back; or one for all three.
    tails: Vec<Summaries<F::Cell>>,
    running: Vec<F::Cell>,
    scratch: Vec<F::Cell>,
}

impl<'a, F: Fold> Folded<'a, F> {
    /// `None` if it would take too much memory.
    pub fn new(fold: &'a F, options: StateOptions) -> Result<Option<Self>, Error> {
        let (head, width) = (fold.empty_head(), fold.tail_width());
        let shifts = if F::BY_POSITION { 3 } else { 1 };
        let bytes = (options.longest + 2) * (head.len() + shifts * width) * size_of::<F::Cell>();
        if bytes > MOST_BYTES {
            return Ok(None);
        }
        // A bound may need its own scratch memory while the state is alive.
        memory::ensure(bytes + 12 * width * size_of::<F::Cell>(), "the search")?;
        let empty = vec![F::Cell::default(); width];
        Ok(Some(Self {
            fold,
            sequence: Vec::new(),
            heads: Summaries::new(head, options.longest),
            tails: (0..shifts).map(|_| Summaries::new(empty.clone(), options.longest)).collect(),
            running: Vec::new(),
            scratch: empty,
        }))
    }

    pub fn boxed(fold: &'a F, options: StateOptions) -> Result<Option<Box<dyn State + 'a>>, Error> {
        Ok(Self::new(fold, options)?.map(|state| Box::new(state) as _))
    }

    /// Works out the head before a span and the tail after it, moved by `growth`. Returns which of
    /// the `tails` has that one.
    fn reach(&mut self, span: Range<usize>, growth: isize, meter: &mut Meter) -> Result<usize> {
        let (fold, sequence, cost) = (self.fold, &self.sequence, self.fold.costs().0);
        let which = if F::BY_POSITION { (1 + growth) as usize } else { 0 };
        self.heads.reach(span.start, cost, meter, |head, position| {
            fold.extend_head(head, position, sequence[position]);
        })?;
        self.tails[which].reach(sequence.len() - span.end, cost, meter, |tail, items| {
            let position = sequence.len() - 1 - items;
            fold.extend_tail(tail, position.wrapping_add_signed(growth), sequence[position]);
        })?;
        Ok(which)
    }

    /// A function from a slot to the head before it and the tail after it, where the positions of a
    /// tail's items make no difference.
    pub fn ends<'s>(
        &'s mut self,
        meter: &mut Meter,
    ) -> Result<impl Fn(usize) -> [&'s [F::Cell]; 2] + use<'s, F>> {
        let length = self.sequence.len();
        self.reach(length..length, 0, meter)?;
        let which = self.reach(0..0, 0, meter)?;
        let (heads, tails) = (&self.heads, &self.tails[which]);
        Ok(move |slot| [heads.of(slot), tails.of(length - slot)])
    }

    /// Evaluates each of the items in place of a span of one position or none.
    fn evaluate_items(
        &mut self,
        span: Range<usize>,
        items: &[Item],
        values: &mut Vec<f64>,
        meter: &mut Meter,
    ) -> Result {
        let which = self.reach(span.clone(), 1 - span.len() as isize, meter)?;
        let ends =
            [self.heads.of(span.start), self.tails[which].of(self.sequence.len() - span.end)];
        let (step, join) = self.fold.costs();
        for items in items.chunks((CHUNK_WORK / join).max(1) as usize) {
            meter.spend(step + join * items.len() as u64)?;
            self.fold.fill(
                Gap { ends, position: span.start, scratch: &mut self.scratch },
                items,
                values,
            );
        }
        Ok(())
    }

    /// The items that a shift passes join a running tail or head one by one.
    fn evaluate_shifts(
        &mut self,
        from: usize,
        to: Range<usize>,
        values: &mut Vec<f64>,
        meter: &mut Meter,
    ) -> Result {
        let which = self.reach(from..from + 1, 0, meter)?;
        let Self { fold, sequence, heads, tails, running, scratch } = self;
        let (item, last, start) = (&sequence[from..=from], sequence.len() - 1, values.len());
        let cost = 2 * fold.costs().0 + fold.costs().1;
        running.clear();
        running.extend_from_slice(tails[which].of(last - from));
        for at in (to.start..=from).rev() {
            meter.spend(cost)?;
            if at < from {
                fold.extend_tail(running, at + 1, sequence[at]);
            }
            if at < to.end {
                fold.fill(
                    Gap { ends: [heads.of(at), running], position: at, scratch },
                    item,
                    values,
                );
            }
        }
        values[start..].reverse();
        running.clear();
        running.extend_from_slice(heads.of(from));
        for (at, &passed) in sequence.iter().enumerate().take(to.end).skip(from + 1) {
            meter.spend(cost)?;
            fold.extend_head(running, at - 1, passed);
            if at >= to.start {
                let ends = [running, tails[which].of(last - at)];
                fold.fill(Gap { ends, position: at, scratch }, item, values);
            }
        }
        Ok(())
    }
}

impl<F: Fold> State for Folded<'_, F> {
    fn sequence(&self) -> &[Item] {
        &self.sequence
    }

    fn apply(&mut self, change: Move) -> u64 {
        let span = change.span();
        let moves_tail = F::BY_POSITION && change.growth() != 0;
        let intact = if moves_tail { 0 } else { self.sequence.len() - span.end };
        self.heads.forget_beyond(span.start);
        self.tails.iter_mut().for_each(|tails| tails.forget_beyond(intact));
        change.apply(&mut self.sequence);
        20
    }

    fn clear(&mut self) -> u64 {
        self.sequence.clear();
        self.heads.forget_beyond(0);
        self.tails.iter_mut().for_each(|tails| tails.forget_beyond(0));
        20
    }

    fn value(&mut self, meter: &mut Meter) -> Result<f64> {
        // From the end of the heads that are known, so that only one side is worked out again.
        let length = self.sequence.len();
        let known = self.heads.cells.len() / self.heads.width - 1;
        let cut = if known + 1 >= length { length } else { known };
        let which = self.reach(cut..cut, 0, meter)?;
        meter.spend(self.fold.costs().1)?;
        let (head, tail) = (self.heads.of(cut), self.tails[which].of(length - cut));
        Ok(self.fold.join(head, tail, &mut self.scratch))
    }

    fn value_after(&mut self, change: Move, meter: &mut Meter) -> Result<f64> {
        let (span, growth) = (change.span(), change.growth());
        if F::BY_POSITION && growth.abs() > 1 {
            return evaluate_by_steps(self, change, meter);
        }
        let which = self.reach(span.clone(), growth, meter)?;
        let (step, join) = self.fold.costs();
        meter.spend(step * (span.len() + change.added().len().max(2)) as u64 + join)?;
        self.running.clear();
        self.running.extend_from_slice(self.heads.of(span.start));
        for at in span.start..span.end.wrapping_add_signed(growth) {
            self.fold.extend_head(&mut self.running, at, change.item_at(&self.sequence, at));
        }
        let tail = self.tails[which].of(self.sequence.len() - span.end);
        Ok(self.fold.join(&self.running, tail, &mut self.scratch))
    }

    fn values_after(&mut self, moves: &Moves, values: &mut Vec<f64>, meter: &mut Meter) -> Result {
        match *moves {
            Moves::Insertions { slot, items } => {
                self.evaluate_items(slot..slot, items, values, meter)
            }
            Moves::Replacements { position, items } => {
                self.evaluate_items(position..position + 1, items, values, meter)
            }
            Moves::Placements { item, ref slots } => slots
                .clone()
                .try_for_each(|slot| self.evaluate_items(slot..slot, &[item], values, meter)),
            Moves::Shifts { from, ref to } => self.evaluate_shifts(from, to.clone(), values, meter),
            _ => evaluate_each(self, moves, values, meter),
        }
    }
}
