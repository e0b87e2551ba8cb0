//! Depth-first branch and bound.
//!
//! A node appends one item to its parent. Where the best order is known and allowed, only items
//! later in that order follow, so each set is met once.

use serde::{Deserialize, Serialize};

use crate::problem::{Averaging, Builder, Knapsack};
use crate::run::{Probe, Run};
use crate::{
    Evaluator, Halt, Item, Meter, Moves, Node, Order, Problem, Room, Scored, State, memory,
};

/// Values this close, relative to their size, count as equal when optimality is proved.
const TOLERANCE: f64 = 1e-12;
/// Added to a reported bound, for its own rounding.
const ROUNDING: f64 = 1e-13;
/// An error of a bound that is below this share of the value is left to the tolerance.
const NEGLIGIBLE: f64 = 1e-10;

/// What has to be added to a bound before it is compared with `best`.
fn doubt(problem: Problem, best: f64) -> f64 {
    let error = problem.objective.cancellation(problem.k);
    if error > NEGLIGIBLE * best.abs() && !problem.objective.is_integral() { error } else { 0.0 }
}

/// How far below a whole number a bound must be, to be sure that no value reaches that number.
fn whole_margin(bound: f64) -> f64 {
    1e-6 + 10.0 * TOLERANCE * bound.abs()
}

