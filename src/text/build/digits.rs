//! Turns the transform into its digits: first those of every row, and then the later ones of each block.

use super::huffman::{self, Node};
use crate::error::Result;
use crate::format::structures::text::TextShape;
use crate::storage;
use crate::symbols::quads::{Encoder, section_bytes};
use crate::text::shard::FIRST_NODE;

/// A power of two above every symbol, so that a table needs no test of its bounds.
const SYMBOLS: usize = 512;

pub(super) struct Digits {
    pub lines: Vec<u8>,
    pub ranks: Vec<u8>,
    /// The targets of each node's edges, in the order of the file.
    pub targets: Vec<[u32; 4]>,
}

impl Digits {
    /// Fills in the shape's numbers of digits and nodes.
    pub(super) fn new(transform: &[u16], shape: &mut TextShape) -> Result<Self> {
        let blocks = || transform.chunks(1 << shape.block_log);
        let trees =
            Vec::from_iter(blocks().map(|block| huffman::tree(&count(block, shape.symbols))));
        let digits = trees.iter().flatten().map(|node| u64::from(node.weight())).sum();

        let mut lines = storage::with_capacity(section_bytes(digits)[0] as usize + 256)?;
        let (mut encoder, mut buffer, mut deeper) = (Encoder::new(), Vec::new(), Vec::new());
        for (block, tree) in blocks().zip(&trees) {
            let first = Level::all(tree).swap_remove(0);
            buffer.clear();
            buffer.extend(block.iter().map(|&symbol| first.0[usize::from(symbol) % SYMBOLS].digit));
            encoder.push(&buffer, &mut lines)?;
        }
        for (block, tree) in blocks().zip(&trees).filter(|(_, tree)| tree.len() > 1) {
            later_digits(block, tree, &mut deeper, &mut buffer);
            encoder.push(&buffer, &mut lines)?;
        }
        let (ranks, targets) = (encoder.finish(&mut lines), number_nodes(&trees));
        (shape.digits, shape.nodes) = (digits, targets.len() as u64);
        Ok(Self { lines, ranks, targets })
    }
}

/// A transform has long runs, so four tables take turns, and no count waits for the one before.
fn count(block: &[u16], symbols: u64) -> Vec<u32> {
    let (mut counts, (fours, rest)) = ([[0; SYMBOLS]; 4], block.as_chunks::<4>());
    for four in fours {
        for (counts, &symbol) in counts.iter_mut().zip(four) {
            counts[usize::from(symbol) % SYMBOLS] += 1;
        }
    }
    rest.iter().for_each(|&symbol| counts[0][usize::from(symbol)] += 1);
    (0..symbols as usize).map(|symbol| counts.iter().map(|counts| counts[symbol]).sum()).collect()
}

/// For each symbol, its edge at one depth of a tree.
struct Level(Box<[Turn; SYMBOLS]>);

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Turn {
    node: u8,
    digit: u8,
    goes_on: bool,
}

impl Level {
    fn all(tree: &[Node]) -> Vec<Self> {
        let (mut levels, mut paths) = (Vec::<Self>::new(), vec![Vec::new(); tree.len()]);
        for (at, node) in tree.iter().enumerate() {
            for digit in (0..4).filter(|&digit| node.weights[digit] > 0) {
                let (target, mut path) = (node.targets[digit], paths[at].clone());
                path.push(Turn {
                    node: at as u8,
                    digit: digit as u8,
                    goes_on: target >= FIRST_NODE,
                });
                if let Some(child) = target.checked_sub(FIRST_NODE) {
                    paths[child as usize] = path;
                    continue;
                }
                // Nodes come level by level, so no earlier path was longer.
                levels.resize_with(path.len(), || Self(Box::new([Turn::default(); SYMBOLS])));
                levels
                    .iter_mut()
                    .zip(path)
                    .for_each(|(level, turn)| level.0[target as usize] = turn);
            }
        }
        levels
    }
}

/// Replaces `digits` by those of each node but the root. `deeper` is scratch.
fn later_digits(block: &[u16], tree: &[Node], deeper: &mut Vec<u16>, digits: &mut Vec<u8>) {
    let (mut cursors, mut len) = ([0; 256], 0);
    for (cursor, node) in cursors.iter_mut().zip(tree).skip(1) {
        (*cursor, len) = (len, len + node.weight() as usize);
    }
    digits.resize(len, 0);
    deeper.resize(block.len(), 0);
    let (levels, digits, deeper, mut count) =
        (Level::all(tree), &mut digits[..], &mut deeper[..], 0);
    for &symbol in block {
        deeper[count] = symbol;
        count += usize::from(levels[0].0[usize::from(symbol) % SYMBOLS].goes_on);
    }
    for level in &levels[1..] {
        for at in 0..std::mem::take(&mut count) {
            let (symbol, turn) = (deeper[at], level.0[usize::from(deeper[at]) % SYMBOLS]);
            let cursor = &mut cursors[usize::from(turn.node)];
            digits[*cursor] = turn.digit;
            *cursor += 1;
            deeper[count] = symbol;
            count += usize::from(turn.goes_on);
        }
    }
}

/// All roots come first, and then the other nodes of each tree.
fn number_nodes(trees: &[Vec<Node>]) -> Vec<[u32; 4]> {
    let mut all = vec![[0; 4]; trees.len()];
    for (block, tree) in trees.iter().enumerate() {
        let shift = all.len() as u32 - 1;
        let place = |target| target + if target >= FIRST_NODE { shift } else { 0 };
        all[block] = tree[0].targets.map(place);
        all.extend(tree[1..].iter().map(|node| node.targets.map(place)));
    }
    all
}
