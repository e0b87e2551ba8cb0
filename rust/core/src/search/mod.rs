//! The solvers, and what they are made of.

mod evaluator;
pub mod greedy;
pub mod gsemo;
mod local;
pub mod maximize;
pub mod proposer;
mod routes;
#[cfg(test)]
mod same_everywhere;
pub mod start;
mod strategies;
mod tree;
