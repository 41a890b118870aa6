//! Builds the sparse and runs layouts, and picks one for `auto`. Their encoding depends on the
//! counts, so the bits wait in a spool until the end.

use std::ops::Range;

use super::built::Built;
use super::container::{Container, runs};
use super::counts::Counts;
use super::dense::DenseBuilder;
use super::options::Variant;
use super::output::Output;
use super::pipeline::Pipeline;
use super::spool::{Piece, Spool};
use super::store::Store;
use crate::arch::Cpu;
use crate::bits::dense::splice;
use crate::error::Result;
use crate::format::{Directory, Kind};
use crate::integers::{Encoder, List};

/// Bits that are judged together, to be kept as they are or as runs.
const PIECE_BITS: u64 = 1 << 18;

pub(crate) struct CompressedBuilder {
    pub(super) output: Output,
    variant: Variant,
    spool: Spool,
    words: Vec<u8>,
}

impl CompressedBuilder {
    pub(crate) fn new(output: Output, variant: Variant) -> Self {
        Self { spool: Spool::new(output.folder()), output, variant, words: Vec::new() }
    }

    #[inline]
    pub(crate) fn push_run(&mut self, bit: bool, count: u64) -> Result<()> {
        self.spool.push_run(bit, count)
    }

    pub(super) fn push_bits(&mut self, bytes: &[u8], mut range: Range<u64>) -> Result<()> {
        while !range.is_empty() {
            let len = (range.end - range.start).min(PIECE_BITS);
            self.words.clear();
            self.words.resize(len.div_ceil(64) as usize * 8, 0);
            splice::copy(bytes, range.start..range.start + len, &mut self.words, 0);
            self.spool.push_container(self.variant.cpu, Container::Bits(&self.words), len)?;
            range.start += len;
        }
        Ok(())
    }

    /// Appends `len` bits, of which there is at least one.
    pub(crate) fn push_container(&mut self, container: Container<'_>, len: u64) -> Result<()> {
        self.spool.push_container(self.variant.cpu, container, len)
    }

    pub(crate) fn finish(self) -> Result<Built> {
        let Self { output, variant, spool, .. } = self;
        let Counts { len, ones, runs, .. } = spool.counts;
        let Some(shape) = variant.compressed_shape(len, ones, runs) else {
            output.require_space(len / 8)?;
            return replay_densely(spool, DenseBuilder::new(output, variant)?);
        };
        let (mut directory, mut pipeline) = (shape.lay_out(), Pipeline::new(output));
        match variant.auto {
            true => pipeline.output.require_space(directory.file_bytes),
            false => pipeline.output.require_space_for_bits(directory.file_bytes),
        }?;
        pipeline.pad_to(directory.file_bytes)?;
        let (mut output, syncer) = pipeline.finish()?;
        let store = &mut output.store;
        let kinds = [Kind::Positions, Kind::RunStarts, Kind::RunRanks];
        let mut sections = Vec::with_capacity(2);
        for kind in kinds.into_iter().filter(|&kind| shape.sequence(kind).is_some()) {
            sections.extend(Section::new(&directory, kind));
        }
        match &mut sections[..] {
            [positions] => replay_ones(spool, variant.cpu, positions, store)?,
            [starts, ranks] => replay_runs(spool, variant.cpu, starts, ranks, store)?,
            _ => unreachable!("a compressed layout has one sequence or the other two"),
        }
        for section in &mut sections {
            directory.entries[section.entry].crc = section.finish(store)?;
        }
        let auto_bytes =
            if variant.auto { directory.file_bytes } else { variant.auto_bytes(len, ones, runs) };
        Built::seal(output, syncer, directory, auto_bytes)
    }
}

fn replay_ones(spool: Spool, cpu: Cpu, positions: &mut Section, store: &mut Store) -> Result<()> {
    let mut list = List::default();
    spool.replay(|piece| match piece {
        Piece::Run(mut run) => run.try_for_each(|position| positions.push(store, position)),
        // Their ones could be too many to list at once.
        Piece::Container(range, Container::Edges(edges))
            if range.end - range.start > PIECE_BITS =>
        {
            let mut ones = runs(edges).flatten();
            ones.try_for_each(|point| positions.push(store, range.start + u64::from(point)))
        }
        Piece::Container(range, container) => {
            positions.push_list(store, cpu, range.start, container.points(cpu, &mut list))
        }
    })
}

