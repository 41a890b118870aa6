//! Writes a shard, by sorting its suffixes as they are.

use super::super::arrays::{Sections, fields, member};
use super::super::quads::lines;
use super::super::sequence::{self, bit_length, bytes_of};
use super::oracle::Documents;
use super::trees::{Shape, Tree, code};

pub const HEAD: u64 = 48;
pub const DIGITS: u64 = 49;
pub const DIGIT_RANKS: u64 = 50;
pub const CODES: u64 = 51;
pub const NODES: u64 = 52;
pub const PREFIXES: u64 = 53;
pub const MARKS: u64 = 54;
pub const SAMPLES: u64 = 55;
pub const ANCHORS: u64 = 56;
pub const STARTS: u64 = 57;
pub const NAME_ENDS: u64 = 58;
pub const NAMES: u64 = 59;
pub const LINE_ENDS: u64 = 60;

pub const IS_LAST: u64 = 1;
pub const CONTINUES: u64 = 2;
pub const IS_DNA: u64 = 4;

#[derive(Clone)]
pub struct Shard {
    pub pieces: Documents,
    pub number: u64,
    pub flags: u64,
    pub sample: usize,
    pub block_log: u64,
    pub tree: Shape,
    /// The common bytes, in order, and the length of a prefix.
    pub prefixes: (Vec<u8>, u32),
}

/// The shards that the builder makes of documents whose names are short.
pub fn as_built(documents: &Documents, sample: usize, size: usize, flags: u64) -> Vec<Shard> {
    let (mut drafts, mut used) = (vec![(0, Vec::new())], 0);
    for (name, text) in &documents.0 {
        if used == size {
            drafts.push((0, Vec::new()));
        }
        let pieces = &mut drafts.last_mut().unwrap().1;
        used = if pieces.is_empty() { 0 } else { used + 1 };
        pieces.push((name.clone(), Vec::new()));
        for &byte in text {
            if used == size {
                drafts.push((CONTINUES, vec![Default::default()]));
                used = 0;
            }
            drafts.last_mut().unwrap().1.last_mut().unwrap().1.push(byte);
            used += 1;
        }
    }
    drafts.last_mut().unwrap().0 |= IS_LAST;
    let shard = |(number, (own, pieces)): (u64, (u64, Vec<_>))| {
        let bytes = Vec::from_iter(pieces.iter().flat_map(|piece: &(_, Vec<u8>)| piece.1.clone()));
        let block_log = u64::from((bytes.len() + pieces.len()).ilog2()).clamp(8, 18) - 2;
        let (pieces, prefixes) = (Documents(pieces), best_prefixes(&bytes));
        Shard {
            pieces,
            number,
            flags: flags | own,
            sample,
            block_log,
            tree: Tree::huffman,
            prefixes,
        }
    };
    (0..).zip(drafts).map(shard).collect()
}

fn best_prefixes(bytes: &[u8]) -> (Vec<u8>, u32) {
    let count = |byte: u8| bytes.iter().filter(|&&it| it == byte).count();
    let mut ranked = Vec::from_iter((0..=255).map(|byte| (bytes.len() - count(byte), byte)));
    ranked.retain(|&(others, _)| others < bytes.len());
    ranked.sort();
    let mut best = (0, 0, 0);
    for common in 1..=ranked.len() {
        let covered: usize = ranked[..common].iter().map(|it| bytes.len() - it.0).sum();
        let most = (bytes.len() / if common > 4 { 1024 } else { 256 }).max(1);
        for len in (1..=16).filter(|&len| common.saturating_pow(len) <= most) {
            let chance =
                (0..len).fold(1 << 30, |it: u64, _| it * covered as u64 / bytes.len() as u64);
            best = best.max((u64::from(len) * chance, len, common));
        }
    }
    let mut common = Vec::from_iter(ranked[..best.2].iter().map(|it| it.1));
    common.sort();
    (common, best.1)
}

pub fn join(shards: &[Shard]) -> Vec<u8> {
    shards.iter().flat_map(Shard::encode).collect()
}

/// The position of each row's suffix.
fn rows(text: &[usize]) -> Vec<usize> {
    let mut rows = Vec::from_iter(0..text.len());
    rows.sort_by_key(|&position| &text[position..]);
    rows
}

impl Shard {
    pub fn encode(&self) -> Vec<u8> {
        self.encode_with(|_| ())
    }

    pub fn encode_with(&self, change: impl FnOnce(&mut Sections)) -> Vec<u8> {
        let (alphabet, text) = self.text();
        let mut sections = self.of_pieces(&alphabet, &text);
        sections.extend(self.of_rows(&alphabet, &text, &rows(&text)));
        sections.extend(self.of_transform(&self.transform()));
        change(&mut sections);
        member(9, text.len(), &sections)
    }

