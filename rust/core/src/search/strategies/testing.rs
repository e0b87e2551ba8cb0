//! What the strategies' own tests share: a way to run one alone, and problems with known optima.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::STRATEGIES;
use super::strategy::{Profile, Registered, Strategy, Suitability};
use crate::Meter;
use crate::matrix::{Dense, Matrix, Sparse};
use crate::objectives::examples::{coverage, objectives};
use crate::objectives::{Combine, Graph, Transitions};
use crate::problem::Start;
use crate::search::local::{LocalSearch, Scope, SharedMemory};
use crate::{
    Constraint, Error, FeasibleSet, Item, Objective, Order, Problem, Random, Run, Scored, Shape,
    Statement,
};

/// A trial has this many episodes of this much work.
const EPISODES: u64 = 10;
const ALLOWANCE: u64 = 2_000_000;
/// The k of [`random_dispersion`], and that of [`random_ordering`].
pub const CHOSEN: usize = 6;
pub const ORDERED: usize = 13;

/// A problem on which one strategy is tried, with no opening and no other strategy.
pub struct Trial<'a> {
    objective: &'a dyn Objective,
    statement: Statement,
}

impl<'a> Trial<'a> {
    pub fn new(objective: &'a Arc<dyn Objective>, k: usize) -> Self {
        let (shape, (prefix, exclude, constraints)) = (objective.shape(), Default::default());
        let statement = Statement { shape, k, prefix, exclude, constraints };
        Self { objective: &**objective, statement }
    }

    pub fn under(mut self, constraint: Arc<Constraint>) -> Self {
        self.statement.constraints.push(constraint);
        self
    }

    /// The local optimum that a plain descent reaches.
    pub fn descend(&self, start: &[Item]) -> Scored {
        self.play(start, 0, (1, ALLOWANCE), |search| _ = search.descend(Scope::All).unwrap())
    }

    /// A sequence of k items from which a plain descent ends below the `optimum`.
    pub fn trap(&self, optimum: f64) -> Vec<Item> {
        let (random, shape) = (&mut Random::seed_from_u64(0), self.statement.shape);
        let mut items: Vec<Item> = (0..shape.items as Item).collect();
        let starts = (0..100).map(|_| items.partial_shuffle(random, self.statement.k).0.to_vec());
        let mut optima = starts.map(|start| self.descend(&start));
        optima.find(|local| local.value < optimum).expect("the problem is too easy").sequence
    }

    /// The lowest value that a strategy reaches on any of a few seeds.
    pub fn run<S: Strategy>(&self, start: &[Item]) -> f64 {
        let values = (0..3).map(|seed| {
            let (strategy, mut memory) = (Registered::of::<S>(), Vec::new());
            let episode = |search: &mut LocalSearch| (strategy.run)(&mut memory, search).unwrap();
            self.play(start, seed, (EPISODES, ALLOWANCE), episode).value
        });
        values.fold(f64::INFINITY, f64::min)
    }

    fn play(
        &self,
        start: &[Item],
        seed: u64,
        (episodes, allowance): (u64, u64),
        mut episode: impl FnMut(&mut LocalSearch),
    ) -> Scored {
        let feasible = &FeasibleSet::new(self.statement.clone()).unwrap();
        let run =
            &mut Run::new(Problem { objective: self.objective, feasible }, Meter::unlimited());
        let shared = &mut SharedMemory::default();
        let random = &mut Random::seed_from_u64(seed);
        run.begin(start).unwrap();
        for _ in 0..episodes {
            let incumbent = run.incumbent().sequence.clone();
            let search = &mut LocalSearch::new(run, &incumbent, allowance, shared, random).unwrap();
            episode(search);
            if let Some(best) = search.take_best().unwrap() {
                assert!(feasible.contains(&best.sequence), "{:?} is not feasible", best.sequence);
            }
            run.commit();
        }
        run.incumbent().clone()
    }
}

