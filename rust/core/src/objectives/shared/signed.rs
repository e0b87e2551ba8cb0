//! Sums of gains and losses, whose large terms may cancel and leave only the small ones.

use crate::simd::higher;

/// A plain sum that is at least this share of its terms' sizes has lost at most five digits.
const LEAST_REMAINDER: f64 = 1e-5;

/// Whether a `total` has to be added up again by a [`Compensated`], given how large its terms were.
#[inline(always)]
pub(crate) fn has_cancelled(total: f64, size: f64) -> bool {
    total.abs() < LEAST_REMAINDER * size
}

/// A sum with twice the digits: what each step rounds away is kept apart (Ogita, Rump and Oishi 2005).
#[derive(Clone, Copy, Default)]
pub(crate) struct Compensated {
    rounded: f64,
    lost: f64,
}

impl Compensated {
    pub fn add(&mut self, term: f64) {
        let sum = self.rounded + term;
        let taken = sum - self.rounded;
        self.lost += (self.rounded - (sum - taken)) + (term - taken);
        self.rounded = sum;
    }

    pub fn add_product(&mut self, factor: f64, term: f64) {
        self.add(factor * term);
        self.lost += libm::fma(factor, term, -(factor * term));
    }

    pub fn total(self) -> f64 {
        self.rounded + self.lost
    }
}

/// The sum of the pairs' products.
pub(crate) fn signed_dot(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let products = pairs.clone().map(|(factor, term)| factor * term);
    let (total, size) = products.fold((0.0, 0.0), |(total, size), x| (total + x, size + x.abs()));
    if !has_cancelled(total, size) {
        return total;
    }
    let mut sum = Compensated::default();
    pairs.for_each(|(factor, term)| sum.add_product(factor, term));
    sum.total()
}

/// Gains that are at most this many times the smallest weight leave a bound exact enough for it.
const MOST_SPREAD: f64 = 1e6;

/// The sizes of an objective's weights, as far as they can make its bounds lose digits.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    highest: f64,
    smallest: f64,
    has_losses: bool,
}

impl Default for Spread {
    fn default() -> Self {
        Self { highest: 0.0, smallest: f64::INFINITY, has_losses: false }
    }
}

impl Spread {
    pub fn of(weights: impl IntoIterator<Item = f64>) -> Self {
        weights.into_iter().fold(Self::default(), Self::with)
    }

    pub fn with(self, weight: f64) -> Self {
        let size = if weight == 0.0 { f64::INFINITY } else { weight.abs() };
        Self {
            highest: higher(self.highest, weight),
            smallest: if size < self.smallest { size } else { self.smallest },
            has_losses: self.has_losses || weight < 0.0,
        }
    }

    /// The [cancellation](crate::objective::Bounds::cancellation) in a sum of this many weights.
    pub fn cancellation(self, terms: usize) -> f64 {
        match self.has_losses && self.highest > MOST_SPREAD * self.smallest {
            true => 4.0 * f64::EPSILON * self.highest * terms as f64,
            false => 0.0,
        }
    }
}

/// Whether any sum of these numbers is a whole one, and exact.
pub(crate) fn are_whole(numbers: &[f64]) -> bool {
    let total: f64 = numbers.iter().map(|number| number.abs()).sum();
    total < 2f64.powi(53) && numbers.iter().all(|&number| number == (number as i64) as f64)
}
