//! Tells data from titles by how the words look.

use super::number::{Problem, digits, parse_number};
use super::values::Kind;

/// What programs write for a value that they do not have, in lower case.
const MISSING: [&str; 25] = [
    "na",
    "n/a",
    "n.a.",
    "<na>",
    "nan",
    "-nan",
    "nat",
    "null",
    "\\n",
    "none",
    "nil",
    "undefined",
    "inf",
    "-inf",
    "infinity",
    "-infinity",
    "-",
    "?",
    ".",
    "#n/a",
    "#na",
    "#name?",
    "#div/0!",
    "#value!",
    "#ref!",
];

/// Spaces that are not ASCII, and the byte-order mark that joining files leaves inside.
const ODD_SPACES: [&str; 4] = ["\u{a0}", "\u{202f}", "\u{200b}", "\u{feff}"];

/// Takes `true` or `false`, in any case or as NumPy prints it, off the front of `word`.
#[inline]
pub fn take_truth(word: &mut &[u8]) -> Option<bool> {
    for (bit, name) in [(true, b"np.True_".as_slice()), (false, b"np.False_")] {
        if let Some(rest) = word.strip_prefix(name) {
            *word = rest;
            return Some(bit);
        }
    }
    let bit = word.first()?.eq_ignore_ascii_case(&b't');
    let name: &[u8] = if bit { b"true" } else { b"false" };
    let (front, rest) = word.split_at_checked(name.len())?;
    front.eq_ignore_ascii_case(name).then(|| *word = rest).map(|()| bit)
}

/// `true` or `false`, or several run together.
pub fn is_truth(mut word: &[u8]) -> bool {
    let found = take_truth(&mut word).is_some();
    while take_truth(&mut word).is_some() {}
    found && word.is_empty()
}

/// A word for a missing value, or a spreadsheet's error such as `#NUM!`.
pub fn is_missing(word: &[u8]) -> bool {
    let in_capitals = |name: &[u8]| !name.is_empty() && name.iter().all(u8::is_ascii_uppercase);
    MISSING.iter().any(|missing| word.eq_ignore_ascii_case(missing.as_bytes()))
        || word.strip_prefix(b"#").and_then(|name| name.strip_suffix(b"!")).is_some_and(in_capitals)
}

pub fn is_value(word: &[u8]) -> bool {
    is_truth(word) || parse_number(word) != Err(Problem::NotANumber)
}

/// A value, or a word that stands for one.
pub fn is_data(word: &[u8]) -> bool {
    let in_other_digits = str::from_utf8(word).is_ok_and(|word| word.chars().all(char::is_numeric));
    is_value(word) || is_missing(word) || (in_other_digits && !word.is_empty())
}

/// Takes spaces and quotes off both ends.
#[inline]
pub fn trim(mut word: &[u8]) -> &[u8] {
    loop {
        word = match word {
            [b' ' | b'\t' | b'"' | b'\'', rest @ ..] | [rest @ .., b' ' | b'\t' | b'"' | b'\''] => {
                rest
            }
            [0x80..=0xff, ..] | [.., 0x80..=0xff] => match trim_odd_space(word) {
                Some(rest) => rest,
                None => return word,
            },
            _ => return word,
        };
    }
}

#[cold]
fn trim_odd_space(word: &[u8]) -> Option<&[u8]> {
    let mut spaces = ODD_SPACES.iter().map(|space| space.as_bytes());
    spaces.find_map(|space| word.strip_prefix(space).or_else(|| word.strip_suffix(space)))
}

/// The words of some text, roughly: good for a census, not for reading values.
pub fn split(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_break = |byte: &u8| byte.is_ascii_whitespace() || b",;|[](){}".contains(byte);
    text.split(is_break).map(trim).filter(|word| !word.is_empty() && !is_numpy_type(word))
}

/// Whether `rest`, which starts with `#`, is a comment.
pub fn is_comment(rest: &[u8], data_has_begun: bool) -> bool {
    match rest {
        [b'#'] | [b'#', b' ' | b'\t' | b'\n', ..] => true,
        [b'#', ..] => !data_has_begun && !split(rest).next().is_some_and(is_missing),
        _ => false,
    }
}

/// A line up to the comment at its end.
pub fn before_comment(line: &[u8]) -> &[u8] {
    let end = memchr::memchr_iter(b'#', line).find(|&at| is_comment(&line[at..], true));
    &line[..end.unwrap_or(line.len())]
}

