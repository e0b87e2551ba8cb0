use std::sync::OnceLock;

use crate::simd::Doubles;
use crate::{Error, Meter, Result, memory};

/// Rows of whole vectors, padded with zeros.
pub struct Table {
    cells: Vec<Doubles>,
    width: usize,
}

impl Table {
    pub fn new(values: &[f64], columns: usize) -> Result<Self, Error> {
        let mut table = Self::empty(values.len() / columns, columns.div_ceil(Doubles::LANES))?;
        for row in values.chunks(columns) {
            table.cells.extend(row.chunks(Doubles::LANES).map(Doubles::padded));
        }
        Ok(table)
    }

    fn empty(rows: usize, width: usize) -> Result<Self, Error> {
        memory::ensure(rows.saturating_mul(width * size_of::<Doubles>()), "the objective")?;
        Ok(Self { cells: Vec::with_capacity(rows * width), width })
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Doubles] {
        &self.cells[row * self.width..][..self.width]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Doubles]> {
        self.cells.chunks(self.width)
    }
}

/// A table of probabilities p that can also give -log(1 - p), in which misses add up.
pub struct Probabilities {
    pub table: Table,
    hazards: OnceLock<Table>,
}

impl Probabilities {
    /// Stands in for the infinite hazard of a certain hit. Its miss, 4e-18, is lost in rounding.
    pub const MAX_HAZARD: f64 = 40.0;

    pub fn new(values: &[f64], columns: usize) -> Result<Self, Error> {
        Ok(Self { table: Table::new(values, columns)?, hazards: OnceLock::new() })
    }

    /// Worked out on first use, since only bounds need them.
    pub fn hazards(&self, meter: &mut Meter) -> Result<&Table> {
        if let Some(hazards) = self.hazards.get() {
            return Ok(hazards);
        }
        let mut hazards =
            Table::empty(self.table.cells.len() / self.table.width, self.table.width)?;
        for cells in self.table.cells.chunks(4096) {
            // Not counted as work: an objective's first run must not differ from its second.
            meter.poll()?;
            let hazard = |p: f64| (-libm::log1p(-p)).min(Self::MAX_HAZARD);
            hazards.cells.extend(cells.iter().map(|cell| cell.map(hazard)));
        }
        Ok(self.hazards.get_or_init(|| hazards))
    }
}
