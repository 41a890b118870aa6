//! A trie of words with a number for each, in one mapped file.
//!
//! The nodes are numbered level by level, from 0 for the root. So the children of a node have
//! consecutive numbers, and the tree needs no pointers: two bits a node say how many each has.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::path::Path;

use spider_index::{
    BuildOptions, Builder, IndexFile, IndexWriter, Output, PackedInts, Result, SpiderIndex,
};

pub struct Trie {
    /// For each node, a one for each child and then a zero.
    shape: SpiderIndex,
    /// For each node, the byte on the edge that leads to it.
    labels: PackedInts,
    /// For each node, whether a word ends there.
    ends: SpiderIndex,
    /// For each such node, the word's number.
    numbers: PackedInts,
}

impl Trie {
    /// Writes the trie of `words`. The file appears whole or not at all.
    pub fn build(words: &BTreeMap<Vec<u8>, u64>, path: &Path) -> Result<()> {
        // Each member is built in scratch space, under its name, and then pushed into the file.
        let mut writer = IndexWriter::new(Output::file(path)?);
        // A node's children are found by `select0`, so the zeros get samples too.
        let mut shape =
            Builder::new(writer.scratch().name("shape")?, BuildOptions::new().select0(true))?;
        let mut ends = Builder::new(writer.scratch().name("ends")?, BuildOptions::new())?;
        let (mut labels, mut numbers) = (vec![0u8], Vec::new());

        // A node is its depth, and the sorted words that pass through it.
        let words = Vec::from_iter(words);
        let mut nodes = VecDeque::from([(0, &words[..])]);
        while let Some((depth, mut below)) = nodes.pop_front() {
            let ends_here = below.first().is_some_and(|(word, _)| word.len() == depth);
            ends.push(ends_here)?;
            if ends_here {
                numbers.push(*below[0].1);
                below = &below[1..];
            }
            for child in below.chunk_by(|(a, _), (b, _)| a[depth] == b[depth]) {
                shape.push(true)?;
                labels.push(child[0].0[depth]);
                nodes.push_back((depth + 1, child));
            }
            shape.push(false)?;
        }

        writer.push(shape.finish()?)?;
        writer.push(PackedInts::build(&labels, writer.scratch().name("labels")?)?)?;
        writer.push(ends.finish()?)?;
        writer.push(PackedInts::build(&numbers, writer.scratch().name("numbers")?)?)?;
        writer.finish().map(drop)
    }

    /// Finds the four members of a file. It reads only their headers.
    pub fn from_file(file: &IndexFile) -> Result<Self> {
        Ok(Self {
            shape: file.named("shape")?,
            labels: PackedInts::named(file, "labels")?,
            ends: file.named("ends")?,
            numbers: PackedInts::named(file, "numbers")?,
        })
    }

    /// The number of a word, if the trie has that word.
    pub fn get(&self, word: &[u8]) -> Option<u64> {
        self.number(self.find(word)?)
    }

    /// The words that start with `prefix`, in order, each with its number.
    pub fn starting_with(&self, prefix: &[u8]) -> impl Iterator<Item = (Vec<u8>, u64)> {
        let mut stack = Vec::from_iter(self.find(prefix).map(|node| (node, prefix.to_vec())));
        let visit = move || {
            let (node, word) = stack.pop()?;
            for child in self.children(node)?.rev() {
                stack.push((child, [&word[..], &[self.labels.get(child)? as u8]].concat()));
            }
            Some(self.number(node).map(|number| (word, number)))
        };
        // A walk meets each node once. The limit ends one in a damaged file too.
        std::iter::from_fn(visit).take(self.ends.len() as usize).flatten()
    }

    fn find(&self, word: &[u8]) -> Option<u64> {
        word.iter().try_fold(0, |node, &byte| {
            self.children(node)?.find(|&child| self.labels.get(child) == Some(byte.into()))
        })
    }

    fn children(&self, node: u64) -> Option<Range<u64>> {
        // The bits of a node start after the zero that ends the node before it.
        let start = if node == 0 { 0 } else { self.shape.select0(node - 1)? + 1 };
        let end = self.shape.next0(start)?;
        // Of the bits before those, `node` are zeros. Each of the ones is an earlier child.
        let first = start.checked_sub(node)? + 1;
        Some(first..first + (end - start))
    }

    fn number(&self, node: u64) -> Option<u64> {
        let (is_end, rank) = self.ends.get_rank1(node)?;
        if is_end { self.numbers.get(rank) } else { None }
    }
}
