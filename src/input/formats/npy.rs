//! NumPy arrays: of bits, of packed bytes, or of positions.

use anyhow::{Context, Result, ensure};

use super::intervals::Intervals;
use super::npy_header::Header;
use super::positions::Positions;
use super::raw::Packed;
use crate::error::message;
use crate::input::failure::{refuse, require};
use crate::input::gather::pack::pack;
use crate::input::gather::sink::Bits;
use crate::input::options::Options;
use crate::input::show::quote;
use crate::input::source::Source;

const WHAT: &str = "NumPy array";

/// One element a bit.
pub fn read_bits(source: &mut Source, bits: &mut Bits) -> Result<()> {
    let header = Header::read(source)?;
    bits.expect(header.elements)?;
    let spelling = Spelling::of(&header);
    let (mut packed, mut done) = (Vec::new(), 0);
    source.for_each_chunk(header.bytes(), header.size, |chunk| {
        let len = ((chunk.len() / header.size) as u64).min(bits.room());
        let chunk = &chunk[..len as usize * header.size];
        let stray = match header.size {
            1 => pack_bytes(chunk, header.kind == b'b', &mut packed),
            2 => spelling.pack::<2>(chunk, &mut packed),
            4 => spelling.pack::<4>(chunk, &mut packed),
            8 => spelling.pack::<8>(chunk, &mut packed),
            _ => spelling.pack::<16>(chunk, &mut packed),
        };
        if let Some(at) = stray {
            let packed = message!("if it is from numpy.packbits, add " {bit_order = "msb"} "; ");
            let packed = if (header.kind, header.size) == (b'u', 1) { packed } else { "".into() };
            refuse!("element " ((done + at as u64).to_string()) " of the array is neither 0 nor 1; "
                (packed) "if it lists positions, add " {format = "positions"});
        }
        done += len;
        bits.push(&packed, 0..len)
    })?;
    source.expect_end(WHAT)
}

/// Packs one-byte elements, and returns the first that is no bit.
fn pack_bytes(chunk: &[u8], is_bool: bool, packed: &mut Vec<u8>) -> Option<usize> {
    pack(chunk, packed, |&byte| byte != 0);
    // To NumPy, any bool that is not 0 is true.
    if is_bool || chunk.iter().fold(0, |all, byte| all | byte) <= 1 {
        return None;
    }
    chunk.iter().position(|&byte| byte > 1)
}

/// How a type stores 0 and 1, with an element's bytes read as a little-endian number.
struct Spelling {
    /// The bits that a zero must have clear: all but signs and padding.
    magnitude: u128,
    /// The bits that a one must match, and their value, in each of two forms.
    ones: [(u128, u128); 2],
}

impl Spelling {
    fn of(header: &Header) -> Self {
        let part = if header.kind == b'c' { header.size / 2 } else { header.size };
        let stored = |value: u128| {
            let mut bytes = value.to_le_bytes();
            if header.big_endian {
                bytes.chunks_mut(part).for_each(<[u8]>::reverse);
            }
            u128::from_le_bytes(bytes)
        };
        let all = u128::MAX;
        let (sign, one) = match (header.kind, part) {
            (b'i' | b'u' | b'b', _) => (0, 1),
            (_, 2) => (1 << 15, 0x3c00),
            (_, 4) => (1 << 31, 1f32.to_bits().into()),
            (_, 8) => (1 << 63, 1f64.to_bits().into()),
            // A long double is IEEE's 128 bits, or x86's 80 and then anything.
            _ if cfg!(any(target_arch = "x86", target_arch = "x86_64")) => {
                let ones = [(all >> 48, 0x3fff_8000 << 48), (all, 0x3fff << 112)];
                let ones = ones.map(|(mask, one)| (stored(mask), stored(one)));
                return Self { magnitude: stored(all >> 49), ones };
            }
            _ => (1 << 127, 0x3fff << 112),
        };
        let imaginary_sign = if header.kind == b'c' { sign << (8 * part) } else { 0 };
        let one = (stored(!imaginary_sign), stored(one));
        Self { magnitude: stored(!sign & !imaginary_sign), ones: [one; 2] }
    }

