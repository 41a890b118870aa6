//! Texts to search. The oracle bisects a plain suffix array.

use std::io::Read;
use std::process::{Command, Stdio};

use fastrand::Rng;
use libsais::SuffixArrayConstruction;

use super::dictionary;
use crate::calls::{Call, Op, PATTERN_WORDS, digest, patterns};
use crate::subject::Side;
use crate::timing::Oracle;

pub const NAMES: [&str; 3] = ["source", "dictionary", "bases"];

/// The most bytes of a pattern to locate.
const LOCATED: usize = 20;

/// At most `len` bytes.
pub fn generate(name: &str, len: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(1);
    match name {
        "source" => source(len),
        "dictionary" => dictionary().into_iter().take(len).collect(),
        _ => (0..len).map(|_| b"ACGT"[random.usize(..4)]).collect(),
    }
}

/// The C files of Linux, in the order of their archive.
fn source(len: usize) -> Vec<u8> {
    let script = "tar -xOf $(ls /usr/src/linux-source-*.tar.xz | head -1) --wildcards '*.[ch]'";
    let mut tar = Command::new("sh");
    let mut tar =
        tar.args(["-c", script]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut text = Vec::with_capacity(len);
    tar.stdout.take().unwrap().take(len as u64).read_to_end(&mut text).unwrap();
    tar.wait().unwrap();
    assert!(!text.is_empty(), "cannot read /usr/src: install Debian's linux-source");
    text
}

pub struct Suffixes<'a> {
    text: &'a [u8],
    sorted: Vec<i32>,
}

impl<'a> Suffixes<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let sort = SuffixArrayConstruction::for_text(text).in_owned_buffer32().single_threaded();
        Self { text, sorted: sort.run().unwrap().into_vec() }
    }

    /// At most `len` bytes of a suffix.
    fn start_of(&self, suffix: i32, len: usize) -> &'a [u8] {
        &self.text[suffix as usize..self.text.len().min(suffix as usize + len)]
    }

    pub fn hits(&self, pattern: &[u8]) -> &[i32] {
        let start_of = |suffix| self.start_of(suffix, pattern.len());
        let rest = &self.sorted[self.sorted.partition_point(|&it| start_of(it) < pattern)..];
        // Most patterns have few hits, so it gallops first.
        let mut reach = 1;
        while reach < rest.len() && start_of(rest[reach]) == pattern {
            reach *= 4;
        }
        &rest[..rest[..reach.min(rest.len())].partition_point(|&it| start_of(it) == pattern)]
    }

    /// What so many suffixes in a row start with, from a random one on.
    fn shared_by(&self, hits: usize, random: &mut Rng) -> &'a [u8] {
        loop {
            let row = random.usize(..=self.sorted.len() - hits);
            let [first, last] =
                [row, row + hits - 1].map(|it| self.start_of(self.sorted[it], LOCATED));
            if first[0] == last[0] {
                return &first[..first.iter().zip(last).take_while(|(a, b)| a == b).count()];
            }
        }
    }
}

impl Oracle for Suffixes<'_> {
    fn draw(&self, _: &Side, call: Call, count: usize, random: &mut Rng) -> Vec<u64> {
        let size = (call.size as usize).max(1);
        let start = |random: &mut Rng| random.usize(..=self.text.len() - size);
        if call.op == Op::Extract {
            return (0..count).map(|_| start(random) as u64).collect();
        }
        let mut queries = vec![0; count * PATTERN_WORDS];
        for words in queries.chunks_mut(PATTERN_WORDS) {
            let pattern = match call.op {
                Op::Count => &self.text[start(random)..][..size],
                _ => self.shared_by(size, random),
            };
            words[0] = pattern.len() as u64;
            bytemuck::cast_slice_mut(&mut words[1..])[..pattern.len()].copy_from_slice(pattern);
        }
        queries
    }

    fn is_right(&self, _: &Side, call: Call, queries: &[u64], answers: &[u64]) -> bool {
        let (size, answers) = (call.size as usize, answers.iter().copied());
        let bytes = |&start: &u64| self.text[start as usize..][..size].iter().map(|&it| it.into());
        let offsets = |pattern| self.hits(pattern)[..size].iter().map(|&offset| offset as u64);
        match call.op {
            Op::Extract => queries.iter().map(bytes).map(digest).eq(answers),
            Op::Count => patterns(queries).map(|it| self.hits(it).len() as u64).eq(answers),
            _ => patterns(queries).map(|pattern| offsets(pattern).sum::<u64>()).eq(answers),
        }
    }
}
