//! Draws the cheap conclusions from the constraints: which items must appear or cannot, how long a
//! sequence can be, and whether there is a plain reason why none is feasible.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::constraint::{Budget, Constraint, Pins, Quota, Rule};
use super::feasible::{FeasibleSet, Statement};
use super::usage::Cheapest;
use crate::{Error, Item, MAX_LENGTH, memory};

/// Pins are compared with precedences only within this many steps. Backtracking soon refutes more.
const MOST_PIN_CHECKS: usize = 500_000;
/// Each quota is weighed against each budget only if they have at most so many costs in all.
const MOST_COSTS: usize = 2_000_000;
/// What the tables take for each pair of items in a rule on the order.
const PAIR_BYTES: usize = 48;

type Arrows = FxHashMap<Item, Vec<Item>>;

fn arrows(pairs: impl Iterator<Item = (Item, Item)>) -> Arrows {
    let mut arrows = Arrows::default();
    pairs.for_each(|(from, to)| arrows.entry(from).or_default().push(to));
    arrows
}

/// The `starts` and every item that arrows lead to from them.
fn reachable(arrows: &Arrows, mut starts: Vec<Item>) -> FxHashSet<Item> {
    let mut reached: FxHashSet<Item> = starts.iter().copied().collect();
    while let Some(item) = starts.pop() {
        starts.extend(arrows.get(&item).into_iter().flatten().filter(|&&to| reached.insert(to)));
    }
    reached
}

/// Kahn's algorithm: the items that arrows lead to, each after all that lead to it. Those on a cycle
/// or behind one are left out, which the flag then says.
fn topological_order(arrows: &Arrows) -> (Vec<Item>, bool) {
    let mut waiting = FxHashMap::<Item, usize>::default();
    arrows.values().flatten().for_each(|&to| *waiting.entry(to).or_default() += 1);
    let mut ready: Vec<Item> =
        arrows.keys().copied().filter(|i| !waiting.contains_key(i)).collect();
    ready.sort_unstable();
    let mut order = Vec::new();
    while let Some(item) = ready.pop() {
        for &to in arrows.get(&item).into_iter().flatten() {
            let left = waiting.entry(to).or_default();
            *left -= 1;
            if *left == 0 {
                ready.push(to);
                order.push(to);
            }
        }
    }
    let has_cycle = order.len() < waiting.len();
    (order, has_cycle)
}

fn has_cycle(arrows: &Arrows) -> bool {
    topological_order(arrows).1
}

impl FeasibleSet {
    pub fn new(statement: Statement) -> Result<Self, Error> {
        let Statement { shape, k, ref prefix, ref constraints, .. } = statement;
        let pairs: usize = constraints.iter().map(|it| it.needs.len() + it.precedes.len()).sum();
        memory::ensure(PAIR_BYTES * pairs, "the constraints")?;
        let mut all = Constraint::all_of(constraints);
        let pins = Arc::new(Pins::new(&all.pins));
        all.rules.extend((!all.pins.is_empty()).then(|| pins.clone() as _));
        for travel in &all.travels {
            all.budgets.extend(travel.implied_budget(shape.repeats)?.map(Arc::new));
        }
        let groups: usize = all.quotas.iter().map(|quota| quota.at_most.len()).sum();
        let tables = 8 * all.budgets.len() * (k.min(shape.items.max(MAX_LENGTH)) + groups);
        memory::ensure(shape.scratch_bytes() + tables + PAIR_BYTES * pairs, "the search")?;

        let is_allowed = allowed_items(&statement, &all);
        let allowed: Vec<Item> =
            (0..shape.items as Item).filter(|&item| is_allowed[item as usize]).collect();
        if !shape.repeats && all.min_length == prefix.len() + allowed.len() && !all.rules.is_empty()
        {
            // The rules look further ahead when they know that an item must appear.
            all.required.extend(&allowed);
        }
        let needed = reachable(&arrows(all.needs.iter().copied()), all.required.clone());
        all.required = needed.into_iter().collect();
        all.required.sort_unstable();
        let mut is_required = vec![false; if all.required.is_empty() { 0 } else { shape.items }];
        all.required.iter().for_each(|&item| is_required[item as usize] = true);

        let (mut global_rules, mut rules_of) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (index, rule) in all.rules.iter().enumerate() {
            global_rules.extend(rule.scope().is_none().then_some(index));
            for &item in rule.scope().unwrap_or_default() {
                rules_of.entry(item).or_default().push(index);
            }
        }
        rules_of.values_mut().for_each(Vec::dedup);

        let mut set = Self {
            shape,
            k,
            prefix: prefix.clone(),
            allowed: allowed.into(),
            statement,
            constraint: all,
            pins,
            is_required,
            global_rules,
            rules_of,
            cheapest: Vec::new(),
            cheapest_in_group: Vec::new(),
            costs: Vec::new(),
            unit_costs: Vec::new(),
            obstacle: None,
        };
        set.tabulate_costs(&is_allowed);
        set.k = k.min(set.longest());
        set.obstacle = set.find_obstacle();
        Ok(set)
    }

