//! An item gets what the sequence gives it, and at best as many of its heaviest other edges as its
//! predecessors have subsequences.

use super::trie::Marked;
use super::{Combine, Hypergraph};
use crate::base::marks::Marks;
use crate::objective::prelude::*;

impl Bounds for Hypergraph {
    fn is_integral(&self) -> bool {
        self.is_integral
    }

    fn cancellation(&self, k: usize) -> f64 {
        let most = k as f64 * (1.0 + self.starts_among(k));
        self.spread.cancellation(self.weights.len().min(most as usize))
    }

    fn trivial_bound(&self, k: usize) -> f64 {
        match self.combine {
            Combine::Sum => self.total_weight,
            Combine::Coverage => self.total_weight.min(k as f64),
        }
    }

    fn gain_limits(&self, node: &Node, meter: &mut dyn Evaluator) -> Result<GainLimits<'_>> {
        let (sequence, length) = (node.sequence, node.sequence.len());
        // The candidates all count as coming right after the sequence.
        let mut positions = Marks::new(self.holding.len());
        meter.spend(self.holding.len() as u64 / 4)?;
        node.candidates.iter().for_each(|&item| positions.set(item, length));
        sequence.iter().enumerate().for_each(|(position, &item)| positions.set(item, position));
        let starts = self.starts_among(length + node.open - 1);
        // The difference of two huge counts says nothing.
        let known = if starts < 1e12 { self.starts_among(length) } else { 0.0 };
        let most_edges = (starts - known).round() as usize;
        let may_join = |tail: &[Item]| {
            let places = || tail.iter().map(|&item| positions.get(item));
            let new = places().filter(|&place| place == Some(length)).count();
            (1..node.open).contains(&new) && places().all(|it| it.is_some()) && places().is_sorted()
        };
        let mut limits = GainLimits::falling(Vec::new());
        for &head in node.candidates {
            let (mut gain, earlier) = (0.0, Marked { sequence, positions: &positions });
            let add = &mut |weight| gain = self.combine.add(gain, weight);
            let mut work = self.trie.each_into(head, length, None, &earlier, add);
            limits.first.push(gain);
            let gaining = self.edges_into(head).take_while(|&edge| self.weights[edge] > 0.0);
            let open = gaining.inspect(|_| work += 12).filter(|&edge| {
                self.edges.get(edge).split_last().is_some_and(|(_, tail)| may_join(tail))
            });
            let weights = open.take(most_edges).map(|edge| self.weights[edge]);
            limits.later.push(weights.fold(gain, |gain, weight| self.combine.add(gain, weight)));
            meter.spend(work)?;
        }
        Ok(limits)
    }
}
