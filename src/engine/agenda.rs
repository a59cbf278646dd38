//! Runs a stratum without compiling it: the chart and agenda of van Eijck's §6.
//!
//! The agenda is the tuples that have been derived but not yet indexed. Each in turn joins the
//! chart and is combined with the tuples that are already there, so that every pair meets once.

use std::cell::RefCell;

use super::bindings::{Bindings, Buffer};
use super::frame::Frame;
use super::growing::{Chains, Growing, NO_ROW};
use super::rows::RowId;
use super::table::Reader;
use crate::lang::ops::{self, Op, Pattern};
use crate::lang::plan::Step;
use crate::lang::program::{Term, VarSet, variables_of};

/// A step, with what it reads and writes looked up.
struct Linked<'a> {
    index: usize,
    step: &'a Step,
    ops: Vec<(&'a Op, Option<Reader<'a>>)>,
    head: &'a Growing,
}

/// What a new tuple of one relation sets off.
struct Trigger<'a> {
    step: &'a Linked<'a>,
    patterns: Vec<Pattern>,
    partner: Option<Partner<'a>>,
}

/// The other premise of a join.
struct Partner<'a> {
    slot: usize,
    chains: Option<&'a RefCell<Chains>>,
    key: Vec<Term>,
    patterns: Vec<Pattern>,
    /// A tuple that is both premises is combined with itself only as the first.
    skips_trigger: bool,
}

pub fn run<'a>(frame: &'a Frame<'a>) {
    let steps: Vec<Linked<'_>> =
        (0..frame.stratum.steps.len()).map(|index| link(frame, index)).collect();
    let mut triggers: Vec<Vec<Trigger<'_>>> = frame.growing.iter().map(|_| Vec::new()).collect();
    let mut agenda = Agenda { frame, bindings: Bindings::new(), charted: vec![0; triggers.len()] };
    for step in &steps {
        for (side, driver) in step.step.drivers.iter().enumerate() {
            triggers[frame.stratum.derived_slot(driver.relation)].push(trigger(frame, step, side));
        }
        if step.step.drivers.is_empty() {
            agenda.finish(step, &step.ops);
        }
    }
    let mut is_busy = true;
    while std::mem::take(&mut is_busy) || frame.start_next_stage() {
        for (slot, relation) in frame.growing.iter().enumerate() {
            for row in agenda.charted[slot]..relation.len() {
                if !frame.runtime.budget.spend(1) {
                    return;
                }
                is_busy = true;
                relation.index_up_to(row + 1);
                agenda.charted[slot] = row + 1;
                triggers[slot].iter().for_each(|trigger| agenda.combine(trigger, relation, row));
            }
        }
    }
}

fn link<'a>(frame: &'a Frame<'a>, index: usize) -> Linked<'a> {
    let (stratum, step) = (frame.stratum, &frame.stratum.steps[index]);
    let reader = |op: &Op| {
        let access = op.access()?;
        frame.readers.get(stratum.read_slot(access.relation, access.columns)).copied()
    };
    let ops = step.ops.iter().map(|op| (op, reader(op))).collect();
    Linked { index, step, ops, head: &frame.growing[stratum.derived_slot(step.head.relation)] }
}

fn trigger<'a>(frame: &'a Frame<'a>, step: &'a Linked<'a>, side: usize) -> Trigger<'a> {
    let own = &step.step.drivers[side];
    let partner = step.step.drivers.get(1 - side).map(|other| {
        let (access, patterns) =
            ops::lookup(other.relation, &other.terms, variables_of(&own.terms), VarSet::MAX);
        let slot = frame.stratum.derived_slot(other.relation);
        let chains = frame.growing[slot].chains(access.columns);
        Partner {
            slot,
            chains,
            key: access.key,
            patterns,
            skips_trigger: side == 1 && other.relation == own.relation,
        }
    });
    Trigger { step, patterns: ops::patterns(&own.terms, 0, VarSet::MAX), partner }
}

struct Agenda<'a> {
    frame: &'a Frame<'a>,
    bindings: Bindings,
    /// How many rows of each relation have left the agenda.
    charted: Vec<RowId>,
}

impl Agenda<'_> {
    #[inline(always)]
    fn accept(&mut self, patterns: &[Pattern], relation: &Growing, row: RowId) -> bool {
        self.bindings.accept(patterns, relation.set.borrow().rows.get(row))
    }

    fn combine(
        &mut self,
        Trigger { step, patterns, partner }: &Trigger<'_>,
        relation: &Growing,
        row: RowId,
    ) {
        if !self.accept(patterns, relation, row) {
            return;
        }
        let Some(partner) = partner else { return self.finish(step, &step.ops) };
        let (other, mut buffer) = (&self.frame.growing[partner.slot], Buffer::default());
        let end = self.charted[partner.slot] - u32::from(partner.skips_trigger);
        let mut next = match self.bindings.values(&partner.key, &mut buffer) {
            [] => end.wrapping_sub(1),
            key => other.newest(partner.chains, key).unwrap_or(NO_ROW),
        };
        while next != NO_ROW && self.frame.runtime.budget.spend(1) {
            if next < end && self.accept(&partner.patterns, other, next) {
                self.finish(step, &step.ops);
            }
            next = match partner.chains {
                Some(chains) => chains.borrow().older[next as usize],
                None if partner.key.is_empty() => next.wrapping_sub(1),
                None => NO_ROW,
            };
        }
    }

    /// Runs the operations that are left of a step, and draws its conclusion.
    fn finish(&mut self, step: &Linked<'_>, mut ops: &[(&Op, Option<Reader<'_>>)]) {
        let (frame, mut buffer) = (self.frame, Buffer::default());
        while let [(op, reader), rest @ ..] = ops {
            let goes_on = match (op, reader) {
                (Op::Test { comparison, left, right }, _) => {
                    comparison.holds(self.bindings.value(*left), self.bindings.value(*right))
                }
                (Op::Probe { access, wanted }, Some(reader)) => {
                    reader.has(self.bindings.values(&access.key, &mut buffer)) == *wanted
                }
                (Op::Lookup { access, row: patterns }, Some(reader)) => {
                    let matches = reader.matches(self.bindings.values(&access.key, &mut buffer));
                    if frame.runtime.budget.spend(matches.len) {
                        for row in matches.iter() {
                            if self.bindings.accept(patterns, reader.rows.get(row)) {
                                self.finish(step, rest);
                            }
                        }
                    }
                    false
                }
                (Op::Call { function, inputs, outputs }, _) => {
                    frame.runtime.call(
                        *function,
                        self.bindings.inputs(inputs),
                        Some(step.step.rule),
                        |results| {
                            if self.bindings.accept(outputs, results) {
                                self.finish(step, rest);
                            }
                            true
                        },
                    );
                    false
                }
                (Op::Aggregate { access, outputs, .. }, _) => {
                    let key = self.bindings.values(&access.key, &mut buffer);
                    let result = frame.aggregate(step.index, step.ops.len() - ops.len(), key);
                    result.is_some_and(|result| self.bindings.accept(outputs, &result))
                }
                (Op::Probe { .. } | Op::Lookup { .. }, None) => false,
            };
            if !goes_on {
                return;
            }
            ops = rest;
        }
        frame.fire(step.index);
        frame.insert(step.head, self.bindings.values(&step.step.head.terms, &mut buffer));
    }
}
