//! Annealing of a long order by the heat-bath rule (Geman and Geman 1984): each item in turn goes to a
//! position drawn from the Boltzmann distribution over all positions.
//!
//! One running sum gives the value at every position, so no move is rejected. A short order is better
//! served by the memetic algorithm, whose descents would be too slow here.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::strategy::{Profile, Strategy, Suitability};
use crate::search::local::{Cooling, LocalSearch, Scope};
use crate::{Item, Moves, Result, simd};

/// From this length on it beats the memetic algorithm.
const SHORTEST_ORDER: usize = 200;
/// It needs a state that evaluates all shifts of an item within this work for each.
const MOST_SHIFT_WORK: u64 = 20;
/// A cycle takes this share of the work so far. One long cycle beats several short ones.
const CYCLE_SHARE: f64 = 1.0;
/// Temperatures, in units of what passing one item changes. The value along an item's positions is like
/// a random walk, so the first is also multiplied by the root of the length.
const HOTTEST: f64 = 0.8;
const COLDEST: f64 = 0.25;
/// Each draw reads a table of noise from one of this many offsets.
const NOISE_OFFSETS: usize = 1024;
/// The unit of temperature is the mean over this many items.
const SAMPLED_ITEMS: usize = 100;

#[derive(Default, Serialize, Deserialize)]
pub struct HeatBath {
    cooling: Cooling,
    /// The order that the cycle has reached, and its unit of temperature.
    sequence: Vec<Item>,
    unit: f64,
}

impl Strategy for HeatBath {
    const NAME: &str = "heat-bath annealing";

    fn suitability(profile: Profile, search: &mut LocalSearch) -> Suitability {
        let (positions, before) = (search.positions(), search.run.work());
        let is_apt = profile.is_ordering
            && !profile.is_black_box
            && positions.len() >= SHORTEST_ORDER
            && evaluate_shifts(search, positions.start).is_ok()
            && search.run.work() - before <= MOST_SHIFT_WORK * positions.len() as u64;
        if is_apt { Suitability::Specialist } else { Suitability::Unsuited }
    }

    fn run(&mut self, search: &mut LocalSearch) -> Result {
        if self.cooling.begins_cycle(CYCLE_SHARE) {
            (self.sequence, self.unit) = (search.sequence().to_vec(), mean_step(search)?);
        }
        search.load(&self.sequence)?;
        let (positions, noise) = (search.positions(), gumbel_noise(search)?);
        let hottest = HOTTEST * (positions.len() as f64).sqrt();
        while !search.is_over() && !self.cooling.is_cycle_over() {
            let before = search.run.work();
            let cooled = libm::pow(COLDEST / hottest, self.cooling.progress());
            for from in positions.clone() {
                resample(search, from, self.unit * hottest * cooled, &noise)?;
            }
            search.commit();
            search.run.spend(1000)?;
            self.cooling.advance(search.run.work() - before);
        }
        self.sequence = search.sequence().to_vec();
        if self.cooling.is_cycle_over() {
            search.descend(Scope::Shifts)?;
            if let Some(best) = search.take_best()? {
                search.run.spend(search.shared.population.offer(best, search.problem))?;
            }
        }
        Ok(())
    }
}

fn evaluate_shifts(search: &mut LocalSearch, from: usize) -> Result {
    search.evaluate(&Moves::Shifts { from, to: search.positions() })
}

/// The mean change in value when an item passes one other.
fn mean_step(search: &mut LocalSearch) -> Result<f64> {
    let mut total = 0.0;
    for _ in 0..SAMPLED_ITEMS {
        let Some(from) = search.random_position() else { break };
        evaluate_shifts(search, from)?;
        let steps = search.values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        total += steps.filter(|step| step.is_finite()).sum::<f64>() / search.values.len() as f64;
    }
    Ok(total / SAMPLED_ITEMS as f64)
}

fn gumbel_noise(search: &mut LocalSearch) -> Result<Vec<f64>> {
    let count = search.length() + NOISE_OFFSETS;
    search.run.spend(20 * count as u64)?;
    let draw = |_| -libm::log(-libm::log(search.random.random_range(f64::EPSILON..1.0)));
    Ok((0..count).map(draw).collect())
}

/// The highest of the values, once each has Gumbel noise added, is a draw from their Boltzmann
/// distribution. That spares an exponential for each.
fn resample(search: &mut LocalSearch, from: usize, temperature: f64, noise: &[f64]) -> Result {
    let moves = Moves::Shifts { from, to: search.positions() };
    search.evaluate(&moves)?;
    let noise = &noise[search.random.random_range(0..NOISE_OFFSETS)..];
    let pairs = search.values.iter_mut().zip(noise);
    simd::vectorised!(pairs.for_each(|(value, noise)| *value += temperature * noise));
    match search.best_evaluated(&moves, f64::NEG_INFINITY)? {
        Some((change, _)) => search.apply(change),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::strategies::testing::{ORDERED, Trial, random_ordering};

    #[test]
    fn it_cools_into_the_best_order() {
        let (graph, optimum) = random_ordering();
        let trial = Trial::new(&graph, ORDERED);
        assert_eq!(trial.run::<HeatBath>(&trial.trap(optimum)), optimum);
    }
}
