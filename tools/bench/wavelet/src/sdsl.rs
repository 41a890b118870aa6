//! sdsl's `wm_int` and `csa_wt`, through `sdsl.cpp`.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;

use crate::data::{Op, Queries, Sequence};

unsafe extern "C" {
    fn matrix_build(
        codes: *const u32,
        period: usize,
        len: usize,
        width: u8,
        path: *const c_char,
    ) -> bool;
    fn matrix_load(path: *const c_char) -> *mut c_void;
    fn matrix_run(
        matrix: *mut c_void,
        op: Op,
        codes: *const u64,
        numbers: *const u64,
        answers: *mut u64,
        count: usize,
    );
    fn matrix_free(matrix: *mut c_void);
    fn fm_build(text: *const u8, len: usize, path: *const c_char) -> bool;
    fn fm_load(path: *const c_char) -> *mut c_void;
    fn fm_count(
        index: *mut c_void,
        patterns: *const u8,
        len: usize,
        counts: *mut u64,
        count: usize,
    );
    fn fm_free(index: *mut c_void);
}

fn c_string(path: &Path) -> CString {
    CString::new(path.as_os_str().as_encoded_bytes()).unwrap()
}

/// An object of sdsl's, and the function that frees it.
struct Owned(*mut c_void, unsafe extern "C" fn(*mut c_void));

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the two belong together, and the object is not used again.
        unsafe { self.1(self.0) }
    }
}

pub fn build_matrix(sequence: &Sequence, path: &Path) {
    let (codes, width, path) = (&sequence.period, sequence.levels() as u8, c_string(path));
    // SAFETY: the slice has this length, and the path is a C string.
    assert!(unsafe {
        matrix_build(codes.as_ptr(), codes.len(), sequence.len, width, path.as_ptr())
    });
}

pub fn load_matrix(path: &Path) -> impl Fn(&Queries, &mut [u64]) + use<> {
    // SAFETY: the file is one that `build_matrix` wrote.
    let matrix = Owned(unsafe { matrix_load(c_string(path).as_ptr()) }, matrix_free);
    assert!(!matrix.0.is_null());
    move |Queries { op, codes, numbers, .. }, answers| {
        let Owned(matrix, _) = &matrix;
        assert!(codes.len() == answers.len() && numbers.len() == answers.len());
        let (codes, numbers) = (codes.as_ptr(), numbers.as_ptr());
        // SAFETY: the slices are of one length, and every query has an answer.
        unsafe { matrix_run(*matrix, *op, codes, numbers, answers.as_mut_ptr(), answers.len()) }
    }
}

pub fn build_fm_index(text: &[u8], path: &Path) {
    // SAFETY: the slice has this length, and the path is a C string.
    assert!(unsafe { fm_build(text.as_ptr(), text.len(), c_string(path).as_ptr()) });
}

pub fn load_fm_index<const LEN: usize>(
    path: &Path,
) -> impl Fn(&[[u8; LEN]]) -> Vec<u64> + use<LEN> {
    // SAFETY: the file is one that `build_fm_index` wrote.
    let index = Owned(unsafe { fm_load(c_string(path).as_ptr()) }, fm_free);
    assert!(!index.0.is_null());
    move |patterns| {
        let (Owned(index, _), mut counts) = (&index, vec![0; patterns.len()]);
        // SAFETY: there is a count for each pattern, and each has `LEN` bytes.
        unsafe {
            fm_count(*index, patterns.as_ptr().cast(), LEN, counts.as_mut_ptr(), counts.len())
        };
        counts
    }
}
