//! What a parse gives: trees, weights, rejections, limits, comparisons and studies.

mod lattices;
mod limits;
mod prefixes;
mod rejections;
mod study;
mod weights;

#[path = "../support/mod.rs"]
mod support;
