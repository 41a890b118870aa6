//! Makes the sections of a shard from its draft.

use zerocopy::{FromZeros, IntoBytes};

use super::digits::Digits;
use super::draft::Draft;
use super::sort::Sorted;
use crate::arch::Cpu;
use crate::bits::builder::{Built, MemberWriter, Output};
use crate::error::Result;
use crate::format::Layout;
use crate::format::structures::text::*;
use crate::integers::{Packer, encode};
use crate::storage;
use crate::symbols::quads::QuadLines;
use crate::text::shard::{Alphabet, Prefixes, Tables, Transform};

/// `go_on` is asked between the stages, and its error ends the work.
pub(super) fn encode_shard(
    draft: Draft,
    is_last: bool,
    output: Output,
    go_on: &dyn Fn() -> Result<()>,
) -> Result<Built> {
    let counts = count_bytes(&draft);
    let (common, prefix_len) = choose_prefixes(&counts);
    let head = head(&draft, is_last, &counts, &common);
    let alphabet = Alphabet::new(&head.alphabet, false);
    let rows = draft.len() as u64 + 1;
    let mut shape = TextShape {
        rows,
        pieces: draft.starts.len() as u64,
        name_bytes: draft.names.len() as u64,
        line_ends: counts[usize::from(b'\n')],
        sample: draft.options.sample.into(),
        symbols: alphabet.len.into(),
        // Even a short text gets a few blocks, and so a few codes.
        block_log: rows.ilog2().saturating_sub(2).clamp(6, 16).into(),
        prefix_len,
        prefixes: (common.len() as u64).pow(prefix_len as u32),
        ..TextShape::default()
    };

    // Each section is written as soon as it is known, so that it is not held during the sort.
    let mut writer = MemberWriter::new(output, Layout::Text, KINDS.len())?;
    let mut put = |shape: &TextShape, kind, bytes: &[u8]| {
        writer.write(bytes)?;
        writer.end_section(kind, shape.section(kind).1)
    };
    let Draft { text, starts, names, name_ends, .. } = draft;
    put(&shape, HEAD, head.as_bytes())?;
    put(&shape, STARTS, &encode(shape.starts(), starts.iter().map(|&start| start.into()))?)?;
    put(&shape, NAME_ENDS, &encode(shape.name_ends(), name_ends.into_iter().map(u64::from))?)?;
    put(&shape, NAMES, &{ names })?;
    put(&shape, LINE_ENDS, &encode(shape.line_ends(), line_ends(text.as_ref()))?)?;

    go_on()?;
    let mut sorted = Sorted::new(text, &starts, &alphabet, &shape)?;
    go_on()?;
    let samples = std::mem::take(&mut sorted.samples);
    put(&shape, MARKS, &encode(shape.marks(), samples.iter().map(|&[row, _]| row.into()))?)?;
    put(&shape, SAMPLES, &pack(&shape, samples.iter().map(|&[_, number]| number))?)?;
    put(&shape, ANCHORS, &pack(&shape, anchors(&shape, &{ samples })?.into_iter())?)?;

    let Digits { lines, ranks, targets } = Digits::new({ sorted }.transform(), &mut shape)?;
    go_on()?;
    let digits = QuadLines::new(shape.digits, &lines, &ranks).expect("the encoder's own lengths");
    let tables =
        Tables::new(&shape, &digits, |node, digit| targets[node as usize][digit as usize])?;
    let (codes, nodes) = (tables.codes.as_flattened(), tables.edges.as_flattened());
    let transform = Transform::new(&shape, digits, codes, nodes);
    let prefixes = Prefixes::table(Cpu::best(), &transform, &alphabet, &head.common, prefix_len)?;
    put(&shape, PREFIXES, &prefixes)?;
    put(&shape, CODES, codes)?;
    put(&shape, NODES, nodes)?;
    put(&shape, DIGIT_RANKS, &ranks)?;
    put(&shape, DIGITS, &lines)?;
    writer.finish(rows)
}

/// How often each byte occurs in the pieces.
fn count_bytes(draft: &Draft) -> [u64; 256] {
    let (mut counts, (fours, rest)) = ([[0u64; 256]; 4], draft.text.as_ref().as_chunks::<4>());
    for four in fours {
        counts.iter_mut().zip(four).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    let mut counts: [u64; 256] = std::array::from_fn(|byte| counts.iter().map(|it| it[byte]).sum());
    counts[0] -= draft.starts.len() as u64 - 1;
    counts
}

/// The common bytes and the length for the table of prefixes that spares a search the most steps. It
/// may take a 32nd of the text's size if it is for at most four bytes, and otherwise a 128th.
fn choose_prefixes(counts: &[u64; 256]) -> (Vec<u8>, u64) {
    let mut bytes = Vec::from_iter((0..=255).filter(|&byte| counts[usize::from(byte)] > 0));
    bytes.sort_by_key(|&byte| std::cmp::Reverse(counts[usize::from(byte)]));
    let (total, mut covered, mut best) = (counts.iter().sum::<u64>(), 0, (0, 0, 0));
    for (common, &byte) in (1u64..).zip(&bytes) {
        covered += counts[usize::from(byte)];
        let entries = (total / if common <= 4 { 256 } else { 1024 }).max(1);
        // The chance that so many bytes are all common, in integers so that every CPU agrees.
        let mut chance = 1 << 30;
        for len in (1..=MAX_PREFIX).take_while(|&len| common.pow(len as u32) <= entries) {
            chance = chance * covered / total;
            best = best.max((len * chance, len, common));
        }
    }
    bytes.truncate(best.2 as usize);
    (bytes, best.1)
}

fn head(draft: &Draft, is_last: bool, counts: &[u64; 256], common: &[u8]) -> Head {
    let mut head = Head { number: draft.number.into(), ..Head::new_zeroed() };
    head.flags.set(
        u64::from(is_last) * Head::IS_LAST
            + u64::from(draft.continues) * Head::CONTINUES
            + u64::from(draft.options.is_dna) * Head::IS_DNA,
    );
    for (byte, &count) in counts.iter().enumerate() {
        head.alphabet[byte / 8] |= u8::from(count > 0) << (byte % 8);
        head.common[byte / 8] |= u8::from(common.contains(&(byte as u8))) << (byte % 8);
    }
    let [first, last] = [0, draft.starts.len() - 1].map(|it| &draft.text.as_ref()[draft.piece(it)]);
    let last = &last[last.len().saturating_sub(EDGE_BYTES)..];
    head.first.iter_mut().zip(first).for_each(|(kept, &byte)| *kept = byte);
    head.last[..last.len()].copy_from_slice(last);
    head
}

fn line_ends(text: &[u8]) -> impl Iterator<Item = u64> {
    memchr::memchr_iter(b'\n', text).map(|position| position as u64)
}

/// For every other sampled position, the number of its mark.
fn anchors(shape: &TextShape, samples: &[[u32; 2]]) -> Result<Vec<u32>> {
    let mut anchors = storage::with_capacity(shape.anchors() as usize)?;
    anchors.resize(shape.anchors() as usize, 0);
    for (mark, &[_, number]) in (0..).zip(samples).filter(|(_, [_, number])| number % 2 == 0) {
        anchors[number as usize / 2] = mark;
    }
    Ok(anchors)
}

fn pack(shape: &TextShape, numbers: impl ExactSizeIterator<Item = u32>) -> Result<Vec<u8>> {
    let mut packer = Packer::new(shape.sample_width());
    storage::reserve_exact(&mut packer.bytes, 4 * numbers.len() + 16)?;
    numbers.for_each(|number| packer.push(number.into()));
    Ok(packer.finish())
}