/// A bound at or below this cannot beat `best`.
fn floor(problem: Problem, best: f64) -> f64 {
    if !best.is_finite() {
        return best;
    }
    let to_next = if problem.objective.is_integral() { 1.0 - whole_margin(best) } else { 0.0 };
    best + to_next.max(TOLERANCE * best.abs()) - doubt(problem, best)
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Child {
    bound: f64,
    item: Item,
}

#[derive(Serialize, Deserialize)]
pub struct Tree {
    /// The deepest node that has been expanded.
    path: Vec<Item>,
    /// For the root and each node on the path, the children still to visit, the highest bound last.
    frames: Vec<Vec<Child>>,
    /// Holds for every sequence.
    root_bound: f64,
}

impl Tree {
    /// Expands the root.
    pub fn new(problem: Problem, best: f64, evaluator: &mut dyn Evaluator) -> Result<Self, Halt> {
        let (root_bound, walk) = (problem.objective.trivial_bound(problem.k), Walk::new(problem));
        let (value, candidates) = (walk.value(evaluator)?, walk.candidates(evaluator)?);
        let children = walk.expand(value, &candidates, best, root_bound, evaluator)?;
        Ok(Self { path: problem.prefix.clone(), frames: vec![children], root_bound })
    }

    /// Tries the objective's bound for the root, with this `allowance` of work. Returns the candidates'
    /// shares in its relaxation, if it has shown those.
    pub fn tighten(
        &mut self,
        problem: Problem,
        best: &Scored,
        allowance: u64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<Vec<(Item, f64)>, Halt> {
        if self.is_closed(problem, best.value) {
            return Ok(Vec::new());
        }
        let (walk, mut ranked) = (Walk::new(problem), best.sequence.clone());
        problem.objective.rank(&mut ranked[problem.fixed()..]);
        let (value, candidates) = (walk.value(evaluator)?, walk.candidates(evaluator)?);
        let room = Averaging::new(Knapsack::new(&walk.builder, &candidates));
        if let Some(root) = walk.node(value, &candidates, &room, best.value) {
            let bound = problem.objective.root_bound(&root, &ranked, allowance, evaluator)?;
            self.root_bound = self.root_bound.min(bound);
        }
        Ok(room.shares())
    }

    /// The root's candidates with their [worths](crate::Objective::worths), if it has those.
    pub fn root_worths(
        problem: Problem,
        evaluator: &mut dyn Evaluator,
    ) -> Result<Vec<(Item, f64)>, Halt> {
        let walk = Walk::new(problem);
        let (value, candidates) = (walk.value(evaluator)?, walk.candidates(evaluator)?);
        let room = Knapsack::new(&walk.builder, &candidates);
        let worths = match walk.node(value, &candidates, &room, f64::NEG_INFINITY) {
            Some(root) => problem.objective.worths(&root, evaluator)?,
            None => None,
        };
        Ok(candidates.iter().copied().zip(worths.unwrap_or_default()).collect())
    }

    pub fn highest_open(&self) -> f64 {
        let tops = self.frames.iter().filter_map(|children| children.last());
        tops.fold(f64::NEG_INFINITY, |highest, child| child.bound.max(highest)).min(self.root_bound)
    }

    /// Whether nothing that is left can beat `best`.
    pub fn is_closed(&self, problem: Problem, best: f64) -> bool {
        self.highest_open() <= floor(problem, best)
    }

    pub fn upper_bound(tree: Option<&Self>, problem: Problem, best: f64) -> f64 {
        let bound = tree.map_or(problem.objective.trivial_bound(problem.k), Self::highest_open);
        let rounded = bound + ROUNDING * bound.abs() + doubt(problem, best);
        match problem.objective.is_integral() {
            _ if bound <= floor(problem, best) => best,
            true => rounded.min((bound + whole_margin(bound)).floor()).max(best + 1.0),
            false => rounded,
        }
    }

    /// Visits nodes until `quota` work is done, or the tree is closed.
    pub fn explore(&mut self, run: &mut Run, quota: u64) -> Result<(), Halt> {
        let problem = run.problem;
        let (mut walk, mut state) = (Walk::new(problem), problem.state(false)?);
        let set_up = 40 * problem.shape.items as u64;
        let (end, mut best) = (run.work() + quota.max(4 * set_up), run.best().value);
        run.spend(set_up)?;
        while run.work() < end && !self.is_closed(problem, best) {
            let floor = floor(problem, best);
            let is_open =
                |frame: &Vec<Child>| frame.last().is_some_and(|child| child.bound > floor);
            let depth = self.frames.iter().rposition(is_open).expect("the tree is not closed");
            let child = self.frames[depth][self.frames[depth].len() - 1];
            walk.builder.go_to(&self.path[..problem.fixed() + depth]);
            walk.builder.push(child.item);
            run.spend(400 + 4 * self.frames.len() as u64)?;
            let (value, candidates) = (walk.value(&mut Probe(run))?, walk.candidates(run)?);
            if walk.builder.is_feasible() {
                best = best.max(value);
            }
            let mut children = Vec::new();
            if walk.builder.open_slots() == 1 && doubt(problem, best) == 0.0 {
                best = best.max(walk.finish(&candidates, &mut *state, run)?);
            } else {
                children = walk.expand(value, &candidates, best, child.bound, &mut Probe(run))?;
            }
            // Only now, when nothing can halt, so that the tree's bound is right at any stop.
            self.frames.truncate(depth + 1);
            self.frames[depth].pop();
            self.frames.push(children);
            self.path = walk.builder.sequence().to_vec();
        }
        Ok(())
    }
}

/// Stands at one node, and works out its children.
struct Walk<'a> {
    problem: Problem<'a>,
    builder: Builder<'a>,
    /// The allowed items, by the objective's ranking if it has one, and by item its place there.
    items: Vec<Item>,
    places: Vec<u32>,
    is_ranked: bool,
    /// Whether extensions follow the order of `items`.
    meets_sets: bool,
    may_drop: bool,
}

impl<'a> Walk<'a> {
    /// Stands at the root.
    fn new(problem: Problem<'a>) -> Self {
        let (mut items, mut places) = (problem.allowed.to_vec(), vec![0; problem.shape.items]);
        let is_ranked = problem.objective.rank(&mut items);
        items.iter().zip(0..).for_each(|(&item, place)| places[item as usize] = place);
        let (meets_sets, may_drop) = (problem.order() != Order::Free, problem.survives_removal());
        let builder = Builder::new(problem.feasible);
        Self { problem, builder, items, places, is_ranked, meets_sets, may_drop }
    }

    /// The last item after the prefix.
    fn last(&self) -> Option<Item> {
        self.builder.sequence()[self.problem.fixed()..].last().copied()
    }

    /// -inf for a start that is no answer, unless a bound can use its value.
    fn value(&self, evaluator: &mut dyn Evaluator) -> Result<f64, Halt> {
        match self.problem.objective.has_bounds() || self.builder.is_feasible() {
            true => evaluator.evaluate_one(self.builder.sequence(), false),
            false => Ok(f64::NEG_INFINITY),
        }
    }

    /// The items that may come at some point after the node.
    fn candidates(&self, meter: &mut dyn Meter) -> Result<Vec<Item>, Halt> {
        let last = self.last().filter(|_| self.meets_sets);
        let items = &self.items[last.map_or(0, |last| self.places[last as usize] as usize)..];
        if items.len() > 1 << 12 {
            memory::ensure(96 * items.len(), "the search tree")?;
        }
        meter.spend(items.len() as u64 * self.builder.check_cost())?;
        let mut candidates = Vec::with_capacity(items.len());
        candidates.extend(items.iter().filter(|&&item| self.builder.has_room_for(item)));
        if self.may_drop {
            self.problem.objective.drop_worthless(self.builder.sequence(), &mut candidates);
        }
        Ok(candidates)
    }

    /// `None` if there is nothing to bound, or nothing to bound it with.
    fn node<'n>(
        &'n self,
        value: f64,
        candidates: &'n [Item],
        room: &'n dyn Room,
        best: f64,
    ) -> Option<Node<'n>> {
        let is_endless = self.problem.shape.repeats && !candidates.is_empty();
        let open =
            self.builder.open_slots().min(if is_endless { usize::MAX } else { candidates.len() });
        (open > 0 && value.is_finite() && self.problem.objective.has_bounds()).then(|| Node {
            sequence: self.builder.sequence(),
            value,
            open,
            least: open
                .min(self.problem.min_length().saturating_sub(self.builder.sequence().len())),
            candidates,
            room,
            floor: floor(self.problem, best),
            is_root: self.last().is_none(),
        })
    }

    /// The children that may beat `best`, by rising bound.
    fn expand(
        &self,
        value: f64,
        candidates: &[Item],
        best: f64,
        inherited: f64,
        evaluator: &mut dyn Evaluator,
    ) -> Result<Vec<Child>, Halt> {
        let (objective, floor) = (self.problem.objective, floor(self.problem, best));
        let (mut bounds, room) =
            (vec![inherited; candidates.len()], Knapsack::new(&self.builder, candidates));
        if let Some(node) = self.node(value, candidates, &room, best) {
            objective.bound(&node, &mut bounds, evaluator)?;
            if self.is_ranked && !self.meets_sets {
                // Those are bounds on ranked extensions. Any other is worth no more than its ranked form.
                let highest = bounds.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                bounds.fill(highest);
            }
            if room.is_tight()
                && bounds.iter().any(|&bound| bound > floor)
                && let Some(worths) = objective.worths(&node, evaluator)?
            {
                room.bound_children(value, &worths, &mut bounds, evaluator)?;
            }
        }
        let nexts = bounds.into_iter().zip(candidates).take(self.reach(candidates)).rev();
        let open = nexts.filter(|&(bound, &item)| bound > floor && self.may_follow(item));
        let mut children: Vec<Child> = open.map(|(bound, &item)| Child { bound, item }).collect();
        evaluator.spend(10 * candidates.len() as u64 + 50 * children.len() as u64)?;
        children.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        Ok(children)
    }

    /// How many of the candidates may come next: a set cannot go back for a required item.
    fn reach(&self, candidates: &[Item]) -> usize {
        let awaited = || candidates.iter().position(|&item| self.builder.awaits(item));
        let is_bound = self.meets_sets && self.problem.is_constrained();
        is_bound.then(awaited).flatten().map_or(candidates.len(), |at| at + 1)
    }

    /// Two neighbours against the ranking are never needed if they could change places.
    fn may_follow(&self, item: Item) -> bool {
        let is_needless = |last: Item| {
            self.places[item as usize] < self.places[last as usize]
                && self.problem.allows_exchange(last, item)
        };
        !(self.is_ranked && self.last().is_some_and(is_needless)) && self.builder.may_append(item)
    }

    /// Fills the one open slot with the best of the candidates, and returns the value.
    fn finish(
        &mut self,
        candidates: &[Item],
        state: &mut dyn State,
        run: &mut Run,
    ) -> Result<f64, Halt> {
        let mut items = candidates.to_vec();
        if self.problem.is_constrained() {
            run.spend(4 * items.len() as u64 * self.builder.check_cost())?;
            items.retain(|&item| self.builder.completes(item));
        }
        if items.is_empty() {
            return Ok(f64::NEG_INFINITY);
        }
        let (mut sequence, mut prices) = (self.builder.sequence().to_vec(), Vec::new());
        state.reset(&sequence, run)?;
        if !state.is_canonical() {
            run.scorer.count(items.len() as u64)?;
        }
        state.price_all(
            &Moves::Insertions { slot: sequence.len(), items: &items },
            &mut prices,
            run,
        )?;
        let best = (0..items.len()).reduce(|a, b| if prices[b] > prices[a] { b } else { a });
        let best = best.expect("there are items");
        sequence.push(items[best]);
        if state.is_canonical() { Ok(prices[best]) } else { run.evaluate_one(&sequence, true) }
    }
}
