//! The draws of a block of iterations, sorted by their number of edits.

use std::ops::Range;

use crate::mutation::{Draw, EARLY_KINDS, LANES, Stream};
use crate::simd;

/// The most iterations that are sifted at once.
pub const BLOCK: usize = 4096;
/// The group of the draws with more than `EARLY_KINDS` edits. The others go by their edits.
pub const GENERAL: usize = EARLY_KINDS + 1;

pub struct Group {
    draws: [Draw; BLOCK],
    /// Each draw's place in the block.
    offsets: [u16; BLOCK],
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

    /// Makes this the group of the draws of a block that pass a test.
    #[inline(always)]
    pub fn fill_where(&mut self, stream: Stream, block: Range<u64>, passes: impl Fn(Draw) -> bool) {
        let size = (block.end - block.start) as usize;
        self.len = 0;
        for start in (0..size).step_by(64) {
            let (draw, mut passed) =
                (|lane: usize| stream.at(block.start + (start + lane) as u64), [0u8; 64]);
            for (lane, passed) in passed.iter_mut().enumerate() {
                *passed = u8::from(passes(draw(lane)));
            }
            for lane in set_bits(mask(&passed, 0)).take_while(|lane| start + lane < size) {
                self.push(draw(lane), (start + lane) as u16);
            }
        }
    }

    /// The draws from `start`, a multiple of `LANES`, and a mask of those that are in the group.
    #[inline(always)]
    pub fn lanes(&self, start: usize) -> ([Draw; LANES], u32) {
        let present = u32::MAX >> (LANES - (self.len - start).min(LANES));
        (self.draws.as_chunks().0[start / LANES], present)
    }
}

pub fn new() -> Box<[Group; GENERAL + 1]> {
    let empty = |_| Group { draws: [Draw::default(); BLOCK], offsets: [0; BLOCK], len: 0 };
    let groups: Box<[Group]> = (0..=GENERAL).map(empty).collect();
    groups.try_into().unwrap_or_else(|_| unreachable!("there is one for each number"))
}

/// Leaves group 0, of the draws without an edit, empty.
pub fn fill(groups: &mut [Group; GENERAL + 1], stream: Stream, block: Range<u64>) {
    simd::dispatch(
        #[inline(always)]
        || sort_into(groups, stream, block),
    );
}

#[inline(always)]
fn sort_into(groups: &mut [Group; GENERAL + 1], stream: Stream, block: Range<u64>) {
    let size = (block.end - block.start) as usize;
    let mut lens = [0; GENERAL + 1];
    for start in (0..size).step_by(64) {
        let (mut draws, mut edits) = ([Draw::default(); 64], [0u8; 64]);
        for (lane, (draw, edits)) in draws.iter_mut().zip(&mut edits).enumerate() {
            *draw = stream.at(block.start + (start + lane) as u64);
            *edits = (0..GENERAL).map(|count| u8::from(draw.has_more_than(count))).sum();
        }
        let present = u64::MAX >> (64 - (size - start).min(64));
        // The binary digits of the counts, across the lanes.
        let [ones, twos, fours] = [0, 1, 2].map(|digit| mask(&edits, digit) & present);
        let masks =
            [0, ones & !twos & !fours, twos & !ones, twos & ones, fours & !ones, fours & ones];
        for count in 1..=GENERAL {
            let (group, mut len) = (&mut groups[count], lens[count]);
            for lane in set_bits(masks[count]) {
                group.draws[len % BLOCK] = draws[lane % 64];
                group.offsets[len % BLOCK] = (start + lane) as u16;
                len += 1;
            }
            lens[count] = len;
        }
    }
    groups.iter_mut().zip(lens).for_each(|(group, len)| group.len = len);
}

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
