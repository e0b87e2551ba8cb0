//! Tables of what two items are worth together, made on first use, and the gains kept from them.

use super::Graph;
use crate::matrix::Sparse;
use crate::{Error, Item, memory, simd};

/// Adding a whole row beats scattering its entries once this share of it is filled.
const DENSE_ROWS: usize = 8;

/// The weight of the heavier direction between each two items.
pub struct Pairs {
    sparse: Sparse,
    /// Empty for a sparse graph.
    dense: Vec<f64>,
}

impl Pairs {
    pub fn of(graph: &Graph) -> Result<&Self, Error> {
        if let Some(pairs) = graph.pairs.get() {
            return Ok(pairs);
        }
        let (items, sparse) = (graph.loops.len(), graph.out_of.maximum(&graph.into)?);
        let mut dense = Vec::new();
        if items.saturating_mul(items) <= DENSE_ROWS * sparse.values().len() {
            memory::ensure(8 * items * items, "the search")?;
            dense.resize(items * items, 0.0);
            for (row, item) in dense.chunks_mut(items).zip(0..) {
                sparse.row(item).for_each(|(other, weight)| row[other as usize] = weight);
            }
        }
        Ok(graph.pairs.get_or_init(|| Self { sparse, dense }))
    }

    pub fn row(&self, item: Item) -> impl Iterator<Item = (Item, f64)> {
        self.sparse.row(item)
    }

    pub fn weight(&self, first: Item, second: Item) -> f64 {
        match self.dense.get(first as usize * self.sparse.height() + second as usize) {
            Some(&weight) => weight,
            None => self.sparse.get(first, second),
        }
    }

    /// Adds an item's row, times `sign`, to a list by item. Returns the work.
    pub fn add_row(&self, item: Item, sign: f64, totals: &mut [f64]) -> u64 {
        if self.dense.is_empty() {
            self.sparse
                .row(item)
                .for_each(|(other, weight)| totals[other as usize] += sign * weight);
            return 20 + 3 * self.sparse.columns(item).len() as u64;
        }
        let row = &self.dense[item as usize * totals.len()..][..totals.len()];
        simd::vectorised!(
            totals.iter_mut().zip(row).for_each(|(total, weight)| *total += sign * weight)
        );
        30 + row.len() as u64 / 3
    }
}

/// By item and other item: what the first gains by going ahead of the second. For dense graphs.
pub fn leads(graph: &Graph) -> Result<&[f64], Error> {
    if let Some(leads) = graph.leads.get() {
        return Ok(leads);
    }
    let items = graph.loops.len();
    memory::ensure(8 * items * items, "the search")?;
    let mut leads: Vec<f64> = graph.dense.iter().map(|weight| -weight).collect();
    for (row, item) in leads.chunks_mut(items).zip(0..) {
        graph.out_of.row(item).for_each(|(head, weight)| row[head as usize] += weight);
    }
    Ok(graph.leads.get_or_init(|| leads))
}
