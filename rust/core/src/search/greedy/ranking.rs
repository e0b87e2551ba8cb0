//! Greedy with nothing around it, for a re-ranking that someone waits for. It scores no shorter
//! sequence, and its bound is the sum of the highest limits on single gains.

use super::{Greedy, Variant};
use crate::base::random_for;
use crate::search::tree::Tree;
use crate::{Result, Run, Scored, tolerance};

/// The answer, a bound on all sequences of its length, and the evaluations. The objective has bounds, and the problem no
/// constraints.
pub fn rank(run: &mut Run) -> Result<(Scored, f64, u64)> {
    let problem = run.problem;
    run.begin(&problem.prefix)?;
    let start = run.incumbent().value;
    let mut greedy = Greedy::new(run, Variant::default(), &problem.prefix, Some(start))?;
    let unused = &mut random_for([0; 3]);
    while greedy.step(run, unused)? {}
    let sequence = greedy.sequence().to_vec();
    let (value, added) = (problem.objective.value(&sequence)?, sequence.len() - problem.fixed());
    if added <= 1 {
        return Ok((Scored { sequence, value }, value, run.scorer.evaluations()));
    }
    let mut gains: Vec<f64> = Tree::root_gain_bounds(run)?.into_iter().map(|gain| gain.1).collect();
    gains.select_nth_unstable_by(added - 1, |a, b| b.total_cmp(a));
    let size: f64 = gains[..added].iter().chain([&start]).map(|gain| gain.abs()).sum();
    let bound = start + gains[..added].iter().sum::<f64>() + tolerance::ROUNDING * size;
    let bound = if tolerance::exceeds(bound, value) { bound } else { value };
    Ok((Scored { sequence, value }, bound, run.scorer.evaluations()))
}
