//! The index stacks of a tree's nodes, which follow from its productions.

use super::derivations::not_derivations;
use super::tree::{Slot, take_room};
use crate::error::Result;
use crate::grammar::{Formalism, Symbol};

pub type StackId = u32;

/// Stacks as linked cells, so that a deep tree's stacks share their bottoms.
#[derive(Clone, Default)]
pub struct Stacks(Vec<Cell>);

#[derive(Clone)]
struct Cell {
    index: Symbol,
    below: StackId,
    height: u32,
}

impl Stacks {
    pub const EMPTY: StackId = StackId::MAX;

    /// Gives every slot its stack, and takes room for its indices, since its label shows them all.
    /// Fails if the pushes and pops do not match.
    pub fn assign(slots: &mut [Slot], formalism: Formalism, room: &mut u64) -> Result<Stacks> {
        let mut stacks = Stacks::default();
        match formalism {
            Formalism::Sequential => stacks.gather(slots, room),
            _ => stacks.copy(slots, room),
        }?;
        Ok(stacks)
    }

    /// From the root down: each nonterminal gets all of its parent's stack.
    fn copy(&mut self, slots: &mut [Slot], room: &mut u64) -> Result<()> {
        for at in 0..slots.len() {
            let (slot, parent) = (slots[at], slots[slots[at].parent as usize]);
            if at > 0 && !slot.is_word {
                slots[at].stack = self.push(slot.push, self.pop(parent.pop, parent.stack)?);
            }
            take_room(room, self.height(slots[at].stack).into())?;
            self.pop(slot.pop, slots[at].stack)?;
        }
        Ok(())
    }

    /// From the leaves up: a stack is what its node pops, and then what each child takes.
    fn gather(&mut self, slots: &mut [Slot], room: &mut u64) -> Result<()> {
        for at in (0..slots.len()).rev() {
            let Slot { push, pop, parent, stack: taken_by_children, .. } = slots[at];
            slots[at].stack = self.push(pop, taken_by_children);
            take_room(room, self.height(slots[at].stack).into())?;
            let taken = self.pop(push, slots[at].stack)?;
            if at > 0 {
                slots[parent as usize].stack = self.concat(taken, slots[parent as usize].stack);
            }
        }
        (slots[0].stack == Stacks::EMPTY).then_some(()).ok_or_else(not_derivations)
    }

    fn height(&self, stack: StackId) -> u32 {
        self.0.get(stack as usize).map_or(0, |cell| cell.height)
    }

    fn push(&mut self, index: Option<Symbol>, stack: StackId) -> StackId {
        let Some(index) = index else { return stack };
        self.0.push(Cell { index, below: stack, height: self.height(stack) + 1 });
        self.0.len() as StackId - 1
    }

    fn pop(&self, index: Option<Symbol>, stack: StackId) -> Result<StackId> {
        let Some(index) = index else { return Ok(stack) };
        let top = self.0.get(stack as usize).filter(|cell| cell.index == index);
        top.map(|cell| cell.below).ok_or_else(not_derivations)
    }

    fn concat(&mut self, top: StackId, bottom: StackId) -> StackId {
        if bottom == Stacks::EMPTY {
            return top;
        }
        let indices: Vec<Symbol> = self.indices(top).collect();
        indices.into_iter().rev().fold(bottom, |stack, index| self.push(Some(index), stack))
    }

    pub fn indices(&self, stack: StackId) -> impl Iterator<Item = Symbol> {
        let cell = |stack: StackId| self.0.get(stack as usize);
        std::iter::successors(cell(stack), move |above| cell(above.below)).map(|cell| cell.index)
    }
}
