//! The random numbers of one iteration.
//!
//! They are a function of the seed and the iteration's number alone. So iterations can be looked at
//! ahead of time and in any order, and a checkpoint needs no generator state.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

/// Poisson(1) puts less than 2^-64 beyond this.
pub const MAX_EDITS: usize = 20;

/// The number of edits is drawn by inversion: a uniform 64-bit number means more than `r` edits if it
/// is at least `MORE_THAN[r]`.
const MORE_THAN: [u64; MAX_EDITS] = {
    let mut mass = [1.0 / std::f64::consts::E; MAX_EDITS + 1];
    let mut edits = 1;
    while edits <= MAX_EDITS {
        mass[edits] = mass[edits - 1] / edits as f64;
        edits += 1;
    }
    let (mut thresholds, mut tail) = ([0; MAX_EDITS], 0.0);
    while edits > 1 {
        edits -= 1;
        tail += mass[edits];
        thresholds[edits - 1] = u64::MAX - (tail * u64::MAX as f64) as u64;
    }
    thresholds
};

/// For this many edits, a draw has a bit that says whether it inserts. Later edits draw theirs.
pub const EARLY_KINDS: usize = 4;
/// The bit of a draw at which its number of edits starts.
const EDITS_BIT: u32 = 59;
/// The iterations whose numbers of edits are worked out together.
pub const RUN: usize = 64;

/// The output of SplitMix64 at any place, without those before it.
#[inline(always)]
fn output(seed: u64, place: u64) -> u64 {
    // The generator's state advances by this constant.
    let state = seed.wrapping_add(place.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    SplitMix64::seed_from_u64(state).next_u64()
}

/// The draws of all iterations of one seed.
///
/// The top 16 bits of the uniform number nearly always settle the number of edits. So those come from
/// a generator of their own, four to an output, and an iteration that is skipped costs little.
#[derive(Clone, Copy)]
pub struct Stream {
    top_bits: u64,
    low_bits: u64,
    choices: u64,
}

impl Stream {
    pub fn new(seed: u64) -> Self {
        let [top_bits, low_bits, choices] = [0, 1, 2].map(|place| output(seed, place));
        Self { top_bits, low_bits, choices }
    }

    pub fn at(self, iteration: u64) -> Draw {
        let top = output(self.top_bits, iteration / 4) >> (16 * (iteration % 4)) << 48;
        let uniform = top | output(self.low_bits, iteration) >> 16;
        let edits = MORE_THAN.iter().take_while(|&&threshold| uniform >= threshold).count();
        self.with_edits(iteration, edits as u8)
    }

    /// The draw of an iteration whose number of edits is known.
    #[inline(always)]
    pub fn with_edits(self, iteration: u64, edits: u8) -> Draw {
        Draw(u64::from(edits) << EDITS_BIT | output(self.choices, iteration) >> (64 - EDITS_BIT))
    }

    /// The numbers of edits from `first` on, a multiple of four. Where the top bits leave one open, or
    /// it is above [`EARLY_KINDS`], it is `u8::MAX`, and [`at`](Self::at) has the answer.
    #[inline(always)]
    pub fn usual_edits(self, first: u64) -> [u8; RUN] {
        let mut outputs = [0; RUN / 4];
        for (place, bits) in outputs.iter_mut().enumerate() {
            *bits = output(self.top_bits, first / 4 + place as u64).to_le();
        }
        let (tops, mut counts): ([u16; RUN], _) = (bytemuck::cast(outputs), [0; RUN]);
        for (count, top) in counts.iter_mut().zip(tops.map(u16::from_le)) {
            let limit = |edits: usize| (MORE_THAN[edits] >> 48) as u16;
            let (mut edits, mut is_open) = (0u16, top >= limit(EARLY_KINDS));
            for fewer in 0..EARLY_KINDS {
                edits += u16::from(top > limit(fewer));
                is_open |= top == limit(fewer);
            }
            *count = if is_open { u8::MAX } else { edits as u8 };
        }
        counts
    }
}

/// From the lowest bit up: the kinds of the first edits, 32 bits that pick the parent, spare random
/// bits, and the number of edits. All of it seeds the generator of the edits' positions and items.
#[derive(Clone, Copy, Default)]
pub struct Draw(u64);

impl Draw {
    #[inline(always)]
    pub fn edits(self) -> usize {
        (self.0 >> EDITS_BIT) as usize
    }

    /// Uniform among this many.
    #[inline(always)]
    pub fn parent(self, members: usize) -> usize {
        ((u64::from((self.0 >> EARLY_KINDS) as u32) * u64::from(members as u32)) >> 32) as usize
    }

    /// Whether one of the first [`EARLY_KINDS`] edits is an insertion, and not a deletion.
    #[inline(always)]
    pub fn inserts(self, edit: usize) -> bool {
        self.0 >> edit & 1 == 1
    }

    #[inline(always)]
    pub fn starts_with_two_deletions(self) -> bool {
        self.0 & 0b11 == 0
    }

    /// The generator of the edits' positions and items.
    #[inline(always)]
    pub fn words(self) -> SplitMix64 {
        SplitMix64::seed_from_u64(self.0)
    }

    /// The output of that generator for one of the first edits, if no item had to be drawn twice.
    #[inline(always)]
    pub fn word(self, edit: usize) -> u64 {
        output(self.0, edit as u64)
    }
}

/// Splits a random word into a uniform position below `slots` <= 2^16 and an independent number below
/// `choices` <= 2^24. The products fit 64 bits, which vector units can multiply.
#[inline(always)]
pub fn split(word: u64, slots: u32, choices: u32) -> (u32, u32) {
    let product = (word >> 16) * u64::from(slots);
    let rest = (product << 16) >> 24;
    ((product >> 48) as u32, ((rest * u64::from(choices)) >> 40) as u32)
}
