//! The draws of a block of iterations, sorted by their number of edits.

use std::ops::Range;

use super::mutation::{Draw, EARLY_KINDS, LANES, RUN, Stream};
use crate::simd;

/// The room for a block, which starts anywhere in a run of draws.
const BLOCK: usize = 4096;
/// The most iterations that are sifted at once.
pub const MOST_ITERATIONS: u64 = (BLOCK - RUN) as u64;
/// The group of the draws with more than `EARLY_KINDS` edits. The others go by their edits.
pub const GENERAL: usize = EARLY_KINDS + 1;

pub struct Group {
    draws: [Draw; BLOCK],
    /// Each draw's place in the block, with room to write eight at once.
    offsets: [u16; BLOCK + 8],
    pub len: usize,
}

impl Group {
    #[inline(always)]
    pub fn push(&mut self, draw: Draw, offset: u16) {
        (self.draws[self.len % BLOCK], self.offsets[self.len % BLOCK]) = (draw, offset);
        self.len += 1;
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> (Draw, u16) {
        (self.draws[index % BLOCK], self.offsets[index % BLOCK])
    }

    #[inline(always)]
    pub fn move_down(&mut self, from: usize, to: usize) {
        (self.draws[to % BLOCK], self.offsets[to % BLOCK]) = self.get(from);
    }

    /// Writes the offsets of a mask's bits after the first `len`, and returns the new number. Unless
    /// bits are rare it goes a byte at a time, with no branch to mispredict.
    #[inline(always)]
    fn list(&mut self, mut len: usize, mask: u64, start: usize, is_rare: bool) -> usize {
        if is_rare {
            for lane in set_bits(mask) {
                (self.offsets[len % BLOCK], len) = ((start + lane) as u16, len + 1);
            }
            return len;
        }
        for (index, byte) in mask.to_le_bytes().into_iter().enumerate() {
            // One addition for four offsets, none of which can carry into the next.
            let base = (start + 8 * index) as u64 * 0x0001_0001_0001_0001;
            let [low, high]: [u64; 2] = bytemuck::cast(PLACES[usize::from(byte)]);
            let offsets: [u16; 8] = bytemuck::cast([low + base, high + base]);
            self.offsets[len % BLOCK..][..8].copy_from_slice(&offsets);
            len += byte.count_ones() as usize;
        }
        len
    }

    /// Moves the draws that pass a test to another group, which is emptied first.
    #[inline(always)]
    pub fn split_off(&mut self, other: &mut Self, passes: impl Fn(Draw) -> bool) {
        let (mut kept, mut moved) = (0, 0);
        for index in 0..self.len {
            // Written to both, so that there is no branch.
            let (draw, offset) = self.get(index);
            (self.draws[kept % BLOCK], self.offsets[kept % BLOCK]) = (draw, offset);
            (other.draws[moved % BLOCK], other.offsets[moved % BLOCK]) = (draw, offset);
            (kept, moved) = (kept + usize::from(!passes(draw)), moved + usize::from(passes(draw)));
        }
        (self.len, other.len) = (kept, moved);
    }

    /// The draws from `start`, a multiple of `LANES`, and a mask of those that are in the group.
    #[inline(always)]
    pub fn lanes(&self, start: usize) -> (&[Draw; LANES], u32) {
        let present = u32::MAX >> (LANES - (self.len - start).min(LANES));
        (&self.draws.as_chunks().0[start / LANES], present)
    }
}

pub struct Groups {
    /// By the number of edits, up to [`GENERAL`]. The first is spare room.
    pub by_edits: Box<[Group; GENERAL + 1]>,
    stream: Stream,
    /// The iteration that offsets count from.
    start: u64,
    /// By offset, the number of edits.
    edits: Box<[u8; BLOCK]>,
    /// A bit for each iteration that makes an edit.
    edited: [u64; BLOCK / RUN],
}

impl Groups {
    pub fn new(stream: Stream) -> Self {
        let empty = |_| Group { draws: [Draw::default(); BLOCK], offsets: [0; BLOCK + 8], len: 0 };
        let groups: Box<[Group]> = (0..=GENERAL).map(empty).collect();
        let by_edits = groups.try_into().unwrap_or_else(|_| unreachable!("that is their number"));
        Self { by_edits, stream, start: 0, edits: Box::new([0; BLOCK]), edited: [0; BLOCK / RUN] }
    }

    /// Draws with fewer than `least_edits` are left out.
    pub fn fill(&mut self, block: Range<u64>, least_edits: usize) {
        self.start = block.start - block.start % RUN as u64;
        simd::vectorised!(self.sort(self.offsets(block), least_edits));
    }

    fn offsets(&self, iterations: Range<u64>) -> Range<usize> {
        (iterations.start - self.start) as usize..(iterations.end - self.start) as usize
    }

