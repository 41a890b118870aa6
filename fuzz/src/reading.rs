//! Runs the readers of input on a case: a line of a file name and flags, as `build`
//! takes them, and then the bytes of the file.
//!
//! There are two more flags. `--pipe` hides the size. `--drip N` sets how many bytes come at a
//! time in the second reading. With `--genome`, the bytes before the first `=` are that file.
//! A file that is named `wavelet` is read as a sequence of numbers, one that is named `patterns` as
//! those, and one whose name starts with `documents` as the input of a text index.

use std::fmt::Display;
use std::io::{self, Read, Write};

use anyhow::Result;
use spider_index::{BuildOptions, MAX_LEN, Output, TextIndex, TextOptions};

use crate::input::{
    DocumentOptions, Documents, Event, Input, Options, PatternSyntax, Query, parse_argument,
    read_queries,
};

/// More than any buffer of the parsers holds.
const STRETCHED: usize = 270_000;

pub struct Case<'a> {
    pub name: &'a str,
    pub options: Options,
    pub bytes: Vec<u8>,
    is_pipe: bool,
    drip: usize,
    genome: Option<tempfile::NamedTempFile>,
}

impl<'a> Case<'a> {
    /// Words that make no sense are passed over, so that most mutations still reach a parser.
    /// In a few cases, a piece of the file is repeated until the file is large.
    pub fn parse(data: &'a [u8]) -> Option<Self> {
        let end = data.iter().position(|&byte| byte == b'\n')?;
        let mut words = data[..end].split(|&byte| byte == b' ').flat_map(str::from_utf8);
        let (name, bytes) = (words.next()?, data[end + 1..].to_vec());
        let mut case = Self {
            name,
            options: Options::default(),
            bytes,
            is_pipe: false,
            drip: 7,
            genome: None,
        };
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
            "--format" => options.format = words.next()?.parse().ok(),
            "--compression" => options.compression = words.next()?.parse().ok()?,
            "--bit-order" => options.bit_order = words.next()?.parse().ok(),
            "--ones" => options.ones = told(words.next()?.parse()),
            "--len" => options.len = told(parse_argument(words.next()?)),
            "--offset" => options.offset = told(parse_argument(words.next()?)),
            "--column" => options.column = Some(words.next()?.into()),
            "--header" | "--no-header" => options.header = Some(flag == "--header"),
            "--columns" => {
                options.columns = Some(words.next()?.split(',').map(Into::into).collect())
            }
            "--by-value" => options.by_value = true,
            "--split" => options.split = true,
            "--one-based" => options.one_based = true,
            "--nulls" => options.nulls = Some(words.next()? == "1"),
            "--genome" => {
                let end = self.bytes.iter().position(|&byte| byte == b'=')?;
                let file = self.genome.insert(tempfile::NamedTempFile::new().unwrap());
                file.write_all(&self.bytes[..end]).unwrap();
                options.genome = Some(file.path().into());
                self.bytes.drain(..=end);
            }
            "--pipe" => self.is_pipe = true,
            "--drip" => self.drip = words.next()?.parse().ok()?,
            _ => {}
        }
        Some(())
    }

    /// A caller escapes the name of its file.
    pub fn shown_name(&self) -> String {
        self.name.escape_debug().take(60).collect()
    }

    /// Checks that the text gives the same queries however it comes.
    pub fn check_queries(&self, per_line: Option<usize>) {
        self.read_twice(|reader| {
            let mut found = Vec::new();
            let notes = read_queries(reader, &self.options, per_line, |query| {
                found.extend((query != Query::Wait).then(|| format!("{query:?}")));
                anyhow::Ok(())
            })?;
            notes.iter().for_each(|note| check_message(&note.to_string()));
            Ok(found)
        });
    }

    /// Checks that `read` gives the same for the bytes all at once as for a few at a time.
    pub fn read_twice<T: PartialEq>(&self, read: impl Fn(&mut dyn Read) -> Result<T>) {
        let whole = read(&mut &self.bytes[..]);
        let most = self.drip.max(1 + self.bytes.len() / 500);
        let dripped = read(&mut Drip { bytes: &self.bytes, most });
        let errors = [&whole, &dripped].map(|read| read.as_ref().err().map(|e| format!("{e:#}")));
        assert!(told(whole) == told(dripped), "the size of the reads matters: {errors:?}");
    }

    fn check_patterns(&self) {
        for syntax in [PatternSyntax::Lines, PatternSyntax::Bases, PatternSyntax::Verbatim] {
            self.read_twice(|reader| {
                let mut found = Vec::new();
                Input::from_reader(reader, "patterns", None).read_patterns(syntax, |batch| {
                    found.extend(batch.iter().map(|pattern| pattern.to_vec()));
                    anyhow::Ok(())
                })?;
                let has_records = syntax == PatternSyntax::Bases;
                assert!(has_records || !found.contains(&Vec::new()), "an empty pattern");
                Ok(found)
            });
        }
    }

    fn check_documents(&self, size: Option<u64>) {
        let mut options = DocumentOptions::default();
        options.column.clone_from(&self.options.column);
        self.read_twice(|reader| {
            let documents = Documents::from(Input::from_reader(reader, self.shown_name(), size));
            // Like a small disk, this refuses too much.
            let (built, notes) =
                documents.build(&options, Output::memory(), TextOptions::new(), |progress| {
                    (progress.pushed < 1 << 19)
                        .then_some(())
                        .ok_or(io::Error::other("too long").into())
                })?;
            notes.iter().for_each(|note| check_message(&note.to_string()));
            let bytes = built.into_bytes()?.as_ref().to_vec();
            TextIndex::from_bytes(bytes.clone()).unwrap().verify().unwrap();
            Ok(bytes)
        });
    }

    pub fn check(&self) {
        let size = (!self.is_pipe).then_some(self.bytes.len() as u64);
        if self.name == "patterns" {
            return self.check_patterns();
        }
        if self.name.starts_with("documents") {
            return self.check_documents(size);
        }
        if self.name == "wavelet" {
            return self.read_twice(|reader| {
                let input = Input::from_reader(reader, "a.csv", size);
                let (sequence, summary) = input.read_sequence(&self.options)?;
                summary.notes.iter().for_each(|note| check_message(note));
                Ok((sequence, summary.notes))
            });
        }
        self.read_twice(|reader| {
            let mut expected = None;
            // Like a small disk, this refuses too much.
            let input =
                Input::from_reader(reader, self.shown_name(), size).watch(|event| match event {
                    Event::Expect { len, bytes, .. } => {
                        assert!(len <= MAX_LEN);
                        expected = Some(len);
                        if bytes < 1 << 19 {
                            Ok(())
                        } else {
                            Err(io::Error::other("too long").into())
                        }
                    }
                    _ => Ok(()),
                });
            let (built, summary) =
                input.build(&self.options, Output::memory(), BuildOptions::new())?;
            summary.notes.iter().for_each(|note| check_message(note));
            let len = built.info().len;
            assert!(expected.is_none_or(|told| told == len), "a wrong length was announced");
            assert!(self.options.len.is_none_or(|wanted| wanted == len), "--len was not obeyed");
            Ok((summary.indexes, summary.len, summary.ones, built.info().checksum, summary.notes))
        });
    }
}

/// The value, or else nothing once the error is known to be fit for a terminal.
pub fn told<T>(result: Result<T, impl Display>) -> Option<T> {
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