    /// Packs elements of `N` bytes, and returns the first that is no bit.
    fn pack<const N: usize>(&self, chunk: &[u8], packed: &mut Vec<u8>) -> Option<usize> {
        let elements = chunk.as_chunks::<N>().0;
        let is_one = |value: u128| self.ones.iter().any(|&(mask, one)| value & mask == one);
        pack(elements, packed, |element| is_one(widen(element)));
        let mut values = elements.iter().map(|element| widen(element));
        values.position(|value| !(is_one(value) | (value & self.magnitude == 0)))
    }
}

#[inline]
fn widen(element: &[u8]) -> u128 {
    let mut bytes = [0; 16];
    bytes[..element.len()].copy_from_slice(element);
    u128::from_le_bytes(bytes)
}

/// `uint8` values as packed bytes.
pub fn read_packed(source: &mut Source, options: &Options, bits: &mut Bits) -> Result<()> {
    let header = Header::read(source)?;
    require!((header.kind, header.size) == (b'u', 1), "packed bits in a NumPy array must be "
        "uint8, not " (quote(&header.descr)) "; for one element a bit, use just " {format = "npy"});
    let mut packed = Packed::new(options, Some(header.elements), bits)?;
    source.for_each_chunk(header.elements, 1, |chunk| packed.push(chunk, bits))?;
    source.expect_end(WHAT)
}

/// Integers as the positions of the ones.
pub fn read_positions(source: &mut Source, options: &Options, bits: &mut Bits) -> Result<()> {
    let header = Header::read(source)?;
    let way_out = match header.shape[..] {
        [_, 2] => message!("for pairs of start and end, use " {format = "intervals"} ", or else "),
        _ => "".into(),
    };
    require!(header.is_vector(), "positions in a NumPy array must be one row or one column; "
        (way_out) "save numpy.flatnonzero(bits)");
    let mut positions = Positions::new(options, bits);
    read_numbers(source, &header, |number, _| positions.add(number))?;
    positions.finish()
}

/// Rows of a start and an end.
pub fn read_intervals(source: &mut Source, options: &Options, bits: &mut Bits) -> Result<()> {
    let header = Header::read(source)?;
    ensure!(
        matches!(header.shape[..], [_, 2] | [0]),
        "intervals in a NumPy array must have the shape (n, 2); save numpy.column_stack([starts, ends])"
    );
    let (mut intervals, mut start) = (Intervals::new(options), 0);
    read_numbers(source, &header, |number, at| match at % 2 {
        0 => {
            start = number;
            Ok(())
        }
        _ => intervals.add([start, number], 0),
    })?;
    intervals.finish(bits)
}

/// Gives `take` each element as a whole number, and its place.
pub fn read_numbers(
    source: &mut Source,
    header: &Header,
    mut take: impl FnMut(u64, u64) -> Result<()>,
) -> Result<()> {
    require!(matches!((header.kind, header.size), (b'i' | b'u', _) | (b'f', 8)),
        "positions in a NumPy array must be integers, not " (quote(&header.descr))
        "; for one element a bit, use just " {format = "npy"});
    let mut at = 0u64;
    source.for_each_chunk(header.bytes(), header.size, |chunk| {
        for element in chunk.chunks_exact(header.size) {
            whole_number(element, header)
                .and_then(|number| take(number, at))
                .with_context(|| format!("element {at}"))?;
            at += 1;
        }
        Ok(())
    })?;
    source.expect_end(WHAT)
}

#[inline]
fn whole_number(element: &[u8], header: &Header) -> Result<u64> {
    let unused = 64 - 8 * element.len();
    let mut value = match element.try_into() {
        Ok(word) => u64::from_le_bytes(word),
        Err(_) => widen(element) as u64,
    };
    if header.big_endian {
        value = value.swap_bytes() >> unused;
    }
    if header.kind == b'f' {
        let float = f64::from_bits(value);
        ensure!(float as u64 as f64 == float, "{float:?} is not a whole number from 0 up");
        return Ok(float as u64);
    }
    let signed = (value << unused).cast_signed() >> unused;
    ensure!(header.kind == b'u' || signed >= 0, "{signed} is negative");
    Ok(value)
}
