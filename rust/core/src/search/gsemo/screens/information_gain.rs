//! A determinant is at most the product of the diagonal, and equals it for diagonal matrices.
//! The product is compared before any logarithm is taken.

use super::Screen;
use super::shifted::ShiftedSums;
use crate::objectives::InformationGain;
use crate::search::gsemo::lookup::Lookup;
use crate::search::gsemo::mutation::Edit;
use crate::{Error, Item, Scored, memory};

/// Two coordinates of the diagonal.
struct Plane {
    /// By item.
    entries: Lookup<f64>,
    sums: ShiftedSums<2>,
}

/// With more than one plane the work has a loop in it, and so is done as the fine ceiling.
pub struct Hadamard {
    first: Plane,
    others: Vec<Plane>,
    precision: Lookup<f64>,
}

impl Hadamard {
    pub fn new(objective: &InformationGain) -> Result<Self, Error> {
        let &InformationGain { ref information, size, dimension, .. } = objective;
        let items = information.len() / size;
        memory::ensure(16 * items * dimension, "the screen")?;
        let plane = |first: usize| {
            let (mut entries, width) = (Lookup::new(2 * items, 0.0), (dimension - first).min(2));
            for (item, matrix) in information.chunks(size).enumerate() {
                entries
                    .slice_mut(2 * item, width, 0.0)
                    .copy_from_slice(&matrix[first..first + width]);
            }
            Plane { entries, sums: ShiftedSums::new() }
        };
        let precision = Lookup::of(&objective.stages.precision, 0.0);
        let others = (2..dimension).step_by(2).map(plane).collect();
        Ok(Self { first: plane(0), others, precision })
    }

    #[inline(always)]
    fn product(&self, plane: &Plane, key: u32, edits: &[Edit]) -> f64 {
        let [x, y] = plane.sums.ceiling(key, edits, |position, item| {
            term(&plane.entries, &self.precision, position, item)
        });
        (1.0 + x) * (1.0 + y)
    }
}

#[inline(always)]
fn term(entries: &Lookup<f64>, precision: &Lookup<f64>, position: u32, item: Item) -> [f64; 2] {
    let precision = precision.get(position);
    [precision * entries.get(2 * item), precision * entries.get(2 * item + 1)]
}

impl Screen for Hadamard {
    fn note_bytes(&self, key: usize) -> usize {
        (1 + self.others.len()) * ShiftedSums::<2>::bytes(key)
    }

    #[inline(always)]
    fn note(&mut self, key: usize, member: &Scored) {
        for Plane { entries, sums } in std::iter::once(&mut self.first).chain(&mut self.others) {
            sums.note(key, &member.sequence, |position, item| {
                term(entries, &self.precision, position, item)
            });
        }
    }

    fn cutoff(&self, bar: f64) -> f64 {
        let margin = 16.0 * f64::EPSILON * (self.others.len() + 2) as f64;
        libm::exp(2.0 * bar - margin * (1.0 + bar))
    }

    #[inline(always)]
    fn rough(&self, key: u32, edits: &[Edit]) -> f64 {
        let unknown = if self.others.is_empty() { 0.0 } else { f64::INFINITY };
        self.product(&self.first, key, edits) + unknown
    }

    #[inline(always)]
    fn fine(&mut self, key: usize, _parent: &[Item], edits: &[Edit]) -> f64 {
        if self.others.is_empty() {
            return f64::INFINITY;
        }
        let planes = std::iter::once(&self.first).chain(&self.others);
        planes.map(|plane| self.product(plane, key as u32, edits)).product()
    }
}
