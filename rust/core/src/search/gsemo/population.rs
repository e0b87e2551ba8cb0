//! GSEMO's archive, with what mutation and the screens need of each member.
//!
//! Its second objective is a *cost*: the length, or under a sole budget what a sequence uses of that.
//! The latter is POMC (Qian, Shi, Yu and Tang, IJCAI 2017). Real costs would let the archive grow
//! without end, so unlike in that paper it is bounded.

use super::mutation::{Draw, Parent, Pool};
use crate::problem::constraint::Budget;
use crate::{FeasibleSet, Item, Scored};

/// The most members under a budget, unless k is larger. More would leave each too few mutations.
const CAPACITY: usize = 128;

pub struct Member {
    pub scored: Scored,
    pub cost: i64,
    /// Where the screens keep its notes: the least number from its length on that no other member
    /// has. Without a budget that is its length.
    pub key: usize,
    pub pool: Pool,
}

/// What an accepted child did to the archive.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// It took the place of one member of its own cost and value.
    Tied,
    /// It took the place of one member of its own length, and other children's bars only rose.
    Raised,
    /// Members came or went, so that a draw may now mean another parent.
    Reshaped,
}

/// Members by rising cost, and so by strictly rising value.
pub struct Population<'a> {
    pub problem: &'a FeasibleSet,
    pub budget: Option<&'a Budget>,
    pub max_length: usize,
    /// Since then, it may have rejected or dropped sequences that no member dominates.
    pub has_been_full: bool,
    members: Vec<Member>,
}

impl<'a> Population<'a> {
    pub fn new(problem: &'a FeasibleSet, stored: &[Scored], max_length: usize) -> Self {
        let mut population = Self {
            problem,
            budget: problem.sole_budget(),
            max_length,
            has_been_full: false,
            members: Vec::new(),
        };
        for Scored { sequence, value } in stored {
            if population.admits(sequence, *value) {
                population.insert(sequence, *value);
            }
        }
        population
    }

    #[inline(always)]
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub fn scored(&self) -> impl Iterator<Item = Scored> {
        self.members.iter().map(|member| member.scored.clone())
    }

    #[inline(always)]
    pub fn parent(&self, draw: Draw) -> Parent<'_> {
        let member = &self.members[draw.parent(self.members.len())];
        Parent::new(self.problem, &member.scored.sequence, &member.pool)
    }

    fn cost(&self, sequence: &[Item]) -> i64 {
        self.budget.map_or(sequence.len() as i64, |budget| budget.units_of(sequence))
    }

    pub fn has_room_for(&self, sequence: &[Item]) -> bool {
        sequence.len() <= self.max_length && self.cost(sequence) <= Budget::CAPACITY
    }

    /// The place of the first member that costs at least this.
    fn place(&self, cost: i64) -> usize {
        self.members.partition_point(|member| member.cost < cost)
    }

    /// The end of the members from `start` on that are worth no more than this.
    fn dominated_from(&self, start: usize, value: f64) -> usize {
        start + self.members[start..].iter().take_while(|it| it.scored.value <= value).count()
    }

    pub fn holds(&self, sequence: &[Item]) -> bool {
        let same = self.members.get(self.place(self.cost(sequence)));
        same.is_some_and(|member| member.scored.sequence == sequence)
    }

    /// Whether no member strictly dominates a sequence, and a full archive would not drop it at once.
    pub fn admits(&self, sequence: &[Item], value: f64) -> bool {
        let cost = self.cost(sequence);
        let start = self.place(cost);
        let (cheaper, next) = (self.members[..start].last(), self.members.get(start));
        if cheaper.is_some_and(|cheaper| cheaper.scored.value >= value)
            || next.is_some_and(|same| same.cost == cost && same.scored.value > value)
        {
            return false;
        }
        let overflows =
            self.members.len() == self.capacity() && self.dominated_from(start, value) == start;
        let (before, after) = self.members.split_at(start);
        let points = before.iter().map(point).chain([(cost, value)]).chain(after.iter().map(point));
        !overflows || least_useful(points) != start
    }

    fn capacity(&self) -> usize {
        self.budget.map_or(usize::MAX, |_| CAPACITY.max(self.problem.k + 1))
    }

    /// Adds a sequence that it [`admits`](Self::admits), and removes those that this weakly
    /// dominates. Returns the new member's place.
    pub fn insert(&mut self, sequence: &[Item], value: f64) -> (usize, Change) {
        let cost = self.cost(sequence);
        let start = self.place(cost);
        let end = self.dominated_from(start, value);
        if let [rival] = &mut self.members[start..end]
            && (rival.cost, rival.scored.sequence.len()) == (cost, sequence.len())
            && (rival.scored.value == value || self.budget.is_none())
        {
            let change = if rival.scored.value == value { Change::Tied } else { Change::Raised };
            rival.scored.sequence.copy_from_slice(sequence);
            (rival.scored.value, rival.pool) = (value, Pool::new(self.problem, sequence));
            return (start, change);
        }
        self.members.drain(start..end);
        let mut key = sequence.len();
        while self.budget.is_some() && self.members.iter().any(|member| member.key == key) {
            key += 1;
        }
        let (scored, pool) =
            (Scored { sequence: sequence.to_vec(), value }, Pool::new(self.problem, sequence));
        self.members.insert(start, Member { scored, cost, key, pool });
        self.has_been_full |= self.members.len() >= self.capacity();
        if self.members.len() <= self.capacity() {
            return (start, Change::Reshaped);
        }
        let dropped = least_useful(self.members.iter().map(point));
        self.members.remove(dropped);
        (start - usize::from(dropped < start), Change::Reshaped)
    }
}

fn point(member: &Member) -> (i64, f64) {
    (member.cost, member.scored.value)
}

/// The place of the inner point that alone dominates the least area, among three or more.
fn least_useful(points: impl Iterator<Item = (i64, f64)>) -> usize {
    let (mut below, mut middle, mut least) = ((0, 0.0), (0, 0.0), (1, f64::INFINITY));
    for (place, above) in points.enumerate() {
        let area = (middle.1 - below.1) * (above.0 - middle.0) as f64;
        if place >= 2 && area < least.1 {
            least = (place - 1, area);
        }
        (below, middle) = (middle, above);
    }
    least.0
}
