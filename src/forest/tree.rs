//! Derivation trees. They are stored flat, so nothing recurses on their depth.

use std::borrow::Cow;
use std::fmt::{self, Write};

use super::derivations::not_derivations;
use super::inside::rounded;
use super::stacks::{StackId, Stacks};
use crate::error::{Error, ErrorKind, Result};
use crate::grammar::{Element, Formalism, Grammar, Symbol, SymbolKind};

/// A derivation tree. `Display` gives Penn Treebank brackets on one line.
#[derive(Clone)]
pub struct Tree {
    grammar: Grammar,
    /// Each node comes before its children.
    slots: Vec<Slot>,
    stacks: Stacks,
    pub(super) log_weight: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub symbol: Symbol,
    pub is_word: bool,
    /// The index that the parent's production gives it, and the one that its own takes.
    pub push: Option<Symbol>,
    pub pop: Option<Symbol>,
    pub parent: u32,
    /// The slot after its last descendant.
    pub end: u32,
    pub stack: StackId,
}

/// A nonterminal or a word in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    at: usize,
}

/// One step of [`Tree::walk`].
#[derive(Clone, Copy, Debug)]
pub enum Visit<'a> {
    /// A nonterminal, before its children.
    Enter(Node<'a>),
    /// A word.
    Word(Node<'a>),
    /// A nonterminal, after its children.
    Leave(Node<'a>),
}

impl Tree {
    /// The tree of a leftmost derivation.
    pub(super) fn new(
        grammar: &Grammar,
        formalism: Formalism,
        derivation: &[u32],
        room: &mut u64,
    ) -> Result<Tree> {
        let mut productions = derivation.iter().map(|&number| grammar.production(number));
        let mut pending = vec![(Element { symbol: grammar.start_symbol(), push: None }, 0)];
        let mut slots: Vec<Slot> = Vec::new();
        while let Some((Element { symbol, push }, parent)) = pending.pop() {
            let (at, is_word) = (slots.len() as u32, grammar.kind(symbol) == SymbolKind::Word);
            let mut slot = Slot {
                symbol,
                is_word,
                push,
                pop: None,
                parent,
                end: at + 1,
                stack: Stacks::EMPTY,
            };
            if !is_word {
                let production =
                    productions.next().filter(|it| it.lhs == symbol).ok_or_else(not_derivations)?;
                slot.pop = production.pop;
                pending.extend(production.rhs.iter().rev().map(|&element| (element, at)));
            }
            slots.push(slot);
        }
        for at in (1..slots.len()).rev() {
            let Slot { parent, end, .. } = slots[at];
            slots[parent as usize].end = slots[parent as usize].end.max(end);
        }
        if productions.next().is_some() {
            return Err(not_derivations());
        }
        let stacks = Stacks::assign(&mut slots, formalism, room)?;
        let log_weight = log_weight(grammar, derivation);
        Ok(Tree { grammar: grammar.clone(), slots, stacks, log_weight })
    }

    /// The node of the start symbol.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, at: 0 }
    }

    /// The natural log of the product of its productions' weights.
    pub fn log_weight(&self) -> f64 {
        self.log_weight
    }

    /// Goes through the tree from left to right.
    pub fn walk(&self) -> impl Iterator<Item = Visit<'_>> {
        let (mut next, mut open) = (0, Vec::<Node<'_>>::new());
        std::iter::from_fn(move || {
            if let Some(finished) = open.pop_if(|node| node.slot().end as usize == next) {
                return Some(Visit::Leave(finished));
            }
            let node = (next < self.slots.len()).then_some(Node { tree: self, at: next })?;
            next += 1;
            open.extend((!node.is_word()).then_some(node));
            Some(if node.is_word() { Visit::Word(node) } else { Visit::Enter(node) })
        })
    }

    /// The tree as nested JSON arrays: `["S",["NP","she"],["E"]]`.
    pub fn to_json(&self) -> String {
        let mut json = String::new();
        for visit in self.walk() {
            let (Visit::Enter(node) | Visit::Word(node)) = visit else {
                json.push(']');
                continue;
            };
            json.extend(
                [(node.at > 0).then_some(','), (!node.is_word()).then_some('[')]
                    .into_iter()
                    .flatten(),
            );
            json += &serde_json::Value::from(node.label()).to_string();
        }
        json
    }
}

pub(super) fn take_room(room: &mut u64, size: u64) -> Result<()> {
    *room = room.checked_sub(size).ok_or_else(|| {
        Error::new(
            ErrorKind::Limit,
            "the trees have more nodes and indices than the limit on items",
        )
        .with_help("lower --trees, or raise --max-items")
    })?;
    Ok(())
}

/// Adds in a fixed order, so that trees with the same productions get the very same weight.
fn log_weight(grammar: &Grammar, derivation: &[u32]) -> f64 {
    if !grammar.is_weighted() {
        return 0.0;
    }
    let mut sorted = derivation.to_vec();
    sorted.sort_unstable();
    let runs = sorted.chunk_by(|a, b| a == b);
    rounded(runs.map(|run| run.len() as f64 * grammar.production(run[0]).weight.ln()).sum())
}

impl<'a> Node<'a> {
    fn slot(self) -> &'a Slot {
        &self.tree.slots[self.at]
    }

    /// The word, or the nonterminal's name.
    pub fn name(self) -> &'a str {
        self.tree.grammar.name(self.slot().symbol)
    }

    /// Whether this is a word. A nonterminal may have no children too.
    pub fn is_word(self) -> bool {
        self.slot().is_word
    }

    /// The indices on its stack, from the top.
    pub fn stack(self) -> impl Iterator<Item = &'a str> {
        self.tree.stacks.indices(self.slot().stack).map(move |index| self.tree.grammar.name(index))
    }

    /// The name, with the stack if that is not empty: `S[X Y]`.
    pub fn label(self) -> Cow<'a, str> {
        match self.stack().collect::<Vec<_>>() {
            stack if stack.is_empty() => self.name().into(),
            stack => format!("{}[{}]", self.name(), stack.join(" ")).into(),
        }
    }

    /// Its children, from left to right.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let inside =
            move |at: usize| (at < self.slot().end as usize).then_some(Node { at, ..self });
        std::iter::successors(inside(self.at + 1), move |child| inside(child.slot().end as usize))
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for visit in self.walk() {
            let (Visit::Enter(node) | Visit::Word(node)) = visit else {
                out.write_char(')')?;
                continue;
            };
            out.write_str(if node.at > 0 { " " } else { "" })?;
            out.write_str(if node.is_word() { "" } else { "(" })?;
            // Brackets and spaces are the format's own, so they are spelt as treebanks spell them.
            for character in node.label().chars() {
                match character {
                    '(' => out.write_str("-LRB-"),
                    ')' => out.write_str("-RRB-"),
                    _ => out.write_char(if character.is_whitespace() { '_' } else { character }),
                }?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.label())
    }
}
