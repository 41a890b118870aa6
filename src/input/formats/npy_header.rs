//! The header of a NumPy file: a Python dictionary with three keys.
//!
//! The crates that read it bring a whole grammar of Python literals, which
//! only structured types need, and those are not bits.

use anyhow::{Context, Result, bail, ensure};

use crate::input::failure::refuse;
use crate::input::show::quote;
use crate::input::source::{HEAD, Source};

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub struct Header {
    /// The type as NumPy writes it, such as `<i8`.
    pub descr: String,
    /// NumPy's letter: `b`ool, `i`nt, `u`nsigned, `f`loat or `c`omplex.
    pub kind: u8,
    /// The bytes in an element.
    pub size: usize,
    pub big_endian: bool,
    pub elements: u64,
    pub shape: Vec<u64>,
}

impl Header {
    /// Reads the header, and checks that the data it promises is there.
    pub fn read(source: &mut Source) -> Result<Self> {
        let start = source.peek(12)?;
        let (skip, len) = match start.strip_prefix(MAGIC) {
            Some(&[1, _, a, b, ..]) => (10, usize::from(u16::from_le_bytes([a, b]))),
            Some(&[2 | 3, _, a, b, c, d]) => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            Some([major @ (0 | 4..), ..]) => bail!("NumPy format version {major} is unknown"),
            Some(_) => bail!("the file is cut short in its NumPy header"),
            None => refuse!("this does not start as a NumPy file does; choose another " {format}),
        };
        ensure!(len <= HEAD, "the NumPy header is damaged: it claims to be {len} bytes long");
        source.advance(skip);
        let text = source.peek(len)?;
        ensure!(text.len() == len, "the file is cut short in its NumPy header");
        let header = Self::parse(&String::from_utf8_lossy(text))?;
        source.advance(len);
        source.require(header.bytes())?;
        Ok(header)
    }

    pub fn bytes(&self) -> u64 {
        self.elements.saturating_mul(self.size as u64)
    }

    /// Whether at most one dimension is longer than 1.
    pub fn is_vector(&self) -> bool {
        self.shape.iter().filter(|&&len| len > 1).count() <= 1
    }

    fn parse(text: &str) -> Result<Self> {
        let damaged = || format!("the NumPy header is damaged: {}", quote(text));
        let descr = value_of(text, "descr").with_context(damaged)?;
        ensure!(!descr.starts_with('['), "the array has named fields; save just one of them");
        let descr = descr.split(['\'', '"']).nth(1).with_context(damaged)?;
        let (kind, size) = match descr.trim_start_matches(['<', '>', '|', '=']) {
            "b1" | "?" => (b'b', 1),
            code @ ("i1" | "i2" | "i4" | "i8" | "u1" | "u2" | "u4" | "u8" | "f2" | "f4" | "f8"
            | "f16" | "c8" | "c16") => (code.as_bytes()[0], code[1..].parse()?),
            _ => bail!("the array's type is {}; save it with .astype(bool)", quote(descr)),
        };
        let shape = value_of(text, "shape").and_then(parse_shape).with_context(damaged)?;
        let elements = shape.iter().fold(1, |product: u64, &len| product.saturating_mul(len));
        let big_endian = descr.starts_with('>');
        let header = Self { descr: descr.to_owned(), kind, size, big_endian, elements, shape };
        match value_of(text, "fortran_order").with_context(damaged)? {
            order if order.starts_with("False") => {}
            order if order.starts_with("True") => ensure!(
                header.is_vector(),
                "the array is in Fortran order; save numpy.ascontiguousarray(array) instead"
            ),
            _ => bail!(damaged()),
        }
        Ok(header)
    }
}

/// All that follows a key of the dictionary.
fn value_of<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let rest = text.split_once(key)?.1.strip_prefix(['\'', '"'])?;
    Some(rest.trim_start().strip_prefix(':')?.trim_start())
}

fn parse_shape(value: &str) -> Option<Vec<u64>> {
    let tuple = value.strip_prefix('(')?.split_once(')')?.0;
    // Python 2 wrote its long integers with an L.
    let lengths = tuple.trim().split_terminator(',');
    lengths.map(|len| len.trim().trim_end_matches('L').parse().ok()).collect()
}
