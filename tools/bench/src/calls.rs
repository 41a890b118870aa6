//! What a subject can be asked, and the timed loops that ask it.
//!
//! The crate `ours` compiles this file too, and `sdsl.cpp` mirrors it. Each loop is made anew for
//! each subject, so that the query can inline into it.

use std::cell::RefCell;
use std::hint::black_box;

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Op {
    Rank,
    Select,
    Next,
    Get,
    /// How often a pattern occurs in a text.
    Count,
    /// The sum of the offsets of the first [`Call::size`] hits of a pattern.
    Locate,
    /// The [`digest`] of so many bytes of a text, from an offset on.
    Extract,
    Select0,
    /// The first item of an iterator over the ones from a position on.
    First,
    /// The sum of the first [`Call::size`] items of that iterator.
    Walk,
    WrongBlocks,
    /// These four take pairs of sets, by their numbers.
    And,
    Or,
    Xor,
    Minus,
    /// Of all the sets.
    Union,
    /// `((a | b | c) & d) - e`
    Predicate,
    /// The ranks of all four symbols, as their [`digest`].
    Ranks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Mode {
    /// Independent queries, one call each.
    Loop,
    /// The subject's batch call, or a loop with its prefetch, or else its loop.
    Batch,
    /// Each query waits for the answer before it.
    Chain,
    /// Counts the ones of a set operation's result, without building it if the subject can.
    Count,
    /// Builds the result, and answers with its count.
    Build,
    /// Builds the result, and answers with its [`digest`]. This is never timed.
    Check,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Call {
    pub op: Op,
    pub mode: Mode,
    /// The length of a walk, or of the pieces that ranks and selects come in. 0 is one piece.
    /// Where a peer has several ways to do a set operation, this picks one. For a text it is the
    /// bytes of a pattern to count, the hits to locate, or the bytes to extract.
    pub size: u32,
}

impl Call {
    pub const fn new(op: Op, mode: Mode) -> Self {
        Self { op, mode, size: 0 }
    }
}

/// The words of a pattern among the queries: its length, and then its bytes.
pub const PATTERN_WORDS: usize = 8;

pub fn patterns(queries: &[u64]) -> impl Iterator<Item = &[u8]> {
    let all = queries.chunks(PATTERN_WORDS);
    all.map(|words| &bytemuck::cast_slice(&words[1..])[..words[0] as usize])
}

/// How far ahead a peer prefetches: as far as our own batch does.
const AHEAD: usize = 64;

/// One call for each query, in a loop or in a chain. Each of the two gets a closure of its own,
/// since the compiler may not inline one that is called from two places.
macro_rules! each {
    ($structure:expr, $mode:expr, $queries:expr, $answers:expr, $query:expr) => {
        match $mode {
            $crate::calls::Mode::Chain => {
                $crate::calls::chain($structure, $queries, $answers, $query)
            }
            _ => $crate::calls::independent($structure, $queries, $answers, $query),
        }
    };
}
pub(crate) use each;

#[inline(never)]
pub fn independent<S>(
    structure: &S,
    queries: &[u64],
    answers: &mut [u64],
    query: impl Fn(&S, u64) -> u64,
) {
    for (&argument, answer) in queries.iter().zip(answers) {
        *answer = query(structure, argument);
    }
}

#[inline(never)]
pub fn chain<S>(
    structure: &S,
    queries: &[u64],
    answers: &mut [u64],
    query: impl Fn(&S, u64) -> u64,
) {
    let (zero, mut last) = (black_box(0), 0);
    for (&argument, answer) in queries.iter().zip(answers) {
        last = query(structure, argument | last & zero);
        *answer = last;
    }
}

#[inline(never)]
pub fn prefetched<S>(
    structure: &S,
    queries: &[u64],
    answers: &mut [u64],
    query: impl Fn(&S, u64) -> u64,
    prefetch: impl Fn(&S, u64),
) {
    let later = queries.get(AHEAD..).unwrap_or_default();
    for ((&argument, &later), answer) in queries.iter().zip(later).zip(&mut *answers) {
        prefetch(structure, later);
        *answer = query(structure, argument);
    }
    for (&argument, answer) in queries.iter().zip(answers).skip(later.len()) {
        *answer = query(structure, argument);
    }
}

/// A loop over a sequence of symbols. The queries are all the symbols, and then all the numbers.
#[inline(never)]
pub fn with_symbols<S>(
    structure: &S,
    queries: &[u64],
    answers: &mut [u64],
    query: impl Fn(&S, u64, u64) -> u64,
) {
    let (symbols, numbers) = queries.split_at(answers.len());
    for ((&symbol, &number), answer) in symbols.iter().zip(numbers).zip(answers) {
        *answer = query(structure, symbol, number);
    }
}

/// Likewise, with a prefetch. `answers` has a place for each query.
#[inline(never)]
pub fn prefetched_with_symbols<S, A>(
    structure: &S,
    queries: &[u64],
    answers: &mut [A],
    query: impl Fn(&S, u64, u64) -> A,
    prefetch: impl Fn(&S, u64, u64),
) {
    let len = answers.len();
    let (symbols, numbers) = (&queries[..len], &queries[len..][..len]);
    for at in 0..len {
        if at + AHEAD < len {
            prefetch(structure, symbols[at + AHEAD], numbers[at + AHEAD]);
        }
        answers[at] = query(structure, symbols[at], numbers[at]);
    }
}

/// Lets `work` write four ranks for each query, and answers with their digests.
pub fn four_each(answers: &mut [u64], work: impl FnOnce(&mut [[u64; 4]])) {
    thread_local!(static ROOM: RefCell<Vec<[u64; 4]>> = RefCell::default());
    ROOM.with_borrow_mut(|room| {
        room.resize(room.len().max(answers.len()), [0; 4]);
        work(&mut room[..answers.len()]);
        answers
            .iter_mut()
            .zip(room)
            .for_each(|(answer, ranks)| *answer = digest(ranks.iter().copied()));
    });
}

/// A `for` loop, as most callers would write it.
#[inline]
pub fn walk(positions: impl Iterator<Item = u64>, count: u32) -> u64 {
    let mut sum = 0u64;
    for position in positions.take(count as usize) {
        sum = sum.wrapping_add(position);
    }
    sum
}

/// The sets in a collection: the number of bits, and then each set's count and its positions.
pub fn sets_in(collection: &[u32]) -> impl Iterator<Item = &[u32]> {
    let mut rest = &collection[1..];
    std::iter::from_fn(move || {
        let count = *rest.split_off_first()?;
        rest.split_off(..count as usize)
    })
}

/// A hash of all the positions of a set, or of the bytes of a text.
pub fn digest(positions: impl Iterator<Item = u64>) -> u64 {
    positions
        .fold(1, |hash, position| hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(position))
}
