//! The archive as flat tables, from which a vector of draws can gather.

use std::hint::select_unpredictable as select;

use super::groups::mask;
use super::lookup::{Lookup, first_row};
use super::mutation::{Draw, LANES, LISTED, Lanes};
use super::population::Population;
use crate::{FeasibleSet, Item, simd};

/// A member's number of free positions and of items in its pool.
pub type Sizes = (u32, u32);

pub struct Members {
    pub count: usize,
    /// Of a longer member only the length is kept.
    pub longest: u32,
    lengths: Lookup<u32>,
    /// The members' items, a row each, and their pools, `pool_stride` apart. With repeats there is
    /// one pool. With many items and no repeats there is none, and the population is asked.
    sequences: Lookup<Item>,
    pools: Lookup<Item>,
    pool_stride: u32,
    fixed: u32,
    allowed: u32,
    repeats: bool,
}

impl Members {
    pub fn new(problem: &FeasibleSet, longest: usize) -> Self {
        let (allowed, repeats) = (problem.allowed.len(), problem.shape.repeats);
        let pools = Lookup::of(if repeats { &problem.allowed } else { &[] }, 0);
        Self {
            count: 0,
            longest: longest as u32,
            lengths: Lookup::new(1, 0),
            sequences: Lookup::new(1, 0),
            pools,
            pool_stride: if repeats || allowed > LISTED { 0 } else { allowed as u32 },
            fixed: problem.fixed() as u32,
            allowed: allowed as u32,
            repeats,
        }
    }

    /// Follows the population, in which `member` is new.
    pub fn update(&mut self, population: &Population, member: usize) {
        self.count = population.len();
        let lengths =
            self.lengths.slice_mut(0, self.count, 0).iter_mut().zip(population.archive.members());
        lengths.for_each(|(length, member)| *length = member.sequence.len() as u32);
        let new = population.parent(member);
        let length = new.sequence.len();
        if length > self.longest as usize {
            return;
        }
        self.sequences
            .slice_mut(first_row(length as u32) as usize, length, 0)
            .copy_from_slice(new.sequence);
        if self.pool_stride > 0 {
            let start = (length - new.fixed) * self.pool_stride as usize;
            let listed = self.pools.slice_mut(start, new.pool.len(), 0).iter_mut().enumerate();
            listed.for_each(|(number, item)| *item = new.pool.get(number).unwrap_or(0));
        }
    }

    /// The length of a draw's parent.
    #[inline(always)]
    pub fn length(&self, draw: Draw) -> u32 {
        self.lengths.get(draw.parent(self.count) as u32)
    }

    #[inline(always)]
    pub fn sizes(&self, length: u32) -> Sizes {
        let free = length - self.fixed;
        (free, self.allowed - select(self.repeats, 0, free))
    }

    /// Writes the draws' edits into `lanes`. Returns a mask of those that need the general form.
    #[inline(never)]
    pub fn decode<const COUNT: usize>(
        &self,
        population: &Population,
        draws: &[Draw; LANES],
        lanes: &mut Lanes<COUNT>,
    ) -> u64 {
        simd::vectorised!({
            let mut lengths = [0; LANES];
            for lane in 0..LANES {
                lengths[lane] = self.length(draws[lane]);
            }
            *lanes = Lanes::decode(draws, &lengths, (self.fixed, self.allowed), self.repeats);
            for index in 0..COUNT {
                let (numbers, ats, steps) =
                    (lanes.items[index], lanes.ats[index], lanes.steps[index]);
                let mut items = [0; LANES];
                for lane in 0..LANES {
                    let new = self
                        .pools
                        .get((lengths[lane] - self.fixed) * self.pool_stride + numbers[lane]);
                    let old = self.sequences.get(first_row(lengths[lane]) + ats[lane]);
                    items[lane] = select(steps[lane] > 0, new, old);
                }
                lanes.items[index] = items;
                if !self.repeats && self.pool_stride == 0 {
                    for lane in (0..LANES).filter(|&lane| steps[lane] > 0) {
                        let pool = population.parent(draws[lane].parent(self.count)).pool;
                        lanes.items[index][lane] = pool.get(numbers[lane] as usize).unwrap_or(0);
                    }
                }
            }
            let mut general = [0; LANES];
            for lane in 0..LANES {
                general[lane] =
                    u8::from((lanes.undecided[lane] > 0) | (lengths[lane] > self.longest));
            }
            mask(&general, 0)
        })
    }
}
