use std::ops::Range;

use crate::{Arguments, Error};

/// A factor for each position's gain: not negative, and never rising.
#[derive(Default)]
pub struct Discount(Option<Vec<f64>>);

impl Discount {
    pub const FLAT: &Self = &Self(None);

    pub fn new(factors: Option<&[f64]>) -> Self {
        Self(factors.map(<[f64]>::to_vec))
    }

    /// From the optional argument `discount`.
    pub fn read(arguments: &Arguments) -> Result<Self, Error> {
        Ok(Self::new(arguments.optional("discount", Arguments::floats)?))
    }

    pub(crate) fn factors(&self) -> Option<&[f64]> {
        self.0.as_deref()
    }

    /// Zero beyond the last factor.
    #[inline(always)]
    pub(crate) fn at(&self, position: usize) -> f64 {
        self.0.as_ref().map_or(1.0, |factors| factors.get(position).copied().unwrap_or(0.0))
    }

    pub(crate) fn stages(&self) -> Option<usize> {
        self.0.as_ref().map(Vec::len)
    }

    /// Whether none was given, so that every position counts in full.
    #[inline(always)]
    pub(crate) fn is_flat(&self) -> bool {
        self.0.is_none()
    }

    /// By slot: how the value of these `gains` changes if those from that slot on move one later.
    pub(crate) fn delays(&self, gains: &[f64]) -> Vec<f64> {
        let mut delays = vec![0.0; gains.len() + 1];
        for (position, gain) in gains.iter().enumerate().rev() {
            let fall = self.at(position) - self.at(position + 1);
            delays[position] = delays[position + 1] - fall * gain;
        }
        delays
    }

    /// The fall after each of some positions; after the last it falls to zero. An extension
    /// gains the sum over m of (the fall after m items) x (what they gain undiscounted).
    pub(crate) fn falls(&self, positions: Range<usize>) -> Vec<f64> {
        let end = positions.end;
        let at = |position: usize| if position < end { self.at(position) } else { 0.0 };
        positions.map(|position| at(position) - at(position + 1)).collect()
    }
}
