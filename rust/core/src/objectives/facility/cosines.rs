//! The cosines between all vectors, as a blocked matrix product in the vectors' own precision.
//!
//! Each cosine is one chain of fused multiply-adds, so the blocking never changes its bits. A BLAS
//! would: its answers differ between processors, and it starts threads of its own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pulp::{Simd, WithSimd};

use crate::matrix::{Cell, Cells, Dense, Matrix, Sparse, Vectors, widened};
use crate::{Error, Item, Meter, Result, memory, simd};

/// The vectors in a panel, which holds them coordinate by coordinate.
const PANEL: usize = 32;
/// This many panels of 384 coordinates stay in the second-level cache while all others pass.
const BLOCK: usize = 8;

/// One coordinate of a panel. It is aligned for any vector register.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line<T>([T; PANEL]);

/// The cosines between two panels.
type Tile<T> = [Line<T>; PANEL];

/// Fills the first `rows` of a tile.
struct Product<'a, T> {
    left: &'a [Line<T>],
    right: &'a [Line<T>],
    rows: usize,
    tile: &'a mut Tile<T>,
}

impl<T: Cell> WithSimd for Product<'_, T> {
    type Output = ();

    /// The sums may fill half of the registers.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.by::<S, 8>(simd) } else { self.by::<S, 4>(simd) }
    }
}

impl<T: Cell> Product<'_, T> {
    /// Works out two registers of cosines at a time for each of `ROWS` vectors.
    #[inline(always)]
    fn by<S: Simd, const ROWS: usize>(self, simd: S) {
        let pairs = size_of::<Line<T>>() / size_of::<[T::Vector<S>; 2]>();
        for (part, lines) in self.tile.chunks_mut(ROWS).take(self.rows.div_ceil(ROWS)).enumerate() {
            for pair in 0..pairs {
                let mut sums = [[T::default().splat(simd); 2]; ROWS];
                for (left, right) in self.left.iter().zip(self.right) {
                    let right: [T::Vector<S>; 2] = bytemuck::cast_slice(&right.0)[pair];
                    let factors = &left.0.as_chunks::<ROWS>().0[part];
                    for row in 0..ROWS {
                        let factor = factors[row].splat(simd);
                        sums[row][0] = T::fused(simd, [factor, right[0], sums[row][0]]);
                        sums[row][1] = T::fused(simd, [factor, right[1], sums[row][1]]);
                    }
                }
                for row in 0..ROWS {
                    bytemuck::cast_slice_mut(&mut lines[row].0)[pair] = sums[row];
                }
            }
            // Rounding must not take a cosine above a vector's own.
            for line in lines {
                for cell in &mut line.0 {
                    *cell = if *cell > T::rounded(1.0) { T::rounded(1.0) } else { *cell };
                }
            }
        }
    }
}

struct Panels<T> {
    /// Unit vectors. What fills up the last panel is never read back.
    cells: Vec<Line<T>>,
    width: usize,
    is_zero: Vec<bool>,
}

impl<T: Cell> Panels<T> {
    fn new(vectors: &Vectors) -> Result<Self, Error> {
        let (count, width) = (vectors.count(), vectors.stored().width);
        let lines = count.div_ceil(PANEL) * width;
        memory::ensure(lines * size_of::<Line<T>>(), "the cosines")?;
        let (mut cells, mut units) = (Vec::with_capacity(lines), vec![T::default(); PANEL * width]);
        for first in (0..count).step_by(PANEL) {
            for (unit, index) in units.chunks_mut(width).zip(first..count) {
                vectors.write_scaled(index as Item, 1.0, unit);
            }
            let units: [&[T]; PANEL] = std::array::from_fn(|lane| &units[lane * width..][..width]);
            for axis in 0..width {
                let mut line = Line::default();
                line.0.iter_mut().zip(units).for_each(|(cell, unit)| *cell = unit[axis]);
                cells.push(line);
            }
        }
        let is_zero = vectors.lengths().iter().map(|&length| length == 0.0).collect();
        Ok(Self { cells, width, is_zero })
    }

