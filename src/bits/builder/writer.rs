//! Any number of indexes into one output.

use std::collections::HashSet;
use std::path::PathBuf;
use std::{fmt, io};

use super::built::Built;
use super::output::Output;
use super::pipeline::Pipeline;
use crate::bits::view::IndexView;
use crate::error::{Error, Result};
use crate::format::Info;
use crate::storage;

/// Streams indexes, one after another, to a file that appears whole or not at all.
///
/// It holds only their names in memory. [`IndexFile`](crate::IndexFile) opens the file, and has an
/// example.
pub struct IndexWriter {
    /// `None` once a write has failed, so that a file with a hole can never be finished.
    pipeline: Option<Pipeline>,
    /// Stands for the output, which the pipeline has.
    scratch: Output,
    path: Option<PathBuf>,
    names: HashSet<String>,
    last: Option<Info>,
    auto_bytes: u64,
}

impl IndexWriter {
    /// Starts a file with no indexes. The output's own name and attachment are not used.
    pub fn new(output: Output) -> Self {
        let (scratch, path) = (output.scratch(), output.path.clone());
        let pipeline = Some(Pipeline::new(output));
        Self { pipeline, scratch, path, names: HashSet::new(), last: None, auto_bytes: 0 }
    }

    /// A place to build an index for [`push`](Self::push): memory while it is small, and then a
    /// nameless file beside the output.
    pub fn scratch(&self) -> Output {
        self.scratch.scratch()
    }

    /// Appends an index that has just been built. It refuses a name that the file has already.
    pub fn push(&mut self, built: Built) -> Result<()> {
        self.append(built.info, built.auto_bytes, |pipeline| built.store.copy_to(pipeline))
    }

    /// Appends a copy of an open index, likewise.
    pub fn push_index(&mut self, index: IndexView<'_>) -> Result<()> {
        self.push_member(index.info(), index.as_bytes())
    }

    /// Appends a copy of any member, likewise.
    pub(crate) fn push_member(&mut self, info: Info, bytes: &[u8]) -> Result<()> {
        self.append(info, bytes.len() as u64, |pipeline| pipeline.append(bytes))
    }

    /// Completes the file and puts it in place. It must have at least one index.
    pub fn finish(self) -> Result<Built> {
        let finish = || {
            let pipeline = self.pipeline.ok_or_else(Error::failed_earlier)?;
            let none = || Error::invalid("a file needs at least one index, and there is none");
            let info = self.last.ok_or_else(none)?;
            let (output, syncer) = pipeline.finish()?;
            syncer.finish()?;
            Ok(Built {
                store: output.commit()?,
                info,
                path: self.path.clone(),
                auto_bytes: self.auto_bytes,
            })
        };
        finish().map_err(|error: Error| error.in_file(self.path.as_deref()))
    }

    fn append(
        &mut self,
        info: Info,
        auto_bytes: u64,
        write: impl FnOnce(&mut Pipeline) -> io::Result<()>,
    ) -> Result<()> {
        let append = || {
            self.names.try_reserve(1).map_err(|_| storage::out_of_memory())?;
            storage::require_memory(0)?;
            if let Some(name) = info.name.as_ref().filter(|&name| !self.names.insert(name.clone()))
            {
                return Err(Error::invalid(format!("two indexes are named {name:?}; rename one")));
            }
            let mut pipeline = self.pipeline.take().ok_or_else(Error::failed_earlier)?;
            pipeline.output.require_space(info.file_bytes)?;
            write(&mut pipeline)?;
            (self.pipeline, self.last) = (Some(pipeline), Some(info));
            self.auto_bytes += auto_bytes;
            Ok(())
        };
        append().map_err(|error| error.in_file(self.path.as_deref()))
    }
}

impl fmt::Debug for IndexWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