    /// The items that some other has to precede, in an order that suits all such pairs if one does.
    pub(crate) fn successors_in_order(&self) -> Vec<Item> {
        topological_order(&arrows(self.constraint.precedes.iter().copied())).0
    }

    fn tabulate_costs(&mut self, is_allowed: &[bool]) {
        let budgets = &self.constraint.budgets;
        self.costs.resize(if budgets.is_empty() { 0 } else { self.shape.items }, 0.0);
        for budget in budgets {
            // One budget keeps its own scale, so that equal ratios of gain to cost stay equal.
            let scale = if budgets.len() == 1 { 1.0 } else { budget.limit.max(f64::MIN_POSITIVE) };
            budget.costs.each(|item, cost| self.costs[item as usize] += cost / scale);
            self.unit_costs.push(budget.cost_of_a_unit() / scale);
            // The caller refuses a k that is still above the most that a solver may hold.
            let most = self.k.min(if self.shape.repeats { MAX_LENGTH + 1 } else { usize::MAX });
            self.cheapest.push(Cheapest::new(
                budget,
                (is_allowed, self.allowed.len()),
                self.shape.repeats,
                most,
            ));
        }
        for quota in &self.constraint.quotas {
            let by_budget = budgets.iter().map(|budget| {
                let mut least = vec![Budget::CAPACITY; quota.at_least.len()];
                for &item in self.allowed.iter() {
                    if let Some(group) = quota.groups.of(item) {
                        least[group] = least[group].min(budget.units(item));
                    }
                }
                least
            });
            self.cheapest_in_group.push(by_budget.collect());
        }
    }

    /// By group, the most times that it can appear, and then the same for the items in no group.
    fn supply(&self, quota: &Quota) -> Vec<usize> {
        let groups = quota.at_most.len();
        let mut supply = vec![0usize; groups + 1];
        let each = if self.shape.repeats { usize::MAX } else { 1 };
        let prefix = self.prefix.iter().map(|&item| (item, 1));
        for (item, times) in prefix.chain(self.allowed.iter().map(|&item| (item, each))) {
            let count = &mut supply[quota.groups.of(item).unwrap_or(groups)];
            *count = count.saturating_add(times);
        }
        supply.iter_mut().zip(&quota.at_most).for_each(|(n, &most)| *n = (most as usize).min(*n));
        supply
    }

