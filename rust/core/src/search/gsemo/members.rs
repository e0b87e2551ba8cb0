//! The archive as flat tables, from which a vector of draws can gather.

use std::hint::select_unpredictable as select;

use super::groups::mask;
use super::lookup::{Lookup, first_row};
use super::mutation::{Draw, LANES, LISTED, Lanes};
use super::population::{Change, Member, Population};
use crate::{FeasibleSet, Item, Scored, simd};

/// A member's key, and its number of free positions and of items in its pool.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub key: u32,
    pub free: u32,
    pub pool: u32,
}

/// A member's key and length in one word, so that one look-up finds both.
#[derive(Clone, Copy, Default)]
pub struct Tag(u32);

impl Tag {
    pub fn of(member: &Member) -> Self {
        Self((member.key << 16 | member.scored.sequence.len()) as u32)
    }

    #[inline(always)]
    pub fn key(self) -> u32 {
        self.0 >> 16
    }

    #[inline(always)]
    pub fn length(self) -> u32 {
        self.0 & 0xffff
    }
}

pub struct Members {
    pub count: usize,
    /// Of a member with a higher key only the tag is kept.
    pub longest: u32,
    tags: Lookup<Tag>,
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
            tags: Lookup::new(1, Tag::default()),
            sequences: Lookup::new(1, 0),
            pools,
            pool_stride: if repeats || allowed > LISTED { 0 } else { allowed as u32 },
            fixed: problem.fixed() as u32,
            allowed: allowed as u32,
            repeats,
        }
    }

    /// Follows the population, in which the member at `place` is new.
    pub fn update(&mut self, population: &Population, place: usize, change: Change) {
        let members = population.members();
        if change == Change::Reshaped {
            self.count = members.len();
            let tags = self.tags.slice_mut(0, self.count, Tag::default());
            tags.iter_mut().zip(members).for_each(|(tag, member)| *tag = Tag::of(member));
        }
        let Member { key, scored: Scored { sequence, .. }, pool, .. } = &members[place];
        if *key > self.longest as usize {
            return;
        }
        let start = first_row(*key as u32) as usize;
        self.sequences.slice_mut(start, sequence.len(), 0).copy_from_slice(sequence);
        if self.pool_stride > 0 {
            let start = (key - self.fixed as usize) * self.pool_stride as usize;
            let listed = self.pools.slice_mut(start, pool.len(), 0).iter_mut().enumerate();
            listed.for_each(|(number, item)| *item = pool.get(number).unwrap_or(0));
        }
    }

    /// That of a draw's parent.
    #[inline(always)]
    pub fn tag(&self, draw: Draw) -> Tag {
        self.tags.get(draw.parent(self.count) as u32)
    }

    #[inline(always)]
    pub fn sizes(&self, tag: Tag) -> Sizes {
        let free = tag.length() - self.fixed;
        Sizes { key: tag.key(), free, pool: self.allowed - select(self.repeats, 0, free) }
    }

    /// Writes the draws' parents and edits. Returns a mask of those that need the general form.
    #[inline(never)]
    pub fn decode<const COUNT: usize>(
        &self,
        population: &Population,
        draws: &[Draw; LANES],
        parents: &mut [Tag; LANES],
        lanes: &mut Lanes<COUNT>,
    ) -> u64 {
        simd::vectorised!({
            let (mut tags, mut keys, mut lengths) = (*parents, [0; LANES], [0; LANES]);
            for lane in 0..LANES {
                tags[lane] = self.tag(draws[lane]);
                (keys[lane], lengths[lane]) = (tags[lane].key(), tags[lane].length());
            }
            *parents = tags;
            *lanes = Lanes::decode(draws, &lengths, (self.fixed, self.allowed), self.repeats);
            for index in 0..COUNT {
                let (numbers, ats, steps) =
                    (lanes.items[index], lanes.ats[index], lanes.steps[index]);
                let mut items = [0; LANES];
                for lane in 0..LANES {
                    let new = self
                        .pools
                        .get((keys[lane] - self.fixed) * self.pool_stride + numbers[lane]);
                    let old = self.sequences.get(first_row(keys[lane]) + ats[lane]);
                    items[lane] = select(steps[lane] > 0, new, old);
                }
                lanes.items[index] = items;
                if !self.repeats && self.pool_stride == 0 {
                    for lane in (0..LANES).filter(|&lane| steps[lane] > 0) {
                        let pool = population.parent(draws[lane]).pool;
                        lanes.items[index][lane] = pool.get(numbers[lane] as usize).unwrap_or(0);
                    }
                }
            }
            let mut general = [0; LANES];
            for lane in 0..LANES {
                general[lane] = u8::from((lanes.undecided[lane] > 0) | (keys[lane] > self.longest));
            }
            mask(&general, 0)
        })
    }
}
