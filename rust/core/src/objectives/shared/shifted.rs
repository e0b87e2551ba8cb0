//! Sums a term that depends on position and item over a child, in a few look-ups for each edit.
//!
//! Between two edits a child is a stretch of its parent, moved by a few places. So each member
//! keeps its running sums for every small shift.

use std::hint::select_unpredictable as select;

use crate::Item;
use crate::mutation::Edit;

const MAX_SHIFT: usize = 4;
const SHIFTS: usize = 2 * MAX_SHIFT + 1;

/// `WIDTH` sums of non-negative terms, side by side.
#[derive(Default)]
pub struct ShiftedSums<const WIDTH: usize> {
    /// `tails[j][MAX_SHIFT + s]` sums the parent from position `j` on, moved by `s`. Summing from the
    /// end keeps the first terms, often far the largest, out of the rounding of the others.
    tails: Vec<[[f64; WIDTH]; SHIFTS]>,
    /// Covers the rounding here and in the canonical sum.
    slack: f64,
}

impl<const WIDTH: usize> ShiftedSums<WIDTH> {
    pub fn bytes(length: usize) -> usize {
        (length + 1) * SHIFTS * WIDTH * size_of::<f64>()
    }

    /// `term(position, item)` is also asked for positions past the last stage.
    #[inline(always)]
    pub fn fill(&mut self, parent: &[Item], term: impl Fn(usize, Item) -> [f64; WIDTH]) {
        self.tails.clear();
        self.tails.resize(parent.len() + 1, [[0.0; WIDTH]; SHIFTS]);
        self.slack = 4.0 * f64::EPSILON * (parent.len() + 16) as f64;
        for (position, &item) in parent.iter().enumerate().rev() {
            self.tails[position] = self.tails[position + 1];
            for shift in MAX_SHIFT.saturating_sub(position)..SHIFTS {
                let term = term(position + shift - MAX_SHIFT, item);
                (0..WIDTH).for_each(|lane| self.tails[position][shift][lane] += term[lane]);
            }
        }
    }

    /// At least the child's sums; infinite if it moves a stretch too far.
    #[inline(always)]
    pub fn ceiling(
        &self,
        edits: &[Edit],
        term: impl Fn(usize, Item) -> [f64; WIDTH],
    ) -> [f64; WIDTH] {
        let (mut added, mut removed) = (self.tails[0][MAX_SHIFT], [0.0; WIDTH]);
        let mut shift = MAX_SHIFT;
        for edit in edits {
            let next = shift.wrapping_add_signed(edit.step.into());
            if shift >= SHIFTS || next >= SHIFTS {
                return [f64::INFINITY; WIDTH];
            }
            let (old, new) =
                (self.tails[usize::from(edit.at)][shift], self.tails[edit.resume()][next]);
            // A deletion looks up a term that stays in the cache, and ignores it.
            let position = select(edit.inserts(), usize::from(edit.at) + shift - MAX_SHIFT, 0);
            let term = term(position, edit.item);
            let inserted = f64::from(u8::from(edit.inserts()));
            for lane in 0..WIDTH {
                added[lane] += new[lane] + inserted * term[lane];
                removed[lane] += old[lane];
            }
            shift = next;
        }
        std::array::from_fn(|lane| {
            added[lane] * (1.0 + self.slack) - removed[lane] * (1.0 - self.slack)
        })
    }
}
