//! The only parser. It reads the header, the table and the name, and trusts nothing in them.

use zerocopy::FromBytes;

use super::directory::{Directory, Entry};
use super::kind::Kind;
use super::layout::{LINE_BYTES, Layout, MAX_LEN};
use super::name::{MAX_NAME_BYTES, as_name};
use super::schema::SectionKind;
use super::shape::{LabelLengths, Sampling, SecondLevel, Shape};
use super::structures;
use super::wire::{self, Header, MAJOR, MAX_SECTIONS, REQUIRED, Row};
use crate::error::{Error, ErrorKind, Result, at_most, expect_eq};

const HEADER: &str = "header";

impl Directory {
    /// Parses the index at the start of `bytes`. More bytes may follow it.
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self> {
        let (header, table) = split_head(bytes)?;
        let layout = (Layout::ALL.iter().copied())
            .find(|layout| header.layout == layout.number())
            .ok_or_else(|| unsupported("layout", header.layout.get()))?;
        let (len, ones, file_bytes) =
            (header.len.get(), header.ones.get(), header.file_bytes.get());
        let reserved = header.reserved.iter().find(|&&byte| byte != 0);
        expect_eq(HEADER, "a reserved byte", 0, reserved.map_or(0, |&byte| byte.into()))?;
        at_most(HEADER, "the number of bits", MAX_LEN, len)?;
        let schema = structures::schema(layout);
        at_most(HEADER, "the number of ones", if schema.is_some() { 0 } else { len }, ones)?;
        expect_eq(HEADER, "the total length modulo 64", 0, file_bytes % LINE_BYTES)?;
        if file_bytes > bytes.len() as u64 {
            return Err(truncated(file_bytes, bytes));
        }

        let mut directory = Self {
            version: (header.major.get(), header.minor.get()),
            shape: Shape::bare(layout, len, ones),
            name: None,
            entries: read_table(table, file_bytes, schema.map_or(&[], |schema| schema.kinds))?,
            file_bytes,
            checksum: header.crc.get(),
        };
        directory.shape.sidecar = directory.find(Kind::Sidecar).map(|entry| entry.parameter);
        if let Some(offset) = directory.shape.sidecar {
            at_most(Kind::Sidecar.name(), "the first bit", u64::MAX - len, offset)?;
        }
        if layout.is_dense() {
            directory.shape.sampling = directory.read_sampling()?;
        }
        if let (Layout::Runs, Some(starts)) = (layout, directory.find(Kind::RunStarts)) {
            // Each run has a one, and each but the last has a zero after it.
            let (name, runs) = (Kind::RunStarts.name(), starts.parameter);
            at_most(name, "the number of runs", ones.min(len - ones + 1), runs)?;
            expect_eq(name, "the least number of runs", runs.max(ones.min(1)), runs)?;
            directory.shape.runs = runs;
        }
        let length = |kind| Some(directory.find(kind)?.length);
        directory.shape.labels =
            LabelLengths { name: length(Kind::Name), attachment: length(Kind::Attachment) };
        directory.check_against_shape()?;
        schema.map_or(Ok(()), |schema| (schema.check)(&directory))?;
        directory.name = directory.read_name(bytes)?;
        Ok(directory)
    }

    /// A damaged name would pick the wrong index, so it is checked here and not left to verify.
    fn read_name(&self, bytes: &[u8]) -> Result<Option<String>> {
        let Some(entry) = self.find(Kind::Name) else { return Ok(None) };
        let (section, stored) = (Kind::Name.name(), &bytes[entry.range()]);
        at_most(section, "the length", MAX_NAME_BYTES as u64, entry.length)?;
        expect_eq(section, "the least length", entry.length.max(1), entry.length)?;
        expect_eq(section, "the checksum", entry.crc.into(), crc32fast::hash(stored).into())?;
        let unprintable =
            |at| Error::damaged(section, "bytes of printable text", entry.length, at as u64);
        Ok(Some(as_name(stored).map_err(unprintable)?.to_owned()))
    }

