use crate::{Error, Item, memory};

/// Compressed sparse rows, with the columns of each row in rising order. A matrix of zeros and
/// ones may come without values, and is then read by [`columns`](Self::columns) alone.
#[derive(Default, PartialEq)]
pub struct Sparse {
    starts: Vec<usize>,
    columns: Vec<Item>,
    values: Vec<f64>,
    width: usize,
}

impl Sparse {
    pub fn new(
        starts: &[usize],
        columns: &[Item],
        values: &[f64],
        width: usize,
    ) -> Result<Self, Error> {
        // The objective adds a transposed copy and lists by row and column.
        let bytes = 16 * columns.len() + 32 * values.len() + 96 * (starts.len() + width);
        memory::ensure(bytes, "the objective")?;
        let (starts, columns, values) = (starts.to_vec(), columns.to_vec(), values.to_vec());
        Ok(Self { starts, columns, values, width })
    }

    /// Takes the diagonal out of a square matrix.
    pub fn split_diagonal(mut self) -> (Self, Vec<f64>) {
        let (mut diagonal, mut kept, mut start) = (vec![0.0; self.width], 0, 0);
        for (row, diagonal) in diagonal.iter_mut().enumerate() {
            for index in start..self.starts[row + 1] {
                if self.columns[index] as usize == row {
                    *diagonal = self.values[index];
                } else {
                    (self.columns[kept], self.values[kept]) =
                        (self.columns[index], self.values[index]);
                    kept += 1;
                }
            }
            start = std::mem::replace(&mut self.starts[row + 1], kept);
        }
        self.columns.truncate(kept);
        self.values.truncate(kept);
        (self, diagonal)
    }

    pub(crate) fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// The mean number of entries in a row, rounded up.
    pub(crate) fn mean_row(&self) -> u64 {
        self.columns.len().div_ceil(self.height()) as u64
    }

    #[inline(always)]
    pub(crate) fn columns(&self, row: Item) -> &[Item] {
        &self.columns[self.starts[row as usize]..self.starts[row as usize + 1]]
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: Item) -> impl Iterator<Item = (Item, f64)> {
        let values = &self.values[self.starts[row as usize]..];
        self.columns(row).iter().copied().zip(values.iter().copied())
    }

    pub(crate) fn get(&self, row: Item, column: Item) -> f64 {
        let found = self.columns(row).binary_search(&column);
        found.map_or(0.0, |index| self.values[self.starts[row as usize] + index])
    }

    /// The larger of two matrices' entries at each place.
    pub(crate) fn maximum(&self, other: &Self) -> Result<Self, Error> {
        let most = self.values.len() + other.values.len();
        memory::ensure(12 * most + 8 * self.starts.len(), "the search")?;
        let (mut columns, mut values) = (Vec::with_capacity(most), Vec::with_capacity(most));
        let mut starts = Vec::with_capacity(self.starts.len());
        for row in 0..self.height() as Item {
            starts.push(columns.len());
            let (mut left, mut right) = (self.row(row).peekable(), other.row(row).peekable());
            while let Some(column) = left.peek().into_iter().chain(right.peek()).map(|e| e.0).min()
            {
                let entries = [left.next_if(|e| e.0 == column), right.next_if(|e| e.0 == column)];
                columns.push(column);
                let [left, right] = entries.map(|entry| entry.map_or(0.0, |entry| entry.1));
                values.push(left.max(right));
            }
        }
        starts.push(columns.len());
        Ok(Self { starts, columns, values, width: self.width })
    }

    pub(crate) fn transposed(&self) -> Self {
        let mut starts = vec![0; self.width + 1];
        self.columns.iter().for_each(|&column| starts[column as usize + 1] += 1);
        (0..self.width).for_each(|column| starts[column + 1] += starts[column]);
        let mut next = starts.clone();
        let (mut columns, mut values) = (self.columns.clone(), self.values.clone());
        for row in 0..self.height() as Item {
            for (&column, from) in self.columns(row).iter().zip(self.starts[row as usize]..) {
                let index = &mut next[column as usize];
                columns[*index] = row;
                if let Some(&value) = self.values.get(from) {
                    values[*index] = value;
                }
                *index += 1;
            }
        }
        Self { starts, columns, values, width: self.height() }
    }
}
