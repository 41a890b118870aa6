//! Our matrix and its peers. Each is built to a file once, and timed as loaded from it.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use num_traits::AsPrimitive;
use qwt::mem_dbg::{MemSize, SizeFlags};
use qwt::{
    AccessUnsigned, HQWT256Pfs, QWT256, QWT256Pfs, QWT512Pfs, RankUnsigned, SelectUnsigned, WT,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use spider_index::{OpenOptions, Output, WaveletMatrix};
use vers_vecs::BitVec;

use crate::data::{Op, Queries, Sequence};
use crate::sdsl;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Batch,
    Single,
    /// One bit of the code at each level, as we have.
    Binary,
    /// Two bits at each level.
    Quad,
    /// Short codes for frequent values. Their order is lost, and with it count and quantile.
    Huffman,
}

type Run = Box<dyn Fn(&Queries, &mut [u64])>;

pub struct Subject {
    pub name: &'static str,
    pub side: Side,
    pub bytes: u64,
    pub run: Run,
}

/// What the values are held in: `u8` or `u32`.
pub trait Symbol:
    qwt::WTIndexable
    + Serialize
    + DeserializeOwned
    + MemSize
    + TryFrom<u32>
    + Into<u64>
    + std::hash::Hash
    + Default
{
}
impl Symbol for u8 {}
impl Symbol for u32 {}

/// The file `name` in `folder`, which `build` writes unless an earlier run did.
pub fn stored(folder: &Path, name: &str, build: impl FnOnce(&Path)) -> PathBuf {
    let (path, part) = (folder.join(name), folder.join("part"));
    if !path.exists() {
        build(&part);
        fs::rename(part, &path).unwrap();
    }
    path
}

fn through_serde<S: Serialize + DeserializeOwned>(
    folder: &Path,
    name: &str,
    build: impl FnOnce() -> S,
) -> S {
    let write = |path: &Path| {
        bincode::serialize_into(BufWriter::new(File::create(path).unwrap()), &build()).unwrap();
    };
    bincode::deserialize(&fs::read(stored(folder, name, write)).unwrap()).unwrap()
}

/// Loops of the three queries. The last two take a symbol and a number.
fn loops(
    by_value: bool,
    get: impl Fn(u64) -> u64 + 'static,
    rank: impl Fn(u64, u64) -> u64 + 'static,
    select: impl Fn(u64, u64) -> u64 + 'static,
) -> Run {
    #[inline(never)]
    fn each(
        symbols: &[u64],
        numbers: &[u64],
        answers: &mut [u64],
        query: impl Fn(u64, u64) -> u64,
    ) {
        for ((&symbol, &number), answer) in symbols.iter().zip(numbers).zip(answers) {
            *answer = query(symbol, number);
        }
    }
    Box::new(move |Queries { op, values, codes, numbers, .. }, answers| {
        let symbols = if by_value { values } else { codes };
        match op {
            Op::Get => each(symbols, numbers, answers, |_, position| get(position)),
            Op::Rank => each(symbols, numbers, answers, &rank),
            Op::Select => each(symbols, numbers, answers, &select),
        }
    })
}

fn ours<T: Symbol>(sequence: &Sequence, folder: &Path) -> [Subject; 2] {
    let path = stored(folder, "spider-index", |path| {
        WaveletMatrix::build(&sequence.values::<T>(), Output::file(path).unwrap()).unwrap();
    });
    let open = || {
        // SAFETY: the benchmark's own file.
        let file =
            unsafe { OpenOptions::new().huge_pages(true).prefault(true).open_file(&path, 0) };
        WaveletMatrix::from_file(&file.unwrap()).unwrap()
    };
    let (bytes, matrix) = (path.metadata().unwrap().len(), open());
    let batches = Box::new(
        move |Queries { op, values, numbers, .. }: &Queries, answers: &mut [u64]| match op {
            Op::Get => matrix.get_batch(numbers, answers).unwrap(),
            Op::Rank => matrix.rank_batch(values, numbers, answers),
            Op::Select => matrix.select_batch(values, numbers, answers).unwrap(),
        },
    );
    // Opened anew, so that neither learns from the other where the values' runs start.
    let matrix = open();
    let [a, b] = [matrix.clone(), matrix.clone()];
    let run = loops(
        true,
        move |position| a.get(position).unwrap(),
        move |value, position| b.rank(value, position),
        move |value, rank| matrix.select(value, rank).unwrap(),
    );
    [
        Subject { name: "spider-index, batch", side: Side::Batch, bytes, run: batches },
        Subject { name: "spider-index", side: Side::Single, bytes, run },
    ]
}

pub fn all<T: Symbol>(sequence: &Sequence, folder: &Path) -> Vec<Subject>
where
    usize: AsPrimitive<T>,
    u8: AsPrimitive<T>,
{
    let mut subjects = Vec::new();
    macro_rules! qwt {
        ($tree:ident, $side:ident, $rank:ident) => {
            let name = concat!("qwt ", stringify!($tree));
            let tree = through_serde(folder, name, || $tree::<T>::from(sequence.codes::<T>()));
            let (bytes, a) = (tree.mem_size(SizeFlags::default()) as u64, std::rc::Rc::new(tree));
            let (b, c, symbol) = (a.clone(), a.clone(), |code: u64| -> T { (code as usize).as_() });
            // SAFETY: every query has an answer.
            let run = unsafe {
                loops(
                    false,
                    move |position| a.get_unchecked(position as usize).into(),
                    move |code, position| b.$rank(symbol(code), position as usize) as u64,
                    move |code, rank| c.select_unchecked(symbol(code), rank as usize) as u64,
                )
            };
            subjects.push(Subject { name, side: Side::$side, bytes, run });
        };
    }
    let name = "sdsl wm_int";
    let path = stored(folder, name, |path| sdsl::build_matrix(sequence, path));
    let (bytes, run) = (path.metadata().unwrap().len(), Box::new(sdsl::load_matrix(&path)));
    subjects.extend([Subject { name, side: Side::Binary, bytes, run }, vers(sequence, folder)]);
    qwt!(WT, Binary, rank_unchecked);
    qwt!(QWT256, Quad, rank_unchecked);
    qwt!(QWT256Pfs, Quad, rank_prefetch_unchecked);
    qwt!(QWT512Pfs, Quad, rank_prefetch_unchecked);
    qwt!(HQWT256Pfs, Huffman, rank_prefetch_unchecked);
    subjects.splice(..0, ours::<T>(sequence, folder));
    subjects
}

fn vers(sequence: &Sequence, folder: &Path) -> Subject {
    let (name, width) = ("vers WaveletMatrix", sequence.levels());
    let matrix = through_serde(folder, name, || {
        let mut packed = BitVec::with_capacity(sequence.len * width as usize);
        let codes = sequence.period.iter().cycle().take(sequence.len);
        codes.for_each(|&code| packed.append_bits(code.into(), width as usize));
        vers_vecs::WaveletMatrix::from_bit_vec_pc(&packed, width as u16)
    });
    let (bytes, a) = (matrix.heap_size() as u64, std::rc::Rc::new(matrix));
    let (b, c) = (a.clone(), a.clone());
    let run = loops(
        false,
        move |position| a.get_u64_unchecked(position as usize),
        move |code, position| b.rank_u64_unchecked(position as usize, code) as u64,
        move |code, rank| c.select_u64_unchecked(rank as usize, code) as u64,
    );
    Subject { name, side: Side::Binary, bytes, run }
}
