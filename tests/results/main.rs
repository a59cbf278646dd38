//! What a parse gives: trees, weights, rejections, limits, comparisons and studies.

mod faulty_rules;
mod lattices;
mod limits;
mod marginals;
mod prefixes;
mod rejections;
mod study;
mod training;
mod trees;
mod weights;

#[path = "../support/mod.rs"]
mod support;
