//! A determinant is at most the product of the diagonal, and equals it for diagonal matrices.
//! The product is compared before any logarithm is taken.

use super::InformationGain;
use crate::gsemo::Screen;
use crate::mutation::Edit;
use crate::objectives::shared::ShiftedSums;
use crate::{Error, Item, Scored, memory};

pub struct Hadamard<'a> {
    /// The items' diagonals, two coordinates to a plane.
    planes: Vec<Vec<[f64; 2]>>,
    precision: &'a [f64],
}

impl<'a> Hadamard<'a> {
    pub fn new(objective: &'a InformationGain) -> Result<Self, Error> {
        let InformationGain { information, size, dimension, precision, .. } = objective;
        memory::ensure(16 * information.len() / size * dimension, "the screen")?;
        let plane = |first: usize| {
            let second = |item: &[f64]| item[..*dimension].get(first + 1).copied().unwrap_or(0.0);
            information.chunks(*size).map(|item| [item[first], second(item)]).collect()
        };
        Ok(Self { planes: (0..*dimension).step_by(2).map(plane).collect(), precision })
    }

    #[inline(always)]
    fn term(&self, plane: &[[f64; 2]], position: usize, item: Item) -> [f64; 2] {
        let (precision, entry) =
            (self.precision.get(position).unwrap_or(&0.0), plane[item as usize]);
        [precision * entry[0], precision * entry[1]]
    }
}

impl Screen for Hadamard<'_> {
    type Notes = Vec<ShiftedSums<2>>;

    fn note_bytes(&self, length: usize) -> usize {
        self.planes.len() * ShiftedSums::<2>::bytes(length)
    }

    #[inline(always)]
    fn note(&self, member: &Scored, notes: &mut Self::Notes) {
        notes.resize_with(self.planes.len(), ShiftedSums::default);
        for (sums, plane) in notes.iter_mut().zip(&self.planes) {
            sums.fill(&member.sequence, |position, item| self.term(plane, position, item));
        }
    }

    fn cutoff(&self, bar: f64) -> f64 {
        let margin = 16.0 * f64::EPSILON * (self.planes.len() + 1) as f64;
        libm::exp(2.0 * bar - margin * (1.0 + bar))
    }

    #[inline(always)]
    fn ceiling(&mut self, notes: &Self::Notes, _parent: &[Item], edits: &[Edit]) -> f64 {
        let mut product = 1.0;
        for (sums, plane) in notes.iter().zip(&self.planes) {
            let [x, y] = sums.ceiling(edits, |position, item| self.term(plane, position, item));
            product *= (1.0 + x) * (1.0 + y);
        }
        product
    }
}