    /// Visits the tiles on and below the diagonal, with their first row and column.
    fn each_tile(
        &self,
        meter: &mut Meter,
        mut visit: impl FnMut(usize, usize, &Tile<T>),
    ) -> Result {
        let (panels, mut tile) = (self.cells.len() / self.width, Tile::default());
        let panel = |index: usize| &self.cells[index * self.width..][..self.width];
        for block in (0..panels).step_by(BLOCK) {
            let end = panels.min(block + BLOCK);
            let pairs = (0..end).flat_map(|right| (block.max(right)..end).map(move |l| (l, right)));
            for (left, right) in pairs {
                meter.spend((PANEL * self.width) as u64)?;
                let is_zero = &self.is_zero[left * PANEL..];
                let (rows, tile) = (is_zero.len().min(PANEL), &mut tile);
                simd::chosen().dispatch(Product {
                    left: panel(left),
                    right: panel(right),
                    rows,
                    tile,
                });
                for lane in (0..rows).filter(|_| left == right) {
                    tile[lane].0[lane] = T::rounded(f64::from(!is_zero[lane]));
                }
                visit(left * PANEL, right * PANEL, tile);
            }
        }
        Ok(())
    }

    fn all(&self, meter: &mut Meter) -> Result<Matrix> {
        let count = self.is_zero.len();
        memory::ensure(count.saturating_mul(count * size_of::<T>()), "the cosines")?;
        let mut cells = vec![T::default(); count * count];
        self.each_tile(meter, |top, left, tile| {
            let (height, width) = (PANEL.min(count - top), PANEL.min(count - left));
            for (row, cosines) in tile[..height].iter().enumerate() {
                cells[(top + row) * count + left..][..width].copy_from_slice(&cosines.0[..width]);
            }
            for column in (0..width).filter(|_| top != left) {
                let mirrored = &mut cells[(left + column) * count + top..][..height];
                mirrored.iter_mut().zip(tile).for_each(|(cell, row)| *cell = row.0[column]);
            }
        })?;
        Ok(Matrix::Dense(Dense::owning(cells, count)))
    }

    fn nearest(&self, neighbours: usize, meter: &mut Meter) -> Result<Matrix> {
        let count = self.is_zero.len();
        memory::ensure(count.saturating_mul(28 * neighbours + 96), "the neighbours")?;
        // By vector: its nearest so far with the farthest on top, and the cosine that gets in.
        let mut nearest: Vec<_> =
            (0..count).map(|_| BinaryHeap::with_capacity(neighbours + 1)).collect();
        let mut bars = vec![f64::MIN_POSITIVE; count];
        let mut offer = |vector: usize, other: usize, cosine: f64| {
            if cosine >= bars[vector] {
                // Positive floats are ordered as their bits are. Itself, then the lowest, wins a tie.
                let heap = &mut nearest[vector];
                heap.push(Reverse((cosine.to_bits(), vector == other, Reverse(other as Item))));
                if heap.len() > neighbours {
                    heap.pop();
                    bars[vector] = heap.peek().map_or(0.0, |farthest| f64::from_bits(farthest.0.0));
                }
            }
        };
        self.each_tile(meter, |top, left, tile| {
            for (row, cosines) in (top..count).zip(tile) {
                for (column, &cosine) in (left..count).zip(&cosines.0) {
                    offer(row, column, widened(cosine));
                    if top != left {
                        offer(column, row, widened(cosine));
                    }
                }
            }
        })?;
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for heap in nearest {
            let mut row: Vec<_> = heap.into_iter().map(|Reverse(e)| (e.2.0, e.0)).collect();
            row.sort_unstable();
            columns.extend(row.iter().map(|entry| entry.0));
            values.extend(row.iter().map(|entry| f64::from_bits(entry.1)));
            starts.push(columns.len());
        }
        Ok(Matrix::Sparse(Sparse::new(&starts, &columns, &values, count)?))
    }
}

/// All cosines, or for each vector only the highest positive ones, its own among them.
pub fn matrix(vectors: &Vectors, neighbours: Option<usize>, meter: &mut Meter) -> Result<Matrix> {
    match (&vectors.stored().cells, neighbours) {
        (Cells::Single(_), None) => Panels::<f32>::new(vectors)?.all(meter),
        (Cells::Double(_), None) => Panels::<f64>::new(vectors)?.all(meter),
        (Cells::Single(_), Some(count)) => Panels::<f32>::new(vectors)?.nearest(count, meter),
        (Cells::Double(_), Some(count)) => Panels::<f64>::new(vectors)?.nearest(count, meter),
    }
}
