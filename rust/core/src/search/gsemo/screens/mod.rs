//! GSEMO's shortcuts for particular objectives. One without a screen is only slower.

mod cascade;
mod graph;
mod graph_change;
mod information_gain;
mod set_changes;
mod shifted;
mod tasks;
mod telescope;

use std::any::Any;

use super::population::Population;
use super::screen::Screen;
use super::sieve::{Screened, Sieve};
use crate::objectives::{Cascade, Graph, InformationGain, Tasks};
use crate::search::gsemo::mutation::Stream;
use crate::{Meter, Problem, Result, Scored, memory};

/// A sieve with the objective's screen. A screen is not among its abilities, because the sieve
/// is compiled anew for each one, and so must know its type.
pub(super) fn sieve_for<'a>(
    problem: Problem<'a>,
    population: &Population,
    stream: Stream,
    meter: &mut Meter,
) -> Result<Box<dyn Sieve + 'a>> {
    let (objective, fixed): (&dyn Any, _) = (problem.objective, problem.fixed());
    memory::ensure(population.budget.map_or(0, |_| 16 * problem.shape.items), "the costs")?;
    Ok(if let Some(tasks) = objective.downcast_ref::<Tasks>() {
        Screened::boxed(tasks::Jensen::new(tasks, &problem, meter)?, population, stream)
    } else if let Some(gain) = objective.downcast_ref::<InformationGain>() {
        Screened::boxed(information_gain::Hadamard::new(gain)?, population, stream)
    } else if let Some(cascade) = objective.downcast_ref::<Cascade>() {
        Screened::boxed(cascade::Screens::new(cascade, fixed, meter)?, population, stream)
    } else if let Some(graph) = objective.downcast_ref::<Graph>().filter(|g| !g.has_penalties) {
        Screened::boxed(graph::Screens::new(graph, &problem), population, stream)
    } else {
        Screened::boxed(NoScreen, population, stream)
    })
}

/// For objectives that have no screen: only the memory of small edits rules children out.
struct NoScreen;

impl Screen for NoScreen {
    fn note_bytes(&self, _key: usize) -> usize {
        0
    }

    fn note(&mut self, _key: usize, _member: &Scored) {}
}
