//! What the surrogate model sees of a sequence: counts of features, such as "a comes before b".

use serde::{Deserialize, Serialize};

use crate::{Item, Order, Problem};

/// Features are hashed (Weinberger and others 2009) into at most this many of each kind, so that the
/// model's time does not grow with the square of the number of items.
pub const MOST_PER_KIND: usize = 1 << 14;
/// A sequence has about this many pairs at most: a long one has only those that lie close together.
/// In an order of all items each pair is seen in every call, so more of them are worth their time.
const MOST_PAIRS: usize = 400;
const MOST_PAIRS_IN_ORDERING: usize = 1400;
/// Marks cut the positions into this many stretches, so that nearby positions share what is learnt.
const STRETCHES: usize = 6;

/// The weights of one kind of feature share a variance, which the model learns. The kinds are:
///
/// 0. an item;
/// 1. one item somewhere before another, or in a set both together;
/// 2. two items side by side, either way round;
/// 3. an item at a position;
/// 4. an item before a mark;
/// 5. any item, which counts the length.
pub const KINDS: usize = 6;
pub const ITEM: usize = 0;
pub const PAIR: usize = 1;

pub type ByKind<T> = [T; KINDS];
pub type Features = ByKind<Vec<u16>>;
/// One for each feature that there can be.
pub type Weights = ByKind<Vec<f32>>;

/// Numbers the features of one problem, within each kind.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Encoding {
    /// Otherwise a sequence stands for its set.
    pub is_ordered: bool,
    /// Whether all items fit, so that there may be only their order to choose.
    pub is_ordering: bool,
    pub k: usize,
    /// There are 2 to this power of each kind.
    bits: u32,
}

impl Encoding {
    pub fn of(problem: Problem) -> Self {
        let (items, k) = (problem.shape.items, problem.k.max(1));
        let roomy = items.saturating_mul(4 * items.max(k)).clamp(1, MOST_PER_KIND);
        let is_ordered = problem.shape.order != Order::Irrelevant && problem.order() == Order::Free;
        let is_ordering = is_ordered && problem.fixed() + problem.allowed.len() <= k;
        let is_ordering = is_ordering && !problem.shape.repeats;
        Self { is_ordered, is_ordering, k, bits: roomy.next_power_of_two().ilog2() }
    }

    pub fn per_kind(self) -> usize {
        1 << self.bits
    }

    pub fn feature(self, first: Item, second: Item) -> u16 {
        // Fibonacci hashing of the second, so that items alone never collide while there is room.
        let hash = first.wrapping_add(second.wrapping_mul(0x9E37_79B1) >> 1 >> (31 - self.bits));
        (hash & ((1 << self.bits) - 1)) as u16
    }

    /// Makes sequences equal if their values must be.
    pub fn normalise(self, sequence: &mut [Item]) {
        if !self.is_ordered {
            sequence.sort_unstable();
        }
    }

    /// How far apart the two items of a pair may be.
    fn reach(self) -> usize {
        (if self.is_ordering { MOST_PAIRS_IN_ORDERING } else { MOST_PAIRS } / self.k).max(2)
    }

    /// About how many features a sequence of full length has.
    pub fn per_sequence(self) -> usize {
        self.k * (self.reach().min(self.k / 2) + if self.is_ordered { 7 } else { 2 })
    }

    /// Lists each feature of a [normalised](Self::normalise) sequence, as often as it has it.
    pub fn encode(self, sequence: &[Item], features: &mut Features) {
        features.iter_mut().for_each(Vec::clear);
        let [items, pairs, neighbours, at_positions, before_marks, length] = features;
        items.extend(sequence.iter().map(|&item| self.feature(item, 0)));
        length.resize(sequence.len(), 0);
        for distance in 1..sequence.len().min(self.reach() + 1) {
            let apart = sequence.iter().zip(&sequence[distance..]);
            pairs.extend(apart.map(|(&earlier, &later)| self.feature(earlier, later)));
        }
        if self.is_ordered {
            let steps = [Item::MAX].iter().chain(sequence).zip(sequence);
            neighbours.extend(steps.map(|(&a, &b)| self.feature(a.min(b), a.max(b))));
            at_positions.extend(sequence.iter().zip(0..).map(|(&item, at)| self.feature(item, at)));
            for mark in 1..STRETCHES {
                let before = sequence.iter().take((mark * self.k).div_ceil(STRETCHES));
                before_marks.extend(before.map(|&item| self.feature(item, mark as Item)));
            }
        }
    }
}

/// The sum of the features' weights.
pub fn weigh(features: &Features, weights: &Weights) -> f32 {
    // Several sums side by side, since each addition must wait for the one before it.
    let mut sums = [0.0; 4];
    for (features, weights) in features.iter().zip(weights) {
        let (chunks, rest) = features.as_chunks::<4>();
        for chunk in chunks {
            sums = std::array::from_fn(|lane| sums[lane] + weights[usize::from(chunk[lane])]);
        }
        sums[0] += rest.iter().map(|&feature| weights[usize::from(feature)]).sum::<f32>();
    }
    sums.iter().sum()
}