    pub fn transform(&self) -> Vec<usize> {
        let text = self.text().1;
        rows(&text).iter().map(|position| text[(position + text.len() - 1) % text.len()]).collect()
    }

    /// With the last four sections made from any symbols.
    pub fn with_transform(&self, transform: &[usize]) -> Vec<u8> {
        self.encode_with(|sections| drop(sections.splice(9.., self.of_transform(transform))))
    }

    /// The bytes that occur, and the symbols of the text.
    fn text(&self) -> (Vec<u8>, Vec<usize>) {
        let occurs = |byte: &u8| self.pieces.0.iter().any(|piece| piece.1.contains(byte));
        let (alphabet, mut text) = (Vec::from_iter((0..=255).filter(occurs)), Vec::new());
        for (_, bytes) in &self.pieces.0 {
            text.extend(
                bytes.iter().map(|byte| 2 + alphabet.binary_search(byte).unwrap()).chain([1]),
            );
        }
        *text.last_mut().unwrap() = 0;
        (alphabet, text)
    }

    fn of_pieces(&self, alphabet: &[u8], text: &[usize]) -> Sections {
        let (pieces, n) = (&self.pieces.0, text.len() as u64);
        let set = |bytes: &[u8]| bytes_of(&Vec::from_iter((0..=255).map(|it| bytes.contains(&it))));
        let padded = |bytes: &[u8]| Vec::from_iter((0..32).map(|at| *bytes.get(at).unwrap_or(&0)));
        let last = &pieces[pieces.len() - 1].1;
        let head = [
            [self.number, self.flags].map(u64::to_le_bytes).concat(),
            set(alphabet),
            set(&self.prefixes.0),
            padded(&pieces[0].1),
            padded(&last[last.len().saturating_sub(32)..]),
        ];
        let places = |symbol| (0..n).filter(move |&at| text[at as usize] == symbol);
        let starts = Vec::from_iter([0].into_iter().chain(places(1).map(|at| at + 1)));
        let feed = alphabet.binary_search(&b'\n').map_or(usize::MAX, |at| at + 2);
        let (line_ends, mut names) = (Vec::from_iter(places(feed)), Vec::new());
        let name_ends = Vec::from_iter(pieces.iter().map(|(name, _)| {
            names.extend(name);
            names.len() as u64
        }));
        vec![
            (HEAD, 0, head.concat()),
            (STARTS, starts.len() as u64, sequence::encode(&starts, n)),
            (NAME_ENDS, 0, sequence::encode(&name_ends, names.len() as u64 + 1)),
            (NAMES, 0, names),
            (LINE_ENDS, line_ends.len() as u64, sequence::encode(&line_ends, n)),
        ]
    }

    fn of_rows(&self, alphabet: &[u8], text: &[usize], rows: &[usize]) -> Sections {
        let marked = (0..).zip(rows).filter(|(_, position)| *position % self.sample == 0);
        let (marks, samples): (Vec<u64>, Vec<u64>) =
            marked.map(|(row, position)| (row, (position / self.sample) as u64)).unzip();
        let mark_of = |number| samples.iter().position(|&it| it == number).unwrap() as u64;
        let anchors = Vec::from_iter((0..samples.len() as u64).step_by(2).map(mark_of));
        let width = bit_length(samples.len() as u64 - 1);

        let (common, len) = &self.prefixes;
        let entry = |number: usize| {
            let byte = |at| common[number / common.len().pow(at) % common.len()];
            let string =
                Vec::from_iter((0..*len).map(|at| 2 + alphabet.binary_search(&byte(at)).unwrap()));
            let start = rows.partition_point(|&it| text[it..] < string[..]);
            let count = rows[start..].partition_point(|&it| text[it..].starts_with(&string));
            [start, start + count].map(|row| (if count > 0 { row as u32 } else { 0 }).to_le_bytes())
        };
        vec![
            (MARKS, self.sample as u64, sequence::encode(&marks, text.len() as u64)),
            (SAMPLES, 0, fields(&samples, width).2),
            (ANCHORS, 0, fields(&anchors, width).2),
            (
                PREFIXES,
                (*len).into(),
                (0..common.len().pow(*len)).flat_map(entry).flatten().collect(),
            ),
        ]
    }

    fn of_transform(&self, transform: &[usize]) -> Sections {
        let symbols = self.text().0.len() + 2;
        let coded = code(transform, symbols, self.block_log, self.tree);
        let [lines, ranks] = lines(&coded.digits);
        vec![
            (CODES, symbols as u64, coded.codes.into_iter().flat_map(u32::to_le_bytes).collect()),
            (NODES, self.block_log, coded.edges.into_iter().flat_map(u64::to_le_bytes).collect()),
            (DIGIT_RANKS, 0, ranks),
            (DIGITS, coded.digits.len() as u64, lines),
        ]
    }
}
