//! A column's multiplier is for the top part of its range. The part below is granted for nothing, and an
//! item gains what it has above that (Cornuéjols, Fisher and Nemhauser 1977).

use super::FacilityLocation;
use crate::objective::prelude::*;
use crate::objectives::shared::{Columns, Lagrangian};
use crate::simd::higher;

pub struct Ranges<'a> {
    facility: &'a FacilityLocation,
    candidates: &'a [Item],
    /// By column: the root's level, the weight from there to the top, and the level that is granted.
    reached: Vec<f64>,
    open: Vec<f64>,
    granted: Vec<f64>,
}

pub fn lagrangian<'a>(
    facility: &'a FacilityLocation,
    root: Root<'a>,
) -> Lagrangian<'a, Ranges<'a>> {
    let reached = facility.levels(root.node.sequence);
    let open = (0..reached.len()).map(|column| above(facility, column, reached[column])).collect();
    let (candidates, granted) = (root.node.candidates, reached.clone());
    let columns = Ranges { facility, candidates, reached, open, granted };
    Lagrangian { columns, root, falls: facility.discount.falls(root.node.open_positions()) }
}

/// The weight of a column from a level to its top.
fn above(facility: &FacilityLocation, column: usize, level: f64) -> f64 {
    facility.weights[column] * (facility.top_levels[column] - level)
}

impl Columns for Ranges<'_> {
    fn open(&self) -> &[f64] {
        &self.open
    }

    fn reduced_gains(&mut self, multipliers: &[f64], meter: &mut Meter) -> Result<(f64, Vec<f64>)> {
        let FacilityLocation { weights, top_levels, .. } = self.facility;
        meter.spend(4 * multipliers.len() as u64)?;
        // Both parts come from the granted level, so its rounding cannot make the bound wrong.
        let mut constant = 0.0;
        for (column, granted) in self.granted.iter_mut().enumerate() {
            let depth =
                if multipliers[column] > 0.0 { multipliers[column] / weights[column] } else { 0.0 };
            *granted = higher(self.reached[column], top_levels[column] - depth);
            constant += weights[column] * (*granted - self.reached[column]);
        }
        Ok((constant, self.facility.gains_over(&self.granted, self.candidates, meter)?))
    }

    fn count(&self, item: Item, share: f64, counts: &mut [f64]) -> u64 {
        self.facility.by_item.each_in_row(item, |column, similarity| {
            counts[column] += if similarity > self.granted[column] { share } else { 0.0 };
        });
        2 * self.facility.by_item.row_length(item)
    }

    fn take(&self, item: Item, open: &mut [f64]) -> f64 {
        let mut taken = 0.0;
        self.facility.by_item.each_in_row(item, |column, similarity| {
            let left = above(self.facility, column, higher(0.0, similarity)).min(open[column]);
            taken += std::mem::replace(&mut open[column], left) - left;
        });
        taken
    }
}
