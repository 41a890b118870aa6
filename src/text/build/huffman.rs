//! The Huffman tree of a block, with four edges to a node.

use crate::text::shard::FIRST_NODE;

/// An inner node. A target is a symbol, or [`FIRST_NODE`] plus the place of a node in its tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub targets: [u32; 4],
    /// The rows that take each edge. An edge with none is not there.
    pub weights: [u32; 4],
}

impl Node {
    pub(super) fn weight(&self) -> u32 {
        self.weights.iter().sum()
    }
}

/// The nodes for symbols with these counts, level by level from the root. With at most 65,536 rows,
/// there are at most 13 levels.
pub(super) fn tree(counts: &[u32]) -> Vec<Node> {
    let mut leaves = Vec::from_iter(counts.iter().copied().zip(0..).filter(|leaf| leaf.0 > 0));
    leaves.sort_unstable();
    // Only the lightest node may lack edges. Nodes are made in the order of their weights.
    let mut edges = if leaves.len() == 1 { 1 } else { 2 + (leaves.len() - 2) % 3 };
    let (mut leaves, mut made, mut joined) = (&leaves[..], Vec::<Node>::new(), 0);
    while !leaves.is_empty() || joined + 1 < made.len() {
        let mut node = Node::default();
        for digit in 0..std::mem::replace(&mut edges, 4) {
            let weight = made.get(joined).map_or(u32::MAX, Node::weight);
            (node.weights[digit], node.targets[digit]) = match leaves {
                [leaf, rest @ ..] if leaf.0 <= weight => {
                    leaves = rest;
                    *leaf
                }
                _ => {
                    joined += 1;
                    (weight, FIRST_NODE + joined as u32 - 1)
                }
            };
        }
        made.push(node);
    }

    let mut nodes = made.split_off(joined);
    for at in 0..=made.len() {
        for digit in 0..4 {
            if let Some(child) = nodes[at].targets[digit].checked_sub(FIRST_NODE) {
                nodes[at].targets[digit] = FIRST_NODE + nodes.len() as u32;
                nodes.push(made[child as usize]);
            }
        }
    }
    nodes
}
