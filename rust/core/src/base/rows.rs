use crate::Item;

/// Writes the sequence with some number into an empty list.
pub type Build<'a> = &'a dyn Fn(usize, &mut Vec<Item>);

/// A batch of sequences in one allocation.
#[derive(Default)]
pub struct Rows {
    items: Vec<Item>,
    ends: Vec<usize>,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, sequence: &[Item]) {
        self.items.extend_from_slice(sequence);
        self.ends.push(self.items.len());
    }

    pub fn get(&self, row: usize) -> &[Item] {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.items[start..self.ends[row]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Item]> {
        (0..self.len()).map(|row| self.get(row))
    }
}
