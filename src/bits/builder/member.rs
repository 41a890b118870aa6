//! Writes a member that does not hold bits, one section after another.

use std::path::PathBuf;

use super::built::Built;
use super::output::Output;
use super::pipeline::Pipeline;
use crate::error::{Error, Result};
use crate::format::{Directory, Entry, Kind, Layout, SectionKind, Shape};

pub(crate) struct MemberWriter {
    /// `None` once a write has failed, so that a member with a hole can never be finished.
    pipeline: Option<Pipeline>,
    /// Its length is where the section that is being written starts.
    directory: Directory,
    /// The entries that the table has room for.
    sections: usize,
    /// Of the section so far.
    length: u64,
    crc: crc32fast::Hasher,
    path: Option<PathBuf>,
}

impl MemberWriter {
    /// Starts a member that will have so many `sections`, beside the output's name and attachment.
    pub(crate) fn new(output: Output, layout: Layout, sections: usize) -> Result<Self> {
        let labels = output.label_lengths();
        let sections = sections + labels.name.iter().chain(&labels.attachment).count();
        let mut writer = Self {
            directory: Directory::empty(Shape { labels, ..Shape::bare(layout, 0, 0) }, sections),
            sections,
            length: 0,
            crc: crc32fast::Hasher::new(),
            path: output.path.clone(),
            pipeline: Some(Pipeline::new(output)),
        };
        writer.pad()?;
        writer.leave_room(Kind::Name, labels.name)?;
        Ok(writer)
    }

    /// As [`Output::require_space`].
    pub(crate) fn require_space(&self, bytes: u64) -> Result<()> {
        self.pipeline.as_ref().ok_or_else(Error::failed_earlier)?.output.require_space(bytes)
    }

    /// Appends to the section that the next [`end_section`](Self::end_section) names.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.crc.update(bytes);
        self.length += bytes.len() as u64;
        self.on_pipeline(|pipeline| pipeline.append(bytes))
    }

    pub(crate) fn end_section(&mut self, kind: SectionKind, parameter: u64) -> Result<()> {
        let length = std::mem::take(&mut self.length);
        self.directory.entries.push(Entry {
            number: kind.number,
            known: Some(kind.name),
            required: kind.is_required,
            crc: std::mem::take(&mut self.crc).finalize(),
            offset: self.directory.file_bytes,
            length,
            parameter,
        });
        self.directory.file_bytes += length.next_multiple_of(64);
        self.pad()
    }

    /// Writes the header, with `len` for its length, and puts the member in its place.
    pub(crate) fn finish(mut self, len: u64) -> Result<Built> {
        self.leave_room(Kind::Attachment, self.directory.shape.labels.attachment)?;
        assert_eq!(self.directory.entries.len(), self.sections, "sections, as announced");
        self.directory.shape.len = len;
        let seal = || {
            let (output, syncer) = self.pipeline.ok_or_else(Error::failed_earlier)?.finish()?;
            let bytes = self.directory.file_bytes;
            Built::seal(output, syncer, self.directory, bytes)
        };
        seal().map_err(|error| error.in_file(self.path.as_deref()))
    }

    /// For a label, which `Built::seal` fills in.
    fn leave_room(&mut self, kind: Kind, length: Option<u64>) -> Result<()> {
        let Some(length) = length else { return Ok(()) };
        self.length = length;
        self.end_section(
            SectionKind { number: kind as u16, name: kind.name(), is_required: false },
            0,
        )
    }

    fn pad(&mut self) -> Result<()> {
        let end = self.directory.file_bytes;
        self.on_pipeline(|pipeline| pipeline.pad_to(end))
    }

    fn on_pipeline(
        &mut self,
        work: impl FnOnce(&mut Pipeline) -> std::io::Result<()>,
    ) -> Result<()> {
        work(self.pipeline.as_mut().ok_or_else(Error::failed_earlier)?).map_err(|error| {
            self.pipeline = None;
            Error::from(error).in_file(self.path.as_deref())
        })
    }
}
