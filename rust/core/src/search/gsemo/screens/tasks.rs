//! By Jensen's inequality, the mean miss is at least exp(-sum over positions of the mean hazard).
//! That is the rough ceiling. The fine one multiplies out the misses of the positions that changed.

use super::Screen;
use super::shifted::ShiftedSums;
use crate::objectives::Tasks;
use crate::search::gsemo::lookup::Lookup;
use crate::search::gsemo::mutation::Edit;
use crate::simd::{Doubles, dot};
use crate::{FeasibleSet, Item, Meter, Result, Scored, memory};

/// A member's products are kept only up to this many vectors.
const MAX_PRODUCTS: usize = 1 << 13;

pub struct Jensen<'a> {
    tasks: &'a Tasks,
    /// By key and position: each task's miss before that position, and then from it on.
    products: Vec<Vec<Doubles>>,
    misses: Vec<Doubles>,
    /// The mean over tasks of -log(1 - p), by position and item, rounded up.
    hazards: Lookup<f32>,
    items: u32,
    sums: ShiftedSums<1>,
    margin: f64,
}

impl<'a> Jensen<'a> {
    pub fn new(tasks: &'a Tasks, problem: &FeasibleSet, meter: &mut Meter) -> Result<Self> {
        let stages = &tasks.stages[..tasks.stages.len().min(2 * problem.k)];
        memory::ensure(4 * stages.len() * tasks.items, "the screen")?;
        // A cap above the usual one reaches positions without entries. They find the last, a huge one.
        let mut hazards = Lookup::new(stages.len() * tasks.items + 1, 1e3);
        for (index, row) in stages.iter().flat_map(|stage| stage.table.rows()).enumerate() {
            meter.spend(20 * row.len() as u64)?;
            // One logarithm for many tasks. Sixteen misses of at least 2^-53 cannot underflow.
            let miss =
                |cells: &[Doubles]| cells.iter().flat_map(|cell| cell.0).map(|p| 1.0 - p).product();
            let total: f64 = row.chunks(2).map(|cells| -libm::log(miss(cells))).sum();
            hazards
                .set(index, ((total / tasks.tasks as f64) as f32).next_up().max(f32::MIN_POSITIVE));
        }
        let margin = 4.0 * f64::EPSILON * (tasks.stages.len() + tasks.width() + 16) as f64;
        let (products, misses, items) = (Vec::new(), Vec::new(), tasks.items as u32);
        Ok(Self { tasks, products, misses, hazards, items, sums: ShiftedSums::new(), margin })
    }

    fn products_len(&self, length: usize) -> usize {
        Some(2 * (length + 1) * self.tasks.width()).filter(|&len| len <= MAX_PRODUCTS).unwrap_or(0)
    }
}

#[inline(always)]
fn term(hazards: &Lookup<f32>, items: u32, position: u32, item: Item) -> [f64; 1] {
    [hazards.get(position.wrapping_mul(items).wrapping_add(item)).into()]
}

impl Screen for Jensen<'_> {
    fn longest(&self) -> usize {
        (i32::MAX as u32 / self.items).saturating_sub(8) as usize
    }

    fn note_bytes(&self, key: usize) -> usize {
        let products = MAX_PRODUCTS.min(2 * (key + 1) * self.tasks.width());
        ShiftedSums::<1>::bytes(key) + products * size_of::<Doubles>()
    }

    #[inline(always)]
    fn note(&mut self, key: usize, member: &Scored) {
        self.sums.note(key, &member.sequence, |position, item| {
            term(&self.hazards, self.items, position, item)
        });
        let (length, width) = (member.sequence.len(), self.tasks.width());
        let len = self.products_len(length);
        self.products.resize(self.products.len().max(key + 1), Vec::new());
        let products = &mut self.products[key];
        products.clear();
        products.resize(len, Doubles::splat(1.0));
        if len == 0 {
            return;
        }
        let (before, after) = products.split_at_mut(len / 2);
        for (position, &item) in member.sequence.iter().enumerate() {
            before.copy_within(position * width..(position + 1) * width, (position + 1) * width);
            pass(&mut before[(position + 1) * width..], self.tasks.row(position, item));
        }
        for (position, &item) in member.sequence.iter().enumerate().rev() {
            after.copy_within((position + 1) * width..(position + 2) * width, position * width);
            pass(&mut after[position * width..], self.tasks.row(position, item));
        }
    }

    fn cutoff(&self, bar: f64) -> f64 {
        -libm::log1p(self.margin - bar)
    }

    #[inline(always)]
    fn rough(&self, key: u32, edits: &[Edit]) -> f64 {
        self.sums
            .ceiling(key, edits, |position, item| term(&self.hazards, self.items, position, item))
            [0]
    }

    #[inline(always)]
    fn fine(&mut self, key: usize, parent: &[Item], edits: &[Edit]) -> f64 {
        let (products, tasks, width) = (&self.products[key], self.tasks, self.tasks.width());
        let (Some(first), false) = (edits.first(), products.is_empty()) else {
            return f64::INFINITY;
        };
        let (before, after) = products.split_at(products.len() / 2);
        let (mut read, mut position) = (first.at as usize, first.at as usize);
        self.misses.clear();
        self.misses.extend_from_slice(&before[read * width..][..width]);
        // Stretches that have not moved are multiplied out too, but for the last.
        let shifts = edits.iter().map(|edit| edit.step).sum::<i32>() != 0;
        let end = shifts.then_some(Edit { item: 0, at: parent.len() as u32, step: 0 });
        for edit in edits.iter().copied().chain(end) {
            let inserted = edit.inserts().then_some(edit.item);
            for item in parent[read..edit.at as usize].iter().copied().chain(inserted) {
                pass(&mut self.misses, tasks.row(position, item));
                position += 1;
            }
            read = edit.resume() as usize;
        }
        // The padding misses for certain, so take it out first.
        self.misses[width - 1].0[(tasks.tasks - 1) % Doubles::LANES + 1..].fill(0.0);
        let miss = dot(&self.misses, &after[read * width..][..width]) / tasks.tasks as f64;
        // Only compared, with the margin to spare, so any logarithm will do.
        -(miss.max(f64::MIN_POSITIVE).ln())
    }
}

#[inline(always)]
fn pass(misses: &mut [Doubles], probabilities: &[Doubles]) {
    for (miss, &p) in misses.iter_mut().zip(probabilities) {
        *miss = *miss * (Doubles::splat(1.0) - p);
    }
}
