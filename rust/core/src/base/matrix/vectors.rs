//! Embeddings, and the cosines between them.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::dense::{Cell, Cells, Dense, slice, widened, with_cells};
use super::dot::dot;
use crate::simd::{self, Doubles};
use crate::{Error, Item, Meter, Result, memory};

/// The bytes of cosines that are kept: all there are for 4,000 vectors.
const KEPT_BYTES: usize = 128 << 20;
/// A vector whose squared length is outside this range is scaled, so that products keep their digits.
const SAFE_SQUARES: std::ops::RangeInclusive<f64> = 1e-200..=1e200;
/// The cosines between two looks at the clock.
const POLLED_COSINES: usize = 8192;

/// A zero vector has the cosine zero with every vector, itself included.
pub struct Vectors {
    dense: Dense,
    /// By vector: its length as it was given, and what makes the stored one a unit vector.
    lengths: Vec<f64>,
    scales: Vec<f64>,
    /// Spares later states the rows that earlier ones worked out.
    kept: Mutex<FxHashMap<Item, Arc<[f64]>>>,
}

/// A vector's length, and its scale once it has been brought into the safe range.
fn measure<T: Cell>(vector: &mut [T], row: usize) -> Result<(f64, f64), Error> {
    let square = |vector: &[T]| simd::vectorised!(dot(vector, vector));
    let plain = square(vector);
    if SAFE_SQUARES.contains(&plain) {
        return Ok((plain.sqrt(), plain.sqrt().recip()));
    }
    if let Some(column) = vector.iter().position(|&cell| !widened(cell).is_finite()) {
        let found = widened(vector[column]);
        return Err(Error::Invalid(format!(
            "row {row} of embeddings must be finite, but embeddings[{row}, {column}] is {found}"
        )));
    }
    let largest = vector.iter().fold(0.0, |largest, &cell| widened(cell).abs().max(largest));
    if largest == 0.0 {
        return Ok((0.0, 0.0));
    }
    vector.iter_mut().for_each(|cell| *cell = T::rounded(widened(*cell) / largest));
    let length = square(vector).sqrt();
    Ok((largest * length, length.recip()))
}

fn measure_all<T: Cell>(cells: &mut [T], width: usize) -> Result<(Vec<f64>, Vec<f64>), Error> {
    cells.chunks_mut(width).enumerate().map(|(row, vector)| measure(vector, row)).collect()
}

impl Vectors {
    pub fn new(mut dense: Dense) -> Result<Self, Error> {
        memory::ensure(96 * dense.height, "the objective")?;
        let (lengths, scales) = match &mut dense.cells {
            Cells::Single(cells) => measure_all(cells, dense.width)?,
            Cells::Double(cells) => measure_all(cells, dense.width)?,
        };
        Ok(Self { dense, lengths, scales, kept: Mutex::default() })
    }

    /// Vectors with the same cosines.
    pub fn stored(&self) -> &Dense {
        &self.dense
    }

    /// Pairs of a vector and the first one with the same bits. Zero vectors are left out.
    pub fn copies(&self) -> Vec<(Item, Item)> {
        // Only vectors of one length need to be compared, which spares a pass over nearly all.
        let mut counts = FxHashMap::<u64, usize>::default();
        self.lengths.iter().for_each(|length| *counts.entry(length.to_bits()).or_default() += 1);
        let suspects =
            (0..).zip(&self.lengths).filter(|it| *it.1 > 0.0 && counts[&it.1.to_bits()] > 1);
        let mut firsts = FxHashMap::<&[u8], Item>::default();
        let copy = |(index, _)| {
            let bytes = with_cells!(self.dense, cells => bytemuck::cast_slice(slice(cells, &self.dense, index)));
            Some((index, *firsts.entry(bytes).or_insert(index))).filter(|pair| pair.0 != pair.1)
        };
        suspects.filter_map(copy).collect()
    }

    pub(crate) fn count(&self) -> usize {
        self.dense.height
    }

    pub(crate) fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    /// What makes a stored vector a unit vector.
    pub(super) fn scale(&self, index: Item) -> f64 {
        self.scales[index as usize]
    }

    /// Writes a vector, scaled to this length.
    pub(crate) fn write_scaled<T: Cell>(&self, index: Item, length: f64, coordinates: &mut [T]) {
        let scale = self.scales[index as usize];
        with_cells!(self.dense, cells => simd::vectorised!({
            for (coordinate, &cell) in coordinates.iter_mut().zip(slice(cells, &self.dense, index)) {
                *coordinate = T::rounded(widened(cell) * scale * length);
            }
        }));
    }

    /// The work of one cosine.
    pub(crate) fn cosine_cost(&self) -> u64 {
        15 + self.dense.width as u64 / 5
    }

    #[inline(always)]
    fn scaled(&self, product: f64, first: Item, second: Item) -> f64 {
        (product * (self.scales[first as usize] * self.scales[second as usize])).clamp(-1.0, 1.0)
    }

    pub(crate) fn cosine(&self, first: Item, second: Item) -> f64 {
        let dense = &self.dense;
        let product = with_cells!(dense, cells => simd::vectorised!(
            dot(slice(cells, dense, first), slice(cells, dense, second))
        ));
        self.scaled(product, first, second)
    }

    /// The highest cosine of a vector with some others; -inf if there are none.
    pub(crate) fn highest_cosine(&self, index: Item, others: &[Item]) -> f64 {
        let dense = &self.dense;
        with_cells!(dense, cells => simd::vectorised!({
            let (own, mut highest) = (slice(cells, dense, index), f64::NEG_INFINITY);
            for &other in others {
                let product = dot(own, slice(cells, dense, other));
                highest = simd::higher(highest, self.scaled(product, index, other));
            }
            highest
        }))
    }

    pub(super) fn most_rows(&self) -> usize {
        (KEPT_BYTES / (8 * self.count())).max(1)
    }

    /// A vector's cosines with all, to the same bits as [`cosine`](Self::cosine).
    pub(super) fn row(&self, index: Item, meter: &mut Meter) -> Result<Arc<[f64]>> {
        let kept = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(row) = kept().get(&index) {
            return Ok(row.clone());
        }
        let (dense, count) = (&self.dense, self.count());
        if count > POLLED_COSINES {
            memory::ensure(16 * count, "the cosines")?;
        }
        // Widened once, and aligned, since it is read again for every cosine.
        let mut aligned = vec![Doubles::default(); dense.width.div_ceil(Doubles::LANES)];
        let own = &mut Doubles::flattened(&mut aligned)[..dense.width];
        with_cells!(dense, cells => {
            own.iter_mut().zip(slice(cells, dense, index)).for_each(|(x, &cell)| *x = widened(cell));
        });
        let mut row = vec![0.0; count];
        for (part, first) in row.chunks_mut(POLLED_COSINES).zip((0..).step_by(POLLED_COSINES)) {
            if first > 0 {
                meter.poll()?;
            }
            with_cells!(dense, cells => simd::vectorised!({
                for (cosine, other) in part.iter_mut().zip(first..) {
                    *cosine = self.scaled(dot(own, slice(cells, dense, other)), index, other);
                }
            }));
        }
        let (row, mut kept) = (Arc::<[f64]>::from(row), kept());
        if kept.len() >= self.most_rows() {
            kept.clear();
        }
        kept.insert(index, row.clone());
        Ok(row)
    }
}
