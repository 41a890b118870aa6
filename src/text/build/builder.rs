//! Deals documents into shards.

use std::fmt;
use std::path::PathBuf;

use super::draft::Draft;
use super::options::TextOptions;
use super::workers::{TextProgress, Workers};
use crate::bits::builder::{Built, Output};
use crate::error::{Error, Result};

const MAX_NAME_BYTES: usize = 1 << 16;

/// Builds a [`TextIndex`](crate::TextIndex) from a stream of documents, in memory that does not grow
/// with their size. It needs the feature `text`.
///
/// ```
/// use spider_index::{Output, TextBuilder, TextIndex, TextOptions};
///
/// let mut builder = TextBuilder::new(Output::memory(), TextOptions::new())?;
/// builder.watch(|progress| Ok(eprintln!("{} of {} bytes", progress.indexed, progress.pushed)));
/// builder.push("whole", "a document")?;
/// builder.start("streamed")?;
/// builder.append("another ")?;
/// builder.append("document")?;
/// let text = TextIndex::from_bytes(builder.finish()?.into_bytes()?)?;
/// assert_eq!(text.count(b"r doc"), 1);
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct TextBuilder {
    draft: Draft,
    /// `None` once the build has failed, so that an index with a hole can never be finished.
    workers: Option<Workers>,
    path: Option<PathBuf>,
}

impl TextBuilder {
    /// Starts an index with no documents. The output's own name and attachment are not used.
    pub fn new(output: Output, options: TextOptions) -> Result<Self> {
        options.check()?;
        let (draft, path) = (Draft::new(options, 0, false), output.path.clone());
        Ok(Self { draft, workers: Some(Workers::new(output)), path })
    }

    /// Has `watcher` called after each shard, and ten times a second while the builder waits for one.
    ///
    /// It runs on the caller's thread. Its error ends the build at once, and leaves the output as it
    /// was. A sort that is under way then runs to its end in the background.
    pub fn watch(&mut self, watcher: impl FnMut(TextProgress) -> Result<()> + Send + 'static) {
        if let Some(workers) = &mut self.workers {
            workers.watcher = Box::new(watcher);
        }
    }

    /// Calls the watcher now.
    #[cfg(feature = "input")]
    pub(crate) fn tell(&mut self) -> Result<()> {
        self.or_fail(&mut |_, workers| (workers.watcher)(workers.progress))
    }

    /// Adds a document: [`start`](Self::start) and then [`append`](Self::append).
    pub fn push(&mut self, name: impl AsRef<[u8]>, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.start(name)?;
        self.append(bytes)
    }

    /// Adds an empty document. Its name is up to 65,536 bytes of any kind, and need not be unique.
    pub fn start(&mut self, name: impl AsRef<[u8]>) -> Result<()> {
        let name = name.as_ref();
        if name.len() > MAX_NAME_BYTES {
            let (start, len) = (String::from_utf8_lossy(&name[..40]), name.len());
            return Err(Error::invalid(format!(
                "the name that starts {start:?} has {len} bytes; give at most {MAX_NAME_BYTES}"
            )));
        }
        self.or_fail(&mut |draft, workers| {
            if draft.is_full() {
                next_shard(draft, workers, false)?;
            }
            draft.start_piece(name)
        })
    }

    /// Adds bytes to the end of the last document.
    pub fn append(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        let mut bytes = bytes.as_ref();
        if self.workers.is_some() && self.draft.starts.is_empty() {
            return Err(Error::invalid("there is no document to append to; start one first"));
        }
        self.or_fail(&mut |draft, workers| {
            while !bytes.is_empty() {
                if draft.room() == 0 {
                    next_shard(draft, workers, true)?;
                    draft.start_piece(b"")?;
                }
                let (now, later) = bytes.split_at(bytes.len().min(draft.room()));
                draft.append(now)?;
                (bytes, workers.progress.pushed) =
                    (later, workers.progress.pushed + now.len() as u64);
            }
            Ok(())
        })
    }

    /// Completes the index and puts it in place. It must have at least one document.
    pub fn finish(self) -> Result<Built> {
        let finish = || {
            let mut workers = self.workers.ok_or_else(Error::failed_earlier)?;
            if self.draft.starts.is_empty() {
                return Err(Error::invalid(
                    "a text index needs a document, and there is none; add one",
                ));
            }
            workers.start(self.draft, true)?;
            workers.finish()
        };
        finish().map_err(|error| error.in_file(self.path.as_deref()))
    }

    fn or_fail(
        &mut self,
        work: &mut dyn FnMut(&mut Draft, &mut Workers) -> Result<()>,
    ) -> Result<()> {
        let workers = self.workers.as_mut().ok_or_else(Error::failed_earlier)?;
        work(&mut self.draft, workers).map_err(|error| {
            self.workers = None;
            error.in_file(self.path.as_deref())
        })
    }
}

/// Hands a draft over, and waits until there is memory for the next.
fn next_shard(draft: &mut Draft, workers: &mut Workers, continues: bool) -> Result<()> {
    let next = Draft::new(draft.options, draft.number + 1, continues);
    workers.start(std::mem::replace(draft, next), false)?;
    workers.wait_until(draft.options.threads - 1)
}

impl fmt::Debug for TextBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TextBuilder")
            .field("path", &self.path)
            .field("options", &self.draft.options)
            .finish_non_exhaustive()
    }
}
