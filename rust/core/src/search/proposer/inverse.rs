//! The inverse of a positive definite matrix that gains and loses rows, each in quadratic time.

use serde::{Deserialize, Serialize};

use crate::simd;

#[derive(Default, Serialize, Deserialize)]
pub struct Inverse(Vec<Vec<f64>>);

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline(always)]
fn add_multiple(total: &mut [f64], factor: f64, row: &[f64]) {
    total.iter_mut().zip(row).for_each(|(total, entry)| *total += factor * entry);
}

impl Inverse {
    pub fn row(&self, index: usize) -> &[f64] {
        &self.0[index]
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.0.len()];
        simd::vectorised!(for (row, &entry) in self.0.iter().zip(vector) {
            add_multiple(&mut product, entry, row);
        });
        product
    }

    /// Gives the matrix a last row and column, with `ridge` added to their shared entry.
    pub fn push(&mut self, row: &[f64], ridge: f64) {
        let (size, mut solved) = (self.0.len(), self.times(row));
        let schur_complement = (row[size] - dot(row, &solved)).max(0.0) + ridge;
        solved.push(-1.0);
        self.0.iter_mut().for_each(|row| row.push(0.0));
        self.0.push(vec![0.0; size + 1]);
        self.add_outer_product(&solved, 1.0 / schur_complement);
    }

    /// Takes a row and its column out of the matrix.
    pub fn remove(&mut self, index: usize) {
        let row = self.0.remove(index);
        let others = [&row[..index], &row[index + 1..]].concat();
        self.0.iter_mut().for_each(|row| _ = row.remove(index));
        self.add_outer_product(&others, -1.0 / row[index]);
    }

    fn add_outer_product(&mut self, vector: &[f64], factor: f64) {
        simd::vectorised!(for (row, &entry) in self.0.iter_mut().zip(vector) {
            add_multiple(row, factor * entry, vector);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_the_inverse_as_rows_come_and_go() {
        let entry = |a: f64, b: f64| 1.0 / (1.0 + (a - b).abs());
        let (mut points, mut inverse) = (Vec::new(), Inverse::default());
        for step in 0..40 {
            let point = f64::from(step * 7 % 41) / 10.0;
            points.push(point);
            inverse.push(&points.iter().map(|&old| entry(old, point)).collect::<Vec<_>>(), 0.1);
            if step % 3 == 2 {
                points.remove(step as usize / 4);
                inverse.remove(step as usize / 4);
            }
        }
        for (index, &point) in points.iter().enumerate() {
            let mut column: Vec<f64> = points.iter().map(|&other| entry(other, point)).collect();
            column[index] += 0.1;
            for (at, product) in inverse.times(&column).into_iter().enumerate() {
                assert!((product - f64::from(at == index)).abs() < 1e-9);
            }
        }
    }
}
