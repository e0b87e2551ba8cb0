//! Every move on every constraint, against feasibility worked out from nothing.

use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::{CONSTRAINTS, build};
use crate::Argument::{Floats, Indices, Integer, Number};
use crate::base::moves::tests::{applied, every_move};
use crate::objectives::examples::ITEMS;
use crate::problem::constraint::NO_GROUP;
use crate::{
    Argument, Arguments, Constraint, ConstraintState, FeasibleSet, Item, Order, Random, Shape,
    Statement,
};

type Definition = Box<dyn Fn(&[Item]) -> bool>;

/// A constraint, and its definition as plainly as it can be put.
struct Example {
    constraint: Arc<Constraint>,
    holds: Definition,
}

/// A random constraint of the kind that has this name.
fn example(name: &str, random: &mut Random) -> Example {
    let mut items: Vec<Item> = (0..ITEMS as Item).collect();
    items.shuffle(random);
    let ([a, b, c], size) = ([items[0], items[1], items[2]], random.random_range(1..=3));
    let groups = [0, 1, 2, NO_GROUP, 0, 1, 0, 2, NO_GROUP];
    let group = move |&item: &Item| groups[item as usize];
    let (constraint, holds): (_, Definition) = match name {
        "at" => {
            let position = random.random_range(-3..3);
            let index =
                move |s: &[Item]| if position < 0 { s.len() as i64 + position } else { position };
            let arguments = vec![("item", Integer(a.into())), ("position", Integer(position))];
            (built(name, arguments), Box::new(move |s| s.get(index(s) as usize) == Some(&a)))
        }
        "before" => (
            built(name, vec![("first", Integer(a.into())), ("second", Integer(b.into()))]),
            Box::new(move |s| (0..s.len()).all(|at| s[at] != b || !s[at..].contains(&a))),
        ),
        "budget" => {
            let costs: Vec<f64> = items.iter().map(|&item| f64::from(item % 4)).collect();
            let limit = 4.0 + size as f64;
            let total =
                move |s: &[Item]| s.iter().map(|&item| items[item as usize] % 4).sum::<u32>();
            (budget(&costs, limit), Box::new(move |s| f64::from(total(s)) <= limit))
        }
        "include" => (
            built(name, vec![("items", Indices(&[a, b]))]),
            Box::new(move |s| s.contains(&a) && s.contains(&b)),
        ),
        "min_length" => (min_length(size + 1), Box::new(move |s| s.len() > size)),
        "quota" => {
            let (least, most) = ([0, size as u32 % 2, 0], [2, 2, 1]);
            let limits = [("at_least", Indices(&least)), ("at_most", Indices(&most))];
            let count =
                move |s: &[Item], of| s.iter().filter(|item| group(item) == of as u32).count();
            (
                built(name, limits.into_iter().chain([("groups", Indices(&groups))]).collect()),
                Box::new(move |s| {
                    (0..3).all(|g| (least[g]..=most[g]).contains(&(count(s, g) as u32)))
                }),
            )
        }
        "requires" => (
            requires(a, &[b, c]),
            Box::new(move |s| {
                (0..s.len()).all(|at| s[at] != a || s[..at].contains(&b) && s[..at].contains(&c))
            }),
        ),
        "spacing" => {
            let is_apart = move |s: &[Item], at: usize| {
                let mut earlier = s[at.saturating_sub(size)..at].iter();
                group(&s[at]) == NO_GROUP || earlier.all(|other| group(other) != group(&s[at]))
            };
            let arguments =
                vec![("groups", Indices(&groups)), ("distance", Integer(size as i64 + 1))];
            (built(name, arguments), Box::new(move |s| (0..s.len()).all(|at| is_apart(s, at))))
        }
        "travel" => {
            let (is_closed, is_symmetric, limit) =
                (random.random(), size == 2, 9.0 + 3.0 * size as f64);
            let distance = move |from: Item, to: Item| {
                let (from, to) =
                    if is_symmetric { (from.min(to), from.max(to)) } else { (from, to) };
                [0.0, 1.0, 2.0, 3.0, 5.0, 1.0, f64::INFINITY]
                    [(3 * from + (a + 1) * to + b) as usize % 7]
            };
            let table: Vec<f64> = (0..ITEMS * ITEMS)
                .map(|at| distance((at / ITEMS) as Item, (at % ITEMS) as Item))
                .collect();
            let stays: Vec<f64> = items.iter().map(|&item| f64::from(item % 3)).collect();
            let constraint = travel(&table, &stays, limit, is_closed);
            let total = move |s: &[Item]| {
                let steps = if is_closed && s.len() > 1 { 0..s.len() } else { 1..s.len() };
                let steps = steps.map(|at| distance(s[(at + s.len() - 1) % s.len()], s[at]));
                steps.chain(s.iter().map(|&item| stays[item as usize])).sum::<f64>()
            };
            (constraint, Box::new(move |s| total(s) <= limit))
        }
        _ => panic!("add an example of the constraint {name} here"),
    };
    Example { constraint, holds }
}

