//! Builds a tree from left to right.

use super::model::{Slot, Tree};
use crate::grammar::{Grammar, Symbol};

pub struct TreeBuilder {
    pub(super) tree: Tree,
    /// The slots that are open, from the root down.
    open: Vec<u32>,
}

impl TreeBuilder {
    pub fn new(grammar: &Grammar) -> TreeBuilder {
        TreeBuilder { tree: Tree::empty(grammar), open: Vec::new() }
    }

    pub(super) fn push(&mut self, name: Symbol, is_word: bool, origin: u32) {
        let (at, parent) = (self.tree.slots.len() as u32, self.open.last().copied().unwrap_or(0));
        self.tree.slots.push(Slot { name, is_word, parent, end: at + 1, origin });
        self.open.extend((!is_word).then_some(at));
    }

    /// Begins a node. What is added until it is closed goes below it.
    pub fn open(&mut self, label: String) {
        let name = self.tree.own_name(label);
        self.push(name, false, Slot::UNKNOWN);
    }

    /// Begins a node for a helper of EBNF, which `Tree::splice_helpers` will remove.
    pub fn open_helper(&mut self, helper: Symbol) {
        self.push(helper, false, Slot::UNKNOWN);
    }

    pub fn word(&mut self, word: &str, position: u32) {
        let name = self.tree.own_name(word.to_owned());
        self.push(name, true, position);
    }

    /// Ends the last node that is open. Fails if none is.
    pub fn close(&mut self) -> Option<()> {
        let at = self.open.pop()?;
        self.tree.slots[at as usize].end = self.tree.slots.len() as u32;
        Some(())
    }

    /// Fails if a node is still open. If there is not just one topmost node, all go below a root
    /// with this label.
    pub fn finish(mut self, root_label: impl FnOnce() -> String) -> Option<Tree> {
        let count = self.tree.slots.len() as u32;
        if !self.open.is_empty() {
            return None;
        }
        if self.tree.slots.first().is_some_and(|first| first.end == count && !first.is_word) {
            return Some(self.tree);
        }
        let mut next_topmost = 0;
        for (slot, at) in self.tree.slots.iter_mut().zip(0..) {
            let is_topmost = at == next_topmost;
            next_topmost = if is_topmost { slot.end } else { next_topmost };
            (slot.parent, slot.end) = (if is_topmost { 0 } else { slot.parent + 1 }, slot.end + 1);
        }
        let name = self.tree.own_name(root_label());
        let root = Slot { name, is_word: false, parent: 0, end: count + 1, origin: Slot::UNKNOWN };
        self.tree.slots.insert(0, root);
        Some(self.tree)
    }
}
