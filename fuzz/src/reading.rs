//! Runs the command line's input parsers on a case: a line of a file name and flags, as `build`
//! takes them, and then the bytes of the file.
//!
//! There are two more flags. `--pipe` hides the size. `--drip N` sets how many bytes come at a
//! time in the second reading.

use std::io::{self, Read};
use std::ops::Range;

use anyhow::{Result, ensure};
use spider_index::{BuildOptions, Builder, MAX_LEN, Output};

use crate::input::{
    self, BitOrder, ByteSet, Column, Compression, Format, Options, Sink, parse_argument,
};

/// More than any buffer of the parsers holds.
const STRETCHED: usize = 270_000;

pub struct Case<'a> {
    pub name: &'a str,
    pub options: Options,
    pub bytes: Vec<u8>,
    is_pipe: bool,
    drip: usize,
}

impl<'a> Case<'a> {
    /// Words that make no sense are passed over, so that most mutations still reach a parser.
    /// In a few cases, a piece of the file is repeated until the file is large.
    pub fn parse(data: &'a [u8]) -> Option<Self> {
        let end = memchr::memchr(b'\n', data)?;
        let mut words = data[..end].split(|&byte| byte == b' ').flat_map(str::from_utf8);
        let (name, bytes) = (words.next()?, data[end + 1..].to_vec());
        let mut case = Self { name, options: Options::default(), bytes, is_pipe: false, drip: 7 };
        while let Some(flag) = words.next() {
            case.set(flag, &mut words);
        }
        if let Some(mut random) = crate::once_in(200, data) {
            let at = random.usize(..=case.bytes.len());
            let piece = &case.bytes[at..case.bytes.len().min(at + random.usize(1..30))];
            let more = piece.repeat(STRETCHED / piece.len().max(1));
            case.bytes = [&case.bytes[..at], &more, &case.bytes[at..]].concat();
        }
        Some(case)
    }

    fn set(&mut self, flag: &str, words: &mut impl Iterator<Item = &'a str>) -> Option<()> {
        let options = &mut self.options;
        match flag {
            "--format" => options.format = named(Format::ALL, Format::name, words.next()?),
            "--compression" => {
                options.compression = named(Compression::ALL, Compression::name, words.next()?)?;
            }
            "--bit-order" if words.next()? == "msb" => options.bit_order = Some(BitOrder::Msb),
            "--bit-order" => options.bit_order = Some(BitOrder::Lsb),
            "--ones" => options.ones = told(ByteSet::parse(words.next()?)),
            "--len" => options.len = told(parse_argument(words.next()?)),
            "--offset" => options.offset = told(parse_argument(words.next()?)),
            "--column" => options.column = Some(Column::parse(words.next()?)),
            "--header" | "--no-header" => options.header = Some(flag == "--header"),
            "--one-based" => options.one_based = true,
            "--pipe" => self.is_pipe = true,
            "--drip" => self.drip = words.next()?.parse().ok()?,
            _ => {}
        }
        Some(())
    }

    /// Checks that `read` gives the same for the bytes all at once as for a few at a time.
    pub fn read_twice<T: PartialEq>(&self, read: impl Fn(&mut dyn Read) -> Result<T>) {
        let whole = read(&mut &self.bytes[..]);
        let most = self.drip.max(1 + self.bytes.len() / 500);
        let dripped = read(&mut Drip { bytes: &self.bytes, most });
        let errors = [&whole, &dripped].map(|read| read.as_ref().err().map(|e| format!("{e:#}")));
        assert!(told(whole) == told(dripped), "the size of the reads matters: {errors:?}");
    }

    pub fn check(&self) {
        let size = (!self.is_pipe).then_some(self.bytes.len() as u64);
        self.read_twice(|reader| {
            let mut sink = Recorder::default();
            let summary = input::read(&self.options, self.name, size, reader, &mut sink)?;
            summary.notes.iter().for_each(|note| check_message(note));
            assert!(
                sink.expected.is_none_or(|len| len == sink.len),
                "a wrong length was announced"
            );
            assert!(self.options.len.is_none_or(|len| len == sink.len), "--len was not obeyed");
            let packed = sink.packed.map(|builder| builder.finish().unwrap().info().checksum);
            Ok((sink.len, packed, sink.ones))
        });
    }
}

fn named<T: Copy, const N: usize>(
    all: [T; N],
    name: fn(T) -> &'static str,
    word: &str,
) -> Option<T> {
    all.into_iter().find(|&one| name(one) == word)
}

/// The value, or else nothing once the error is known to be fit for a terminal.
pub fn told<T>(result: Result<T>) -> Option<T> {
    result.map_err(|error| check_message(&format!("{error:#}"))).ok()
}

fn check_message(message: &str) {
    assert!(!message.contains(char::is_control), "a control character in {message:?}");
    assert!(message.chars().count() < 1000, "a long value was not cut short in {message:?}");
}

struct Drip<'a> {
    bytes: &'a [u8],
    most: usize,
}

impl Read for Drip<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        (&mut self.bytes).take(self.most as u64).read(out)
    }
}

/// Holds a parser to the rules of [`Sink`]. Like a small disk, it refuses too much.
#[derive(Default)]
struct Recorder {
    expected: Option<u64>,
    len: u64,
    packed: Option<Builder>,
    ones: Vec<u64>,
}

impl Sink for Recorder {
    fn expect(&mut self, len: u64) -> Result<()> {
        assert!(len <= MAX_LEN);
        self.expected = Some(len);
        Ok(())
    }

    fn bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        if range.start == range.end {
            return Ok(());
        }
        self.len += range.end - range.start;
        ensure!(self.len < 1 << 22, "too many bits");
        let new = || Builder::new(Output::memory(), BuildOptions::new()).unwrap();
        self.packed.get_or_insert_with(new).push_bits(bytes, range).unwrap();
        Ok(())
    }

    fn zeros(&mut self, count: u64) -> Result<()> {
        self.len += count;
        assert!(Some(self.len) <= self.expected, "zeros past the announced length");
        Ok(())
    }

    fn ones_at(&mut self, positions: &[u64]) -> Result<()> {
        for &position in positions {
            assert!((self.len..self.expected.unwrap()).contains(&position));
            self.len = position + 1;
        }
        self.ones.extend(positions);
        ensure!(self.ones.len() < 1 << 16, "too many positions");
        Ok(())
    }
}
