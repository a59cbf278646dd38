//! Draws a tree with box characters.

use std::io::{self, Write};

use anstyle::Style;

use super::layout::{Layout, Placed};
use super::text::printable;
use crate::tree::Tree;

const STRONG: Style = Style::new().bold();

/// A drawing grows with depth times width. Brackets, which deeper trees get, stay linear.
const DEEPEST_DRAWING: usize = 64;

/// Draws a tree top-down if that fits in `width` columns, else as an outline, and a very deep one
/// as brackets. Words are made bold by terminal escapes.
pub fn draw_tree(out: &mut dyn Write, tree: &Tree, width: usize) -> io::Result<()> {
    let layout = Layout::new(tree);
    if layout.depth > DEEPEST_DRAWING {
        writeln!(out, "{}", printable(&tree.to_string()))
    } else if layout.width > width {
        outline(out, &layout)
    } else {
        top_down(out, &layout)
    }
}

fn style(node: &Placed) -> Style {
    if node.is_leaf() { STRONG } else { Style::new() }
}

fn top_down(out: &mut dyn Write, layout: &Layout) -> io::Result<()> {
    for row in 0..=layout.depth {
        let crosses_row = |node: &&Placed| (node.depth..=layout.row(node)).contains(&row);
        let (mut column, mut edges) = (0, vec![' '; layout.width]);
        for node in layout.nodes.iter().filter(crosses_row) {
            let (label, left, width) = if layout.row(node) == row {
                (node.label.as_str(), node.centre - node.overhang(), node.width())
            } else {
                ("│", node.centre, 1)
            };
            let style = if row == layout.depth { style(node) } else { Style::new() };
            write!(out, "{}{style}{label}{style:#}", " ".repeat(left - column))?;
            column = left + width;
            branch(&mut edges, layout, node);
        }
        writeln!(out)?;
        if row < layout.depth {
            writeln!(out, "{}", String::from_iter(edges).trim_end())?;
        }
    }
    Ok(())
}

/// Draws what lies just under `node` into `edges`.
fn branch(edges: &mut [char], layout: &Layout, node: &Placed) {
    let centres: Vec<usize> = node.children.iter().map(|&it| layout.nodes[it].centre).collect();
    let [first, .., last] = centres[..] else {
        edges[node.centre] = '│';
        return;
    };
    edges[first..last].fill('─');
    centres.iter().for_each(|&centre| edges[centre] = '┬');
    (edges[first], edges[last]) = ('┌', '┐');
    edges[node.centre] = if centres.contains(&node.centre) { '┼' } else { '┴' };
}

fn outline(out: &mut dyn Write, layout: &Layout) -> io::Result<()> {
    // A node, what stands before it, and what stands before its descendants.
    let mut pending = vec![(0, String::new(), String::new())];
    while let Some((at, lead, indent)) = pending.pop() {
        let node = &layout.nodes[at];
        write!(out, "{lead}{}{}{0:#}", style(node), node.label)?;
        match node.children[..] {
            [only] if layout.nodes[only].is_leaf() => {
                write!(out, " ─ {STRONG}{}{STRONG:#}", layout.nodes[only].label)?;
            }
            _ => pending.extend(node.children.iter().rev().enumerate().map(|(after, &child)| {
                let (twig, stem) =
                    if after == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                (child, format!("{indent}{twig}"), format!("{indent}{stem}"))
            })),
        }
        writeln!(out)?;
    }
    Ok(())
}
