//! The single edits and pairs of deletions that are known to change nothing.
//!
//! A rejected child stays rejected while the values to beat only rise. A child that is a copy of
//! another member, an echo, is harmless until a different sequence of equal value takes its place.

use std::hint::select_unpredictable as select;
use std::ops::Range;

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
    /// By key: the member's first bit. Zero, which is never set, if it has none.
    starts: Lookup<u32>,
    /// By key: the words that there is room for at that start.
    rooms: Vec<usize>,
    words: usize,
    /// By key: the member's single edits that are not known, and the bits of its echoes,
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
        let rooms = vec![0; longest + 1];
        Self { bits, starts, rooms, words: 1, unknown_singles, echoes, forgot_echoes: false }
    }

    /// Forgets the echoes of the members with these keys.
    pub fn forget_echoes(&mut self, keys: Range<usize>) {
        self.forgot_echoes = false;
        let all = self.echoes.iter_mut().zip(&mut self.unknown_singles);
        for (echoes, unknown) in all.take(keys.end).skip(keys.start) {
            self.forgot_echoes |= !echoes.is_empty();
            for (bit, is_single) in echoes.drain(..) {
                self.bits.slice_mut(bit as usize / 32, 1, 0)[0] &= !(1 << (bit % 32));
                *unknown += usize::from(is_single);
            }
        }
    }

    /// Makes way for a new member, whose key has no echoes.
    pub fn reset(&mut self, Sizes { key, free, pool }: Sizes) {
        let (key, words) =
            (key as usize, ((free as usize + 1) * (free + pool) as usize).div_ceil(32));
        let Some(room) = self.rooms.get_mut(key) else { return };
        if 32 * words > MAX_BITS {
            *room = 0;
            return self.starts.set(key, 0);
        }
        if *room < words {
            self.starts.set(key, 32 * self.words as u32);
            (self.words, *room) = (self.words + words, words);
        }
        self.bits.slice_mut(self.starts.get(key as u32) as usize / 32, words, 0).fill(0);
        self.unknown_singles[key] = (free + (free + 1) * pool) as usize;
    }

    /// Whether no single edit of a member can change anything, so that none needs a look.
    pub fn knows_all_singles(&self, key: usize) -> bool {
        self.starts.get(key as u32) > 0 && self.unknown_singles[key] == 0
    }

    /// Whether there were any, the last time.
    pub fn forgot_echoes(&self) -> bool {
        self.forgot_echoes
    }

    /// The bit of a draw of `COUNT` edits, or zero if it has none.
    #[inline(always)]
    fn bit<const COUNT: usize>(&self, draw: Draw, Sizes { key, free, pool }: Sizes) -> u32 {
        let (inserts, start) = (draw.inserts(0), self.starts.get(key));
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
                    *known = u8::from(self.knows::<COUNT>(draw, members.sizes(members.tag(draw))));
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
            self.unknown_singles[sizes.key as usize] -= usize::from(COUNT == 1);
            self.echoes[sizes.key as usize].extend(is_echo.then_some((bit, COUNT == 1)));
        }
    }
}
