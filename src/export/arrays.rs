//! The formats that hold every bit: packed bytes, a line of digits, and NumPy's booleans.

use std::io::{Result, Write};

use zerocopy::IntoBytes;

use crate::bits::view::IndexView;
use crate::input::BitOrder;

/// Bytes that are written at a time.
const CHUNK: u64 = 1 << 18;

/// Lends `write` a buffer for each chunk of `len` items, with the number of the first.
fn in_chunks<T: Clone + Default>(
    len: u64,
    mut write: impl FnMut(u64, &mut [T]) -> Result<()>,
) -> Result<()> {
    let mut buffer = vec![T::default(); len.min(CHUNK) as usize];
    let mut starts = (0..len).step_by(CHUNK as usize);
    starts.try_for_each(|start| write(start, &mut buffer[..CHUNK.min(len - start) as usize]))
}

pub(super) fn raw(
    view: IndexView<'_>,
    order: BitOrder,
    out: &mut impl Write,
    progress: &mut impl FnMut(u64),
) -> Result<()> {
    in_chunks(view.len().div_ceil(8), |start, bytes| {
        progress(8 * start);
        view.read_bits(8 * start, bytes);
        if order == BitOrder::Msb {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        out.write_all(bytes)
    })
}

/// A byte for each bit: `zero`, or one more.
pub(super) fn spread(
    view: IndexView<'_>,
    zero: u8,
    out: &mut impl Write,
    progress: &mut impl FnMut(u64),
) -> Result<()> {
    let mut bytes = Vec::new();
    in_chunks(view.len(), |start, bits| {
        progress(start);
        view.read_bools(start, bits);
        bytes.clear();
        bytes.extend(bits.as_bytes().iter().map(|bit| zero + bit));
        out.write_all(&bytes)
    })
}

/// Version 1.0, padded to 128 bytes as NumPy pads it.
pub(super) fn npy_header(len: u64) -> Vec<u8> {
    let dictionary = format!("{{'descr': '|b1', 'fortran_order': False, 'shape': ({len},), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{dictionary:<117}\n").as_bytes()].concat()
}