/// The length of R's `[12]` or `[12,]` at the start of a line of values.
pub fn label_len(line: &[u8]) -> Option<usize> {
    let (number, rest) = digits(line.trim_ascii_start().strip_prefix(b"[")?);
    let rest = rest.strip_prefix(b"] ").or_else(|| rest.strip_prefix(b",] "))?;
    let next = rest.trim_ascii_start().first()?;
    (!number.is_empty() && !b",;[]#".contains(next)).then_some(line.len() - rest.len())
}

/// Whether `word` is the key of a JSON list, which `after` must then open.
pub fn is_list_key(word: &[u8], after: &[u8]) -> bool {
    matches!(word, [b'"', .., b'"', b':']) && matches!(after, [b'[', ..] | [b' ', b'[', ..])
}

/// The wrapper in `np.int64(5)`, which is how Python prints a list of NumPy's numbers.
pub fn is_numpy_type(word: &[u8]) -> bool {
    word.strip_prefix(b"np.").is_some_and(|name| name.last().is_some_and(u8::is_ascii_digit))
}

/// Whether a cell is the label of a row of sums.
pub fn is_total(cell: &[u8]) -> bool {
    let cell = trim(cell);
    let cell = cell.strip_suffix(b":").unwrap_or(cell);
    let labels = ["total", "totals", "grand total", "sum"];
    labels.iter().any(|label| cell.eq_ignore_ascii_case(label.as_bytes()))
}

/// Whether a line above the data is a title, and not data with a mistake in it.
pub fn is_title(line: &[u8], kind: Kind) -> bool {
    match line.trim_ascii_start() {
        [b'[', b',', ..] => return true, // R's names for the columns of a matrix.
        [b'{', ..] => return false,
        _ => {}
    }
    let line = before_comment(line);
    let is_digit = |byte: &&u8| match kind {
        Kind::Bits => matches!(byte, b'0' | b'1'),
        _ => byte.is_ascii_digit(),
    };
    let (mut data, mut others, mut data_bytes, mut bytes) = (0, 0, 0, 0);
    for word in split(line) {
        *(if is_data(word) { &mut data } else { &mut others }) += 1;
        bytes += word.len();
        let mut rest = word;
        while take_truth(&mut rest).is_some() {}
        // Two truths in a row are bits with a slip; one starts a name like `true_label`.
        let truths =
            if is_truth(word) || word.len() - rest.len() > 5 { word.len() - rest.len() } else { 0 };
        data_bytes += truths + word.iter().filter(is_digit).count();
    }
    let starts_as_data = split(line).next().is_some_and(|word| word[0].is_ascii_digit());
    let opens_list = memchr::memrchr(b'[', line).is_some_and(|at| {
        let list = &line[at..];
        split(list).next().is_some_and(is_value) && (list.contains(&b',') || !list.contains(&b']'))
    });
    others > 0
        && data <= others
        && data_bytes * 2 + usize::from(starts_as_data) <= bytes
        && !opens_list
}

/// What the words of a text are, outside its comments.
#[derive(Default)]
pub struct Census {
    pub values: usize,
    pub value_bytes: usize,
    /// The values that are bits.
    pub bits: usize,
    pub others: usize,
    pub other_bytes: usize,
    /// How many values follow the titles, if they are a rising list of positions.
    pub rising: usize,
}

pub fn census(text: &[u8]) -> Census {
    let mut census = Census::default();
    let (mut previous, mut rises) = (None, true);
    for line in text.split(|&byte| byte == b'\n') {
        if is_comment(line.trim_ascii_start(), census.values > 0) {
            continue;
        }
        let line = before_comment(&line[label_len(line).unwrap_or(0)..]);
        let is_heading = census.rising == 0 && rises && is_title(line, Kind::Bits);
        for word in split(line) {
            if !is_value(word) {
                census.others += 1;
                // A slip in a long run of bits leaves the rest looking like data.
                let bits = word.iter().filter(|&byte| byte | 1 == b'1').count();
                let bits = if word.len() > 3 { bits } else { 0 };
                census.value_bytes += bits;
                census.other_bytes += word.len() - bits;
                continue;
            }
            census.values += 1;
            census.value_bytes += word.len();
            let number = parse_number(word).ok();
            let is_run = word.iter().all(|byte| byte | 1 == b'1');
            census.bits += usize::from(is_run || is_truth(word) || matches!(number, Some(0 | 1)));
            if !is_heading {
                rises &= previous < number && number < Some(crate::format::MAX_LEN);
                previous = number;
                census.rising = if rises { census.rising + 1 } else { 0 };
            }
        }
    }
    census
}
