//! What the standard library cannot do: signals, and facts about paging.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;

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
        anyhow::Context::context(unix::watch_signals(), "cannot start a thread")?;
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
        #[cfg(unix)]
        unix::remove_on_fault(temporary.as_deref());
        Ok(file)
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        // After a signal this waits for the end, so the loss of the file is never reported.
        *temporary() = None;
    }
}

/// Makes errors of what by default kills the process: a write past `ulimit -f`, and a read of a
/// mapped file that has shrunk.
pub fn survive_file_faults() {
    #[cfg(unix)]
    // SAFETY: the one handler makes only calls that are safe in a handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        libc::signal(libc::SIGBUS, unix::on_fault as extern "C" fn(_) as libc::sighandler_t);
    }
}

/// Raises the limit on open files as far as is allowed. Many systems start it at 256 or 1,024.
pub fn allow_many_open_files() {
    #[cfg(unix)]
    // SAFETY: both calls are given a valid structure, and a failure changes nothing.
    unsafe {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
    }
}

/// The bytes that this process has had read from a disk, as far as the system counts them.
pub fn bytes_paged_in() -> u64 {
    #[cfg(unix)]
    return unix::bytes_paged_in();
    #[cfg(not(unix))]
    0
}

pub fn memory_bytes() -> Option<u64> {
    #[cfg(unix)]
    return unix::memory_bytes();
    #[cfg(not(unix))]
    None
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
    use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
    use std::{fs, mem, process, ptr, thread};

    /// The temporary file once more, in a form that a handler may read. It is never freed.
    static FAULT_REMOVES: AtomicPtr<libc::c_char> = AtomicPtr::new(ptr::null_mut());

    pub fn remove_on_fault(path: Option<&Path>) {
        let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
        FAULT_REMOVES.store(path.map_or(ptr::null_mut(), CString::into_raw), SeqCst);
    }

    pub extern "C" fn on_fault(_: libc::c_int) {
        const MESSAGE: &str = "error: an input was cut short while it was read, or its disk \
                               failed; run this again once nothing writes to it\n";
        let path = FAULT_REMOVES.load(SeqCst);
        // SAFETY: the path ends with a NUL and lives for ever, and the write is of the text's length.
        unsafe {
            if !path.is_null() {
                libc::unlink(path);
            }
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1)
        }
    }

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
        let (started, has_started) = std::sync::mpsc::sync_channel::<()>(0);
        let watch = move || {
            drop(started);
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
        thread::Builder::new().stack_size(128 << 10).spawn(watch)?;
        // A thread that finds no memory as it starts aborts the process, so the build must not have
        // taken the last of it by then.
        let _ = has_started.recv();
        Ok(())
    }

    pub fn bytes_paged_in() -> u64 {
        // SAFETY: zeros are valid for the C struct, and the pointer is to a live one.
        let usage = unsafe {
            let mut usage: libc::rusage = mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage
        };
        // Some file systems count no blocks, but a fault that waits reads at least a page.
        (usage.ru_inblock as u64 * 512).max(usage.ru_majflt as u64 * 4096)
    }

    pub fn memory_bytes() -> Option<u64> {
        // SAFETY: the call only reads a setting.
        let setting = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
        setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)
    }
}