fn built(name: &str, arguments: Vec<(&str, Argument)>) -> Arc<Constraint> {
    Arc::new(build(name, &Arguments(arguments)).unwrap())
}

pub fn budget(costs: &[f64], limit: f64) -> Arc<Constraint> {
    built("budget", vec![("costs", Floats(costs, &[costs.len()])), ("limit", Number(limit))])
}

pub fn requires(item: Item, prerequisites: &[Item]) -> Arc<Constraint> {
    built(
        "requires",
        vec![("item", Integer(item.into())), ("prerequisites", Indices(prerequisites))],
    )
}

pub fn travel(distances: &[f64], stays: &[f64], limit: f64, is_closed: bool) -> Arc<Constraint> {
    let (shape, items) = ([stays.len()], Integer(stays.len() as i64));
    let tables = [("distances", Floats(distances, &[])), ("stays", Floats(stays, &shape))];
    let numbers =
        [("items", items), ("limit", Number(limit)), ("closed", Integer(is_closed.into()))];
    built("travel", tables.into_iter().chain(numbers).collect())
}

pub fn min_length(length: usize) -> Arc<Constraint> {
    built("min_length", vec![("length", Integer(length as i64))])
}

fn random_examples(count: usize, random: &mut Random) -> Vec<Example> {
    (0..count).map(|_| example(CONSTRAINTS.choose(random).unwrap().0, random)).collect()
}

/// Up to two random constraints.
pub fn random_mix(random: &mut Random) -> Vec<Arc<Constraint>> {
    let examples = random_examples(random.random_range(0..3), random);
    examples.into_iter().map(|example| example.constraint).collect()
}

/// Walks through random moves, and checks all moves at each stop. Returns how many of those led to a
/// sequence that is not feasible, and how many to one that is.
fn check_walk(examples: &[Example], repeats: bool, random: &mut Random) -> [usize; 2] {
    let shape = Shape { items: ITEMS, width: 0, repeats, stages: None, order: Order::Free };
    let constraints = examples.iter().map(|example| example.constraint.clone()).collect();
    let statement = Statement { shape, k: 7, prefix: vec![], exclude: vec![], constraints };
    let set = FeasibleSet::new(statement).unwrap();
    let (mut state, mut outcomes) = (ConstraintState::new(&set), [0, 0]);
    for _ in 0..if set.k == 0 || set.allowed.is_empty() { 0 } else { 12 } {
        let before = state.sequence().to_vec();
        let mut items = set.allowed.to_vec();
        items.extend(items.first().copied());
        items.shuffle(random);
        let mut well_formed = Vec::new();
        for change in every_move(0, &before, &items) {
            let (after, violation) = (applied(change, &before), state.violation_after(change));
            let is_rewritten = change.added() == change.removed(&before) && !change.is_reordering();
            if !set.is_well_formed(&after, set.k) || is_rewritten && !repeats {
                assert_eq!(violation, f64::INFINITY, "{change:?} on {before:?}");
                continue;
            }
            let (mut fresh, holds) =
                (ConstraintState::new(&set), examples.iter().all(|e| (e.holds)(&after)));
            assert_eq!(fresh.accepts(&after), holds, "{after:?}");
            assert_eq!(violation, fresh.violation(), "{change:?} on {before:?}");
            outcomes[usize::from(holds)] += 1;
            well_formed.push((change, violation));
        }
        let &(change, violation) = well_formed.choose(random).unwrap();
        state.apply(change);
        assert_eq!(
            (state.sequence(), state.violation()),
            (&applied(change, &before)[..], violation)
        );
    }
    outcomes
}

#[test]
fn every_move_on_every_constraint_is_judged_as_its_definition_does() {
    let random = &mut Random::seed_from_u64(0);
    for &(name, _) in CONSTRAINTS {
        let walks =
            (0..8).map(|round| check_walk(&[example(name, random)], round % 2 == 0, random));
        let [broken, obeyed] = walks.fold([0, 0], |all, new| [all[0] + new[0], all[1] + new[1]]);
        assert!(broken > 50 && obeyed > 50, "{name} was broken {broken} times and obeyed {obeyed}");
    }
}

#[test]
fn every_move_on_mixes_of_constraints_is_judged_as_their_definitions_do() {
    let random = &mut Random::seed_from_u64(1);
    for round in 0..40 {
        check_walk(&random_examples(4, random), round % 2 == 0, random);
    }
}
