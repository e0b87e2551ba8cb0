//! Dense and sparse matrices, and embeddings.

mod cosines;
mod dense;
mod dot;
mod lineup;
mod sparse;
mod vectors;

pub(crate) use cosines::Cosines;
pub(crate) use dense::widened;
pub use dense::{Cell, Cells, Dense};
use dense::{slice, with_cells};
pub use sparse::Sparse;
pub use vectors::Vectors;

use crate::simd::{self, Doubles, higher};
use crate::{Error, Item};

/// A matrix that is read by rows. What a sparse one leaves out is zero.
#[derive(PartialEq)]
pub enum Matrix {
    Dense(Dense),
    Sparse(Sparse),
}

/// The part of `number` that lies between `low` and `high`.
#[inline(always)]
pub(crate) fn band(number: f64, low: f64, high: f64) -> f64 {
    higher(low, if number < high { number } else { high }) - low
}

impl Matrix {
    pub(crate) fn height(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.height,
            Self::Sparse(sparse) => sparse.height(),
        }
    }

    pub(crate) fn is_dense(&self) -> bool {
        matches!(self, Self::Dense(_))
    }

    pub(crate) fn transposed(&self) -> Result<Self, Error> {
        Ok(match self {
            Self::Dense(dense) => Self::Dense(dense.transposed()?),
            Self::Sparse(sparse) => Self::Sparse(sparse.transposed()),
        })
    }

    /// The entries that a row stores.
    pub(crate) fn row_length(&self, row: Item) -> u64 {
        match self {
            Self::Dense(dense) => dense.width as u64,
            Self::Sparse(sparse) => sparse.columns(row).len() as u64,
        }
    }

    /// The work of the arithmetic below, on a usual row.
    pub(crate) fn row_cost(&self) -> u64 {
        match self {
            Self::Dense(dense) => 15 + dense.width as u64 / 3,
            Self::Sparse(sparse) => 25 + 3 * sparse.mean_row(),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, row: Item, column: Item) -> f64 {
        match self {
            Self::Dense(dense) => {
                let index = row as usize * dense.width + column as usize;
                with_cells!(dense, cells => widened(cells[index]))
            }
            Self::Sparse(sparse) => sparse.get(row, column),
        }
    }

    /// Visits the columns and entries that a row stores.
    #[inline(always)]
    pub(crate) fn each_in_row(&self, row: Item, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(dense) => with_cells!(dense, cells => {
                let entries = slice(cells, dense, row).iter().enumerate();
                entries.for_each(|(column, &cell)| visit(column, widened(cell)));
            }),
            Self::Sparse(sparse) => sparse.row(row).for_each(|(at, x)| visit(at as usize, x)),
        }
    }

    /// Raises the `levels`, which are not negative, to a row's entries.
    pub(crate) fn raise(&self, row: Item, levels: &mut [f64]) {
        self.update(row, levels, higher);
    }

    /// Adds `factor` times a row to `totals`.
    pub(crate) fn add_row(&self, row: Item, factor: f64, totals: &mut [f64]) {
        self.update(row, totals, move |total, entry| total + factor * entry);
    }

    /// Adds `factor` times the [`band`] of each entry of a row to `totals`. `low` is not negative.
    pub(crate) fn add_band(
        &self,
        row: Item,
        [low, high]: [f64; 2],
        factor: f64,
        totals: &mut [f64],
    ) {
        self.update(row, totals, move |total, entry| total + factor * band(entry, low, high));
    }

    #[inline(always)]
    fn update(&self, row: Item, numbers: &mut [f64], new: impl Fn(f64, f64) -> f64) {
        match self {
            Self::Dense(dense) => with_cells!(dense, cells => simd::vectorised!({
                for (number, &cell) in numbers.iter_mut().zip(slice(cells, dense, row)) {
                    *number = new(*number, widened(cell));
                }
            })),
            Self::Sparse(_) => self.each_in_row(row, |at, x| numbers[at] = new(numbers[at], x)),
        }
    }

    /// The weighted sum of what a row's entries have above the `levels`, which are not negative.
    pub(crate) fn excess(&self, row: Item, levels: &[f64], weights: &[f64]) -> f64 {
        match self {
            Self::Dense(dense) => with_cells!(dense, cells => simd::vectorised!(
                dense_excess(slice(cells, dense, row), levels, weights)
            )),
            Self::Sparse(sparse) => sparse.row(row).fold(0.0, |total, (column, entry)| {
                total + weights[column as usize] * higher(0.0, entry - levels[column as usize])
            }),
        }
    }
}

#[inline(always)]
fn dense_excess<T: Cell>(row: &[T], levels: &[f64], weights: &[f64]) -> f64 {
    const LANES: usize = Doubles::LANES;
    let term = |cell: T, level: f64, weight: f64| weight * higher(0.0, cell.into() - level);
    let (rows, rest) = row.as_chunks::<LANES>();
    let mut total = Doubles::default();
    let columns = levels.as_chunks::<LANES>().0.iter().zip(weights.as_chunks::<LANES>().0);
    for (cells, (levels, weights)) in rows.iter().zip(columns) {
        let mut terms = Doubles::default();
        for at in 0..LANES {
            terms.0[at] = term(cells[at], levels[at], weights[at]);
        }
        total = total + terms;
    }
    let columns = row.len() - rest.len()..row.len();
    columns.fold(total.sum_after_loop(), |total, at| total + term(row[at], levels[at], weights[at]))
}
