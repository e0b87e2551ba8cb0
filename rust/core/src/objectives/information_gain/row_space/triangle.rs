//! The upper triangle R with R'R = I + M'M, which a square-root information filter keeps (Bierman
//! 1977). Its size does not grow with the rows of M, and rotations keep its digits at any scale.

use super::RowSpaceGain;
use crate::{Item, Meter, Result, simd};

/// Taking out a row that leaves less than this share of the determinant would lose too many digits.
const LEAST_REMAINDER: f64 = 1e-3;

#[derive(Clone)]
pub struct Triangle<'a> {
    gain: &'a RowSpaceGain,
    /// Row after row, in full.
    cells: Vec<f64>,
    /// The sum of the gains so far, since the logarithms of the diagonal would round tiny ones away.
    pub value: f64,
    /// The row of M at hand.
    vector: Vec<f64>,
}

impl<'a> Triangle<'a> {
    /// For these items, each with its position.
    pub fn of(
        gain: &'a RowSpaceGain,
        items: impl Iterator<Item = (usize, Item)>,
        meter: &mut Meter,
    ) -> Result<Self> {
        let dimension = gain.dimension();
        let mut cells = vec![0.0; dimension * dimension];
        cells.iter_mut().step_by(dimension + 1).for_each(|cell| *cell = 1.0);
        let mut triangle = Self { gain, cells, value: 0.0, vector: vec![0.0; dimension] };
        for (position, item) in items {
            meter.spend(triangle.update_cost())?;
            triangle.add(position, item);
        }
        Ok(triangle)
    }

    pub fn solve_cost(&self) -> u64 {
        (self.gain.rows * (40 + 8 * self.vector.len() + self.cells.len() / 8)) as u64
    }

    pub fn update_cost(&self) -> u64 {
        3 * self.solve_cost()
    }

    pub fn gain_cost(&self) -> u64 {
        if self.gain.rows == 1 { self.solve_cost() } else { self.update_cost() }
    }

    /// The posterior variance of a row of this length. One with a direction of its own keeps all of it.
    pub fn variance(&mut self, (row, length): (Item, f64)) -> f64 {
        if self.gain.is_apart(row) {
            return length * length;
        }
        self.gain.directions.write_scaled(row, length, &mut self.vector);
        self.solve()
    }

    /// The squared length of R^-T times `vector`, which it uses up.
    fn solve(&mut self) -> f64 {
        let (dimension, vector) = (self.vector.len(), &mut self.vector);
        simd::vectorised!({
            let mut square = 0.0;
            for (index, row) in self.cells.chunks_exact(dimension).enumerate() {
                let share = vector[index] * row[index].recip();
                square += share * share;
                // From a vector's edge, so that each load meets the store before it whole.
                let from = index - index % simd::Doubles::LANES;
                vector[from..].iter_mut().zip(&row[from..]).for_each(|(x, r)| *x -= share * r);
            }
            square
        })
    }

    pub fn gain(&mut self, position: usize, item: Item) -> f64 {
        let mut rows = self.gain.measured(position, item);
        match (rows.next(), rows.next()) {
            (Some(only), None) => 0.5 * libm::log1p(self.variance(only)),
            _ => self.clone().add(position, item),
        }
    }

    /// Returns the gain.
    pub fn add(&mut self, position: usize, item: Item) -> f64 {
        let mut gain = 0.0;
        for measured in self.gain.measured(position, item) {
            gain += 0.5 * libm::log1p(self.variance(measured));
            self.rotate(measured, |pivot, entry| {
                let length = libm::hypot(pivot, entry);
                let (cosine, sine) = (pivot / length, entry / length);
                move |r: f64, x: f64| (cosine * r + sine * x, cosine * x - sine * r)
            });
        }
        self.value += gain;
        gain
    }

    /// Takes out an item that was added at this position. `None` if that would lose the digits.
    pub fn without(mut self, position: usize, item: Item) -> Option<Self> {
        for measured in self.gain.measured(position, item) {
            let variance = self.variance(measured);
            if self.gain.is_apart(measured.0) || 1.0 - variance < LEAST_REMAINDER {
                return None;
            }
            self.value += 0.5 * libm::log1p(-variance);
            // Hyperbolic rotations in the mixed form, which is the stable one.
            self.rotate(measured, |pivot, entry| {
                let sine = entry / pivot;
                let cosine = ((1.0 - sine) * (1.0 + sine)).sqrt();
                move |r: f64, x: f64| {
                    let new = (r - sine * x) / cosine;
                    (new, cosine * x - sine * new)
                }
            });
        }
        Some(self)
    }

    /// Clears a row of M entry by entry. `rotation` gets a pivot and the entry below it.
    fn rotate<R: Fn(f64, f64) -> (f64, f64)>(
        &mut self,
        (row, length): (Item, f64),
        rotation: impl Fn(f64, f64) -> R,
    ) {
        self.gain.directions.write_scaled(row, length, &mut self.vector);
        let (dimension, vector) = (self.vector.len(), &mut self.vector);
        simd::vectorised!({
            for (index, row) in self.cells.chunks_exact_mut(dimension).enumerate() {
                let turn = rotation(row[index], vector[index]);
                for (r, x) in row[index..].iter_mut().zip(&mut vector[index..]) {
                    (*r, *x) = turn(*r, *x);
                }
            }
        });
    }

    /// The trace of the posterior covariance.
    pub fn total_variance(&mut self) -> f64 {
        let mut total = 0.0;
        for axis in 0..self.vector.len() {
            self.vector.fill(0.0);
            self.vector[axis] = 1.0;
            total += self.solve();
        }
        total
    }

    /// Half of log det R'R for the cells as they are.
    pub fn half_log_det(&self) -> f64 {
        self.cells.iter().step_by(self.vector.len() + 1).map(|&pivot| libm::log(pivot)).sum()
    }
}
