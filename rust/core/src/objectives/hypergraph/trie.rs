//! The edges as a trie that reads each from its head backwards. It finds those that a sequence holds
//! without a scan, however many there are.

use std::ops::Range;

use smallvec::SmallVec;

use crate::Item;
use crate::base::marks::Marks;

/// A binary search among a node's children takes about as long as looking at this many of them.
const SEARCH_STEPS: usize = 4;

/// A sequence that can be read both ways.
pub trait Indexed {
    fn item(&self, position: usize) -> Item;
    fn position(&self, item: Item) -> Option<usize>;
}

pub struct Marked<'a> {
    pub sequence: &'a [Item],
    pub positions: &'a Marks,
}

impl Indexed for Marked<'_> {
    fn item(&self, position: usize) -> Item {
        self.sequence[position]
    }

    fn position(&self, item: Item) -> Option<usize> {
        self.positions.get(item)
    }
}

/// A node is the end of an edge, and each child has one item more in front. Node i is the item i alone.
pub struct Trie {
    /// By node: its first item; its weight, which is zero unless it is a whole edge; and its children,
    /// which are in the order of their items.
    items: Vec<Item>,
    weights: Vec<f64>,
    children: Vec<Range<u32>>,
}

impl Trie {
    pub fn new(items: usize) -> Self {
        let (weights, children) = (vec![0.0; items], vec![0..0; items]);
        Self { items: (0..items as Item).collect(), weights, children }
    }

    /// Adds all the edges that end in one item.
    pub fn add(&mut self, head: Item, edges: &mut [(&[Item], f64)]) {
        edges.sort_unstable_by(|a, b| a.0.iter().rev().cmp(b.0.iter().rev()));
        self.grow(head as usize, 1, edges);
    }

    /// The edges all end in the `depth` items of the node.
    fn grow(&mut self, node: usize, depth: usize, mut edges: &[(&[Item], f64)]) {
        if let Some((whole, longer)) = edges.split_first().filter(|it| it.0.0.len() == depth) {
            (self.weights[node], edges) = (whole.1, longer);
        }
        let next = |edge: &(&[Item], f64)| edge.0[edge.0.len() - 1 - depth];
        let (groups, first) = (edges.chunk_by(|a, b| next(a) == next(b)), self.items.len());
        self.items.extend(groups.clone().map(|group| next(&group[0])));
        self.weights.resize(self.items.len(), 0.0);
        self.children.resize(self.items.len(), 0..0);
        self.children[node] = first as u32..self.items.len() as u32;
        groups.zip(first..).for_each(|(group, child)| self.grow(child, depth + 1, group));
    }

    /// Visits the weights of the edges that end in a node, and have their other items in order before
    /// position `end`. With `through`, only those that hold that position. Returns the work.
    pub fn each_into(
        &self,
        node: u32,
        end: usize,
        through: Option<usize>,
        sequence: &impl Indexed,
        visit: &mut impl FnMut(f64),
    ) -> u64 {
        if through.is_none() && self.weights[node as usize] != 0.0 {
            visit(self.weights[node as usize]);
        }
        let (children, positions) =
            (self.children[node as usize].clone(), through.unwrap_or(0)..end);
        if children.is_empty() {
            return 4;
        }
        let items = &self.items[children.start as usize..children.end as usize];
        let mut found = SmallVec::<[(usize, usize); 8]>::new();
        let mut work = 10 + 3 * items.len().min(SEARCH_STEPS * positions.len()) as u64;
        if items.len() > SEARCH_STEPS * positions.len() {
            let child = |at| Some((at, items.binary_search(&sequence.item(at)).ok()?));
            found.extend(positions.filter_map(child));
        } else {
            let placed = |(child, &item)| Some((sequence.position(item)?, child));
            let placed = items.iter().enumerate().filter_map(placed);
            found.extend(placed.filter(|(at, _)| positions.contains(at)));
            found.sort_unstable();
        }
        for (position, child) in found {
            let through = through.filter(|&needed| needed != position);
            work +=
                self.each_into(children.start + child as u32, position, through, sequence, visit);
        }
        work
    }
}
