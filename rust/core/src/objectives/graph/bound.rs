//! An item in the t-th open slot gets what the sequence gives it, and at best its t heaviest edges
//! from other candidates. A second bound for sums splits each pair's weight between its two items.

use super::{Combine, Graph};
use crate::objectives::shared::{Marks, keep_largest, sum_of_largest, sums_of_largest_after};
use crate::run::Watch;
use crate::{Halt, Item, Node, memory};

type Edges = Vec<Vec<(Item, f64)>>;

/// For each item, heaviest first: the edges into it, and the heavier direction to each neighbour.
pub struct Heaviest {
    into: Edges,
    either_way: Edges,
}

fn heaviest<'a>(graph: &'a Graph, watch: &mut Watch) -> Result<&'a Heaviest, Halt> {
    if let Some(heaviest) = graph.heaviest.get() {
        return Ok(heaviest);
    }
    memory::ensure(64 * graph.into.values().len() + 128 * graph.loops.len(), "the bound")?;
    let (mut into, mut either_way) = (Edges::new(), Edges::new());
    let falling = |a: &(Item, f64), b: &(Item, f64)| b.1.total_cmp(&a.1);
    for item in 0..graph.loops.len() as Item {
        // Not counted as work: an objective's first run must not differ from its second.
        watch.poll()?;
        let (mut edges, mut pairs): (Vec<_>, _) = (graph.into.row(item).collect(), Vec::new());
        if graph.combine == Combine::Sum {
            pairs = edges.iter().copied().chain(graph.out_of.row(item)).collect();
            pairs.sort_by(|a, b| a.0.cmp(&b.0).then(falling(a, b)));
            pairs.dedup_by_key(|pair| pair.0);
            pairs.sort_by(falling);
        }
        edges.sort_by(falling);
        into.push(edges);
        either_way.push(pairs);
    }
    Ok(graph.heaviest.get_or_init(|| Heaviest { into, either_way }))
}

pub fn lower(
    graph: &Graph,
    node: &Node,
    children: &mut [f64],
    watch: &mut Watch,
) -> Result<(), Halt> {
    let heaviest = heaviest(graph, watch)?;
    let mut places = Marks::new(graph.loops.len());
    node.candidates.iter().enumerate().for_each(|(place, &item)| places.set(item, place));
    let mut received: Vec<f64> =
        node.candidates.iter().map(|&item| graph.loops[item as usize]).collect();
    for &tail in node.sequence {
        watch.spend(3 * graph.out_of.columns(tail).len() as u64)?;
        for (head, weight) in graph.out_of.row(tail) {
            if let Some(place) = places.get(head) {
                received[place] = graph.combine.add(received[place], weight);
            }
        }
    }
    let from_candidates = |edges: &'_ [(Item, f64)], weights: &mut Vec<f64>| {
        weights.clear();
        let live = edges.iter().filter(|edge| places.get(edge.0).is_some());
        weights.extend(live.map(|edge| edge.1).take(node.open - 1));
    };
    let (mut weights, mut worth) = (Vec::new(), vec![0.0; node.open]);
    // On a DAG: the most that slots t.. can get from the candidates after the present one.
    // Otherwise: the most that any candidate adds in slot t to what it has received.
    let mut best = vec![0.0; node.open + 1];
    let mut in_last_slot = vec![0.0; received.len()];
    for (place, &item) in node.candidates.iter().enumerate().rev() {
        watch.spend(30 + 8 * node.open as u64)?;
        from_candidates(&heaviest.into[item as usize], &mut weights);
        worth[0] = received[place];
        for slot in 1..node.open {
            worth[slot] =
                graph.combine.add(worth[slot - 1], weights.get(slot - 1).copied().unwrap_or(0.0));
        }
        in_last_slot[place] = worth[node.open - 1];
        if graph.rank.is_some() {
            children[place] = children[place].min(node.value + worth[0] + best[1]);
            (1..node.open)
                .for_each(|slot| best[slot] = f64::max(best[slot], worth[slot] + best[slot + 1]));
        } else {
            (1..node.open)
                .for_each(|slot| best[slot] = f64::max(best[slot], worth[slot] - worth[0]));
        }
    }
    if graph.rank.is_none() {
        let by_slot = sum_of_largest(&received, node.open - 1, false) + best.iter().sum::<f64>();
        let others = by_slot.min(sum_of_largest(&in_last_slot, node.open - 1, false));
        children
            .iter_mut()
            .zip(&received)
            .for_each(|(child, own)| *child = child.min(node.value + own + others));
    }
    if graph.combine == Combine::Sum && children.iter().any(|&child| child > node.floor) {
        let mut halves = received;
        for (half, &item) in halves.iter_mut().zip(node.candidates) {
            watch.spend(30 + 8 * node.open as u64)?;
            from_candidates(&heaviest.either_way[item as usize], &mut weights);
            *half += 0.5 * weights.iter().sum::<f64>();
        }
        let others = others_at_best(&halves, node.open - 1, graph.rank.is_some());
        for ((child, half), others) in children.iter_mut().zip(halves).zip(others) {
            *child = child.min(node.value + half + others);
        }
    }
    Ok(())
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
