//! A long sequence takes a cosine for every pair of its items, and is mostly asked about again with a
//! few more. So the highest cosines of the latest one are kept. They change no result, only its time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Item;
use crate::matrix::Vectors;

/// A shorter sequence is worked out in less time than threads would wait for each other.
const LEAST_LENGTH: usize = 64;

#[derive(Default)]
struct Kept {
    sequence: Vec<Item>,
    nearest: Vec<f64>,
}

impl Kept {
    fn shared_start(&self, sequence: &[Item]) -> usize {
        if sequence.starts_with(&self.sequence) {
            return self.sequence.len();
        }
        self.sequence.iter().zip(sequence).take_while(|(ours, theirs)| ours == theirs).count()
    }
}

#[derive(Default)]
pub struct Latest(Mutex<Kept>);

impl Latest {
    fn lock(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// By position, the highest cosine to an earlier item, as far as that is kept.
    pub fn start_of(&self, sequence: &[Item]) -> Vec<f64> {
        if sequence.len() < LEAST_LENGTH {
            return Vec::with_capacity(sequence.len());
        }
        let kept = self.lock();
        kept.nearest[..kept.shared_start(sequence)].to_vec()
    }

    /// The same for all positions.
    pub fn nearest(&self, sequence: &[Item], vectors: &Vectors) -> Vec<f64> {
        let mut nearest = self.start_of(sequence);
        let positions = nearest.len()..sequence.len();
        nearest.extend(positions.map(|at| vectors.highest_cosine(sequence[at], &sequence[..at])));
        self.keep(sequence, &nearest);
        nearest
    }

    pub fn keep(&self, sequence: &[Item], nearest: &[f64]) {
        if sequence.len() < LEAST_LENGTH {
            return;
        }
        let mut kept = self.lock();
        let shared = kept.shared_start(sequence);
        if shared < sequence.len() {
            kept.sequence.splice(shared.., sequence[shared..].iter().copied());
            kept.nearest.splice(shared.., nearest[shared..].iter().copied());
        }
    }
}
