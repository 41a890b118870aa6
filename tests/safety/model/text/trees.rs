//! The digits, the codes and the nodes of a transform, a symbol at a time.

use std::collections::VecDeque;

#[derive(Clone)]
pub enum Tree {
    Leaf(usize),
    Node(Vec<Tree>),
}

impl Tree {
    /// The builder's, from the count and the number of each symbol that occurs.
    pub fn huffman(symbols: &[(usize, usize)]) -> Self {
        let leaf = |&(count, symbol)| (count, Self::Leaf(symbol));
        let mut forest = Vec::from_iter(symbols.iter().map(leaf));
        let mut edges = if forest.len() == 1 { 1 } else { 2 + (forest.len() - 2) % 3 };
        loop {
            forest.sort_by_key(|(weight, _)| *weight);
            let (weights, children): (Vec<usize>, _) = forest.drain(..edges).unzip();
            if forest.is_empty() {
                return Self::Node(children);
            }
            forest.push((weights.iter().sum(), Self::Node(children)));
            edges = 4;
        }
    }

    /// One symbol to a level, which no builder would choose.
    pub fn chain(symbols: &[(usize, usize)]) -> Self {
        let rest = (symbols.len() > 1).then(|| Self::chain(&symbols[1..]));
        Self::Node(rest.into_iter().chain([Self::Leaf(symbols[0].1)]).collect())
    }

    fn has(&self, symbol: usize) -> bool {
        match self {
            Self::Leaf(own) => *own == symbol,
            Self::Node(children) => children.iter().any(|child| child.has(symbol)),
        }
    }
}

pub struct Coded {
    pub digits: Vec<u8>,
    pub codes: Vec<u32>,
    pub edges: Vec<u64>,
}

pub type Shape = fn(&[(usize, usize)]) -> Tree;

pub fn code(transform: &[usize], symbols: usize, block_log: u64, shape: Shape) -> Coded {
    let count = |rows: &[usize], symbol| rows.iter().filter(|&&it| it == symbol).count();
    let below = |symbol| transform.iter().filter(|&&it| it < symbol).count();
    let mut rows = Vec::from_iter((0..symbols).map(below));
    let blocks = transform.chunks(1 << block_log);
    let (mut digits, mut codes) = (vec![0; transform.len()], Vec::new());
    // Each node's first digit, and where each of its edges leads.
    let mut nodes = vec![(0, Vec::new()); blocks.len()];
    for (number, block) in blocks.enumerate() {
        let counts = (0..symbols).map(|symbol| (count(block, symbol), symbol));
        let tree = shape(&Vec::from_iter(counts.filter(|(count, _)| *count > 0)));
        codes.extend(rows.iter().map(|&row| 1 << 31 | row as u32));
        nodes[number].0 = number << block_log;
        let mut queue = VecDeque::from([(number, tree, block.to_vec(), 0u64, 0)]);
        while let Some((node, Tree::Node(children), passing, code, depth)) = queue.pop_front() {
            for (at, &symbol) in (nodes[node].0..).zip(&passing) {
                digits[at] = children.iter().position(|child| child.has(symbol)).unwrap() as u8;
            }
            for (digit, child) in (0..).zip(children) {
                let taking = Vec::from_iter(passing.iter().copied().filter(|&it| child.has(it)));
                let (code, next) = (code | digit << (2 * depth), nodes.len());
                if let Tree::Leaf(symbol) = child {
                    codes[number * symbols + symbol] = (code | 4 << (2 * depth)) as u32;
                    nodes[node].1.push((rows[symbol], symbol));
                    rows[symbol] += taking.len();
                } else {
                    nodes[node].1.push((digits.len(), 512 + next));
                    nodes.push((digits.len(), Vec::new()));
                    digits.resize(digits.len() + taking.len(), 0);
                    queue.push_back((next, child, taking, code, depth + 1));
                }
            }
        }
    }
    let mut edges = vec![0; 4 * nodes.len()];
    for ((start, own), edges) in nodes.iter().zip(edges.chunks_mut(4)) {
        for ((digit, &(place, target)), edge) in (0..).zip(own).zip(edges) {
            let rank = digits[..*start].iter().filter(|&&it| it == digit).count();
            *edge = ((place as i64 - rank as i64) << 24) as u64 | target as u64;
        }
    }
    Coded { digits, codes, edges }
}