fn sparse(height: usize, width: usize, entry: impl Fn(usize, usize) -> f64) -> Sparse {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    for row in 0..height {
        for column in (0..width).filter(|&column| entry(row, column) != 0.0) {
            columns.push(column as Item);
            values.push(entry(row, column));
        }
        starts.push(columns.len());
    }
    Sparse::new(&starts, &columns, &values, width).unwrap()
}

fn random_weights<const ITEMS: usize>() -> [[f64; ITEMS]; ITEMS] {
    let mut random = Random::seed_from_u64(1);
    [[(); ITEMS]; ITEMS].map(|row| row.map(|()| f64::from(random.random_range(1..100))))
}

fn graph(items: usize, weight: impl Fn(usize, usize) -> f64) -> Arc<dyn Objective> {
    let edges =
        sparse(items, items, |tail, head| if tail == head { 0.0 } else { weight(tail, head) });
    Arc::new(Graph::new(edges, &vec![0.0; items], Combine::Sum, None).unwrap())
}

/// A symmetric graph, and the most weight among [`CHOSEN`] of its items by brute force.
pub fn random_dispersion() -> (Arc<dyn Objective>, f64) {
    const ITEMS: usize = 20;
    let weights = random_weights::<ITEMS>();
    let weight = |a: usize, b: usize| weights[a.min(b)][a.max(b)];
    let total = |set: u32| {
        let members = || (0..ITEMS).filter(|item| set >> item & 1 == 1);
        members().flat_map(|a| members().filter(move |&b| a < b).map(move |b| weight(a, b))).sum()
    };
    let sets = (0..1u32 << ITEMS).filter(|set| set.count_ones() as usize == CHOSEN);
    (graph(ITEMS, weight), sets.map(total).fold(0.0, f64::max))
}

/// A linear ordering problem, and its optimum by a dynamic programme over sets.
pub fn random_ordering() -> (Arc<dyn Objective>, f64) {
    let weights = random_weights::<ORDERED>();
    let mut best = vec![0.0; 1 << ORDERED];
    for set in 1..best.len() {
        let members = || (0..ORDERED).filter(|item| set >> item & 1 == 1);
        let ending_with = |last: usize| {
            best[set ^ 1 << last]
                + members().filter(|&i| i != last).map(|i| weights[i][last]).sum::<f64>()
        };
        best[set] = members().map(ending_with).fold(0.0, f64::max);
    }
    (graph(ORDERED, |tail, head| weights[tail][head]), best[best.len() - 1])
}

/// Minus the length of a route through [`ORDERED`] items, and its optimum by Held and Karp's dynamic
/// programme.
pub fn random_route(is_symmetric: bool, is_closed: bool) -> (Arc<dyn Objective>, f64) {
    let weights = random_weights::<ORDERED>();
    let weight = |a: usize, b: usize| {
        -if is_symmetric { weights[a.min(b)][a.max(b)] } else { weights[a][b] }
    };
    // By set and last item.
    let mut best = vec![[f64::NEG_INFINITY; ORDERED]; 1 << ORDERED];
    (0..if is_closed { 1 } else { ORDERED }).for_each(|first| best[1 << first][first] = 0.0);
    for set in 1..best.len() {
        for (last, next) in (0..ORDERED).flat_map(|a| (0..ORDERED).map(move |b| (a, b))) {
            if set >> next & 1 == 0 {
                let value = best[set][last] + weight(last, next);
                best[set | 1 << next][next] = best[set | 1 << next][next].max(value);
            }
        }
    }
    let ends = best[best.len() - 1].iter().enumerate();
    let values = ends.map(|(last, value)| value + if is_closed { weight(last, 0) } else { 0.0 });
    let cells: Vec<f64> =
        (0..ORDERED * ORDERED).map(|at| weight(at / ORDERED, at % ORDERED)).collect();
    let steps = Transitions::new(Matrix::Dense(Dense::new(&cells, ORDERED).unwrap()), is_closed);
    (Arc::new(steps.unwrap()), values.fold(f64::NEG_INFINITY, f64::max))
}

