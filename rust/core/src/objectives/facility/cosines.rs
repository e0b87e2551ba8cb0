//! The cosines between all vectors, as a blocked matrix product in the vectors' own precision.
//!
//! Each cosine is one chain of fused multiply-adds, so the blocking never changes its bits. A BLAS
//! would: its answers differ between processors, and it starts threads of its own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::objectives::shared::{Cell, Cells, Dense, Sparse, Vectors, widened};
use crate::{Error, Halt, Item, Meter, memory, simd};

/// The vectors in a panel, which holds them coordinate by coordinate.
const PANEL: usize = 32;
/// This many panels of 384 coordinates stay in the second-level cache while all others pass.
const BLOCK: usize = 8;

/// The cosines between two panels.
type Tile<T> = [[T; PANEL]; PANEL];

struct Panels<T> {
    /// Unit vectors, padded with zero vectors to whole panels.
    cells: Vec<[T; PANEL]>,
    width: usize,
    is_zero: Vec<bool>,
}

impl<T: Cell> Panels<T> {
    fn new(vectors: &Vectors) -> Result<Self, Error> {
        let (count, width) = (vectors.count(), vectors.stored().width);
        let lines = count.div_ceil(PANEL) * width;
        memory::ensure(lines * size_of::<[T; PANEL]>(), "the cosines")?;
        let mut cells = vec![[T::default(); PANEL]; lines];
        for index in 0..count {
            let (panel, lane) = (&mut cells[index / PANEL * width..][..width], index % PANEL);
            vectors
                .each_coordinate(index as Item, 1.0, |axis, x| panel[axis][lane] = T::rounded(x));
        }
        let is_zero = vectors.lengths().iter().map(|&length| length == 0.0).collect();
        Ok(Self { cells, width, is_zero })
    }

    /// Works on `ROWS` vectors of the left panel at a time, whose sums then stay in registers.
    #[inline(always)]
    fn multiply<const ROWS: usize>(&self, left: usize, right: usize, tile: &mut Tile<T>) {
        let panel = |index: usize| &self.cells[index * self.width..][..self.width];
        let filled = PANEL.min(self.is_zero.len() - left * PANEL).div_ceil(ROWS);
        for (part, rows) in tile.as_chunks_mut::<ROWS>().0.iter_mut().enumerate().take(filled) {
            let mut sums = [[T::default(); PANEL]; ROWS];
            for (lefts, rights) in panel(left).iter().zip(panel(right)) {
                simd::one_at_a_time();
                let factors = &lefts.as_chunks::<ROWS>().0[part];
                for row in 0..ROWS {
                    sums[row] =
                        std::array::from_fn(|at| factors[row].fused(rights[at], sums[row][at]));
                }
            }
            *rows = sums;
        }
        // Rounding must not take a cosine above a vector's own.
        for cell in tile.as_flattened_mut() {
            *cell = if widened(*cell) > 1.0 { T::rounded(1.0) } else { *cell };
        }
    }

    /// Visits the tiles on and below the diagonal, with their first row and column.
    fn each_tile(
        &self,
        meter: &mut dyn Meter,
        mut visit: impl FnMut(usize, usize, &Tile<T>),
    ) -> Result<(), Halt> {
        let (panels, mut tile) = (self.cells.len() / self.width, [[T::default(); PANEL]; PANEL]);
        // The sums may fill half of the registers.
        let rows = simd::register_bytes() / 2 / size_of::<[T; PANEL]>();
        for block in (0..panels).step_by(BLOCK) {
            let end = panels.min(block + BLOCK);
            let pairs = (0..end).flat_map(|right| (block.max(right)..end).map(move |l| (l, right)));
            for (left, right) in pairs {
                meter.spend((PANEL * self.width) as u64)?;
                simd::dispatch(
                    #[inline(always)]
                    || match rows {
                        8.. => self.multiply::<8>(left, right, &mut tile),
                        4.. => self.multiply::<4>(left, right, &mut tile),
                        2.. => self.multiply::<2>(left, right, &mut tile),
                        _ => self.multiply::<1>(left, right, &mut tile),
                    },
                );
                if left == right {
                    for (lane, &is_zero) in
                        self.is_zero[left * PANEL..].iter().take(PANEL).enumerate()
                    {
                        tile[lane][lane] = T::rounded(f64::from(!is_zero));
                    }
                }
                visit(left * PANEL, right * PANEL, &tile);
            }
        }
        Ok(())
    }

    fn all(&self, meter: &mut dyn Meter) -> Result<Dense, Halt> {
        let count = self.is_zero.len();
        memory::ensure(count.saturating_mul(count * size_of::<T>()), "the cosines")?;
        let mut cells = vec![T::default(); count * count];
        self.each_tile(meter, |top, left, tile| {
            let (height, width) = (PANEL.min(count - top), PANEL.min(count - left));
            for (row, cosines) in tile[..height].iter().enumerate() {
                cells[(top + row) * count + left..][..width].copy_from_slice(&cosines[..width]);
            }
            for column in (0..width).filter(|_| top != left) {
                let mirrored = &mut cells[(left + column) * count + top..][..height];
                mirrored.iter_mut().zip(tile).for_each(|(cell, row)| *cell = row[column]);
            }
        })?;
        Ok(Dense::owning(cells, count))
    }

    fn nearest(&self, neighbours: usize, meter: &mut dyn Meter) -> Result<Sparse, Halt> {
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
                for (column, &cosine) in (left..count).zip(cosines) {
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
        Ok(Sparse::new(&starts, &columns, &values, count)?)
    }
}

pub fn all(vectors: &Vectors, meter: &mut dyn Meter) -> Result<Dense, Halt> {
    match vectors.stored().cells {
        Cells::Single(_) => Panels::<f32>::new(vectors)?.all(meter),
        Cells::Double(_) => Panels::<f64>::new(vectors)?.all(meter),
    }
}

/// For each vector, the highest positive cosines, its own among them.
pub fn nearest(
    vectors: &Vectors,
    neighbours: usize,
    meter: &mut dyn Meter,
) -> Result<Sparse, Halt> {
    match vectors.stored().cells {
        Cells::Single(_) => Panels::<f32>::new(vectors)?.nearest(neighbours, meter),
        Cells::Double(_) => Panels::<f64>::new(vectors)?.nearest(neighbours, meter),
    }
}
