//! An item in the t-th open slot gets what the sequence gives it, and at best its t heaviest edges
//! from other candidates. A second bound for sums splits each pair's weight between its two items.

use super::pairs::Pairs;
use super::{Combine, Graph};
use crate::base::marks::Marks;
use crate::objective::prelude::*;

/// Beyond this many candidates times open slots, all slots are taken to be the last.
const MOST_CELLS: usize = 1 << 22;

/// By item, its positive edges from the heaviest on.
struct Sorted {
    starts: Vec<usize>,
    edges: Vec<(Item, f64)>,
}

impl Sorted {
    fn new<Row: Iterator<Item = (Item, f64)>>(
        items: usize,
        row: impl Fn(Item) -> Row,
        meter: &mut Meter,
    ) -> Result<Self> {
        let (mut starts, mut edges) = (vec![0], Vec::new());
        for item in 0..items {
            // Not counted as work: an objective's first run must not differ from its second.
            if item.is_multiple_of(64) {
                meter.poll()?;
            }
            edges.extend(row(item as Item).filter(|edge| edge.1 > 0.0));
            edges[starts[item]..].sort_unstable_by(|a: &(Item, f64), b| b.1.total_cmp(&a.1));
            starts.push(edges.len());
        }
        Ok(Self { starts, edges })
    }

    /// The weights of an item's heaviest edges from other candidates, one for each other open slot.
    fn live<'a>(&'a self, item: Item, view: &'a NodeView) -> impl Iterator<Item = f64> {
        let edges = &self.edges[self.starts[item as usize]..self.starts[item as usize + 1]];
        let live = edges.iter().filter(|edge| view.places.get(edge.0).is_some());
        live.map(|edge| edge.1).take(view.open - 1)
    }
}

/// The edges into each item, and for a sum the heavier direction to each neighbour.
pub struct Heaviest {
    into: Sorted,
    either_way: Option<Sorted>,
}

fn heaviest<'a>(graph: &'a Graph, meter: &mut Meter) -> Result<&'a Heaviest> {
    if let Some(heaviest) = graph.heaviest.get() {
        return Ok(heaviest);
    }
    let items = graph.loops.len();
    let pairs = (graph.combine == Combine::Sum).then(|| Pairs::of(graph)).transpose()?;
    memory::ensure(96 * graph.into.values().len() + 32 * items, "the bound")?;
    let into = Sorted::new(items, |item| graph.into.row(item), meter)?;
    let either_way = pairs.map(|pairs| Sorted::new(items, |i| pairs.row(i), meter)).transpose()?;
    Ok(graph.heaviest.get_or_init(|| Heaviest { into, either_way }))
}

struct NodeView {
    open: usize,
    /// By item, its index among the candidates.
    places: Marks,
    /// By candidate, what its loop and the sequence give it.
    received: Vec<f64>,
}

impl NodeView {
    fn new(graph: &Graph, node: &Node, meter: &mut Meter) -> Result<Self> {
        let mut places = Marks::new(graph.loops.len());
        node.candidates.iter().enumerate().for_each(|(place, &item)| places.set(item, place));
        let mut received: Vec<f64> =
            node.candidates.iter().map(|&item| graph.loops[item as usize]).collect();
        for &tail in node.sequence {
            meter.spend(3 * graph.out_of.columns(tail).len() as u64)?;
            for (head, weight) in graph.out_of.row(tail) {
                if let Some(place) = places.get(head) {
                    received[place] = graph.combine.add(received[place], weight);
                }
            }
        }
        Ok(Self { open: node.open, places, received })
    }

    /// For a sum each candidate gets half of its heaviest pairs, and else all its heaviest edges.
    fn gain_bounds(&self, graph: &Graph, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
        let Heaviest { into, either_way } = heaviest(graph, meter)?;
        let each = 30 + 6 * graph.degree.min(self.open as u64);
        meter.spend(each * node.candidates.len() as u64)?;
        let gain = |(&item, &received): (&Item, &f64)| match either_way {
            Some(pairs) => received + 0.5 * pairs.live(item, self).sum::<f64>(),
            None => into.live(item, self).fold(received, |gain, w| graph.combine.add(gain, w)),
        };
        Ok(node.candidates.iter().zip(&self.received).map(gain).collect())
    }
}

pub fn gain_bounds(graph: &Graph, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
    NodeView::new(graph, node, meter)?.gain_bounds(graph, node, meter)
}

pub fn child_bounds(graph: &Graph, node: &Node, meter: &mut Meter) -> Result<Vec<f64>> {
    let view = NodeView::new(graph, node, meter)?;
    let is_small = node.open * node.candidates.len() <= MOST_CELLS;
    let mut children =
        if is_small { by_slot(graph, node, &view, meter)? } else { node.inherited_bounds() };
    if (graph.combine == Combine::Sum || !is_small) && children.iter().any(|&c| c > node.cutoff) {
        let gains = view.gain_bounds(graph, node, meter)?;
        let others = others_at_best(&gains, node.open - 1, graph.rank.is_some());
        for ((child, gain), others) in children.iter_mut().zip(gains).zip(others) {
            *child = child.min(node.value + gain + others);
        }
    }
    Ok(children)
}

fn by_slot(graph: &Graph, node: &Node, view: &NodeView, meter: &mut Meter) -> Result<Vec<f64>> {
    let mut children = node.inherited_bounds();
    let (into, received) = (&heaviest(graph, meter)?.into, &view.received);
    let mut gain = vec![0.0; node.open];
    // On a DAG: the most that slots t.. can get from the candidates after the present one.
    // Otherwise: the most that any candidate adds in slot t to what it has received.
    let mut best = vec![0.0; node.open + 1];
    let mut in_last_slot = vec![0.0; received.len()];
    for (place, &item) in node.candidates.iter().enumerate().rev() {
        meter.spend(30 + 8 * node.open as u64)?;
        let mut weights = into.live(item, view).fuse();
        gain[0] = received[place];
        for slot in 1..node.open {
            gain[slot] = graph.combine.add(gain[slot - 1], weights.next().unwrap_or(0.0));
        }
        in_last_slot[place] = gain[node.open - 1];
        if graph.rank.is_some() {
            children[place] = children[place].min(node.value + gain[0] + best[1]);
            (1..node.open)
                .for_each(|slot| best[slot] = f64::max(best[slot], gain[slot] + best[slot + 1]));
        } else {
            (1..node.open).for_each(|slot| best[slot] = f64::max(best[slot], gain[slot] - gain[0]));
        }
    }
    if graph.rank.is_none() {
        let by_slot = sum_of_largest(received, node.open - 1, false) + best.iter().sum::<f64>();
        let others = by_slot.min(sum_of_largest(&in_last_slot, node.open - 1, false));
        for (child, own) in children.iter_mut().zip(received) {
            *child = child.min(node.value + own + others);
        }
    }
    Ok(children)
}

/// For each value, the most that `count` others add up to: only later ones, if `ordered`.
fn others_at_best(values: &[f64], count: usize, ordered: bool) -> Vec<f64> {
    if ordered {
        return sums_of_largest_after(values, count, false);
    }
    let mut largest = values.to_vec();
    keep_largest(&mut largest, count + 1);
    let (total, last) = (largest.iter().sum::<f64>(), largest.get(count).copied().unwrap_or(0.0));
    values.iter().map(|value| total - value.max(last)).collect()
}
