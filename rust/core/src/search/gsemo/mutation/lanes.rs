//! Mutation of many draws at once, as short loops without branches that the compiler vectorises.
#![expect(clippy::needless_range_loop, reason = "every loop runs over the lanes of several arrays")]

use super::{Draw, Edit, split};
use crate::Item;

/// The draws that go through a vectorised loop together.
pub const LANES: usize = 32;

type Vector<T> = [T; LANES];

/// The edits of draws that have `COUNT <= EARLY_KINDS` of them.
///
/// They are those of `Parent::edits`, with two differences. An edit that came to nothing stays, with
/// a step of zero. And an insertion's item is at first its number in the pool.
pub struct Lanes<const COUNT: usize> {
    pub items: [Vector<Item>; COUNT],
    pub ats: [Vector<u32>; COUNT],
    pub steps: [Vector<i32>; COUNT],
    /// Not zero where an insertion is impossible, takes a deleted item or must draw again. The edits
    /// are then of no use.
    pub undecided: Vector<u32>,
}

/// All ones or all zeros.
#[inline(always)]
fn when(condition: bool) -> u32 {
    u32::from(condition).wrapping_neg()
}

#[inline(always)]
fn swap_if(mask: u32, a: u32, b: u32) -> (u32, u32) {
    let difference = (a ^ b) & mask;
    (a ^ difference, b ^ difference)
}

impl<const COUNT: usize> Lanes<COUNT> {
    /// Each draw's parent has one of the `lengths`; a problem has `fixed` and `allowed` items.
    #[inline(always)]
    pub fn decode(
        draws: &Vector<Draw>,
        lengths: &Vector<u32>,
        (fixed, allowed): (u32, u32),
        repeats: bool,
    ) -> Self {
        let (mut items, mut ats, mut steps) =
            ([[0; LANES]; COUNT], [[0; LANES]; COUNT], [[0i32; LANES]; COUNT]);
        let (mut free, mut pool, mut undecided) = ([0; LANES], [0; LANES], [0; LANES]);
        let unique = when(!repeats);
        for lane in 0..LANES {
            free[lane] = lengths[lane] - fixed;
            pool[lane] = allowed - (free[lane] & unique);
        }
        let mut choices = pool;
        for count in 0..COUNT {
            let (mut inserts, mut item, mut at) = ([0; LANES], [0; LANES], [0; LANES]);
            for lane in 0..LANES {
                inserts[lane] = when(draws[lane].inserts(count));
                let slots = free[lane] + (inserts[lane] & 1);
                let (position, number) = split(draws[lane].word(count), slots, choices[lane]);
                (at[lane], item[lane]) = (fixed + position, number & inserts[lane]);
            }
            // Walk past the edits before each position, turning it into one of the parent's.
            let (mut passed, mut passing, mut undoes) =
                ([[0; LANES]; COUNT], [u32::MAX; LANES], [0; LANES]);
            for earlier in 0..count {
                for lane in 0..LANES {
                    let (its_at, its_step) = (ats[earlier][lane], steps[earlier][lane]);
                    let inserted = when(its_step > 0);
                    let undone =
                        passing[lane] & !inserts[lane] & inserted & when(its_at == at[lane]);
                    passing[lane] &= when(its_at < at[lane] + (!inserted & 1));
                    passed[earlier][lane] = passing[lane];
                    at[lane] = at[lane].wrapping_sub(its_step as u32 & passing[lane]);
                    undecided[lane] |= unique
                        & inserts[lane]
                        & inserted
                        & when(items[earlier][lane] == item[lane]);
                    steps[earlier][lane] = its_step & !undone as i32;
                    undoes[lane] |= undone;
                }
            }
            let mut step = [0; LANES];
            for lane in 0..LANES {
                let shortens = !inserts[lane] & when(free[lane] > 0);
                let deletes = shortens & !undoes[lane];
                undecided[lane] |= inserts[lane] & when(item[lane] >= pool[lane]);
                step[lane] = deletes | (inserts[lane] & 1);
                free[lane] = free[lane].wrapping_add(shortens | (inserts[lane] & 1));
                choices[lane] += unique & deletes & 1;
            }
            // The new edit takes its place, and carries the later ones up.
            for earlier in 0..count {
                for lane in 0..LANES {
                    let moves = !passed[earlier][lane];
                    (items[earlier][lane], item[lane]) =
                        swap_if(moves, items[earlier][lane], item[lane]);
                    (ats[earlier][lane], at[lane]) = swap_if(moves, ats[earlier][lane], at[lane]);
                    let (kept, carried) = swap_if(moves, steps[earlier][lane] as u32, step[lane]);
                    (steps[earlier][lane], step[lane]) = (kept as i32, carried);
                }
            }
            (items[count], ats[count]) = (item, at);
            for lane in 0..LANES {
                steps[count][lane] = step[lane] as i32;
            }
        }
        Self { items, ats, steps, undecided }
    }

    #[inline(always)]
    pub fn edits(&self, lane: usize) -> [Edit; COUNT] {
        let mut edits = [Edit::default(); COUNT];
        for index in 0..COUNT {
            let (item, at) = (self.items[index][lane], self.ats[index][lane]);
            edits[index] = Edit { item, at, step: self.steps[index][lane] };
        }
        edits
    }
}

impl<const COUNT: usize> Default for Lanes<COUNT> {
    fn default() -> Self {
        let (items, ats, steps) = ([[0; LANES]; COUNT], [[0; LANES]; COUNT], [[0; LANES]; COUNT]);
        Self { items, ats, steps, undecided: [0; LANES] }
    }
}
