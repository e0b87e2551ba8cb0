//! A head or a tail is the sum of its information matrices.

use super::{InformationGain, matrix};
use crate::Item;
use crate::objectives::shared::{Fold, Gap};

fn add(head: &[f64], tail: &[f64], total: &mut [f64]) {
    total.iter_mut().zip(head).zip(tail).for_each(|((total, head), tail)| *total = head + tail);
}

impl Fold for InformationGain {
    type Cell = f64;

    const BY_POSITION: bool = true;

    fn empty_head(&self) -> Vec<f64> {
        vec![0.0; self.size]
    }

    fn tail_width(&self) -> usize {
        self.size
    }

    fn extend_head(&self, head: &mut [f64], position: usize, item: Item) {
        self.accumulate(position, item, head);
    }

    fn extend_tail(&self, tail: &mut [f64], position: usize, item: Item) {
        self.accumulate(position, item, tail);
    }

    fn join(&self, head: &[f64], tail: &[f64], total: &mut [f64]) -> f64 {
        add(head, tail, total);
        matrix::half_log_det(total, self.dimension)
    }

    fn fill(&self, gap: Gap<f64>, items: &[Item], values: &mut Vec<f64>) {
        let Gap { ends: [head, tail], position, scratch: total } = gap;
        values.extend(items.iter().map(|&item| {
            add(head, tail, total);
            self.accumulate(position, item, total);
            matrix::half_log_det(total, self.dimension)
        }));
    }

    fn costs(&self) -> (u64, u64) {
        (15 + self.size as u64, 8 + self.factor_cost())
    }
}
