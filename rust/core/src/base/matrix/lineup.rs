//! Copies of a sequence's vectors, one after another, which are quicker to go through than the
//! scattered originals.

use super::dense::{slice, widened, with_cells};
use super::dot::{dot_lanes, with_rest};
use super::vectors::Vectors;
use crate::Item;
use crate::simd::{self, Doubles};

/// A wider vector takes long enough to read that finding it hardly counts.
pub const MOST_WIDTH: usize = 128;
/// Adding up a product's lanes is a chain of additions. This many at once keep the processor busy.
const CHAINS: usize = 16;

#[derive(Default)]
pub(crate) struct Lineup {
    cells: Vec<f64>,
    scales: Vec<f64>,
}

impl Lineup {
    /// [`Vectors::highest_cosine`] with the items from position `first` on, to the same bits. The
    /// sequence must start with that of the call before.
    pub fn highest(
        &mut self,
        vectors: &Vectors,
        index: Item,
        sequence: &[Item],
        first: usize,
    ) -> f64 {
        let (dense, scale) = (vectors.stored(), vectors.scale(index));
        with_cells!(dense, cells => {
            for &item in &sequence[self.scales.len()..] {
                self.cells.extend(slice(cells, dense, item).iter().map(|&cell| widened(cell)));
                self.scales.push(vectors.scale(item));
            }
            simd::vectorised!({
                let (own, mut highest) = (slice(cells, dense, index), f64::NEG_INFINITY);
                let mut lanes = [Doubles::default(); CHAINS];
                let groups = self.cells[first * dense.width..].chunks(CHAINS * dense.width);
                for (group, scales) in groups.zip(self.scales[first..].chunks(CHAINS)) {
                    let others = group.chunks(dense.width);
                    for (lanes, other) in lanes.iter_mut().zip(others.clone()) {
                        *lanes = dot_lanes(own, other);
                    }
                    for ((lanes, other), its_scale) in lanes.iter().zip(others).zip(scales) {
                        let cosine = with_rest(lanes.sum(), own, other) * (scale * its_scale);
                        highest = simd::higher(highest, cosine);
                    }
                }
                if first < sequence.len() { highest.clamp(-1.0, 1.0) } else { highest }
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Random;
    use crate::matrix::Dense;

    #[test]
    fn it_gives_the_bits_of_single_cosines() {
        let mut random = Random::seed_from_u64(0);
        for width in [1, 32, 75] {
            let cells: Vec<f32> = (0..60 * width).map(|_| random.random_range(-1.0..1.0)).collect();
            let vectors = Vectors::new(Dense::new(&cells, width).unwrap()).unwrap();
            let (mut lineup, mut sequence) = (Lineup::default(), Vec::new());
            for _ in 0..50 {
                let (item, first) =
                    (random.random_range(0..60), random.random_range(0..=sequence.len()));
                let cosines = sequence[first..].iter().map(|&other| vectors.cosine(item, other));
                let expected = cosines.fold(f64::NEG_INFINITY, f64::max);
                assert_eq!(lineup.highest(&vectors, item, &sequence, first), expected);
                sequence.push(item);
            }
        }
    }
}
