//! Knows the formats that we read, and their compression, by their first bytes.

use anyhow::Result;

use super::words::{is_data, is_value};
use crate::error::{Message, message};
use crate::format::MAGIC;
use crate::input::formats::sdsl;
use crate::input::formats::simple_sds::{OPTIONAL_PARTS, bit_vector_words, raw_vector_at};
use crate::input::options::{Compression, Format};
use crate::input::source::word_at;
use crate::input::tables::number::plain;

/// The compression that `head` shows. Containers that we do not open are refused.
pub fn compression(head: &[u8]) -> Result<Compression> {
    match head {
        [0x1f, 0x8b, 8, ..] => Ok(Compression::Gzip),
        // The second is a skippable frame, with which pzstd starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Ok(Compression::Zstd),
        _ => container(head).map_or(Ok(Compression::None), |one| Err(one.refusal("build").into())),
    }
}

/// A kind of file that we do not open.
pub struct Container {
    pub what: &'static str,
    /// `COMMAND` stands for the command that was run.
    remedy: &'static str,
}

pub fn container(head: &[u8]) -> Option<Container> {
    let (what, remedy) = match head {
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            ("compressed with xz", "pipe it in: xz -dc FILE | spider-index COMMAND - OUTPUT")
        }
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, ..] => {
            ("compressed with bzip2", "pipe it in: bzip2 -dc FILE | spider-index COMMAND - OUTPUT")
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => (
            "a zip archive, as .npz and .xlsx files are",
            "unzip the one file that you want, or save the sheet as CSV",
        ),
        _ if head.starts_with(&MAGIC) => {
            ("already an index", "get its bits with `spider-index export`")
        }
        _ => return None,
    };
    Some(Container { what, remedy })
}

impl Container {
    pub fn refusal(&self, command: &str) -> Message {
        let (what, remedy) = (self.what, self.remedy.replace("COMMAND", command));
        message!("this is {what}; {remedy}. To read its bytes as they are, add " {compression = "none"})
    }
}

const COOKIE_WITHOUT_RUNS: usize = 12346;
const COOKIE_WITH_RUNS: usize = 12347;

/// Whether `head` starts as a Roaring bitmap does, though it may be cut short.
pub fn is_roaring(head: &[u8]) -> bool {
    is_narrow_roaring(head) || is_wide_roaring(head)
}

pub fn is_wide_roaring(head: &[u8]) -> bool {
    matches!(word_at(head, 0), Some(1..0x1_0000_0000))
        && head.get(12..).is_some_and(is_narrow_roaring)
}

fn is_narrow_roaring(head: &[u8]) -> bool {
    let half = |at: usize| Some(usize::from(u16::from_le_bytes(*head.get(at..)?.first_chunk()?)));
    let word = |at: usize| Some(half(at)? | half(at + 2)? << 16);
    let (containers, keys, has_offsets) = match (half(0), half(2), word(4)) {
        (Some(COOKIE_WITHOUT_RUNS), Some(0), Some(containers @ ..=65536)) => {
            (containers, 8, containers > 0)
        }
        // This cookie is only two bytes, so some keys must show to rule out chance.
        (Some(COOKIE_WITH_RUNS), Some(last), _) if last < 4 || head.len() > 40 + last / 8 => {
            (last + 1, 4 + (last + 1).div_ceil(8), last >= 3)
        }
        _ => return false,
    };
    // Keys rise, and the first offset points just past the offsets.
    (0..containers).map_while(|i| half(keys + 4 * i)).is_sorted_by(|a, b| a < b)
        && (!has_offsets
            || word(keys + 4 * containers).is_none_or(|at| at == keys + 8 * containers))
}

/// Whether a file that starts with `head` has just the size that it would as sdsl.
pub fn is_sdsl(head: &[u8], size: u64) -> bool {
    word_at(head, 0).map(sdsl::split).is_some_and(|(len, width)| {
        let plain = 8 + sdsl::data_bytes(len);
        (width <= 1 && size == plain)
            || (width == 0 && head.get(8) == Some(&1) && size == plain + 1)
    })
}

/// Whether a file that starts with `head` has just the size that it would as simple-sds.
pub fn is_simple_sds(head: &[u8], size: u64) -> bool {
    let total = size / 8;
    let as_bit_vector = |words: u64| {
        let mut at = 3 + words;
        for left in (1..=OPTIONAL_PARTS).rev() {
            match word_at(head, at) {
                Some(part) => at = at.saturating_add(part).saturating_add(1),
                // The rest is out of sight, but by now chance is ruled out.
                None => return words > 0 && at.saturating_add(left) <= total,
            }
        }
        at == total
    };
    size.is_multiple_of(8)
        && (raw_vector_at(head, 0).is_some_and(|words| 2 + words == total)
            || bit_vector_words(head).is_some_and(as_bit_vector))
}

/// Whether `head` starts as FASTA does: a header, and then a line of letters.
pub fn is_fasta(head: &[u8]) -> bool {
    let mut lines =
        head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let is_bases =
        |line: &[u8]| line.iter().all(|byte| byte.is_ascii_alphabetic() || b"*-.".contains(byte));
    head.starts_with(b">") && lines.find(|line| line[0] != b'>').is_some_and(is_bases)
}

/// The format that a line shows, if it is one of the first of VCF or GFF.
pub fn genome_table(line: &[u8]) -> Option<Format> {
    let is_bases =
        |cell: &[u8]| !cell.is_empty() && cell.iter().all(|byte| b"ACGTNacgtn".contains(byte));
    let is_number = |cell| plain(cell).is_some();
    match line.splitn(9, |&byte| byte == b'\t').collect::<Vec<_>>()[..] {
        [first, ..] if first.starts_with(b"##fileformat=VCF") => Some(Format::Vcf),
        [first, ..] if first.starts_with(b"##gff-version") => Some(Format::Gff),
        [b"#CHROM", b"POS", b"ID", b"REF", ..] => Some(Format::Vcf),
        // A row cannot be BED if its third cell is no number.
        [[b'#', ..], ..] => None,
        [_, _, third, ..] if is_value(third) => None,
        [_, _, _, start, end, _, [b'+' | b'-' | b'.' | b'?'], [b'.' | b'0'..=b'2'], ..]
            if is_number(start) && is_number(end) =>
        {
            Some(Format::Gff)
        }
        [_, position, _, bases, _, quality, _, _, ..]
            if is_number(position) && is_bases(bases) && is_data(quality) =>
        {
            Some(Format::Vcf)
        }
        _ => None,
    }
}

/// Whether a line is of the header of Picard's interval lists, such as `@SQ\tSN:chr1`.
pub fn is_picard(line: &[u8]) -> bool {
    matches!(line, [b'@', b'A'..=b'Z', b'A'..=b'Z', b'\t', _, _, b':', ..])
        || line.starts_with(b"@CO\t")
}
