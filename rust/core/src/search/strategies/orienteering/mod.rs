//! Simulated annealing of a route that also chooses its items: 2-opt, Or-opt, and moves that bring in a
//! near neighbour, take out an item, or do both.
//!
//! A route may pass its `Travel` limit for a while. Each unit of length costs a Lagrange multiplier,
//! which rises while the route is too long and falls while it is not. So a move that shortens the route
//! makes room for one that fills it.

mod choice;
mod route;

use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::IndexedRandom;
use route::Route;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::search::local::{Cooling, LocalSearch};
use crate::search::routes::{Layout, Network};
use crate::{Item, Result};

/// The share of worse moves that is accepted at the end of a cycle, and at its start.
const ACCEPTANCE: RangeInclusive<f64> = 0.0005..=0.2;
/// Precedences turn down most accepted moves, and an early mistake in the order is hard to undo.
const ACCEPTANCE_WITH_PRECEDENCES: RangeInclusive<f64> = 0.001..=0.3;
/// A cycle takes this share of the work so far. Routes have many valleys, so it pays to have several.
const CYCLE_SHARE: f64 = 0.4;
/// One that explores takes only this share, since the right clusters are found by trying often.
const EXPLORING_SHARE: f64 = 0.02;
/// The moves between two adjustments of the temperature and the multiplier, and the work of one.
const BATCH: u64 = 1000;
const MOVE_WORK: u64 = 30;
/// The share by which the multiplier changes at each move.
const MULTIPLIER_STEP: f64 = 3e-5;
/// It stays within this factor of the value of an item, so that it can soon come back.
const MULTIPLIER_RANGE: f64 = 1e5;
/// It starts at this share of the incumbent's value, since a longer route gains less than in proportion.
const USUAL_MULTIPLIER: f64 = 0.5;
/// In a cycle that explores, it starts between this share and all of that value. A low one
/// lets the route spread to far clusters, which no single item would pay for.
const LEAST_MULTIPLIER: f64 = 0.01;
/// Such a cycle may cut whole clusters out for this share of its length. Later that only undoes its work.
const SHORTCUT_PROGRESS: f64 = 0.4;
/// A route may seem this much too long, as its lengths are rounded. The constraints have the last word.
const LENGTH_ROUNDING: f64 = 1e-7;

#[derive(Default, Serialize, Deserialize)]
pub struct Orienteering {
    cooling: Cooling,
    /// The free items of the route that the cycle has reached.
    items: Vec<Item>,
    /// The worth of the whole limit.
    multiplier: f64,
    /// Whether this cycle looks for other clusters of items.
    explores: bool,
    /// The batches of such cycles less those of the others. Each kind is to get half of them.
    exploring_lead: i64,
}

impl Strategy for Orienteering {
    const NAME: &str = "annealing of routes";

    fn suitability(_: Profile, search: &mut LocalSearch) -> Suitability {
        let problem = search.problem;
        // It keeps precedences when it reorders, but not when it brings in an item.
        let is_apt = search.evaluator.is_incremental()
            && (problem.takes_all_items() || problem.constraint().precedes.is_empty());
        match Layout::of(problem).filter(|_| is_apt) {
            Some(_) => Suitability::Specialist,
            None => Suitability::Unsuited,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let layout = Layout::of(search.problem).expect("it suits the problem");
        let network =
            Network::kept_in(&mut search.shared.network, search.problem, &layout, search.run)?;
        let incumbent = search.sequence().to_vec();
        // The value of a usual item, from which the temperature and the multiplier find their own levels.
        let scale =
            Some(search.value()?.abs() / incumbent.len() as f64).filter(|it| it.is_normal());
        let scale = scale.unwrap_or(if layout.steps.is_empty() { 1.0 } else { network.cost_unit });
        let acceptance =
            if network.successors.is_empty() { ACCEPTANCE } else { ACCEPTANCE_WITH_PRECEDENCES };
        while !search.is_over() {
            let explores = layout.limit.is_some() && self.exploring_lead < 0;
            if self.cooling.begins_cycle(if explores { EXPLORING_SHARE } else { CYCLE_SHARE }) {
                (self.items, self.explores) = (first_items(search, &layout, &incumbent), explores);
                let share = match self.explores {
                    true => libm::pow(LEAST_MULTIPLIER, search.random.random()),
                    false => USUAL_MULTIPLIER,
                };
                self.multiplier = share * scale * incumbent.len().max(1) as f64;
            }
            if layout.is_cycle && self.items.is_empty() {
                return search.pass();
            }
            let mut route = Route::new(&self.items, &layout, &network, search)?;
            let (mut highest, mut best) = (f64::NEG_INFINITY, None);
            while !search.is_over() && !self.cooling.is_cycle_over() {
                for _ in 0..BATCH {
                    route.try_move(&mut self.cooling, self.multiplier, search)?;
                    let is_within = route.length <= 1.0 + LENGTH_ROUNDING;
                    self.multiplier *=
                        1.0 + if is_within { -MULTIPLIER_STEP } else { MULTIPLIER_STEP };
                    if is_within && route.gained > highest {
                        (highest, best) = (route.gained, Some(route.items().to_vec()));
                    }
                }
                if self.explores && self.cooling.progress() < SHORTCUT_PROGRESS {
                    route.try_shortcut(self.multiplier, search)?;
                }
                self.multiplier = self
                    .multiplier
                    .clamp(scale / MULTIPLIER_RANGE, (scale * MULTIPLIER_RANGE).min(f64::MAX));
                self.exploring_lead += if self.explores { 1 } else { -1 };
                search.run.count(BATCH)?;
                search.run.spend(BATCH * MOVE_WORK)?;
                // A cycle needs its number of moves, however long the objective takes over each.
                self.cooling.steer(BATCH * MOVE_WORK, scale / 4.0, acceptance.clone());
            }
            self.items = route.items().to_vec();
            if let Some(items) = best {
                search.offer_sequence(&layout.sequence(&items))?;
            }
        }
        Ok(())
    }
}

/// Where a cycle of the annealing starts. A closed route keeps its first item, so that is drawn anew.
fn first_items(search: &mut LocalSearch, layout: &Layout, incumbent: &[Item]) -> Vec<Item> {
    let mut items = layout.middle(incumbent).to_vec();
    if layout.is_cycle {
        let any = search.problem.allowed.choose(search.random).map(|&item| vec![item]);
        let any = any.filter(|any| search.problem.contains(any));
        if let Some(any) = any.filter(|_| items.is_empty() || search.toss()) {
            return any;
        }
        let turn = search.random.random_range(0..items.len().max(1));
        items.rotate_left(turn);
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::tests::travel;
    use crate::objectives::examples::relevance;
    use crate::search::strategies::testing::Trial;

    #[test]
    fn it_gives_up_a_near_valley_for_a_richer_one_far_away() {
        // Places on a line. The first three are worth a visit, and the last five a little more.
        let places = [0.0_f64, 1.0, 2.0, 20.0, 21.0, 22.0, 23.0, 24.0];
        let distances: Vec<f64> =
            places.iter().flat_map(|a| places.map(|b| (a - b).abs())).collect();
        let scores = relevance(&[3.0, 3.0, 3.0, 2.0, 2.0, 2.0, 2.0, 2.0]);
        let trial = Trial::new(&scores, 8).under(travel(&distances, &[0.0; 8], 8.0, true));
        assert_eq!(trial.descend(&[0, 1, 2]).value, 9.0);
        assert_eq!(trial.run::<Orienteering>(&[0, 1, 2]), 10.0);
    }
}
