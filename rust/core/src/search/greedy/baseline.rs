//! The solvers `greedy` and `generalized_greedy`.

use super::{Greedy, Offer, Variant};
use crate::run::Outcome;
use crate::{Move, Random, Result, Run, Scored, StopReason};

/// The work that a baseline may spend on the values of its shorter sequences, spread over its steps.
/// Only long sequences with dear values reach it, and their front is then thinner.
const FRONT_WORK: u64 = 400_000_000;

/// Runs a baseline. The prefix is feasible, and so is every start of a feasible sequence.
pub fn solve(run: Run, anywhere: bool) -> Outcome {
    let (mut run, mut last) = (run.for_baseline(), None);
    let problem = run.problem;
    let variant = Variant { anywhere, per_cost: problem.budgets() > 0, ..Variant::default() };
    let grown = run.begin(&problem.prefix).and_then(|()| {
        let value = run.incumbent().value;
        let mut greedy = Greedy::new(&mut run, variant, &problem.prefix, Some(value))?;
        let grown = grow(&mut greedy, &mut run, &mut last);
        // If the run ends in the middle of a step, the best so far is taken where it is a gain.
        let gain = greedy.first_of_the_best().filter(|o| grown.is_err() && o.after > greedy.value);
        if let Some(Offer { item, slot, after }) =
            gain.filter(|_| !greedy.evaluator.is_incremental())
        {
            greedy.evaluator.apply(Move::Insert { slot, item });
            (greedy.value, run.iterations) = (after, run.iterations + 1);
        }
        hold(&greedy, &mut run, &mut last).and(grown)
    });
    let mut outcome = run.finish(grown.err().unwrap_or(StopReason::Completed.into()));
    // Under a budget, items at the end that add nothing are not worth their cost.
    if !variant.per_cost && last.is_some() {
        outcome.answer = last;
    }
    outcome
}

fn grow(greedy: &mut Greedy, run: &mut Run, last: &mut Option<Scored>) -> Result {
    let mut unused = <Random as rand::SeedableRng>::seed_from_u64(0);
    let mut front_work = 0;
    run.poll()?;
    loop {
        let before = greedy.value;
        if !greedy.step(run, &mut unused)? {
            return Ok(());
        }
        greedy.leaders.clear();
        run.iterations += 1;
        let (length, k) = (greedy.sequence().len(), run.problem.k);
        run.meter.status.fraction = length as f64 / k as f64;
        let cost = run.problem.objective.cost(length);
        let is_affordable = !greedy.evaluator.is_incremental()
            || front_work + cost <= FRONT_WORK / k as u64 * length as u64;
        if greedy.is_on_the_front() && is_affordable
            || greedy.variant.per_cost && greedy.value > before
        {
            front_work += cost;
            run.spend(cost)?;
            hold(greedy, run, last)?;
        }
        run.commit();
    }
}

/// Makes the greedy's sequence the answer.
fn hold(greedy: &Greedy, run: &mut Run, last: &mut Option<Scored>) -> Result {
    let sequence = greedy.sequence().to_vec();
    let value = match greedy.evaluator.is_incremental() {
        true => run.problem.objective.value(&sequence)?,
        false => greedy.value,
    };
    run.record(&last.insert(Scored { sequence, value }).sequence, value)
}
