//! The single edits and pairs of deletions that are known to change nothing.
//!
//! A rejected child stays rejected, since the values to beat only rise. A child that is a copy of
//! another member, an echo, is harmless until a different sequence of equal value takes its place.

use std::hint::select_unpredictable as select;

use super::groups::{Group, mask, set_bits};
use super::lookup::Lookup;
use super::members::{Members, Sizes};
use super::mutation::{Draw, LANES, split};
use crate::simd;

/// With more insertions than this a member is unlikely to draw the same one twice.
const MAX_BITS: usize = 1 << 19;

/// A member has a bit for each deletion, then each pair of them, then each insertion.
pub struct Memo {
    bits: Lookup<u32>,
    /// By free positions: the member's first bit. Zero, which is never set, if it has none.
    starts: Lookup<u32>,
    words: usize,
    /// By free positions: the member's single edits that are not known, and the bits of its echoes,
    /// each with whether it is one of those.
    unknown_singles: Vec<usize>,
    echoes: Vec<Vec<(u32, bool)>>,
    forgot_echoes: bool,
}

impl Memo {
    pub const MAX_BYTES: usize = MAX_BITS / 4;

    pub fn new(longest: usize) -> Self {
        let (bits, starts) = (Lookup::new(1, 0), Lookup::new(longest + 2, 0));
        let (unknown_singles, echoes) = (vec![0; longest + 1], vec![Vec::new(); longest + 1]);
        Self { bits, starts, words: 1, unknown_singles, echoes, forgot_echoes: false }
    }

    /// Makes way for a new member.
    pub fn reset(&mut self, (free, pool): Sizes) {
        let words = ((free as usize + 1) * (free + pool) as usize).div_ceil(32);
        self.forgot_echoes = false;
        // Only these neighbours can reach the member's length.
        let all = self.echoes.iter_mut().zip(&mut self.unknown_singles);
        for (echoes, unknown) in all.skip((free as usize).saturating_sub(1)).take(4) {
            self.forgot_echoes |= !echoes.is_empty();
            for (bit, is_single) in echoes.drain(..) {
                self.bits.slice_mut(bit as usize / 32, 1, 0)[0] &= !(1 << (bit % 32));
                *unknown += usize::from(is_single);
            }
        }
        if 32 * words > MAX_BITS || free as usize >= self.echoes.len() {
            return;
        }
        if self.starts.get(free) == 0 {
            self.starts.set(free as usize, 32 * self.words as u32);
            self.words += words;
        }
        self.bits.slice_mut(self.starts.get(free) as usize / 32, words, 0).fill(0);
        self.unknown_singles[free as usize] = (free + (free + 1) * pool) as usize;
    }

    /// Whether no single edit of a member can change anything, so that none needs a look.
    pub fn knows_all_singles(&self, (free, _): Sizes) -> bool {
        self.starts.get(free) > 0 && self.unknown_singles[free as usize] == 0
    }

    /// Whether the last reset touched another member's bits.
    pub fn forgot_echoes(&self) -> bool {
        self.forgot_echoes
    }

    /// The bit of a draw of `COUNT` edits, or zero if it has none.
    #[inline(always)]
    fn bit<const COUNT: usize>(&self, draw: Draw, (free, pool): Sizes) -> u32 {
        let (inserts, start) = (draw.inserts(0), self.starts.get(free));
        let (position, number) = split(draw.word(0), free + u32::from(inserts), pool);
        let (offset, has_one) = if COUNT == 1 {
            let insertion = (free * (free + 1)).wrapping_add(position.wrapping_mul(pool)) + number;
            (select(inserts, insertion, position), select(inserts, pool > 0, free > 0))
        } else {
            let second = split(draw.word(1), free.saturating_sub(1), 0).0;
            (free * (position + 1) + second, COUNT == 2 && !inserts & !draw.inserts(1) & (free > 0))
        };
        select(has_one & (start > 0), start.wrapping_add(offset), 0)
    }

    #[inline(always)]
    pub fn knows<const COUNT: usize>(&self, draw: Draw, sizes: Sizes) -> bool {
        let bit = self.bit::<COUNT>(draw, sizes);
        self.bits.get(bit / 32) >> (bit % 32) & 1 == 1
    }

    /// Drops the known ones from a group, which soon is nearly all of them.
    pub fn drop_known<const COUNT: usize>(&self, group: &mut Group, members: &Members) {
        simd::vectorised!({
            let mut unknown = 0;
            for start in (0..group.len).step_by(LANES) {
                let (draws, present) = group.lanes(start);
                let mut known = [0; LANES];
                for (known, &draw) in known.iter_mut().zip(draws) {
                    *known =
                        u8::from(self.knows::<COUNT>(draw, members.sizes(members.length(draw))));
                }
                for lane in set_bits(!mask(&known, 0) & u64::from(present)) {
                    group.move_down(start + lane, unknown);
                    unknown += 1;
                }
            }
            group.len = unknown;
        });
    }

    #[inline(always)]
    pub fn learn<const COUNT: usize>(&mut self, draw: Draw, sizes: Sizes, is_echo: bool) {
        let bit = self.bit::<COUNT>(draw, sizes);
        if bit > 0 && self.bits.get(bit / 32) >> (bit % 32) & 1 == 0 {
            self.bits.slice_mut(bit as usize / 32, 1, 0)[0] |= 1 << (bit % 32);
            self.unknown_singles[sizes.0 as usize] -= usize::from(COUNT == 1);
            self.echoes[sizes.0 as usize].extend(is_echo.then_some((bit, COUNT == 1)));
        }
    }
}
