//! How a forest is stored: nodes, their edges, and leaves.

use super::weight::Weight;

pub type NodeId = u32;
pub type LeafId = u32;
/// One way to derive a node: a derivation of the left child, and then one of the right.
pub type Edge = [Child; 2];

/// A node, a leaf or nothing, packed so that an edge takes eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Child(pub u32);

impl Child {
    /// It is one below the greatest number, so that tables can store any child plus one.
    pub const NOTHING: Child = Child(u32::MAX - 1);
    const FIRST_LEAF: u32 = 1 << 31;

    pub fn of_leaf(leaf: LeafId) -> Child {
        Child(Child::FIRST_LEAF | leaf)
    }

    pub fn of_node(node: NodeId) -> Child {
        Child(node)
    }

    #[inline(always)]
    pub fn node(self) -> Option<usize> {
        (self.0 < Child::FIRST_LEAF).then_some(self.0 as usize)
    }

    #[inline(always)]
    pub fn leaf(self) -> Option<usize> {
        (self.0 >= Child::FIRST_LEAF && self != Child::NOTHING)
            .then(|| (self.0 - Child::FIRST_LEAF) as usize)
    }

    /// This child's value, from a table for the nodes and one for the leaves.
    #[inline(always)]
    pub fn value<T: Copy>(self, nodes: &[T], leaves: &[T], nothing: T) -> T {
        *self.place(nodes, leaves).unwrap_or(&nothing)
    }

    /// This child's entry in one of the two tables, unless it is nothing.
    #[inline(always)]
    pub fn place<'a, T>(self, nodes: &'a [T], leaves: &'a [T]) -> Option<&'a T> {
        debug_assert!(self.node().is_none_or(|node| node < nodes.len()));
        nodes.get(self.0 as usize).or_else(|| leaves.get((self.0 ^ Child::FIRST_LEAF) as usize))
    }
}

/// What the algorithms know of a leaf. Whether it is a production, a fact, a word or a rule is
/// known only to whoever built the graph.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub weight: Weight,
    /// Whether it makes a tree larger. Among trees of one weight the smallest comes first.
    pub adds_size: bool,
    /// Orders trees of one weight and size. It must not depend on the engine.
    pub tie_breaker: u32,
}

/// Nodes and their edges.
pub struct Graph {
    /// The first nodes are the roots, whose derivations are wanted.
    pub roots: usize,
    pub leaves: Vec<Leaf>,
    /// Where each node's edges start and end.
    bounds: Vec<[u32; 2]>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn new(roots: usize) -> Graph {
        Graph { roots, leaves: Vec::new(), bounds: Vec::new(), edges: Vec::new() }
    }

    /// Adds a node with the next number.
    pub fn add_node(&mut self, edges: &[Edge]) {
        self.set_edges(self.bounds.len() as NodeId, edges);
    }

    /// Adds a node with any number. One that is passed over has no edges until it is given them.
    #[inline(always)]
    pub fn set_edges(&mut self, node: NodeId, edges: &[Edge]) {
        let (node, start) = (node as usize, self.edges.len() as u32);
        match *edges {
            [only] => self.edges.push(only),
            _ => self.edges.extend_from_slice(edges),
        }
        if node >= self.bounds.len() {
            self.bounds.resize(node + 1, [0, 0]);
        }
        self.bounds[node] = [start, self.edges.len() as u32];
    }

    pub fn node_count(&self) -> usize {
        self.bounds.len()
    }

    #[inline(always)]
    pub fn edges(&self, node: usize) -> &[Edge] {
        let [start, end] = self.bounds[node];
        &self.edges[start as usize..end as usize]
    }

    /// Whether every node has exactly one edge.
    pub fn has_no_choice(&self) -> bool {
        self.bounds.iter().all(|[start, end]| end - start == 1)
    }
}

/// The nodes among the children of some edges.
pub fn nodes_of(edges: &[Edge]) -> impl Iterator<Item = usize> {
    edges.as_flattened().iter().filter_map(|child| child.node())
}
