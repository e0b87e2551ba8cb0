//! Simulated annealing whose move inserts a whole edge of a graph or hypergraph, and drops weak items to
//! make room. An edge pays only once all its items are in, so on sparse edges a single move sees nothing.

use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::objective::Edges;
use crate::search::local::{Cooling, LocalSearch};
use crate::{Item, Move, Result};

/// The share of worse moves that is accepted at the end of a cycle, and at its start, up to this k. A short
/// sequence has to wander until it meets a tight cluster, and a longer one has to keep what it has built.
const ACCEPTANCE: RangeInclusive<f64> = 0.2..=0.4;
const SHORT: f64 = 10.0;
/// A cycle takes this share of the work so far.
const CYCLE_SHARE: f64 = 0.3;
/// The moves between two adjustments of the temperature.
const BATCH: usize = 100;
/// A move takes the best of up to this many edges, and drops the weakest of this many items.
const EDGE_DRAWS: usize = 40;
const DROP_DRAWS: usize = 4;
/// Each edge's worth is multiplied by one of these, or a slightly lighter edge would never be taken.
const NOISE: RangeInclusive<f64> = 0.6..=1.0;
/// The edges are sparse if an item is in fewer than this share of all its possible pairs.
const SPARSE_SHARE: f64 = 0.1;

#[derive(Default, Serialize, Deserialize)]
pub struct WholeEdges {
    cooling: Cooling,
    /// The sequence that the cycle has reached.
    sequence: Vec<Item>,
}

impl Strategy for WholeEdges {
    const NAME: &str = "annealing of whole edges";

