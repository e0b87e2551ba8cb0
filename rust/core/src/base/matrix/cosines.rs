use std::sync::Arc;

use super::lineup::{Lineup, MOST_WIDTH};
use super::vectors::Vectors;
use crate::{Item, Meter, Result, simd};

/// One state's view of the cosines. It counts a row's work the first time that it asks for it,
/// whoever worked it out, so that an objective's first run does not differ from its second.
pub(crate) struct Cosines<'a> {
    vectors: &'a Vectors,
    /// By vector; empty until a row is asked for.
    rows: Vec<Option<Arc<[f64]>>>,
    held: usize,
    /// The work of the single cosines since it was last taken.
    work: u64,
    lineup: Lineup,
}

impl<'a> Cosines<'a> {
    pub fn new(vectors: &'a Vectors) -> Self {
        Self { vectors, rows: Vec::new(), held: 0, work: 0, lineup: Lineup::default() }
    }

    /// Whether whole rows are the quicker way to the cosines of this many vectors. A row is
    /// dearer, but serves again.
    pub fn prefers_rows(&self, vectors: usize) -> bool {
        vectors > 1 && 8 * vectors >= self.vectors.count()
    }

    pub fn row(&mut self, index: Item, meter: &mut Meter) -> Result<&[f64]> {
        let vectors = self.vectors;
        self.rows.resize(vectors.count(), None);
        if self.rows[index as usize].is_none() {
            meter.spend(vectors.count() as u64 * vectors.cosine_cost())?;
            if self.held == vectors.most_rows() {
                self.rows.fill(None);
                self.held = 0;
            }
            self.rows[index as usize] = Some(vectors.row(index, meter)?);
            self.held += 1;
        }
        Ok(self.rows[index as usize].as_deref().expect("it is held now"))
    }

    pub fn between(&mut self, first: Item, second: Item) -> f64 {
        let held = |a: Item, b: Item| Some(self.rows.get(a as usize)?.as_ref()?[b as usize]);
        let known = held(first, second).or_else(|| held(second, first));
        self.work += if known.is_some() { 4 } else { self.vectors.cosine_cost() };
        known.unwrap_or_else(|| self.vectors.cosine(first, second))
    }

    /// As [`Vectors::highest_cosine`] with the items from position `first` on. The sequence has only
    /// grown since [`forget_sequence`](Self::forget_sequence).
    pub fn highest(&mut self, index: Item, sequence: &[Item], first: usize) -> f64 {
        let others = &sequence[first..];
        if others.len() <= self.held {
            let cosines = others.iter().map(|&other| self.between(other, index));
            return cosines.fold(f64::NEG_INFINITY, simd::higher);
        }
        self.work += others.len() as u64 * self.vectors.cosine_cost();
        if self.vectors.stored().width <= MOST_WIDTH {
            return self.lineup.highest(self.vectors, index, sequence, first);
        }
        self.vectors.highest_cosine(index, others)
    }

    pub fn forget_sequence(&mut self) {
        self.lineup = Lineup::default();
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
