//! Stops a thread, and all that it starts, at each system call that bears on a folder's files.
//!
//! A seccomp filter does it, so the code under test has no hooks, and calls that go round the C
//! library are seen too. The filter ends with the thread.

use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::path::Path;
use std::sync::mpsc;
use std::{fs, io, mem, panic, thread};

use libc::{c_long, sock_filter};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Call {
    Create,
    Read,
    Write,
    /// `fdatasync`, which a large build calls in the background.
    SyncData,
    Sync,
    Rename,
    SyncFolder,
    StartThread,
}

pub enum Reply {
    Proceed,
    Fail(i32),
    /// Sends a signal to the calling process, which must be a child. A held call never returns.
    #[cfg(feature = "cli")]
    Signal {
        signal: i32,
        hold: bool,
    },
}

const CALLS: &[(c_long, Call)] = &[
    (libc::SYS_openat, Call::Create),
    (libc::SYS_read, Call::Read),
    (libc::SYS_pread64, Call::Read),
    (libc::SYS_write, Call::Write),
    (libc::SYS_writev, Call::Write),
    (libc::SYS_pwrite64, Call::Write),
    (libc::SYS_fdatasync, Call::SyncData),
    (libc::SYS_fsync, Call::Sync),
    #[cfg(any(target_arch = "x86_64", target_arch = "x86"))]
    (libc::SYS_rename, Call::Rename),
    #[cfg(not(target_arch = "riscv64"))]
    (libc::SYS_renameat, Call::Rename),
    (libc::SYS_renameat2, Call::Rename),
    (libc::SYS_clone, Call::StartThread),
    (libc::SYS_clone3, Call::StartThread),
];

/// Whether this machine lets a thread be watched, as an emulator or a sandbox may not.
pub fn is_possible() -> bool {
    let installed = thread::spawn(install).join().unwrap();
    installed.map_err(|error| crate::skip(format_args!("no seccomp listener: {error}"))).is_ok()
}

/// Runs `work`, and asks `decide` about each of its calls while that call waits.
pub fn run<T: Send>(
    folder: &Path,
    work: impl FnOnce() -> T + Send,
    mut decide: impl FnMut(Call) -> Reply,
) -> T {
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let worker = scope.spawn(move || {
            sender.send(install().unwrap()).unwrap();
            work()
        });
        // If `decide` panics, closing this fails the waiting calls, so that the worker ends.
        let listener = receiver.recv().unwrap();
        while !worker.is_finished() {
            let Some(notice) = receive(&listener) else { continue };
            let reply = classify(&notice, folder).map_or(Reply::Proceed, &mut decide);
            answer(&listener, &notice, reply);
        }
        worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

fn install() -> io::Result<OwnedFd> {
    let step = |code: u32, jf, k| sock_filter { code: code as u16, jt: 0, jf, k };
    let load = |offset: usize| step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, offset as u32);
    let mut steps = Vec::new();
    for &(number, _) in CALLS {
        // These pass a fork, and the allocator's own look at a setting of the system. Both hold
        // the allocator's locks, so to stop them could stop the thread that answers.
        let (argument, mask) = match number {
            libc::SYS_clone => (0, libc::CLONE_THREAD),
            libc::SYS_openat => (2, libc::O_CREAT),
            libc::SYS_read => (2, !1),
            _ => (0, !0),
        };
        let low_half = if cfg!(target_endian = "big") { 4 } else { 0 };
        steps.extend([
            load(mem::offset_of!(libc::seccomp_data, nr)),
            step(libc::BPF_JMP | libc::BPF_JEQ, 3, number as u32),
            load(mem::offset_of!(libc::seccomp_data, args) + 8 * argument + low_half),
            step(libc::BPF_JMP | libc::BPF_JSET, 1, mask as u32),
            step(libc::BPF_RET, 0, libc::SECCOMP_RET_USER_NOTIF),
        ]);
    }
    steps.push(step(libc::BPF_RET, 0, libc::SECCOMP_RET_ALLOW));
    let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    let (mode, flags) = (libc::SECCOMP_SET_MODE_FILTER, libc::SECCOMP_FILTER_FLAG_NEW_LISTENER);
    // SAFETY: the program outlives the call, and the descriptor that it returns is new.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1usize, 0usize, 0usize, 0usize);
        match libc::syscall(libc::SYS_seccomp, mode, flags, &raw const program) {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(OwnedFd::from_raw_fd(descriptor as i32)),
        }
    }
}

/// The next waiting call, unless none comes soon or its process has died.
fn receive(listener: &OwnedFd) -> Option<libc::seccomp_notif> {
    let mut poll = libc::pollfd { fd: listener.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: zeros are valid for the C struct, and both pointers are to live values.
    unsafe {
        let mut notice: libc::seccomp_notif = mem::zeroed();
        let is_waiting = libc::poll(&mut poll, 1, 10) == 1 && poll.revents & libc::POLLIN != 0;
        (is_waiting && libc::ioctl(poll.fd, libc::SECCOMP_IOCTL_NOTIF_RECV, &raw mut notice) == 0)
            .then_some(notice)
    }
}

fn classify(notice: &libc::seccomp_notif, folder: &Path) -> Option<Call> {
    let &(_, call) = CALLS.iter().find(|(number, _)| *number == c_long::from(notice.data.nr))?;
    match call {
        Call::Create | Call::Rename | Call::StartThread => Some(call),
        _ => {
            let link = format!("/proc/{}/fd/{}", notice.pid, notice.data.args[0] as i32);
            let file = fs::read_link(link).ok().filter(|file| file.starts_with(folder))?;
            Some(if file.is_dir() { Call::SyncFolder } else { call })
        }
    }
}

fn answer(listener: &OwnedFd, notice: &libc::seccomp_notif, reply: Reply) {
    let proceed = (0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32);
    let (error, flags) = match reply {
        Reply::Proceed => proceed,
        Reply::Fail(errno) => (-errno, 0),
        #[cfg(feature = "cli")]
        Reply::Signal { signal, hold } => {
            assert!(!Path::new(&format!("/proc/self/task/{}", notice.pid)).exists());
            // SAFETY: no memory is passed. The id is still our child's, since its call waits.
            assert_eq!(unsafe { libc::kill(notice.pid as i32, signal) }, 0);
            if hold {
                return;
            }
            proceed
        }
    };
    let response = libc::seccomp_notif_resp { id: notice.id, val: 0, error, flags };
    // SAFETY: the pointer is to a live value. The call fails only if the caller has died.
    unsafe {
        libc::ioctl(listener.as_raw_fd(), libc::SECCOMP_IOCTL_NOTIF_SEND, &raw const response)
    };
}
