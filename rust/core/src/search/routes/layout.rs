//! Sees whether a problem is a route: steps that count, and otherwise only a choice of items.

use crate::objective::Steps;
use crate::problem::constraint::Travel;
use crate::{Item, Objective, Order, Problem};

/// A [`Network`](super::Network) has tables of all pairs, each of 400 MB at this many items.
const MOST_ITEMS: usize = 10_000;
/// Sparse weights are far smaller than such tables, so they may have only this many times fewer items.
const SPARSE_MARGIN: usize = 4;

pub struct Layout<'a> {
    /// The terms of the objective that weigh steps, and the others, which ignore the order.
    pub steps: Vec<(f64, Steps<'a>)>,
    pub set_terms: Vec<(f64, &'a dyn Objective)>,
    /// The one `Travel` with a limit, and those that only forbid steps.
    pub limit: Option<&'a Travel>,
    pub bans: Vec<&'a Travel>,
    /// The items that the prefix and the pins hold at each end.
    pub head: Vec<Item>,
    pub tail: Vec<Item>,
    /// Whether all steps are closed and no item is held, so that a route may start at any item.
    pub is_cycle: bool,
}

impl<'a> Layout<'a> {
    /// `None` if anything else minds the order, but for precedences.
    pub fn of(problem: Problem<'a>) -> Option<Self> {
        let (mut steps, mut set_terms) = (Vec::new(), Vec::new());
        for (factor, term) in problem.objective.all_terms() {
            match term.abilities().steps {
                Some(own) => steps.push((factor, own)),
                None => set_terms.push((factor, term)),
            }
        }
        let all = problem.feasible.constraint();
        let (bans, limits): (Vec<&Travel>, Vec<_>) =
            all.travels.iter().map(|travel| &**travel).partition(|travel| travel.only_forbids());
        let is_sparse = limits.is_empty() && steps.iter().all(|term| !term.1.weights.is_dense());
        let suits = problem.shape.items <= MOST_ITEMS / if is_sparse { SPARSE_MARGIN } else { 1 }
            && !problem.shape.repeats
            && problem.objective.calls().is_none()
            && set_terms.iter().all(|term| ignores_order(term.1))
            && limits.len() <= 1
            && steps.len() + limits.len() > 0
            && problem.has_only_pins_and_precedences();
        if !suits {
            return None;
        }

        let pinned =
            |position: isize| all.pins.iter().find(|pin| pin.1 == position).map(|pin| pin.0);
        let after_prefix = (problem.fixed() as isize..).map_while(pinned);
        let head: Vec<Item> = problem.prefix.iter().copied().chain(after_prefix).collect();
        let mut tail: Vec<Item> = (1..).map_while(|back| pinned(-back)).collect();
        tail.reverse();
        let ends = -(tail.len() as isize)..head.len() as isize;
        let closures = steps.iter().map(|term| term.1.is_closed);
        let closures: Vec<bool> = closures.chain(all.travels.iter().map(|t| t.is_closed)).collect();
        let is_cycle = head.is_empty() && tail.is_empty() && closures.contains(&true);
        let holds_only_ends = all.pins.iter().all(|pin| ends.contains(&pin.1))
            && !tail.iter().any(|item| head.contains(item));
        let limit = limits.first().copied();
        (holds_only_ends && !(is_cycle && closures.contains(&false))).then_some(Self {
            steps,
            set_terms,
            limit,
            bans,
            head,
            tail,
            is_cycle,
        })
    }

    /// By node, the sum of the set terms that are linear.
    pub fn linear_scores(&self, nodes: usize) -> Vec<f64> {
        let mut sums = vec![0.0; nodes];
        for &(factor, term) in &self.set_terms {
            let scores = term.linear_scores().unwrap_or_default();
            sums.iter_mut().zip(scores).for_each(|(sum, score)| *sum += factor * score);
        }
        sums
    }

    /// The items of a feasible sequence that are free to move.
    pub fn middle<'s>(&self, sequence: &'s [Item]) -> &'s [Item] {
        &sequence[self.head.len()..sequence.len() - self.tail.len()]
    }

    pub fn sequence(&self, middle: &[Item]) -> Vec<Item> {
        [&self.head, middle, &self.tail].concat()
    }

    /// The item that the middle is entered from, and the one that it is left for.
    pub fn gates(&self, is_closed: bool) -> (Option<Item>, Option<Item>) {
        let (head, tail) = (&self.head, &self.tail);
        let from = head.last().or(tail.last().filter(|_| is_closed));
        (from.copied(), tail.first().or(head.first().filter(|_| is_closed)).copied())
    }
}

fn ignores_order(objective: &dyn Objective) -> bool {
    objective.shape().order == Order::Irrelevant || objective.abilities().quadratic.is_some()
}