    fn suitability(profile: Profile, search: &mut LocalSearch) -> Suitability {
        let problem = search.problem;
        if profile.is_ordering || profile.is_black_box {
            return Suitability::Unsuited;
        }
        let total =
            |edges: &dyn Edges| problem.allowed.iter().map(|&item| edges.degree(item)).sum();
        let totals = problem.objective.edge_terms().into_iter().map(|term| total(term.1));
        let degrees: usize = totals.filter(|&total| total > 0).min().unwrap_or(0);
        match degrees as f64 <= SPARSE_SHARE * (problem.allowed.len() as f64).powi(2) {
            _ if degrees == 0 => Suitability::Unsuited,
            true if profile.keeps_gains => Suitability::Suited,
            true => Suitability::Specialist,
            false if profile.keeps_gains => Suitability::Unsuited,
            false => Suitability::Suited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let terms = search.problem.objective.edge_terms();
        let scale =
            Some(search.value()?.abs() / search.length() as f64).filter(|it| it.is_normal());
        if self.cooling.begins_cycle(CYCLE_SHARE) {
            self.sequence = search.sequence().to_vec();
        }
        search.load(&self.sequence)?;
        let share = (SHORT / search.problem.k as f64).min(1.0);
        let acceptance = ACCEPTANCE.start() * share * share..=ACCEPTANCE.end() * share;
        let (mut value, mut edge, mut drawn) = (search.value()?, Vec::new(), Vec::new());
        while !search.is_over() && !self.cooling.is_cycle_over() {
            let before = search.run.work();
            for _ in 0..BATCH {
                search.commit();
                draw_edge(&terms, &mut edge, &mut drawn, search)?;
                let is_made = !edge.is_empty() && insert(&edge, search)? && search.repair()?;
                let after = search.value()?;
                if is_made
                    && self.cooling.accepts(value - search.above(after), search.random.random())
                {
                    value = after;
                    search.offer(value)?;
                } else {
                    search.revert()?;
                }
            }
            self.cooling.steer(
                search.run.work() - before,
                scale.unwrap_or(1.0) / 4.0,
                acceptance.clone(),
            );
        }
        self.sequence = search.sequence().to_vec();
        Ok(())
    }
}

fn position_of(item: Item, search: &LocalSearch) -> Option<usize> {
    let is_in = search.constraints.is_used_up(item);
    is_in.then(|| search.sequence().iter().position(|&other| other == item)).flatten()
}

/// Of a few edges at the sequence's items, the one with the most weight for the items that it lacks. It
/// is left empty if none can be added.
fn draw_edge(
    terms: &[(f64, &dyn Edges)],
    best: &mut Vec<Item>,
    drawn: &mut Vec<Item>,
    search: &mut LocalSearch,
) -> Result {
    let (is_anywhere, mut highest) = (search.length() == 0 || search.now_and_then(), 0.0);
    let draws = search.random.random_range(1..=EDGE_DRAWS);
    best.clear();
    for &(factor, edges) in terms.iter().cycle().take(draws * terms.len()) {
        let items =
            if is_anywhere { &search.problem.allowed } else { search.constraints.sequence() };
        let Some(&item) = items.choose(search.random).filter(|&&it| edges.degree(it) > 0) else {
            continue;
        };
        drawn.clear();
        let weight = edges.edge_at(item, search.random.random_range(0..edges.degree(item)), drawn);
        let lacking = drawn.iter().filter(|&&item| search.is_open(item)).count();
        let rate = factor * weight / lacking.max(1) as f64 * search.random.random_range(NOISE);
        let positions =
            || drawn.iter().filter(|&&it| !search.is_open(it)).map(|&it| position_of(it, search));
        if rate > highest
            && drawn.len() <= search.problem.k
            && positions().all(|at| at.is_some())
            && (lacking > 0 || !positions().is_sorted())
        {
            highest = rate;
            std::mem::swap(best, drawn);
        }
    }
    let each = 25 + search.length() as u64 / 8;
    search.run.spend(50 + (draws * terms.len()) as u64 * each)
}

/// Makes the sequence hold an edge, and says whether it could.
fn insert(edge: &[Item], search: &mut LocalSearch) -> Result<bool> {
    // An item that stands ahead of one before it in the edge is taken out, and comes in again.
    let mut latest = None;
    for &item in edge {
        match position_of(item, search) {
            Some(position) if Some(position) > latest => latest = Some(position),
            Some(position) if position < search.problem.fixed() => return Ok(false),
            Some(position) => {
                search.apply(Move::Remove { position })?;
                latest = latest.map(|at| at - 1);
            }
            None => {}
        }
    }
    let lacking = edge.iter().filter(|&&item| search.is_open(item)).count();
    while search.length() + lacking > search.problem.k {
        if !drop_weak_item(edge, search)? {
            return Ok(false);
        }
    }
    let mut first = search.problem.fixed();
    for (index, &item) in edge.iter().enumerate() {
        while search.is_open(item) && !search.has_room_for(item) {
            if !drop_weak_item(edge, search)? {
                return Ok(false);
            }
            let earlier = edge[..index].last().and_then(|&item| position_of(item, search));
            first = search.problem.fixed().max(earlier.map_or(0, |at| at + 1));
        }
        let next = edge[index..].iter().find_map(|&item| position_of(item, search));
        let last = next.unwrap_or(search.length());
        if !search.is_open(item) {
            first = first.max(last + 1);
        } else if first <= last {
            let slot = search.random.random_range(first..=last);
            search.apply(Move::Insert { slot, item })?;
            first = slot + 1;
        } else {
            return Ok(false);
        }
    }
    let work = 100 + (edge.len() * search.length()) as u64;
    search.run.spend(work).map(|()| true)
}

/// Removes the least missed of a few random items outside an edge, and says whether there was one.
fn drop_weak_item(edge: &[Item], search: &mut LocalSearch) -> Result<bool> {
    let mut weakest = None::<(f64, Move)>;
    for _ in 0..DROP_DRAWS {
        let Some(position) = search.random_position() else { break };
        let (item, change) = (search.sequence()[position], Move::Remove { position });
        if !edge.contains(&item) && !search.constraints.must_keep(item) {
            let after = search.evaluator.value_after(change, search.run)?;
            weakest = weakest.filter(|weakest| weakest.0 >= after).or(Some((after, change)));
        }
    }
    weakest.map(|(_, change)| search.apply(change)).transpose().map(|made| made.is_some())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::objectives::Combine;
    use crate::objectives::examples::hypergraph;
    use crate::search::strategies::testing::Trial;

    #[test]
    fn it_finds_two_heavy_triples_that_share_an_item() {
        let mut edges: Vec<Vec<Item>> =
            (0..30).map(|first| (3 * first..3 * first + 3).collect()).collect();
        edges.push(vec![95, 40, 93]);
        let graph = hypergraph(100, &edges, &[1.0; 31], Combine::Sum);
        let trial = Trial::new(&graph, 5);
        assert_eq!(trial.descend(&[0, 1, 2]).value, 1.0);
        assert_eq!(trial.run::<WholeEdges>(&[0, 1, 2]), 2.0);
    }
}
