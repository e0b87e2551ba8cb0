//! Iterated 3-opt for the order of a route: a double bridge, then a descent near what that has changed
//! (Martin, Otto and Felten 1991).
//!
//! The descent builds each move step by step from near neighbours while it still gains (Lin and
//! Kernighan 1973), and looks only at nodes whose steps have changed (Bentley 1992). If steps have a
//! direction, its only move is the exchange of two blocks, which turns nothing round.

mod descent;

use std::ops::RangeInclusive;

use descent::Descent;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::search::local::{LocalSearch, Metropolis};
use crate::search::routes::{Layout, Network};
use crate::{Item, Result, tolerance};

/// Each episode draws its temperature from these.
const TEMPERATURES: RangeInclusive<f64> = 0.1..=1.0;
/// The work between two offers of a new best route, each of which the constraints must check whole.
const OFFER_WORK: u64 = 4_000_000;

#[derive(Default, Serialize, Deserialize)]
pub struct ThreeOpt {
    acceptance: Metropolis,
    /// Where the last episode ended, and the incumbent's value then.
    last: Option<(Vec<Item>, f64)>,
}

impl Strategy for ThreeOpt {
    const NAME: &str = "iterated 3-opt";

    fn suitability(_: Profile, search: &mut LocalSearch) -> Suitability {
        let problem = search.problem;
        let Some(layout) = Layout::of(problem).filter(|layout| !layout.steps.is_empty()) else {
            return Suitability::Unsuited;
        };
        // Precedences block most of its moves, and annealing then does better.
        let is_pure = problem.takes_all_items() && problem.constraint().precedes.is_empty();
        match layout.limit {
            None if is_pure => Suitability::Specialist,
            None => Suitability::Suited,
            Some(_) => Suitability::Fallback,
        }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        let layout = Layout::of(search.problem).expect("it suits the problem");
        let network =
            Network::kept_in(&mut search.shared.network, search.problem, &layout, search.run)?;
        let incumbent = search.value()?;
        if layout.middle(search.sequence()).len() < 2 {
            return search.pass();
        }
        let mut descent = Descent::new(layout.middle(search.sequence()), &layout, &network);
        let mut best = (descent.cost, None);
        // It goes on from where it was, unless another strategy has passed it.
        match self.last.take().filter(|last| search.above(last.1) >= incumbent) {
            Some(last) if !search.now_and_then() => {
                descent = Descent::new(&last.0, &layout, &network)
            }
            _ => descent.wake_all(),
        }
        let temperature = search.random_temperature(TEMPERATURES);
        let (mut kept, mut kept_cost) = (descent.tour.clone(), descent.cost);
        let (mut highest, mut next_offer) = (incumbent, 0);
        loop {
            descent.run(search)?;
            if tolerance::exceeds(best.0, descent.cost) {
                best = (descent.cost, Some(descent.items().to_vec()));
            }
            if !network.is_forbidden(descent.cost - kept_cost, 0.0)
                && self.acceptance.accepts(-kept_cost, -descent.cost, temperature, search.random)
            {
                kept.copy_from(&descent.tour);
                kept_cost = descent.cost;
            } else {
                descent.tour.copy_from(&kept);
                descent.cost = kept_cost;
            }
            search.run.spend(100 + network.nodes() as u64 / 8)?;
            let is_over = search.is_over();
            if let Some(items) = best.1.take_if(|_| is_over || search.run.work() >= next_offer) {
                highest = highest.max(search.offer_sequence(&layout.sequence(&items))?);
                next_offer = search.run.work() + OFFER_WORK;
            }
            if is_over {
                self.last = Some((descent.items().to_vec(), highest));
                return Ok(());
            }
            descent.double_bridge(search.random);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::tests::min_length;
    use crate::search::strategies::testing::{ORDERED, Trial, random_route};

    #[test]
    fn it_finds_the_shortest_route_of_each_kind() {
        for (is_symmetric, is_closed) in
            [(true, true), (true, false), (false, true), (false, false)]
        {
            let (steps, optimum) = random_route(is_symmetric, is_closed);
            let trial = Trial::new(&steps, ORDERED).under(min_length(ORDERED));
            assert_eq!(trial.run::<ThreeOpt>(&trial.trap(optimum)), optimum);
        }
    }
}
