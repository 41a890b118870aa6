//! The bit vectors of sdsl-lite: a length, perhaps a width, then words.

use std::io::{self, Read, Seek};

use anyhow::{Context, Result};

use super::raw;
use crate::input::failure::refuse;
use crate::input::gather::sink::Bits;
use crate::input::options::Options;
use crate::input::source::Source;

/// The first word: the length, and above it the width that version 3 adds.
pub fn split(word: u64) -> (u64, u8) {
    (word & (u64::MAX >> 8), (word >> 56) as u8)
}

pub fn data_bytes(len: u64) -> u64 {
    len.div_ceil(64) * 8
}

pub fn read(source: &mut Source, options: &Options, bits: &mut Bits) -> Result<()> {
    let (len, width) = split(source.word("length")?);
    if width > 1 {
        return wrong_width(width);
    }
    if width == 1 || source.left().is_some() || source.peek(1)? != [1] {
        return read_body(source, len, width == 0, bits);
    }
    // This 1 is a width or the first bits. Only the size tells, and a stream
    // shows its size at its end.
    bits.expect(len)?;
    let mut copy = options.scratch_file();
    let size = io::copy(&mut source.take(data_bytes(len) + 2), &mut copy)
        .context("cannot copy it to a scratch file")?;
    copy.rewind()?;
    read_body(&mut Source::new(copy, Some(size)), len, true, bits)
}

fn read_body(source: &mut Source, len: u64, may_have_width: bool, bits: &mut Bits) -> Result<()> {
    if may_have_width && source.left() == Some(data_bytes(len) + 1) {
        match *source.peek(1)? {
            [1] => source.advance(1),
            [width] => return wrong_width(width),
            _ => {}
        }
    }
    raw::read_words(source, len, bits)?;
    source.expect_end("sdsl bit vector")
}

fn wrong_width(width: u8) -> Result<()> {
    refuse!("this is not an sdsl bit vector: its elements would be {width} bits wide; store a "
        "bit_vector, or choose another " {format})
}
