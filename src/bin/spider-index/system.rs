//! What the standard library cannot do: signals, free space and mapping.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use memmap2::Mmap;

use crate::ui;

/// The file that a signal must remove. Whoever holds the lock holds signals off.
static TEMPORARY: Mutex<Option<PathBuf>> = Mutex::new(None);

fn temporary() -> MutexGuard<'static, Option<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a temporary file from outliving a signal that ends the process.
///
/// Make it before any thread, since threads inherit their blocked signals, and
/// drop it after the file is gone.
pub struct Cleanup(());

impl Cleanup {
    pub fn start() -> Result<Self> {
        #[cfg(unix)]
        unix::watch_signals().context("cannot start a thread")?;
        Ok(Self(()))
    }

    /// Creates the file. A signal meanwhile waits until its name is known.
    pub fn create<T>(
        &self,
        create: impl FnOnce() -> Result<T>,
        path: impl FnOnce(&T) -> Option<&Path>,
    ) -> Result<T> {
        let mut temporary = temporary();
        let file = create()?;
        *temporary = path(&file).map(Path::to_owned);
        Ok(file)
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        // After a signal this waits for the end, so the loss of the file is never reported.
        *temporary() = None;
    }
}

/// Makes a write past `ulimit -f` fail, where by default it kills the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Refuses to write `bytes` bytes into a folder that has no room for them.
pub fn require_space(folder: &Path, bytes: u64, what: &str) -> Result<()> {
    #[cfg(unix)]
    if let Some(free) = unix::free_bytes(folder) {
        ensure!(
            bytes <= free,
            "{what} needs {} of disk space, but {} has {} free; check the length, or write to \
             another disk",
            ui::size(bytes),
            folder.display(),
            ui::size(free)
        );
    }
    Ok(())
}

pub fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: the manual excludes a file that is changed in place while a command reads it.
    unsafe { Mmap::map(file) }
}

/// The share of `bytes`' mappings that Linux holds in huge pages.
pub fn huge_page_share(bytes: &[u8]) -> Option<f64> {
    let wanted = bytes.as_ptr_range();
    let (mut inside, mut resident, mut huge) = (false, 0, 0);
    for line in fs::read_to_string("/proc/self/smaps").ok()?.lines() {
        let mut words = line.split_whitespace();
        let (key, value) = (words.next()?, words.next().and_then(|kib| kib.parse::<u64>().ok()));
        match key.split_once('-') {
            Some((start, end)) => {
                let address = |hex| usize::from_str_radix(hex, 16).ok();
                inside = address(start)? < wanted.end.addr() && wanted.start.addr() < address(end)?;
            }
            None if !inside => {}
            None if key == "Rss:" => resident += value?,
            None if key == "AnonHugePages:" || key.ends_with("PmdMapped:") => huge += value?,
            None => {}
        }
    }
    Some(huge as f64 / resident.max(1) as f64)
}

#[cfg(unix)]
mod unix {
    use std::ffi::CString;
    use std::io::{self, IsTerminal};
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::{fs, mem, process, ptr, thread};

    /// Hands the signals that end a process to a thread, which is free to
    /// take a lock and remove a file, as a handler is not.
    pub fn watch_signals() -> io::Result<()> {
        // SAFETY: zeros are valid for both C structs, and the calls get pointers to live ones.
        let signals = unsafe {
            let mut signals = mem::zeroed();
            libc::sigemptyset(&mut signals);
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
                let mut action: libc::sigaction = mem::zeroed();
                libc::sigaction(signal, ptr::null(), &mut action);
                // One that is ignored, as under nohup, stays so.
                if action.sa_sigaction != libc::SIG_IGN {
                    libc::sigaddset(&mut signals, signal);
                }
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, &signals, ptr::null_mut());
            signals
        };
        let is_terminal = io::stderr().is_terminal();
        let watch = move || {
            let mut signal = 0;
            // SAFETY: both pointers are to live values.
            while unsafe { libc::sigwait(&signals, &mut signal) } != 0 {}
            let temporary = super::temporary();
            if let Some(path) = &*temporary {
                let _ = fs::remove_file(path);
            }
            // SAFETY: the pointers are to live values, and the write is of the text's own length.
            unsafe {
                if is_terminal {
                    // Ends the progress bar's line, without waiting for the lock that it may hold.
                    libc::write(libc::STDERR_FILENO, c"\n".as_ptr().cast(), 1);
                }
                // To die of the signal itself tells a shell to stop its script too.
                libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, ptr::null_mut());
                libc::raise(signal);
            }
            // A container's first process is immune to that.
            process::exit(128 + signal)
        };
        thread::Builder::new().stack_size(128 << 10).spawn(watch).map(drop)
    }

    // The fields are narrower on some systems.
    #[allow(clippy::useless_conversion)]
    pub fn free_bytes(folder: &Path) -> Option<u64> {
        let folder = CString::new(folder.as_os_str().as_bytes()).ok()?;
        // SAFETY: zeros are valid for the C struct, and the path ends with a NUL.
        let stats = unsafe {
            let mut stats: libc::statvfs = mem::zeroed();
            (libc::statvfs(folder.as_ptr(), &mut stats) == 0).then_some(stats)?
        };
        // Some network and virtual file systems report no size at all.
        (stats.f_blocks > 0)
            .then(|| u64::from(stats.f_bavail).saturating_mul(stats.f_frsize.into()))
    }
}
