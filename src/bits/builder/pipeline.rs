//! Streams bytes to an output, while other threads write them and push them to the disk.
//!
//! Linux keeps a file in huge pages only if each 2 MiB of it, at a multiple of 2 MiB, first
//! arrived in one write. So every byte goes through here first, if only as a zero.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use super::output::Output;
use super::store::Store;
use crate::storage::{self, HUGE_PAGE};

/// Pieces that may wait for the writer.
const QUEUE: usize = 4;

/// The stack of a thread, which only makes system calls.
const STACK: usize = 512 << 10;

/// Bytes between requests to sync. The disk then works during the build, not after it.
const SYNC_EVERY: u64 = 32 << 20;

pub(super) struct Pipeline {
    pub output: Output,
    /// The bytes from `sent` on.
    piece: Vec<u8>,
    sent: u64,
    /// Started by the first whole piece of a file.
    writer: Option<Worker<Vec<u8>>>,
    spare: Option<Receiver<Vec<u8>>>,
    syncer: Syncer,
}

impl Pipeline {
    pub(super) fn new(output: Output) -> Self {
        Self { output, piece: Vec::new(), sent: 0, writer: None, spare: None, syncer: Syncer(None) }
    }

    pub(super) fn append(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let (now, later) = bytes.split_at(bytes.len().min(HUGE_PAGE - self.piece.len()));
            storage::reserve(&mut self.piece, now.len())?;
            self.piece.extend_from_slice(now);
            bytes = later;
            if self.piece.len() == HUGE_PAGE {
                self.send()?;
            }
        }
        Ok(())
    }

    /// Appends `len` bytes, which `fill` sets. Large memory is filled in place.
    pub(super) fn append_with(
        &mut self,
        len: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> io::Result<()> {
        if let (Store::Memory(memory), 1..) = (&mut self.output.store, self.sent) {
            let start = self.sent as usize + self.piece.len();
            memory.grow(start as u64 + len as u64)?;
            let (waiting, new) =
                memory.as_mut()[self.sent as usize..start + len].split_at_mut(self.piece.len());
            waiting.copy_from_slice(&self.piece);
            fill(new);
            self.piece.clear();
            self.sent = (start + len) as u64;
            return Ok(());
        }
        let start = self.piece.len();
        self.lengthen(start + len)?;
        fill(&mut self.piece[start..]);
        if self.piece.len() < HUGE_PAGE {
            return Ok(());
        }
        let rest = self.piece.split_off(HUGE_PAGE);
        self.send()?;
        self.append(&rest)
    }

    /// Makes room for `len` more bytes if they are many and go to memory, and returns the
    /// addresses of the fresh pages.
    pub(super) fn reserve(&mut self, len: u64) -> io::Result<Range<usize>> {
        let stays = self.output.folder().is_none() && len >= 8 * HUGE_PAGE as u64;
        match &mut self.output.store {
            Store::Memory(memory) if stays => {
                memory.reserve(self.sent + self.piece.len() as u64 + len)
            }
            _ => Ok(0..0),
        }
    }

    /// Appends zeros until there are `len` bytes in all.
    pub(super) fn pad_to(&mut self, len: u64) -> io::Result<()> {
        while len >= self.sent + HUGE_PAGE as u64 {
            self.lengthen(HUGE_PAGE)?;
            self.send()?;
        }
        self.lengthen((len - self.sent) as usize)
    }

    /// Appends zeros to the piece until it has `len` bytes.
    fn lengthen(&mut self, len: usize) -> io::Result<()> {
        let more = len.saturating_sub(self.piece.len());
        storage::reserve(&mut self.piece, more)?;
        self.piece.resize(len, 0);
        Ok(())
    }

    /// Waits until every byte is in the output. The disk may still be at work.
    pub(super) fn finish(mut self) -> io::Result<(Output, Syncer)> {
        self.writer.as_mut().map_or(Ok(()), Worker::finish)?;
        self.output.store.write_at(self.sent, &self.piece)?;
        self.syncer.nudge()?;
        Ok((self.output, self.syncer))
    }

    fn send(&mut self) -> io::Result<()> {
        if self.sent == 0 {
            self.output.spill()?;
            self.start_threads();
        }
        if let (Some(writer), Some(spare)) = (&mut self.writer, &self.spare) {
            let next =
                spare.try_recv().or_else(|_| storage::with_capacity(HUGE_PAGE + (16 << 10)))?;
            writer.send(std::mem::replace(&mut self.piece, next))?;
        } else {
            self.output.store.write_at(self.sent, &self.piece)?;
        }
        self.piece.clear();
        self.sent += HUGE_PAGE as u64;
        if self.sent.is_multiple_of(SYNC_EVERY) {
            self.syncer.nudge()?;
        }
        Ok(())
    }

    /// If the system has no thread, descriptor or memory to spare, this thread does the work.
    fn start_threads(&mut self) {
        let Store::File(file) = &self.output.store else { return };
        let (recycle, spare) = mpsc::channel();
        self.spare = Some(spare);
        self.writer = Worker::start(file, QUEUE, move |mut file, piece: Vec<u8>| {
            io::Write::write_all(&mut file, &piece)?;
            let _ = recycle.send(piece);
            Ok(())
        });
        let durable = self.output.durable_file();
        self.syncer.0 = durable.and_then(|file| {
            Worker::start(file, 1, |file, ()| storage::sync(file, File::sync_data))
        });
    }
}

impl io::Write for Pipeline {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Syncs a file in the background.
pub(super) struct Syncer(Option<Worker<()>>);

impl Syncer {
    fn nudge(&mut self) -> io::Result<()> {
        let Some(worker) = &mut self.0 else { return Ok(()) };
        match worker.sender.as_ref().map(|sender| sender.try_send(())) {
            Some(Err(mpsc::TrySendError::Disconnected(()))) => worker.finish(),
            _ => Ok(()),
        }
    }

    /// Linux reports a failed write-back to one sync only, so this result must not be lost.
    pub(super) fn finish(mut self) -> io::Result<()> {
        self.0.as_mut().map_or(Ok(()), Worker::finish)
    }
}

/// A thread that works on a file until it fails or its queue is closed.
struct Worker<T> {
    sender: Option<SyncSender<T>>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl<T: Send + 'static> Worker<T> {
    fn start(
        file: &File,
        queue: usize,
        mut work: impl FnMut(&File, T) -> io::Result<()> + Send + 'static,
    ) -> Option<Self> {
        storage::require_memory(STACK).ok()?;
        let (file, (sender, receiver)) = (file.try_clone().ok()?, mpsc::sync_channel(queue));
        let run = move || receiver.iter().try_for_each(|item| work(&file, item));
        let thread =
            thread::Builder::new().name("spider-index".into()).stack_size(STACK).spawn(run).ok()?;
        Some(Self { sender: Some(sender), thread: Some(thread) })
    }

    fn send(&mut self, item: T) -> io::Result<()> {
        match self.sender.as_ref().map(|sender| sender.send(item)) {
            Some(Ok(())) => Ok(()),
            _ => self.finish().and(Err(io::ErrorKind::BrokenPipe.into())),
        }
    }
}

impl<T> Worker<T> {
    fn finish(&mut self) -> io::Result<()> {
        self.sender = None;
        let Some(thread) = self.thread.take() else { return Ok(()) };
        thread.join().unwrap_or_else(|_| Err(io::Error::other("a writing thread panicked")))
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        let _ = self.finish();
    }
}
