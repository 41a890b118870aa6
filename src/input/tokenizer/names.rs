//! Finds a column's name in a header.

use super::values::Kind;
use super::{cells, words};

/// The delimiter by which `line` has cells called `name`, their places, and
/// its width. Case matters only if it tells two columns apart.
pub fn find_name(line: &[u8], name: &[u8]) -> Option<(u8, Vec<usize>, usize)> {
    let has_hard = cells::delimiter(line).is_some_and(|delimiter| delimiter != b' ');
    let folded = |text: &[u8]| String::from_utf8_lossy(text).to_lowercase();
    cells::DELIMITERS.into_iter().filter(|&delimiter| delimiter != b' ' || !has_hard).find_map(
        |delimiter| {
            let cells = cells::split(line, delimiter);
            let places = |same: &dyn Fn(&[u8]) -> bool| -> Vec<usize> {
                (0..cells.len()).filter(|&at| same(&cells[at])).collect()
            };
            let found =
                [places(&|cell| cell == name), places(&|cell| folded(cell) == folded(name))];
            Some((delimiter, found.into_iter().find(|places| !places.is_empty())?, cells.len()))
        },
    )
}

/// The line, from 1, of a header in which `number` is a name, such as `2021`,
/// if the table has too few columns for it to be a count.
pub fn numeric_header<'a>(lines: impl Iterator<Item = &'a [u8]>, number: usize) -> Option<u64> {
    let name = number.to_string();
    let (mut header, mut begun) = (None, false);
    for (at, line) in (1..).zip(lines).filter(|(_, line)| !words::is_comment(line, true)) {
        let delimiter = cells::delimiter(line).unwrap_or(b',');
        let cells = cells::split(line, delimiter);
        let values = cells.iter().filter(|cell| words::is_value(cell)).count();
        if values > 0 && cells.len() >= number {
            return None;
        }
        // In a row of nothing but values, a small number is a miscount that met its like.
        let may_be_header = !begun && (values < cells.len() || number > 9);
        if may_be_header && cells.iter().any(|cell| cell == name.as_bytes()) {
            header = Some(at);
        }
        begun |= values > 0 && (delimiter != b' ' || !words::is_title(line, Kind::Positions));
    }
    header
}