/// The cut of a grid, which is bipartite, so that the optimum is all its edges. Its items are shuffled.
pub fn hidden_cut() -> (Arc<dyn Objective>, f64) {
    const SIDE: usize = 12;
    let mut cells: Vec<_> = (0..SIDE * SIDE).map(|at| (at / SIDE, at % SIDE)).collect();
    cells.shuffle(&mut Random::seed_from_u64(0));
    let is_edge =
        |a: usize, b: usize| cells[a].0.abs_diff(cells[b].0) + cells[a].1.abs_diff(cells[b].1) == 1;
    let edges = sparse(cells.len(), cells.len(), |a, b| -2.0 * f64::from(is_edge(a, b)));
    let degrees: Vec<f64> =
        (0..cells.len()).map(|a| edges.columns(a as Item).len() as f64).collect();
    (
        Arc::new(Graph::new(edges, &degrees, Combine::Sum, None).unwrap()),
        degrees.iter().sum::<f64>() / 2.0,
    )
}

/// Random sets of six elements, among which the last ten are a partition of all sixty. Returns the
/// coverage, and its optimum for ten items.
pub fn hidden_cover() -> (Arc<dyn Objective>, f64) {
    let (mut random, mut elements) = (Random::seed_from_u64(0), (0..60).collect::<Vec<usize>>());
    let mut sets = Vec::new();
    for _ in 0..90 {
        elements.shuffle(&mut random);
        sets.push(elements[..6].to_vec());
    }
    sets.extend(elements.rchunks(6).map(<[usize]>::to_vec));
    let covers = sparse(sets.len(), 60, |set, element| f64::from(sets[set].contains(&element)));
    (coverage(covers, &[1.0; 60]), 60.0)
}

/// The same values, without any ability.
pub fn as_black_box(objective: Arc<dyn Objective>) -> Arc<dyn Objective> {
    struct Plain(Arc<dyn Objective>);

    impl Objective for Plain {
        fn shape(&self) -> Shape {
            Shape { order: Order::Free, ..self.0.shape() }
        }

        fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
            self.0.value(sequence)
        }

        fn cost(&self, length: usize) -> u64 {
            self.0.cost(length)
        }
    }

    Arc::new(Plain(objective))
}

/// A new strategy joins this test by being registered.
#[test]
fn every_strategy_keeps_to_feasible_answers_on_every_problem_that_it_suits() {
    let mut random = Random::seed_from_u64(2);
    let mut tried = vec![0; STRATEGIES.len()];
    for objective in &[objectives(&mut random), objectives(&mut random)].concat() {
        let mut trial = Trial::new(objective, 6);
        trial.statement.prefix = (0..random.random_range(0..2)).collect();
        trial.statement.constraints = crate::constraints::tests::random_mix(&mut random);
        let feasible = FeasibleSet::new(trial.statement.clone()).unwrap();
        let Ok(Start::Found(start)) = feasible.find_start(false, &mut Meter::unlimited()) else {
            continue;
        };
        for (strategy, tried) in STRATEGIES.iter().zip(&mut tried) {
            let mut memory = Vec::new();
            let best = trial.play(&start, 0, (2, 50_000), |search| {
                let profile = Profile::of(search).unwrap();
                if (strategy.suitability)(profile, search) != Suitability::Unsuited {
                    (strategy.run)(&mut memory, search).unwrap();
                    *tried += 1;
                }
            });
            assert!(feasible.contains(&best.sequence), "{}", strategy.name);
            assert_eq!(best.value, objective.value(&best.sequence).unwrap(), "{}", strategy.name);
        }
    }
    assert!(tried.iter().sum::<usize>() > 100, "too few problems were feasible: {tried:?}");
}
