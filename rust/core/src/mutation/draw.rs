//! The random numbers of one iteration.
//!
//! They are a function of the seed and the iteration's number alone. So iterations can be looked at
//! ahead of time and in any order, and a checkpoint needs no generator state.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

/// Poisson(1) puts less than 2^-64 beyond this.
pub const MAX_EDITS: usize = 20;

/// `MORE_THAN[r]` is the lowest word that means more than `r` edits.
const MORE_THAN: [u64; MAX_EDITS] = {
    let mut mass = [1.0 / std::f64::consts::E; MAX_EDITS + 1];
    let mut edits = 1;
    while edits <= MAX_EDITS {
        mass[edits] = mass[edits - 1] / edits as f64;
        edits += 1;
    }
    let (mut words, mut tail) = ([0; MAX_EDITS], 0.0);
    while edits > 1 {
        edits -= 1;
        tail += mass[edits];
        words[edits - 1] = u64::MAX - (tail * u64::MAX as f64) as u64;
    }
    words
};

/// The first edits take their kind from the low bits of the word, so it is known without drawing on.
pub const EARLY_KINDS: usize = 4;

/// The draws of all iterations of one seed.
#[derive(Clone, Copy)]
pub struct Stream(u64);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(SplitMix64::seed_from_u64(seed).next_u64())
    }

    #[inline(always)]
    pub fn at(self, iteration: u64) -> Draw {
        // SplitMix64 advances by this constant, so this jumps straight to the iteration's output.
        let state = self.0.wrapping_add(iteration.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        Draw(SplitMix64::seed_from_u64(state).next_u64())
    }
}

/// One word: its high bits give the number of edits, the low ones their kinds and the parent.
#[derive(Clone, Copy, Default)]
pub struct Draw(pub u64);

impl Draw {
    pub fn edits(self) -> usize {
        MORE_THAN.iter().take_while(|&&word| self.0 >= word).count()
    }

    #[inline(always)]
    pub fn has_more_than(self, edits: usize) -> bool {
        self.0 >= MORE_THAN[edits]
    }

    #[inline(always)]
    pub fn parent(self, members: usize) -> usize {
        ((u64::from((self.0 >> EARLY_KINDS) as u32) * u64::from(members as u32)) >> 32) as usize
    }

    #[inline(always)]
    pub fn inserts(self, early_edit: usize) -> bool {
        self.0 >> early_edit & 1 == 1
    }

    /// The word that [`words`](Self::words) gives to an early edit.
    #[inline(always)]
    pub fn word(self, early_edit: usize) -> u64 {
        Stream(self.0).at(early_edit as u64).0
    }

    /// The words that place the edits.
    #[inline(always)]
    pub fn words(self) -> SplitMix64 {
        SplitMix64::seed_from_u64(self.0)
    }
}

/// Splits a word into a uniform position below `slots` <= 2^16 and an independent number below
/// `choices` <= 2^24. The products fit 64 bits, which vector units can multiply.
#[inline(always)]
pub fn split(word: u64, slots: u32, choices: u32) -> (u32, u32) {
    let product = (word >> 16) * u64::from(slots);
    let rest = (product << 16) >> 24;
    ((product >> 48) as u32, ((rest * u64::from(choices)) >> 40) as u32)
}
