//! What a parse gives: trees, weights, rejections, limits, comparisons and studies.

mod limits;
mod rejections;
mod study;
mod weights;

#[path = "../support/mod.rs"]
mod support;
