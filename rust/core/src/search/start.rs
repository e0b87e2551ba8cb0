//! Finds a feasible sequence under a `Travel`, where that takes a search for a short route.
//!
//! The problem's own search for a start is blind to distances. If it fails at first, the travel is left
//! out and its length is minimised instead.

use crate::base::steps;
use crate::matrix::{Dense, Matrix};
use crate::objectives::Transitions;
use crate::problem::Start;
use crate::problem::constraint::Travel;
use crate::search::maximize::{self, Settings};
use crate::{
    Error, FeasibleSet, Halt, Item, Meter, Observer, Problem, Result, Run, Status, memory,
};

/// The lengths of all steps make a table, of 400 MB at this many items.
const MOST_ITEMS: usize = 10_000;
/// This share of the default effort comes within a percent of the shortest tour through 1,000 items.
const EFFORT: f64 = 0.5;

/// As [`FeasibleSet::find_start`].
pub fn find(set: &FeasibleSet, persistent: bool, meter: &mut Meter) -> Result<Start> {
    if set.has_travel() && set.shape.items <= MOST_ITEMS {
        match set.start_within(0, meter)? {
            Start::NotFound(_) => {}
            settled => return Ok(settled),
        }
        if let Some(sequence) = by_shortening(set, meter)? {
            return Ok(Start::Found(sequence));
        }
    }
    set.find_start(persistent, meter)
}

fn by_shortening(set: &FeasibleSet, meter: &mut Meter) -> Result<Option<Vec<Item>>> {
    let travels = &set.constraint().travels;
    let travel = travels.iter().find(|travel| !travel.only_forbids()).unwrap_or(&travels[0]);
    let others = &set.without(travel)?;
    let Start::Found(start) = others.find_start(false, meter)? else { return Ok(None) };
    let direct = with_shortest_ways(&start, travel, set, meter)?;
    // `Transitions` has no value for a sequence with repeats.
    if set.contains(&direct) || set.shape.repeats {
        return Ok(set.contains(&direct).then_some(direct));
    }

    let items = set.shape.items as Item;
    memory::ensure(16 * set.shape.items.pow(2), "the search")?;
    let mut weights = Vec::with_capacity(set.shape.items.pow(2));
    for from in 0..items {
        let units = |to| travel.step(from, to) + (travel.stay(from) + travel.stay(to)) / 2;
        weights.extend((0..items).map(|to| -units(to) as f32));
        meter.spend(4 * u64::from(items))?;
    }
    let weights = Matrix::Dense(Dense::new(&weights, set.shape.items)?);
    let objective = &Transitions::new(weights, travel.is_closed)?;
    let settings = Settings { start, workers: 1, effort: EFFORT, ..Settings::default() };
    // The run has no time limit of its own, which would take the place of its set amount of work.
    let mut deadline = Deadline(meter);
    let run =
        Run::new(Problem { objective, feasible: others }, Meter::new(None, Some(&mut deadline)));
    let outcome = maximize::solve(run, settings);
    meter.poll()?;
    outcome.end?;
    let Some(shortest) = outcome.answer else { return Ok(None) };
    let joined = with_shortest_ways(&shortest.sequence, travel, set, meter)?;
    Ok([shortest.sequence, joined].into_iter().find(|sequence| set.contains(sequence)))
}

/// Ends an inner run when the outer meter would stop.
struct Deadline<'m, 'a>(&'m mut Meter<'a>);

impl Observer for Deadline<'_, '_> {
    fn tick(&mut self, _: Status) -> Result<(), Error> {
        match self.0.poll() {
            Err(Halt::Fail(error)) => Err(error),
            // The caller's own poll reports this one.
            Err(Halt::Stop(_)) => Err(Error::Invalid("the time is up".into())),
            Ok(()) => Ok(()),
        }
    }
}

/// Makes each step after the prefix the shortest way over unused items, by Dijkstra's algorithm.
fn with_shortest_ways(
    stops: &[Item],
    travel: &Travel,
    set: &FeasibleSet,
    meter: &mut Meter,
) -> Result<Vec<Item>> {
    let (mut unused, mut route) = (set.insertable(stops), stops[..stops.len().min(1)].to_vec());
    unused.retain(|item| !stops.contains(item));
    for (index, (from, to)) in steps::each(stops, travel.is_closed).enumerate() {
        // For each item that is not settled: the item, its distance, and the last of the way there.
        let passable = unused.iter().filter(|_| index + 1 >= set.fixed());
        let mut open: Vec<_> = passable.chain([&to]).map(|&item| (item, i64::MAX, 0)).collect();
        let mut settled = vec![(from, 0, 0)];
        while let (last, reached, _) = settled[settled.len() - 1]
            && (last != to || settled.len() == 1)
        {
            meter.spend(8 * open.len() as u64)?;
            for entry in &mut open {
                let distance = reached + travel.step(last, entry.0) + travel.stay(entry.0);
                if distance < entry.1 {
                    (entry.1, entry.2) = (distance, settled.len() - 1);
                }
            }
            let nearest = (0..open.len()).min_by_key(|&at| open[at].1).expect("the goal is open");
            settled.push(open.swap_remove(nearest));
        }
        let way = std::iter::successors(Some(settled.len() - 1), |&at| Some(settled[at].2));
        let way: Vec<Item> = way.take_while(|&at| at > 0).map(|at| settled[at].0).collect();
        unused.retain(|item| !way.contains(item));
        route.extend(way.iter().rev());
    }
    // A closed route has come back to its first item.
    route.truncate(route.len() - usize::from(travel.is_closed && stops.len() > 1));
    Ok(route)
}
