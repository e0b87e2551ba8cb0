//! A head is the weight of each topic that it leaves open, and then one cell with what it has
//! earned. A tail is what it is worth on each topic.

use super::Cascade;
use crate::Item;
use crate::objectives::shared::{Fold, Gap};
use crate::simd::{self, Doubles, dot};

impl Fold for Cascade {
    type Cell = Doubles;

    const BY_POSITION: bool = false;

    fn empty_head(&self) -> Vec<Doubles> {
        [&self.weights[..], &[Doubles::default()]].concat()
    }

    fn tail_width(&self) -> usize {
        self.weights.len()
    }

    fn extend_head(&self, head: &mut [Doubles], _position: usize, item: Item) {
        let (open, earned) = head.split_at_mut(self.weights.len());
        simd::vectorised!({
            earned[0].0[0] += self.reward[item as usize] * dot(open, self.row(item));
            self.pass(item, open);
            // Products of misses would otherwise end as slow denormal numbers.
            for open in open {
                *open = open.map(|weight| if weight < 1e-290 { 0.0 } else { weight });
            }
        });
    }

    fn extend_tail(&self, tail: &mut [Doubles], _position: usize, item: Item) {
        simd::vectorised!(self.prepend(item, tail));
    }

    fn join(&self, head: &[Doubles], tail: &[Doubles], _scratch: &mut [Doubles]) -> f64 {
        simd::vectorised!(head[tail.len()].0[0] + dot(head, tail))
    }

    fn fill(&self, gap: Gap<Doubles>, items: &[Item], values: &mut Vec<f64>) {
        let [head, tail] = gap.ends;
        let start = values.len();
        values.resize(start + items.len(), 0.0);
        simd::vectorised!({
            let without = head[tail.len()].0[0] + dot(head, tail);
            for (after, &item) in values[start..].iter_mut().zip(items) {
                *after = without + self.gain(item, head, tail);
            }
        });
    }

    fn costs(&self) -> (u64, u64) {
        (30 + 3 * self.row_cost(), 4 + 3 * self.row_cost() / 2)
    }
}
