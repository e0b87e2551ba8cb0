//! The single edits of one member that are known to change nothing.
//!
//! A rejected child stays rejected, since the values to beat only rise. A child that is a copy of
//! another member, an echo, is harmless until a different sequence of equal value takes its place.

use rand::Rng;

use crate::mutation::{Draw, Parent, split};

/// Beyond this a member is unlikely to draw the same insertion twice.
const MAX_BITS: usize = 1 << 19;

#[derive(Default)]
pub struct Memo {
    /// The number of different deletions and insertions; zero where they are not remembered.
    counts: [usize; 2],
    /// Deletions and insertions take alternate bits.
    bits: Vec<u64>,
    echoes: Vec<usize>,
}

impl Memo {
    pub const MAX_BYTES: usize = MAX_BITS / 4;

    pub fn reset(&mut self, parent: Parent) {
        let free = parent.sequence.len() - parent.fixed;
        let insertions = (free + 1) * parent.pool.len();
        self.counts = [free, if insertions <= MAX_BITS { insertions } else { 0 }];
        self.bits.clear();
        self.bits.resize(free.max(self.counts[1]) / 32 + 1, 0);
        self.echoes.clear();
    }

    /// Mutation splits the same word by slots and then by items, which comes to the same.
    #[inline(always)]
    fn bit(&self, draw: Draw) -> usize {
        let kind = usize::from(draw.inserts(0));
        2 * split(draw.words().next_u64(), self.counts[kind]).0 + kind
    }

    #[inline(always)]
    pub fn knows(&self, draw: Draw) -> bool {
        let bit = self.bit(draw);
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn learn(&mut self, draw: Draw, is_echo: bool) {
        if draw.inserts(0) && self.counts[1] == 0 {
            return;
        }
        let bit = self.bit(draw);
        self.bits[bit / 64] |= 1 << (bit % 64);
        self.echoes.extend(is_echo.then_some(bit));
    }

    pub fn forget_echoes(&mut self) {
        for bit in self.echoes.drain(..) {
            self.bits[bit / 64] &= !(1 << (bit % 64));
        }
    }
}
