//! What `query` reads from its standard input.

use std::cell::RefCell;
use std::io::{self, Read};

use anyhow::Result;

use super::compression;
use super::guess::words::Kind;
use super::options::Options;
use super::source::Source;
use super::tables::number::Numbers;
use super::tables::records::{Naming, Records};
use super::tables::rows::Rows;
use super::tables::{self, Values};

/// Takes numbers, however they stand in lines.
pub trait Queries {
    /// Takes the next number.
    fn query(&mut self, number: u64) -> Result<()>;

    /// Ends a line, or a list in brackets, that had numbers.
    fn end_row(&mut self) -> Result<()> {
        Ok(())
    }

    /// Called before a read that may have to wait: the time to answer.
    fn before_wait(&mut self) -> Result<()>;
}

/// Takes queries that stand one to a line.
pub trait QueryLines {
    /// Takes the next line. A number that it does not need is 0.
    fn line(&mut self, name: Option<&[u8]>, numbers: [u64; 2]) -> Result<()>;

    /// Called before a read that may have to wait: the time to answer.
    fn before_wait(&mut self) -> Result<()>;
}

/// Reads numbers to the end of `reader`. No line is skipped as a title.
pub fn read_queries<Q: Queries>(reader: &mut dyn Read, queries: &mut Q) -> Result<()> {
    struct Parsed<'a, 'b, Q>(Numbers, &'a RefCell<&'b mut Q>);

    impl<Q: Queries> Values for Parsed<'_, '_, Q> {
        const KIND: Kind = Kind::Queries;

        #[inline]
        fn value(&mut self, word: &[u8]) -> Result<()> {
            self.1.borrow_mut().query(self.0.parse(word)?)
        }

        #[inline]
        fn end_row(&mut self, _width: u64) -> Result<()> {
            self.1.borrow_mut().end_row()
        }
    }

    let queries = RefCell::new(queries);
    let before_wait = || queries.borrow_mut().before_wait();
    converse(reader, before_wait, |rows| {
        tables::read_list(rows, &mut Parsed(Numbers::default(), &queries))
    })
}

/// Reads lines of `needed` numbers, one or two. A line with more cells starts with a name, and
/// further cells are ignored. Comments and the headers of BED are skipped.
pub fn read_query_lines(
    reader: &mut dyn Read,
    needed: usize,
    lines: &mut impl QueryLines,
) -> Result<()> {
    let lines = RefCell::new(lines);
    let form = if needed == 1 { "a number" } else { "a start and an end" };
    let records = Records::new(Naming::IfLonger, needed.clamp(1, 2), form, None);
    converse(
        reader,
        || lines.borrow_mut().before_wait(),
        |mut rows| {
            records
                .read(&mut rows, |name, numbers, _| lines.borrow_mut().line(name, numbers))
                .map(drop)
        },
    )
}

/// Runs `read` on the text of `reader`, and `before_wait` before each read of it.
fn converse(
    reader: &mut dyn Read,
    mut before_wait: impl FnMut() -> Result<()>,
    read: impl FnOnce(Rows) -> Result<()>,
) -> Result<()> {
    struct ReadBy<F>(F);

    impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadBy<F> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.0(out)
        }
    }

    let mut stopped = None;
    let patient = ReadBy(|out: &mut [u8]| {
        stopped = before_wait().err();
        if stopped.is_some() { Err(io::ErrorKind::Other.into()) } else { reader.read(out) }
    });
    let unpack_and_read = || {
        let mut source = Source::new(patient, None);
        // To look further would keep a person waiting who has typed one short line.
        if source.peek(1)? == [0x1f] || source.peek(2)? == [0x28, 0xb5] {
            source = compression::unpack(source, &Options::default())?.0;
        }
        read(Rows::new(&mut source))
    };
    let result = unpack_and_read();
    stopped.map_or(result, Err)
}
