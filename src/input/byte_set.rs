//! The `--ones` set, which makes a bit of each byte.

use std::str::FromStr;

use anyhow::{Result, bail, ensure};

use super::gather::pack::pack;
use super::show::quote;
use crate::error::Error;

/// A set of byte values, written as for `tr`.
///
/// ```
/// use spider_index::input::ByteSet;
///
/// assert!(r"a-z\n[:digit:]".parse::<ByteSet>().is_ok());
/// assert!("z-a".parse::<ByteSet>().is_err());
/// ```
#[derive(Clone, Debug)]
pub struct ByteSet {
    members: [bool; 256],
}

impl FromStr for ByteSet {
    type Err = Error;

    fn from_str(set: &str) -> Result<Self, Error> {
        Self::parse(set).map_err(|error| Error::invalid(error.to_string()))
    }
}

impl ByteSet {
    fn parse(set: &str) -> Result<Self> {
        if let Some(c) = set.chars().find(|c| !c.is_ascii()) {
            bail!(
                "{} is outside ASCII, and a set holds single bytes; write a byte as \\xHH",
                quote(c.to_string())
            );
        }
        ensure!(!set.is_empty(), "the set is empty");
        let mut members = [false; 256];
        let mut rest = set.as_bytes();
        while !rest.is_empty() {
            if let Some(is_member) = take_class(&mut rest)? {
                (0..=255).filter(is_member).for_each(|byte| members[usize::from(byte)] = true);
                continue;
            }
            let first = take_byte(&mut rest)?;
            let mut last = first;
            if let [b'-', _, ..] = rest {
                rest = &rest[1..];
                last = take_byte(&mut rest)?;
            }
            ensure!(
                first <= last,
                "the range {} runs backwards; for a hyphen, write \\-",
                quote([first, b'-', last])
            );
            members[usize::from(first)..=usize::from(last)].fill(true);
        }
        Ok(Self { members })
    }

    pub(super) fn pack(&self, bytes: &[u8], packed: &mut Vec<u8>) {
        // A few ranges can be compared with many bytes at once.
        let ranges = self.ranges();
        match ranges.len() {
            1 => pack_ranges::<1>(&ranges, bytes, packed),
            2 => pack_ranges::<2>(&ranges, bytes, packed),
            3..=4 => pack_ranges::<4>(&ranges, bytes, packed),
            _ => {
                let is_member = |byte: &u8| u8::from(self.members[usize::from(*byte)]);
                let join =
                    |eight: &[u8]| eight.iter().map(is_member).rfold(0, |all, bit| all * 2 + bit);
                let (eights, rest) = bytes.as_chunks::<8>();
                packed.clear();
                packed.extend(eights.iter().map(|eight| join(eight)));
                packed.push(join(rest));
            }
        }
    }

    fn ranges(&self) -> Vec<(u8, u8)> {
        let mut ranges = Vec::new();
        for byte in (0..=255).filter(|&byte| self.members[usize::from(byte)]) {
            match ranges.last_mut() {
                Some((_, last)) if *last + 1 == byte => *last = byte,
                _ => ranges.push((byte, byte)),
            }
        }
        ranges
    }
}

/// Fewer than `N` ranges are repeated.
fn pack_ranges<const N: usize>(ranges: &[(u8, u8)], bytes: &[u8], packed: &mut Vec<u8>) {
    let ranges: [_; N] = std::array::from_fn(|at| ranges[at % ranges.len()]);
    pack(bytes, packed, |byte| {
        ranges
            .iter()
            .fold(false, |any, &(first, last)| any | (byte.wrapping_sub(first) <= last - first))
    });
}

type Class = fn(&u8) -> bool;

/// Takes `[:name:]` off the front, if it is there.
fn take_class(rest: &mut &[u8]) -> Result<Option<Class>> {
    let Some(inner) = rest.strip_prefix(b"[:") else { return Ok(None) };
    let Some(end) = inner.windows(2).position(|pair| pair == b":]") else { return Ok(None) };
    *rest = &inner[end + 2..];
    Ok(Some(match &inner[..end] {
        b"alnum" => u8::is_ascii_alphanumeric,
        b"alpha" => u8::is_ascii_alphabetic,
        b"blank" => |byte| matches!(byte, b' ' | b'\t'),
        b"cntrl" => u8::is_ascii_control,
        b"digit" => u8::is_ascii_digit,
        b"graph" => u8::is_ascii_graphic,
        b"lower" => u8::is_ascii_lowercase,
        b"print" => |byte| matches!(byte, b' '..=b'~'),
        b"punct" => u8::is_ascii_punctuation,
        b"space" => |byte| matches!(byte, b' ' | b'\t'..=b'\r'),
        b"upper" => u8::is_ascii_uppercase,
        b"xdigit" => u8::is_ascii_hexdigit,
        name => bail!(
            "no class is named {}; there are alnum, alpha, blank, cntrl, digit, graph, lower, \
             print, punct, space, upper and xdigit",
            quote(name)
        ),
    }))
}

/// Takes one character or escape off the front of a set that is not empty.
fn take_byte(rest: &mut &[u8]) -> Result<u8> {
    let (byte, len) = match **rest {
        [b'[', b'=', byte, b'=', b']', ..] => (byte, 5),
        [b'\\', b'0'..=b'7', ..] => escaped_number(rest, 1, 8, 3)?,
        [b'\\', b'x', ..] => escaped_number(rest, 2, 16, 2)?,
        [b'\\', letter, ..] => match b"abtnvfr".iter().position(|&known| known == letter) {
            Some(at) => (7 + at as u8, 2),
            // `\d` or `\s` would quietly mean the letter.
            None if letter.is_ascii_alphanumeric() => {
                bail!("{} is not an escape; classes are written like [:digit:]", quote(&rest[..2]))
            }
            None => (letter, 2),
        },
        _ => (rest[0], 1),
    };
    *rest = &rest[len..];
    Ok(byte)
}

fn escaped_number(escape: &[u8], start: usize, radix: u32, most: usize) -> Result<(u8, usize)> {
    let digits = escape[start..].iter().take(most).map_while(|&c| char::from(c).to_digit(radix));
    let (value, end) =
        digits.fold((0, start), |(value, end), digit| (value * radix + digit, end + 1));
    match u8::try_from(value) {
        Ok(byte) if end > start => Ok((byte, end)),
        _ => bail!(
            "{} is not a byte; write \\000 to \\377, or \\x00 to \\xff",
            quote(&escape[..end])
        ),
    }
}
