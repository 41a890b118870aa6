//! Splits one line into cells, to learn a table's shape from its first lines.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::words;

/// Those that are least likely to be a part of a cell come first.
pub const DELIMITERS: [u8; 5] = *b"\t;,| ";

pub fn reader(delimiter: u8) -> Reader {
    ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build()
}

/// The delimiter that a line seems to use, if it has one outside quotes.
pub fn delimiter(line: &[u8]) -> Option<u8> {
    DELIMITERS.into_iter().find(|&delimiter| uses(line, delimiter))
}

pub fn uses(line: &[u8], delimiter: u8) -> bool {
    let line = if delimiter == b' ' { line.trim_ascii() } else { line };
    line.split(|&byte| byte == b'"').step_by(2).any(|outside| outside.contains(&delimiter))
}

/// The trimmed cells of a line. A run of spaces is one delimiter.
pub fn split(mut line: &[u8], delimiter: u8) -> Vec<Vec<u8>> {
    if !line.contains(&b'"') {
        // Building a CSV reader costs more than most lines do.
        return tidy(line.split(|&byte| byte == delimiter), delimiter);
    }
    let mut reader = reader(delimiter);
    let mut text = vec![0; line.len() + 1];
    let mut ends = vec![0];
    let mut len = 0;
    loop {
        let (result, read, written) = reader.read_field(line, &mut text[len..]);
        (line, len) = (&line[read..], len + written);
        match result {
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::Field { .. } => ends.push(len),
            ReadFieldResult::OutputFull | ReadFieldResult::End => break,
        }
    }
    tidy(ends.windows(2).map(|pair| &text[pair[0]..pair[1]]), delimiter)
}

fn tidy<'a>(cells: impl Iterator<Item = &'a [u8]>, delimiter: u8) -> Vec<Vec<u8>> {
    let cells = cells.map(words::trim).filter(|cell| delimiter != b' ' || !cell.is_empty());
    cells.map(<[u8]>::to_vec).collect()
}

/// The number of cells up to the last that holds something.
pub fn filled(cells: &[Vec<u8>]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}
