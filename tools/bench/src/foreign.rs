//! Subjects in shared libraries: ours, and sdsl's. Both have the same functions.

use std::ffi::{CStr, CString, OsStr, c_char, c_void};
use std::path::Path;

use bytemuck::NoUninit;

use crate::calls::{Call, Op};
use crate::subject::{Recipe, Subject};

type Handle = *mut c_void;

#[derive(Clone, Copy)]
pub struct Library(&'static libloading::Library);

/// Calls a function of a library, whose parameters are of the types of the arguments.
macro_rules! call {
    ($library:expr, $name:ident($($argument:expr => $type:ty),*) $(-> $answer:ty)?) => {{
        type Function = unsafe extern "C" fn($($type),*) $(-> $answer)?;
        $library.0.get::<Function>(stringify!($name).as_bytes()).map(|function| function($($argument),*))
    }};
}

fn c_string(text: impl AsRef<OsStr>) -> CString {
    CString::new(text.as_ref().as_encoded_bytes()).unwrap()
}

impl Library {
    pub fn load(path: &Path) -> Self {
        // SAFETY: the `run` script built the library from this folder's source.
        Self(Box::leak(Box::new(unsafe { libloading::Library::new(path) }.unwrap())))
    }

    pub fn kernel(self) -> String {
        // SAFETY: this is its type in ours, and the string is never freed.
        let name = unsafe { CStr::from_ptr(call!(self, kernel_name() -> *const c_char).unwrap()) };
        name.to_string_lossy().into()
    }

    pub fn build<T: NoUninit>(self, kind: &str, input: &[T]) -> Box<dyn Subject> {
        let (kind, input) = (c_string(kind), bytemuck::cast_slice::<T, u8>(input));
        // SAFETY: this is its type in both libraries, which keep no pointer to the input.
        let handle = unsafe {
            call!(self, subject_build(
                kind.as_ptr() => *const c_char, input.as_ptr() => *const u8, input.len() => usize
            ) -> Handle)
        };
        Box::new(Foreign::new(self, handle.unwrap()))
    }

    /// With `read_in`, ours reads the whole file at once, to huge pages if it can.
    pub fn open(self, kind: &str, path: &Path, read_in: bool) -> Box<dyn Subject> {
        let (kind, path) = (c_string(kind), c_string(path));
        // SAFETY: this is its type in both libraries, and the file is never changed in place.
        let handle = unsafe {
            call!(self, subject_open(
                kind.as_ptr() => *const c_char, path.as_ptr() => *const c_char, read_in => bool
            ) -> Handle)
        };
        Box::new(Foreign::new(self, handle.unwrap()))
    }

    pub fn recipe<T: NoUninit>(self, name: &str, kind: &str, ops: &'static [Op]) -> Recipe<T> {
        let [built, opened] = [kind; 2].map(String::from);
        Recipe::new(name, ops, move |input| self.build(&built, input))
            .opened_by(move |path| self.open(&opened, path, false))
    }
}

type Run = unsafe extern "C" fn(Handle, Call, *const u64, usize, *mut u64, usize);

struct Foreign {
    library: Library,
    handle: Handle,
    /// Looked up once, since it is called while the clock runs.
    run: Run,
}

impl Foreign {
    fn new(library: Library, handle: Handle) -> Self {
        // SAFETY: this is its type in both libraries, and they are never unloaded.
        Self { library, handle, run: *unsafe { library.0.get(b"subject_run") }.unwrap() }
    }
}

impl Subject for Foreign {
    fn run(&self, call: Call, queries: &[u64], answers: &mut [u64]) {
        let (from, to) = (queries.as_ptr(), answers.as_mut_ptr());
        // SAFETY: the handle is live, and the queries are drawn in range for this structure.
        unsafe { (self.run)(self.handle, call, from, queries.len(), to, answers.len()) }
    }

    fn bytes(&self) -> Option<u64> {
        // SAFETY: this is its type in sdsl's wrapper. Ours has none: its size is its file's.
        unsafe { call!(self.library, subject_bytes(self.handle => Handle) -> u64) }.ok()
    }

    fn save(&self, path: &Path) {
        let path = c_string(path);
        // SAFETY: this is its type in both libraries.
        unsafe {
            call!(self.library, subject_save(self.handle => Handle, path.as_ptr() => *const c_char))
        }
        .unwrap();
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        // SAFETY: this is its type in both libraries, and the handle is not used again.
        unsafe { call!(self.library, subject_close(self.handle => Handle)) }.unwrap();
    }
}
