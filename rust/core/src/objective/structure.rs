//! What an objective is made of, for the strategies that work on its data directly.

use super::Objective;
use crate::Item;
use crate::matrix::{Matrix, Sparse};

/// It is a sum of positive multiples of other objectives.
pub trait Terms {
    fn terms(&self) -> Vec<(f64, &dyn Objective)>;
}

/// It is the sum of the weights of the steps from each item to the next.
#[derive(Clone, Copy)]
pub struct Steps<'a> {
    pub weights: &'a Matrix,
    pub is_closed: bool,
}

/// It is the sum of a weight for each item and, if there are `pairs`, for each two items, in any order.
#[derive(Clone, Copy)]
pub struct Quadratic<'a> {
    pub linear: &'a [f64],
    /// Symmetric, and without a diagonal.
    pub pairs: Option<&'a Sparse>,
}

/// It rewards *edges*: tuples of items that count once the sequence holds them all, in their order.
pub trait Edges {
    /// The number of edges that hold an item.
    fn degree(&self, item: Item) -> usize;

    /// Appends the items of one of those, and returns its weight.
    fn edge_at(&self, item: Item, index: usize, items: &mut Vec<Item>) -> f64;
}

impl dyn Objective {
    /// By item, if the value is just their sum.
    pub fn linear_scores(&self) -> Option<&[f64]> {
        self.abilities().quadratic.filter(|own| own.pairs.is_none()).map(|own| own.linear)
    }

    /// The terms that have edges, with their factors.
    pub fn edge_terms(&self) -> Vec<(f64, &dyn Edges)> {
        let terms = self.all_terms().into_iter();
        terms.filter_map(|(factor, term)| Some((factor, term.abilities().edges?))).collect()
    }

    /// With their factors. None is a sum itself, and one that is no sum is its own only term.
    pub fn all_terms(&self) -> Vec<(f64, &dyn Objective)> {
        let Some(sum) = self.abilities().terms else { return vec![(1.0, self)] };
        let mut all = Vec::new();
        for (factor, term) in sum.terms() {
            all.extend(term.all_terms().into_iter().map(|(own, inner)| (factor * own, inner)));
        }
        all
    }
}
