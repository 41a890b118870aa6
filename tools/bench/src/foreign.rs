//! Subjects in shared libraries: sdsl, and our own default build.

use std::ffi::{CString, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use libloading::{Library, Symbol};

use crate::loops::{Mode, Op};
use crate::subject::{Contender, Side, Subject};

type Handle = *mut c_void;

struct Foreign {
    library: &'static Library,
    handle: Handle,
}

fn load(path: &Path) -> &'static Library {
    // SAFETY: the `run` script built the library from this folder's source.
    Box::leak(Box::new(unsafe { Library::new(path) }.unwrap()))
}

/// # Safety
/// `T` must be the type of the function.
unsafe fn function<T>(library: &'static Library, name: &str) -> Symbol<'static, T> {
    // SAFETY: the caller's promise.
    unsafe { library.get(name.as_bytes()) }.unwrap()
}

fn c_path(path: &Path) -> CString {
    CString::new(path.as_os_str().as_bytes()).unwrap()
}

pub fn open(library: &Path, path: &Path) -> Box<dyn Subject> {
    type Open = unsafe extern "C" fn(*const c_char) -> Handle;
    let library = load(library);
    // SAFETY: both libraries have this function, and the file is one that they can open.
    let handle = unsafe { function::<Open>(library, "subject_open")(c_path(path).as_ptr()) };
    Box::new(Foreign { library, handle })
}

impl Subject for Foreign {
    fn run(&self, op: Op, mode: Mode, queries: &[u64], answers: &mut [u64]) {
        type Run = unsafe extern "C" fn(Handle, Op, Mode, *const u64, *mut u64, usize);
        assert_eq!(queries.len(), answers.len());
        // SAFETY: both libraries have this function, and the slices are of the length given.
        unsafe {
            let run = function::<Run>(self.library, "subject_run");
            run(self.handle, op, mode, queries.as_ptr(), answers.as_mut_ptr(), queries.len());
        }
    }

    fn bytes(&self) -> Option<u64> {
        type Bytes = unsafe extern "C" fn(Handle) -> u64;
        // SAFETY: this is its type in sdsl's wrapper, and no other library has it.
        Some(unsafe { function::<Bytes>(self.library, "subject_bytes")(self.handle) })
    }

    fn save(&self, path: &Path) -> bool {
        type Save = unsafe extern "C" fn(Handle, *const c_char);
        // SAFETY: this is its type in sdsl's wrapper, and no other library has it.
        unsafe {
            function::<Save>(self.library, "subject_save")(self.handle, c_path(path).as_ptr())
        };
        true
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        // SAFETY: both libraries have this function, and the handle is not used again.
        unsafe {
            function::<unsafe extern "C" fn(Handle)>(self.library, "subject_close")(self.handle)
        }
    }
}

pub fn sdsl(wrapper: &Path) -> Vec<Contender> {
    type Build = unsafe extern "C" fn(u8, *const u64, u64) -> Handle;
    let kinds: [(&str, &[Op]); 3] = [
        ("sdsl rank_support_v", &[Op::Rank1]),
        ("sdsl rank_support_v5", &[Op::Rank1]),
        ("sdsl select_support_mcl", &[Op::Select1]),
    ];
    let contender = |(kind, (name, ops))| {
        let (library, wrapper) = (load(wrapper), wrapper.to_owned());
        Contender {
            name,
            side: Side::Peer,
            ops,
            borrows: false,
            build: Box::new(move |words| {
                let len = words.len() as u64 * 64;
                // SAFETY: this is its type in the wrapper, and the words hold `len` bits.
                let handle = unsafe {
                    function::<Build>(library, "subject_build")(kind, words.as_ptr(), len)
                };
                Box::new(Foreign { library, handle })
            }),
            open: Some(Box::new(move |path| open(&wrapper, path))),
        }
    };
    (0..).zip(kinds).map(contender).collect()
}
