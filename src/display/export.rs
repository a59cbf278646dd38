//! Writes trees for other programs: Penn brackets, Graphviz DOT and SVG.

use super::layout::{Layout, Placed};
use super::text::printable;
use crate::tree::Tree;

// The sizes of an SVG, in pixels. A character of a monospace font is about 0.6 of its size wide.
const FONT_SIZE: usize = 14;
const COLUMN: usize = 9;
const ROW: usize = 44;
const MARGIN: usize = 12;

/// Penn Treebank brackets, one tree a line.
pub fn trees_as_penn(trees: &[Tree]) -> String {
    trees.iter().map(|tree| format!("{}\n", printable(&tree.to_string()))).collect()
}

/// `text` for use between the quotes of a label, where Graphviz reads escapes and entities.
pub fn dot_escape(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// One Graphviz graph, with the trees side by side.
pub fn trees_as_dot(trees: &[Tree]) -> String {
    let mut dot = "digraph trees {\n  ordering=out;\n  node [shape=plaintext];\n".to_owned();
    dot += "  edge [arrowhead=none];\n";
    for (tree, rank) in trees.iter().zip(1..) {
        for (at, node) in Layout::new(tree).nodes.iter().enumerate() {
            let font = if node.is_leaf() { ", fontname=\"Times-Italic\"" } else { "" };
            dot += &format!("  t{rank}n{at} [label=\"{}\"{font}];\n", dot_escape(&node.label));
            for child in &node.children {
                dot += &format!("  t{rank}n{at} -> t{rank}n{child};\n");
            }
        }
    }
    dot + "}\n"
}

/// One image, with the trees one below the other. It takes the colour of the text around it.
pub fn trees_as_svg(trees: &[Tree]) -> String {
    let (mut edges, mut labels) = (String::new(), String::new());
    let (mut width, mut top) = (0, MARGIN);
    for layout in trees.iter().map(Layout::new) {
        let place = |node: &Placed| {
            (MARGIN + (node.centre + 1) * COLUMN, top + layout.row(node) * ROW + FONT_SIZE)
        };
        for node in &layout.nodes {
            let (x, y) = place(node);
            let weight = if node.is_leaf() { " font-weight=\"bold\"" } else { "" };
            labels += &format!("<text x=\"{x}\" y=\"{y}\"{weight}>{}</text>\n", xml(&node.label));
            for child in node.children.iter().map(|&child| &layout.nodes[child]) {
                let (to_x, to_y) = place(child);
                let (start, bend) = (y + FONT_SIZE / 2, y + ROW - FONT_SIZE);
                edges += &format!("M{x} {start}L{to_x} {bend}V{}", to_y - FONT_SIZE);
            }
        }
        width = width.max((layout.width + 1) * COLUMN + 2 * MARGIN);
        top += (layout.depth + 1) * ROW;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{top}\" \
         viewBox=\"0 0 {width} {top}\" font-family=\"monospace\" font-size=\"{FONT_SIZE}\" \
         text-anchor=\"middle\" fill=\"currentColor\">\n\
         <path d=\"{edges}\" fill=\"none\" stroke=\"currentColor\" opacity=\"0.55\"/>\n\
         {labels}</svg>\n"
    )
}

/// XML has no way to write the last two characters of the basic plane.
fn xml(text: &str) -> String {
    html_escape::encode_text(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
