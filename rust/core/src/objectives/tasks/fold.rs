//! A head or a tail is the chance that it does each task.

use super::Tasks;
use crate::Item;
use crate::objectives::shared::{Fold, Gap};
use crate::simd::{self, Doubles, dot};

impl Tasks {
    /// Writes the chance that both ends miss each task, and returns the tasks that they do.
    #[inline(always)]
    fn missed_by(&self, [head, tail]: [&[Doubles]; 2], misses: &mut [Doubles]) -> f64 {
        let (one, mut total) = (Doubles::splat(1.0), Doubles::default());
        for ((miss, &head), &tail) in misses.iter_mut().zip(head).zip(tail) {
            let done = head + (one - head) * tail;
            (*miss, total) = (one - done, total + done);
        }
        total.sum()
    }
}

impl Fold for Tasks {
    type Cell = Doubles;

    const BY_POSITION: bool = true;

    fn empty_head(&self) -> Vec<Doubles> {
        vec![Doubles::default(); self.width()]
    }

    fn tail_width(&self) -> usize {
        self.width()
    }

    fn extend_head(&self, head: &mut [Doubles], position: usize, item: Item) {
        simd::vectorised!({
            for (done, &p) in head.iter_mut().zip(self.row(position, item)) {
                *done = *done + (Doubles::splat(1.0) - *done) * p;
            }
        });
    }

    fn extend_tail(&self, tail: &mut [Doubles], position: usize, item: Item) {
        self.extend_head(tail, position, item);
    }

    fn join(&self, head: &[Doubles], tail: &[Doubles], scratch: &mut [Doubles]) -> f64 {
        simd::vectorised!(self.missed_by([head, tail], scratch) / self.tasks as f64)
    }

    fn fill(&self, gap: Gap<Doubles>, items: &[Item], values: &mut Vec<f64>) {
        let Gap { ends, position, scratch: misses } = gap;
        let start = values.len();
        values.resize(start + items.len(), 0.0);
        simd::vectorised!({
            let done = self.missed_by(ends, misses);
            for (after, &item) in values[start..].iter_mut().zip(items) {
                *after = (done + dot(misses, self.row(position, item))) / self.tasks as f64;
            }
        });
    }

    fn costs(&self) -> (u64, u64) {
        (20 + 3 * self.width() as u64, 6 + 3 * self.width() as u64)
    }
}