    #[inline(always)]
    fn sort(&mut self, block: Range<usize>, least_edits: usize) {
        let (stream, mut lens) = (self.stream, [0; GENERAL + 1]);
        for run in 0..block.end.div_ceil(RUN) {
            let (first, present) = (self.start + (run * RUN) as u64, within(&block, run));
            let edits = &mut self.edits.as_chunks_mut::<RUN>().0[run];
            *edits = stream.usual_edits(first);
            // The binary digits of the numbers, across the run. All are set where it is not usual.
            let (ones, twos, fours) = (mask(edits, 0), mask(edits, 1), mask(edits, 2));
            let masks = [0, ones & !twos, twos & !ones, twos & ones & !fours, fours & !ones];
            self.edited[run] = (ones | twos | fours) & present;
            for lane in set_bits(fours & ones & present) {
                edits[lane] = stream.at(first + lane as u64).edits() as u8;
                self.edited[run] ^= u64::from(edits[lane] == 0) << lane;
            }
            for (count, group) in self.by_edits.iter_mut().enumerate().skip(1) {
                let lanes = if count == GENERAL { fours & ones } else { masks[count] };
                if count >= least_edits {
                    lens[count] = group.list(lens[count], lanes & present, run * RUN, count > 3);
                }
            }
        }
        for (count, (group, len)) in self.by_edits.iter_mut().zip(lens).enumerate() {
            let draws = group.draws[..len].iter_mut().zip(&group.offsets);
            let draw =
                |offset: u16, edits| stream.with_edits(self.start + u64::from(offset), edits);
            match count {
                GENERAL => draws.for_each(|(d, &at)| *d = draw(at, self.edits[usize::from(at)])),
                _ => draws.for_each(|(d, &at)| *d = draw(at, count as u8)),
            }
            group.len = len;
        }
    }

    /// Refills the general group, with the draws of the rest of the block that pass a test.
    #[inline(always)]
    pub fn select_general(&mut self, rest: Range<u64>, passes: impl Fn(Draw) -> bool) {
        let rest = self.offsets(rest);
        self.by_edits[GENERAL].len = 0;
        for run in rest.start / RUN..rest.end.div_ceil(RUN) {
            let (edits, mut passed) = (&self.edits.as_chunks::<RUN>().0[run], [0u8; RUN]);
            let first = self.start + (run * RUN) as u64;
            let draw = |lane: usize| self.stream.with_edits(first + lane as u64, edits[lane]);
            for (lane, passed) in passed.iter_mut().enumerate() {
                *passed = u8::from(passes(draw(lane)));
            }
            for lane in set_bits(mask(&passed, 0) & self.edited[run] & within(&rest, run)) {
                self.by_edits[GENERAL].push(draw(lane), (run * RUN + lane) as u16);
            }
        }
    }

    /// That of an iteration of the block.
    pub fn draw(&self, iteration: u64) -> Draw {
        self.stream.with_edits(iteration, self.edits[(iteration - self.start) as usize])
    }

    pub fn iteration(&self, offset: u16) -> u64 {
        self.start + u64::from(offset)
    }

    /// How many of these iterations of the block make an edit.
    pub fn count_edited(&self, iterations: Range<u64>) -> u64 {
        let offsets = self.offsets(iterations);
        let count = |run: usize| u64::from((self.edited[run] & within(&offsets, run)).count_ones());
        (offsets.start / RUN..offsets.end.div_ceil(RUN)).map(count).sum()
    }
}

/// A bit for each iteration of a run whose offset is among these.
#[inline(always)]
fn within(offsets: &Range<usize>, run: usize) -> u64 {
    let from = |offset: usize| u64::MAX.unbounded_shl(offset.saturating_sub(run * RUN) as u32);
    from(offsets.start) & !from(offsets.end)
}

/// By byte: the places of its set bits.
static PLACES: [[u16; 8]; 256] = {
    let (mut places, mut cell) = ([[0; 8]; 256], 0);
    while cell < 256 * 8 {
        let (byte, bit) = (cell / 8, cell % 8);
        if byte >> bit & 1 == 1 {
            places[byte][(byte & ((1usize << bit) - 1)).count_ones() as usize] = bit as u16;
        }
        cell += 1;
    }
    places
};

/// Gathers one bit of each byte. A multiplication does that for eight bytes at a time.
#[inline(always)]
pub fn mask(bytes: &[u8], digit: u32) -> u64 {
    let mut mask = 0;
    for (index, &eight) in bytes.as_chunks().0.iter().enumerate() {
        let bits = (u64::from_le_bytes(eight) >> digit) & 0x0101_0101_0101_0101;
        mask |= (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index);
    }
    mask
}

#[inline(always)]
pub fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}
