//! Builds each shard on a thread of its own, and writes them in order.
//!
//! A sort cannot be interrupted, and may take minutes. So even a build on one thread sorts on another,
//! while the caller's only watches.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::draft::Draft;
use super::encode::encode_shard;
use crate::bits::builder::{Built, IndexWriter, Output};
use crate::error::{Error, Result};
use crate::storage::out_of_memory;

const TICK: Duration = Duration::from_millis(100);

/// A shard of fewer bytes is built in less time than a thread takes to start.
const SMALL: usize = 1 << 10;

/// How far a build is. [`TextBuilder`](crate::TextBuilder) has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextProgress {
    /// The bytes of documents that the builder has taken.
    pub pushed: u64,
    /// Those of them whose shards are written.
    pub indexed: u64,
}

pub(super) struct Workers {
    writer: IndexWriter,
    /// The shards under way, each with its bytes of documents.
    running: VecDeque<(Receiver<Result<Built>>, u64)>,
    /// A worker gives up once this is gone.
    is_wanted: Arc<()>,
    pub progress: TextProgress,
    pub watcher: Box<dyn FnMut(TextProgress) -> Result<()> + Send>,
}

impl Workers {
    pub(super) fn new(output: Output) -> Self {
        let (running, is_wanted, progress) = Default::default();
        let (writer, watcher) = (IndexWriter::new(output), Box::new(|_| Ok(())));
        Self { writer, running, is_wanted, progress, watcher }
    }

    pub(super) fn start(&mut self, draft: Draft, is_last: bool) -> Result<()> {
        let (sender, receiver) = mpsc::channel();
        let (output, is_wanted) = (self.writer.scratch(), Arc::downgrade(&self.is_wanted));
        let (bytes, is_small) = (draft.bytes(), draft.len() < SMALL);
        let work = move || {
            let go_on = || is_wanted.upgrade().map(drop).ok_or_else(Error::failed_earlier);
            // Nobody listens to a build that has ended.
            let _ = sender.send(encode_shard(draft, is_last, output, &go_on));
        };
        if is_small {
            work();
        } else {
            std::thread::Builder::new().spawn(work).map_err(|_| out_of_memory())?;
        }
        self.running.push_back((receiver, bytes));
        Ok(())
    }

    /// Writes shards until at most so many are under way.
    pub(super) fn wait_until(&mut self, running: usize) -> Result<()> {
        while self.running.len() > running {
            let (receiver, bytes) = &self.running[0];
            match receiver.recv_timeout(TICK) {
                Ok(built) => {
                    self.writer.push(built?)?;
                    self.progress.indexed += bytes;
                    self.running.pop_front();
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => panic!("the thread of a shard panicked"),
            }
            (self.watcher)(self.progress)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Built> {
        self.wait_until(0)?;
        self.writer.finish()
    }
}
