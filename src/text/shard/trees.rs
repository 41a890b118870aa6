//! Works out the codes and the edges from the digits and the shapes of the trees. The builder writes
//! the result, and verify compares it with the file.

use super::transform::{ABSENT, Edge, FIRST_NODE};
use crate::arch::portable::Portable;
use crate::error::{Error, Result, expect_eq};
use crate::format::structures::text::{DIGITS, MAX_DIGITS, NODES, TextShape};
use crate::storage;
use crate::symbols::quads::QuadLines;

pub(in crate::text) struct Tables {
    pub codes: Vec<[u8; 4]>,
    pub edges: Vec<[u8; 8]>,
}

/// An inner node, and its stretch of the digits.
#[derive(Clone, Copy)]
struct Node {
    number: u64,
    start: u64,
    end: u64,
    /// The digits that lead to it, and how many they are.
    code: u32,
    depth: u32,
}

impl Tables {
    /// The ranks of `digits` must be right. `target` gives that of a node's edge, and is not trusted.
    pub(in crate::text) fn new(
        shape: &TextShape,
        digits: &QuadLines<'_>,
        target: impl Fn(u32, u8) -> u32,
    ) -> Result<Self> {
        let (symbols, blocks) = (shape.symbols as usize, shape.blocks());
        let mut codes: Vec<u32> = storage::with_capacity(symbols * blocks as usize)?;
        let mut edges: Vec<Option<Edge>> = storage::with_capacity(4 * shape.nodes as usize)?;
        edges.resize(4 * shape.nodes as usize, None);
        // Until the end, a row counts from the first row of its symbol.
        let mut seen = vec![0; symbols];
        let (mut next_node, mut next_digit, mut queue) = (blocks, shape.rows, Vec::new());
        for block in 0..blocks {
            codes.extend(seen.iter().map(|&seen: &u64| ABSENT | seen as u32));
            let codes = &mut codes[symbols * block as usize..];
            let (start, end) = (block << shape.block_log, (block + 1) << shape.block_log);
            queue.clear();
            queue.push(Node { number: block, start, end: end.min(shape.rows), code: 0, depth: 0 });
            let mut done = 0;
            while let Some(&node) = queue.get(done) {
                done += 1;
                let [before, after] = [node.start, node.end].map(|at| digits.ranks(Portable, at));
                for digit in (0..4).filter(|&digit| after[digit] > before[digit]) {
                    let (count, depth) = (after[digit] - before[digit], node.depth + 1);
                    let code = node.code | (digit as u32) << (2 * node.depth);
                    let target = target(node.number as u32, digit as u8);
                    let start = match codes.get_mut(target as usize) {
                        Some(entry) if *entry >= ABSENT => {
                            *entry = code | 1 << (2 * depth);
                            seen[target as usize] += count;
                            seen[target as usize] - count
                        }
                        _ => {
                            let (number, start) = (next_node, next_digit);
                            (next_node, next_digit) = (number + 1, start + count);
                            let fits = next_node <= shape.nodes && next_digit <= shape.digits;
                            let right = u64::from(FIRST_NODE) + number;
                            if !fits || depth == MAX_DIGITS || right != u64::from(target) {
                                return Err(stray_edge(node.number, digit, right, target));
                            }
                            queue.push(Node { number, start, end: next_digit, code, depth });
                            start
                        }
                    };
                    let shift = start.wrapping_sub(before[digit]) << Edge::TARGET_BITS;
                    edges[4 * node.number as usize + digit] = Some(Edge(shift | u64::from(target)));
                }
            }
        }
        expect_eq(NODES.name, "the number of nodes", next_node, shape.nodes)?;
        expect_eq(DIGITS.name, "the number of digits", next_digit, shape.digits)?;

        let mut sum = 0;
        let firsts = Vec::from_iter(seen.iter().map(|count| {
            sum += count;
            sum - count
        }));
        let codes = codes
            .into_iter()
            .enumerate()
            .map(|(at, code)| code + if code >= ABSENT { firsts[at % symbols] as u32 } else { 0 });
        let edges = edges.into_iter().map(|edge| {
            let first = |edge: Edge| firsts.get(edge.target() as usize).copied().unwrap_or(0);
            edge.map_or(0, |edge| edge.0.wrapping_add(first(edge) << Edge::TARGET_BITS))
        });
        Ok(Self {
            codes: codes.map(u32::to_le_bytes).collect(),
            edges: edges.map(u64::to_le_bytes).collect(),
        })
    }
}

fn stray_edge(node: u64, digit: usize, next: u64, target: u32) -> Error {
    let what =
        format!("edge {digit} of node {node} leads to no new symbol, and to no node that fits");
    Error::damaged(NODES.name, what, next, target.into())
}