fn replay_runs(
    spool: Spool,
    cpu: Cpu,
    starts: &mut Section,
    ranks: &mut Section,
    store: &mut Store,
) -> Result<()> {
    // The end of the last run, and the ones so far. A run that starts there only lengthens it.
    let (mut end, mut before) = (None, 0);
    let [mut edges, mut list] = [List::default(), List::default()];
    spool.replay(|piece| {
        match piece {
            Piece::Run(run) => {
                if end != Some(run.start) {
                    starts.push(store, run.start)?;
                    ranks.push(store, before)?;
                }
                (end, before) = (Some(run.end), before + (run.end - run.start));
            }
            Piece::Container(Range { start, .. }, container) => {
                let edges = container.edges(cpu, &mut edges);
                let (count, mut ones) = (edges.len() / 2, 0);
                let (new_starts, new_ranks) = list.room(2 * count).split_at_mut(count);
                for ((run, start), rank) in runs(edges).zip(&mut *new_starts).zip(&mut *new_ranks) {
                    (*start, *rank, ones) = (run.start, ones, ones + (run.end - run.start));
                }
                let first = usize::from(end == Some(start + u64::from(edges[0])));
                starts.push_list(store, cpu, start, &new_starts[first..])?;
                ranks.push_list(store, cpu, before, &new_ranks[first..])?;
                end = Some(start + u64::from(edges[edges.len() - 1]));
                before += u64::from(ones);
            }
        }
        Ok(())
    })
}

fn replay_densely(spool: Spool, mut dense: DenseBuilder) -> Result<Built> {
    let (len, mut end) = (spool.counts.len, 0);
    spool.replay(|piece| {
        let (Piece::Run(range) | Piece::Container(range, _)) = &piece;
        dense.push_run(false, range.start - std::mem::replace(&mut end, range.end))?;
        match piece {
            Piece::Run(run) => dense.push_run(true, run.end - run.start),
            Piece::Container(range, container) => {
                dense.push_container(container, range.end - range.start)
            }
        }
    })?;
    dense.push_run(false, len - end)?;
    dense.finish()
}

/// A sequence on its way to its place in the output.
struct Section {
    encoder: Encoder,
    entry: usize,
    offset: u64,
    /// Of each of its parts.
    crcs: [crc32fast::Hasher; 4],
}

impl Section {
    fn new(directory: &Directory, kind: Kind) -> Option<Self> {
        let encoder = Encoder::new(directory.shape.sequence(kind)?);
        let entry = directory.entries.iter().position(|entry| entry.kind() == Some(kind))?;
        Some(Self {
            encoder,
            entry,
            offset: directory.entries[entry].offset,
            crcs: Default::default(),
        })
    }

    #[inline]
    fn push(&mut self, store: &mut Store, value: u64) -> Result<()> {
        self.encoder.push(value, &mut writer(store, self.offset, &mut self.crcs))
    }

    fn push_list(&mut self, store: &mut Store, cpu: Cpu, base: u64, list: &[u32]) -> Result<()> {
        self.encoder.push_list(cpu, base, list, &mut writer(store, self.offset, &mut self.crcs))
    }

    /// Returns its checksum.
    fn finish(&mut self, store: &mut Store) -> Result<u32> {
        self.encoder.finish(&mut writer(store, self.offset, &mut self.crcs))?;
        let [whole, later @ ..] = &mut self.crcs;
        later.iter().for_each(|part| whole.combine(part));
        Ok(whole.clone().finalize())
    }
}

fn writer(
    store: &mut Store,
    start: u64,
    crcs: &mut [crc32fast::Hasher; 4],
) -> impl FnMut(usize, u64, &[u8]) -> Result<()> {
    move |part, offset, bytes| {
        crcs[part].update(bytes);
        Ok(store.write_at(start + offset, bytes)?)
    }
}
