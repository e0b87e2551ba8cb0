//! Sums a term that depends on position and item over a child, in a few look-ups for each edit.
//!
//! Between two edits a child is a stretch of its parent, moved by a few places. So each member
//! keeps its running sums for every small shift.

use std::hint::select_unpredictable as select;

use crate::Item;
use crate::search::gsemo::lookup::{Lookup, first_row};
use crate::search::gsemo::mutation::Edit;

const MAX_SHIFT: u32 = 4;
const SHIFTS: u32 = 2 * MAX_SHIFT + 1;

/// `WIDTH` sums of non-negative terms, side by side.
pub struct ShiftedSums<const WIDTH: usize> {
    /// By member, position and shift: the sum from that position on. Summing from the end keeps the
    /// first terms, often far the largest, out of the rounding of the others.
    tails: Lookup<f64>,
}

impl<const WIDTH: usize> ShiftedSums<WIDTH> {
    pub fn new() -> Self {
        Self { tails: Lookup::new(1, 0.0) }
    }

    pub fn bytes(key: usize) -> usize {
        (key + 1) * SHIFTS as usize * WIDTH * size_of::<f64>()
    }

    /// `term(position, item)` is also asked for positions past the last stage.
    #[inline(always)]
    pub fn note(&mut self, key: usize, member: &[Item], term: impl Fn(u32, Item) -> [f64; WIDTH]) {
        let row = SHIFTS as usize * WIDTH;
        let start = first_row(key as u32) as usize * row;
        let rows = self.tails.slice_mut(start, (member.len() + 1) * row, 0.0);
        rows[member.len() * row..].fill(0.0);
        let rows = rows.chunks_mut(row);
        let mut sums = [[0.0; WIDTH]; SHIFTS as usize];
        for (position, (row, &item)) in rows.zip(member).enumerate().rev() {
            for (sum, shift) in sums.iter_mut().zip(0..) {
                let term = term((position as u32 + shift).saturating_sub(MAX_SHIFT), item);
                (0..WIDTH).for_each(|lane| sum[lane] += term[lane]);
            }
            row.copy_from_slice(sums.as_flattened());
        }
    }

    /// At least the child's sums; infinite if it moves a stretch too far.
    #[inline(always)]
    pub fn ceiling(
        &self,
        key: u32,
        edits: &[Edit],
        term: impl Fn(u32, Item) -> [f64; WIDTH],
    ) -> [f64; WIDTH] {
        let cell = |position: u32, shift: u32| {
            let row = (first_row(key) + position).wrapping_mul(SHIFTS);
            row.wrapping_add(shift).wrapping_mul(WIDTH as u32)
        };
        let (mut added, mut removed) = ([0.0; WIDTH], [0.0; WIDTH]);
        let (mut shift, mut in_reach) = (MAX_SHIFT, true);
        for (lane, added) in added.iter_mut().enumerate() {
            *added = self.tails.get(cell(0, MAX_SHIFT) + lane as u32);
        }
        for edit in edits {
            let next = shift.wrapping_add_signed(edit.step);
            // The others look up a term that stays in the cache, and ignore it.
            let position =
                select(edit.inserts(), edit.at.wrapping_add(shift).wrapping_sub(MAX_SHIFT), 0);
            let term = term(position, edit.item);
            for lane in 0..WIDTH {
                let new = self.tails.get(cell(edit.resume(), next).wrapping_add(lane as u32));
                added[lane] += new + select(edit.inserts(), term[lane], 0.0);
                removed[lane] += self.tails.get(cell(edit.at, shift).wrapping_add(lane as u32));
            }
            (shift, in_reach) = (next, in_reach & (next < SHIFTS));
        }
        // Covers the rounding here and in the canonical sum.
        let slack = 4.0 * f64::EPSILON * f64::from(key as i32 + 16);
        for lane in 0..WIDTH {
            let most = added[lane] * (1.0 + slack) - removed[lane] * (1.0 - slack);
            added[lane] = select(in_reach, most, f64::INFINITY);
        }
        added
    }
}