    /// The sampling that the parameters give. Where a section is missing or stray, the result
    /// is such that `check_against_shape` names it.
    fn read_sampling(&self) -> Result<[Option<Sampling>; 2]> {
        let log = |kind: Kind, limit: u64| {
            let parameter = self.find(kind).map_or(0, |entry| entry.parameter);
            at_most(kind.name(), "log2 of the sampling interval", limit, parameter)?;
            Ok::<_, Error>(parameter as u32)
        };
        let has = |kind| self.find(kind).is_some();
        let mut sampling = [None; 2];
        for (kinds, sampling) in
            Kind::SAMPLES.iter().zip(&mut sampling).filter(|(kinds, _)| has(kinds.high))
        {
            let high = log(kinds.high, Sampling::MAX_LOG)?;
            // The ones pick the second level, and the zeros may follow them.
            let second = if has(Kind::Select1Low) {
                SecondLevel::Low(log(kinds.low, high.into())?)
            } else if has(Kind::Select1Spans) {
                if has(kinds.spans) { SecondLevel::Spans } else { SecondLevel::None }
            } else if has(Kind::Select1Direct) && has(kinds.direct) {
                SecondLevel::Direct(log(kinds.direct, high.into())?.max(1))
            } else {
                SecondLevel::None
            };
            *sampling = Some(Sampling { high, second });
        }
        let found = sampling[1].is_some().into();
        expect_eq(Kind::Select1High.name(), "sections of this kind", 1, found)?;
        Ok(sampling)
    }

    fn check_against_shape(&self) -> Result<()> {
        for kind in Kind::ALL {
            let (wanted, found) = (self.shape.section(kind), self.find(kind));
            let (name, count) = (kind.name(), found.is_some().into());
            expect_eq(name, "sections of this kind", wanted.is_some().into(), count)?;
            if let (Some((length, parameter)), Some(entry)) = (wanted, found) {
                expect_eq(name, "the length", length, entry.length)?;
                expect_eq(name, "the parameter", parameter, entry.parameter)?;
            }
        }
        Ok(())
    }
}

/// The header and the table, once their checksum is known to be right.
fn split_head(bytes: &[u8]) -> Result<(&Header, &[Row])> {
    if !wire::starts_like_an_index(bytes) {
        return Err(ErrorKind::NotAnIndex.into());
    }
    let (header, rest) =
        Header::ref_from_prefix(bytes).map_err(|_| truncated(wire::table_end(0), bytes))?;
    // Another major version may keep its checksum elsewhere, so this comes first.
    if header.major != MAJOR {
        return Err(unsupported("major format version", header.major.get()));
    }
    let count = usize::from(header.sections.get());
    at_most(HEADER, "the number of sections", MAX_SECTIONS as u64, count as u64)?;
    let (table, _) = <[Row]>::ref_from_prefix_with_elems(rest, count)
        .map_err(|_| truncated(wire::table_end(count), bytes))?;
    let computed = wire::checksum(header, table);
    expect_eq(HEADER, "the checksum", header.crc.get().into(), computed.into())?;
    Ok((header, table))
}

/// Checks that the sections are distinct, aligned, in order and inside `file_bytes`. `kinds` are
/// those of the layout's own.
fn read_table(table: &[Row], file_bytes: u64, kinds: &[SectionKind]) -> Result<Vec<Entry>> {
    let mut entries: Vec<Entry> = Vec::with_capacity(table.len());
    let mut end = wire::table_end(table.len());
    for row in table {
        let number = row.kind.get();
        let own = kinds.iter().find(|kind| kind.number == number).map(|kind| kind.name);
        let entry = Entry {
            number,
            known: own.or(Kind::from_number(number).map(Kind::name)),
            required: row.flags.get() & REQUIRED != 0,
            crc: row.crc.get(),
            offset: row.offset.get(),
            length: row.length.get(),
            parameter: row.parameter.get(),
        };
        if entry.required && entry.known.is_none() {
            return Err(unsupported("required section", entry.number));
        }
        let name = &entry.name();
        let repeats = entries.iter().filter(|other| other.number == entry.number).count();
        expect_eq(name, "sections of this kind", 1, repeats as u64 + 1)?;
        expect_eq(name, "the reserved flags", 0, (row.flags.get() & !REQUIRED).into())?;
        expect_eq(name, "the offset modulo 64", 0, entry.offset % LINE_BYTES)?;
        if entry.offset < end {
            let what = "the offset overlaps or is out of order, below its limit";
            return Err(Error::damaged(name, what, end, entry.offset));
        }
        at_most(name, "the offset", file_bytes, entry.offset)?;
        at_most(name, "the length", file_bytes - entry.offset, entry.length)?;
        end = entry.offset + entry.length;
        entries.push(entry);
    }
    Ok(entries)
}

fn truncated(expected: u64, bytes: &[u8]) -> Error {
    ErrorKind::Truncated { expected, found: bytes.len() as u64 }.into()
}

fn unsupported(what: &'static str, found: u16) -> Error {
    ErrorKind::Unsupported { what, found: found.into() }.into()
}
