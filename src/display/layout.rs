//! Places a tree's nodes on a grid of character cells, for the terminal and for SVG.

use unicode_width::UnicodeWidthStr;

use super::text::{self, printable};
use crate::tree::{Tree, Visit};

/// The columns between neighbouring subtrees.
const GAP: usize = 2;

pub struct Layout {
    /// Each node comes before its children, and those from left to right.
    pub nodes: Vec<Placed>,
    pub width: usize,
    /// The depth of the deepest leaf. All leaves are drawn there, so that they read as the sentence.
    pub depth: usize,
}

#[derive(Default)]
pub struct Placed {
    pub label: String,
    /// None for a word, and for the ε under an empty production.
    pub children: Vec<usize>,
    pub depth: usize,
    /// The column in which its edges meet.
    pub centre: usize,
}

impl Placed {
    pub fn is_leaf(&self) -> bool {
        self.children.is_empty()
    }

    pub fn width(&self) -> usize {
        self.label.width().max(1)
    }

    /// How many columns of the label lie left of its centre.
    pub fn overhang(&self) -> usize {
        (self.width() - 1) / 2
    }
}

impl Layout {
    pub fn new(tree: &Tree) -> Layout {
        let mut nodes = flatten(tree);
        // Going up, each subtree gets a box, and a place in its parent's box.
        let (mut widths, mut lefts) = (vec![0; nodes.len()], vec![0; nodes.len()]);
        for at in (0..nodes.len()).rev() {
            let node = &nodes[at];
            let mut next = 0;
            for &child in &node.children {
                lefts[child] = next;
                next += widths[child] + GAP;
            }
            let ends = [node.children.first(), node.children.last()].into_iter().flatten();
            let middle = ends.map(|&child| lefts[child] + nodes[child].centre).sum::<usize>() / 2;
            let shift = node.overhang().saturating_sub(middle);
            node.children.iter().for_each(|&child| lefts[child] += shift);
            let label_end = middle + shift - node.overhang() + node.width();
            widths[at] = label_end.max(shift + next.saturating_sub(GAP));
            nodes[at].centre = middle + shift;
        }
        // Going down, the places become absolute.
        for (at, node) in nodes.iter_mut().enumerate() {
            node.centre += lefts[at];
            node.children.iter().for_each(|&child| lefts[child] += lefts[at]);
        }
        let depth = nodes.iter().map(|node| node.depth).max().unwrap_or(0);
        Layout { nodes, width: widths.first().copied().unwrap_or(0), depth }
    }

    pub fn row(&self, node: &Placed) -> usize {
        if node.is_leaf() { self.depth } else { node.depth }
    }
}

fn flatten(tree: &Tree) -> Vec<Placed> {
    let (mut nodes, mut open) = (Vec::<Placed>::new(), Vec::<usize>::new());
    let mut add = |label: String, open: &[usize]| {
        let at = nodes.len();
        if let Some(&parent) = open.last() {
            nodes[parent].children.push(at);
        }
        nodes.push(Placed { label, depth: open.len(), ..Placed::default() });
        at
    };
    let mut prefixes = tree.word_prefixes();
    for visit in tree.walk() {
        match visit {
            Visit::Enter(node) => open.push(add(printable(&node.label()).into_owned(), &open)),
            Visit::Word(word) if word.name().trim().is_empty() => {
                add(prefixes.next().unwrap_or_default() + &text::quoted(word.name()), &open);
            }
            Visit::Word(word) => {
                add(prefixes.next().unwrap_or_default() + &printable(word.name()), &open);
            }
            Visit::Leave(node) => {
                if node.children().next().is_none() {
                    add("ε".to_owned(), &open);
                }
                open.pop();
            }
        }
    }
    nodes
}
