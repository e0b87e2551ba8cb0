//! Hyper Sequence-Greedy (Mitrovic, Feldman, Krause and Karbasi 2018): complete the open edge with the
//! largest gain of its own, at the end of the sequence or, in a second pass, at its front.
//!
//! An edge is *open* if the sequence holds a proper prefix of it in order, and none of the rest, which
//! must fit. Backward it is a suffix. Unlike the paper, this goes on until no edge is open.

use super::{Combine, Hypergraph, head, tie_break};
use crate::objective::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Barred,
    Unused,
    /// By position.
    InPrefix(usize),
    /// By the turn at which the pass took it.
    Taken(usize),
}

struct Pass<'a> {
    graph: &'a Hypergraph,
    is_forward: bool,
    /// By item.
    places: Vec<Place>,
    /// The items that follow the prefix, by their turns, and how many more may.
    taken: Vec<Item>,
    room: usize,
}

impl Heuristic for Hypergraph {
    fn suggest(&self, start: Outset, meter: &mut Meter) -> Result<Vec<Item>> {
        let mut places = vec![Place::Barred; self.holding.len()];
        start.allowed.iter().for_each(|&item| places[item as usize] = Place::Unused);
        for (position, &item) in start.prefix.iter().enumerate() {
            places[item as usize] = Place::InPrefix(position);
        }
        let (room, mut best) = (start.k - start.prefix.len(), (f64::NEG_INFINITY, Vec::new()));
        for is_forward in [true, false] {
            let pass =
                Pass { graph: self, is_forward, places: places.clone(), taken: Vec::new(), room };
            let items = pass.run(meter)?;
            let value = self.value(&[start.prefix, &items].concat())?;
            if value > best.0 {
                best = (value, items);
            }
        }
        Ok(best.1)
    }
}

impl Pass<'_> {
    fn run(mut self, meter: &mut Meter) -> Result<Vec<Item>> {
        let graph = self.graph;
        // By head, the edges that are not known to be closed. One that is closed stays so.
        let heads = 0..graph.holding.len() as Item;
        let mut lists: Vec<_> = heads.map(|head| graph.edges_into(head)).collect();
        while self.room > 0 {
            lists.retain(|list| !list.is_empty());
            let mut best = None::<(f64, &[Item])>;
            for list in &mut lists {
                let closed = list.clone().take_while(|&edge| !self.is_open(edge)).count();
                meter.spend(20 * (1 + closed as u64))?;
                list.start += closed;
                let Some(first) = list.clone().next() else { continue };
                let miss = self.miss(head(graph.edges.get(first)), meter)?;
                // Once a head is certain, all its edges tie.
                let rivals = if miss == 0.0 { list.clone() } else { first..first + 1 };
                for edge in rivals.filter(|&edge| edge == first || self.is_open(edge)) {
                    let (gain, edge) = (miss * graph.weights[edge], graph.edges.get(edge));
                    let wins = |(most, other)| {
                        gain > most || gain == most && tie_break(edge, other).is_lt()
                    };
                    if best.is_none_or(wins) {
                        best = Some((gain, edge));
                    }
                }
            }
            let Some((_, edge)) = best else { break };
            self.take(edge);
        }
        if !self.is_forward {
            self.taken.reverse();
        }
        Ok(self.taken)
    }

    fn take(&mut self, edge: &[Item]) {
        for offset in 0..edge.len() {
            let item = edge[if self.is_forward { offset } else { edge.len() - 1 - offset }];
            if self.places[item as usize] == Place::Unused {
                self.places[item as usize] = Place::Taken(self.taken.len());
                self.taken.push(item);
                self.room -= 1;
            }
        }
    }

    /// How many items an edge lacks, unless those cannot be added where the pass adds them.
    fn lacking(&self, edge: usize) -> Option<usize> {
        // Where each item is or would be, as a section of the sequence and a place within that.
        let place = |&item: &Item| match self.places[item as usize] {
            Place::Barred => None,
            Place::InPrefix(position) => Some((0, position)),
            Place::Unused => Some((2, 0)),
            Place::Taken(turn) => Some(if self.is_forward { (1, turn) } else { (3, !turn) }),
        };
        let places = || self.graph.edges.get(edge).iter().map(place);
        let is_in_order = places().all(|place| place.is_some()) && places().is_sorted();
        is_in_order.then(|| places().filter(|&place| place == Some((2, 0))).count())
    }

    fn is_open(&self, edge: usize) -> bool {
        self.lacking(edge).is_some_and(|count| (1..=self.room).contains(&count))
    }

    /// The share of a further weight into an item that counts.
    fn miss(&self, head: Item, meter: &mut Meter) -> Result<f64> {
        if self.graph.combine == Combine::Sum || self.places[head as usize] == Place::Unused {
            return Ok(1.0);
        }
        meter.spend(15 * self.graph.edges_into(head).len() as u64)?;
        let held = self.graph.edges_into(head).filter(|&edge| self.lacking(edge) == Some(0));
        Ok(held.map(|edge| 1.0 - self.graph.weights[edge]).product())
    }
}
