//! A route as an array, which also knows where each node is.

use std::ops::Range;

use super::network::Network;
use crate::Item;

/// *Cut* i lies between positions i and i + 1. No change moves the node at position 0.
#[derive(Clone)]
pub struct Tour {
    order: Vec<Item>,
    /// By node; `ABSENT` if it is not on the route.
    positions: Vec<u32>,
}

const ABSENT: u32 = u32::MAX;

impl Tour {
    pub fn new(order: Vec<Item>, network: &Network) -> Self {
        let mut tour = Self { order, positions: vec![ABSENT; network.nodes()] };
        tour.renumber(0..tour.order.len());
        tour
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.positions.clone_from(&other.positions);
    }

    #[inline(always)]
    pub fn order(&self) -> &[Item] {
        &self.order
    }

    #[inline(always)]
    pub fn position(&self, node: Item) -> Option<usize> {
        Some(self.positions[node as usize]).filter(|&at| at != ABSENT).map(|at| at as usize)
    }

    /// Returns the work.
    fn renumber(&mut self, positions: Range<usize>) -> u64 {
        for (&node, position) in self.order[positions.clone()].iter().zip(positions.start..) {
            self.positions[node as usize] = position as u32;
        }
        20 + positions.len() as u64 / 2
    }

    /// Turns round the nodes between two cuts: the 2-opt move. Each change returns its work.
    pub fn reverse(&mut self, cuts: [usize; 2]) -> u64 {
        let between = cuts[0].min(cuts[1]) + 1..cuts[0].max(cuts[1]) + 1;
        self.order[between.clone()].reverse();
        self.renumber(between)
    }

    /// Exchanges the two blocks between three rising cuts: the Or-opt move, for blocks of any length.
    pub fn exchange(&mut self, [first, middle, last]: [usize; 3]) -> u64 {
        self.order[first + 1..=last].rotate_left(middle - first);
        self.renumber(first + 1..last + 1)
    }

    /// Whether an [`exchange`](Self::exchange) keeps the precedences. It adds its work to `work`.
    pub fn may_exchange(
        &self,
        [first, middle, last]: [usize; 3],
        network: &Network,
        work: &mut u64,
    ) -> bool {
        let is_passing =
            |&later: &Item| self.position(later).is_some_and(|at| middle < at && at <= last);
        network.successors.is_empty()
            || self.order[first + 1..=middle].iter().rev().all(|&node| {
                let successors = &network.successors[node as usize];
                *work += 3 + successors.len() as u64;
                !successors.iter().any(is_passing)
            })
    }

    pub fn insert(&mut self, position: usize, node: Item) -> u64 {
        self.order.insert(position, node);
        self.renumber(position..self.order.len())
    }

    pub fn remove(&mut self, position: usize) -> u64 {
        self.positions[self.order.remove(position) as usize] = ABSENT;
        self.renumber(position..self.order.len())
    }
}