    /// A length that no feasible sequence passes.
    fn longest(&self) -> usize {
        let endless = self.shape.repeats && !self.allowed.is_empty();
        let mut longest = if endless { usize::MAX } else { self.fixed() + self.allowed.len() };
        for (budget, cheapest) in self.constraint.budgets.iter().zip(&self.cheapest) {
            let left = Budget::CAPACITY - budget.units_of(&self.prefix);
            longest = longest.min(self.fixed() + cheapest.count_within(left));
        }
        for quota in &self.constraint.quotas {
            longest = longest.min(self.supply(quota).into_iter().fold(0, usize::saturating_add));
        }
        longest.max(self.fixed())
    }

    fn find_obstacle(&self) -> Option<&'static str> {
        let Constraint { quotas, required, min_length, needs, .. } = &self.constraint;
        let in_prefix: FxHashSet<Item> = self.prefix.iter().copied().collect();
        let lacks_items = |quota: &Quota| {
            self.supply(quota).iter().zip(&quota.at_least).any(|(&most, &low)| most < low as usize)
        };
        if has_cycle(&arrows(needs.iter().copied())) {
            Some("the prerequisites form a cycle")
        } else if required.iter().any(|&item| !self.allows(item) && !in_prefix.contains(&item)) {
            Some("an item that must appear is ruled out")
        } else if quotas.iter().any(|quota| lacks_items(quota)) {
            Some("a group cannot appear as often as it must")
        } else if required.len().max(*min_length) > self.k
            || quotas.iter().any(|quota| quota.demand() > self.k as u64)
        {
            Some("they ask for more items than fit")
        } else if self.k > MAX_LENGTH || !self.is_constrained() {
            // The caller refuses such a k, at which sums of costs could overflow.
            None
        } else {
            let obstacle = self.order_obstacle().or_else(|| self.crowding());
            obstacle.or_else(|| Builder::obstacle(self)).or_else(|| self.cost_obstacle())
        }
    }

    /// Whether the cheapest items that one quota allows, and that are enough, already pass a budget.
    fn cost_obstacle(&self) -> Option<&'static str> {
        let Constraint { quotas, budgets, .. } = &self.constraint;
        let is_quick = quotas.len() * budgets.len() * self.allowed.len() <= MOST_COSTS;
        if self.shape.repeats || !is_quick || !self.constraint.demands_items(self.fixed()) {
            return None;
        }
        let is_too_dear = |quota: &Quota, budget: &Budget| {
            let (mut chosen, mut rest) = (self.prefix.clone(), self.allowed.to_vec());
            let mut counts = vec![0; quota.at_most.len()];
            chosen.iter().filter_map(|&item| quota.groups.of(item)).for_each(|at| counts[at] += 1);
            rest.sort_by_key(|&item| budget.units(item));
            // First what the groups must have, and then what the length asks for.
            for (limits, fills_length) in [(&quota.at_least, false), (&quota.at_most, true)] {
                rest.retain(|&item| {
                    let group = quota.groups.of(item);
                    let is_taken = group.map_or(fills_length, |at| counts[at] < limits[at])
                        && (!fills_length || chosen.len() < self.min_length());
                    if is_taken {
                        chosen.push(item);
                        group.into_iter().for_each(|at| counts[at] += 1);
                    }
                    !is_taken
                });
            }
            budget.units_of(&chosen) > Budget::CAPACITY
        };
        let clashes = quotas.iter().any(|quota| budgets.iter().any(|it| is_too_dear(quota, it)));
        clashes.then_some("even the cheapest items that the quota allows cost too much")
    }

    fn order_obstacle(&self) -> Option<&'static str> {
        let is_binding = |&(a, b): &(Item, Item)| self.requires(a) && self.requires(b);
        let pairs = || self.constraint.precedes.iter().copied().filter(is_binding);
        let (later, earlier) = (arrows(pairs()), arrows(pairs().map(|(a, b)| (b, a))));
        if has_cycle(&later) {
            return Some("items that must appear would each have to come before the other");
        }
        let (pins, repeats) = (&self.constraint.pins, self.shape.repeats);
        let is_misplaced = |&(item, position): &(Item, isize)| {
            let (before, after) = (reachable(&earlier, vec![item]), reachable(&later, vec![item]));
            let is_crowded = match position < 0 {
                true => !repeats && after.len() > position.unsigned_abs(),
                false => before.len() > position.unsigned_abs() + 1,
            };
            let is_passed = |&(other, at): &(Item, isize)| {
                (at < 0) == (position < 0) && at < position && after.contains(&other)
            };
            is_crowded || !repeats && pins.iter().any(is_passed)
        };
        let is_quick = pins.len() * (pins.len() + pairs().count()) <= MOST_PIN_CHECKS;
        let has_clash = self.pins.has_clash(repeats)
            || self.pinned_lengths().next().is_none()
            || is_quick && pins.iter().any(is_misplaced);
        has_clash.then_some("an item cannot be at its position")
    }

    /// A length that no feasible sequence is below.
    fn shortest(&self) -> usize {
        let demands = self.constraint.quotas.iter().map(|quota| quota.demand() as usize);
        demands.fold(
            self.min_length().max(self.constraint.required.len()).max(self.fixed()),
            usize::max,
        )
    }

    /// The lengths at which the pins from the two ends agree, in rising order.
    pub(super) fn pinned_lengths(&self) -> impl Iterator<Item = usize> {
        (self.shortest()..=self.k).filter(|&length| self.pins.suit(length, self.shape.repeats))
    }

    /// Counts whether the items that are asked for can stand as far apart as a rule wants them.
    fn crowding(&self) -> Option<&'static str> {
        let (all, repeats) = (&self.constraint, self.shape.repeats);
        if self.global_rules.is_empty() || !all.demands_items(self.fixed()) {
            return None;
        }
        let items = [&self.prefix[..], &self.allowed].concat();
        let is_crowded = |rule: &dyn Rule| {
            let lengths = Vec::from_iter(self.shortest()..=self.k);
            let possible =
                lengths.partition_point(|&it| rule.most_among(&items, repeats, it) == it);
            let Some(&longest) = lengths[..possible].last() else { return true };
            let lacks_room = |quota: &Arc<Quota>| {
                let mut members = vec![Vec::new(); quota.at_least.len()];
                items.iter().for_each(|&it| {
                    quota.groups.of(it).into_iter().for_each(|at| members[at].push(it))
                });
                let mut groups = members.iter().zip(&quota.at_least);
                groups.any(|(own, &least)| rule.most_among(own, repeats, longest) < least as usize)
            };
            rule.most_among(&all.required, false, longest) < all.required.len()
                || all.quotas.iter().filter(|quota| quota.demand() > 0).any(lacks_room)
        };
        let mut rules = self.global_rules.iter().map(|&rule| &*all.rules[rule]);
        rules.any(is_crowded).then_some("too few other items can stand between those of one group")
    }
}

/// By item: whether nothing rules it out on its own, nor any of its prerequisites.
fn allowed_items(statement: &Statement, all: &Constraint) -> Vec<bool> {
    let mut open = vec![true; statement.shape.items];
    statement.exclude.iter().for_each(|&item| open[item as usize] = false);
    for budget in &all.budgets {
        budget.units.each(|item, units| open[item as usize] &= units <= Budget::CAPACITY);
    }
    for quota in all.quotas.iter().filter(|quota| quota.at_most.contains(&0)) {
        let has_room = |item| quota.groups.of(item).is_none_or(|group| quota.at_most[group] > 0);
        open.iter_mut().zip(0..).for_each(|(open, item)| *open &= has_room(item));
    }
    let dependants = arrows(all.needs.iter().map(|&(item, needed)| (needed, item)));
    let closed = dependants.keys().copied().filter(|&item| !open[item as usize]).collect();
    let spent = if statement.shape.repeats { &[] } else { &statement.prefix[..] };
    for item in reachable(&dependants, closed).iter().chain(spent) {
        open[*item as usize] = false;
    }
    open
}
