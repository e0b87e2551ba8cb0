use std::ops::Range;

use super::mutation::{Draw, Parent, Pool};
use crate::base::archive::Archive;
use crate::{FeasibleSet, Item};

/// GSEMO's archive with what mutation needs of each member.
pub struct Population {
    pub archive: Archive,
    pub max_length: usize,
    pools: Vec<Pool>,
    fixed: usize,
    repeats: bool,
}

impl Population {
    pub fn new(problem: &FeasibleSet, archive: Archive, max_length: usize) -> Self {
        let pools = archive.members().iter().map(|m| Pool::new(problem, &m.sequence)).collect();
        Self { archive, max_length, pools, fixed: problem.fixed(), repeats: problem.shape.repeats }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.pools.len()
    }

    #[inline(always)]
    pub fn parent(&self, member: usize) -> Parent<'_> {
        let (sequence, pool) = (&self.archive.members()[member].sequence, &self.pools[member]);
        Parent { sequence, pool, fixed: self.fixed, repeats: self.repeats }
    }

    pub fn mutate(&self, draw: Draw, child: &mut Vec<Item>) {
        self.parent(draw.parent(self.len())).mutate(draw, child);
    }

    pub fn insert(&mut self, problem: &FeasibleSet, child: &[Item], value: f64) -> Range<usize> {
        let replaced = self.archive.insert(child, value);
        self.pools.splice(replaced.clone(), [Pool::new(problem, child)]);
        replaced
    }
}
