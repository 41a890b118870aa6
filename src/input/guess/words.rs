//! Tells data from titles by how the words look.

use crate::input::tables::number::{Problem, digits, parse_number};

/// What the values are, which decides what is ambiguous and what is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bits,
    Positions,
    /// The numbers of a wavelet matrix.
    Sequence,
    Queries,
}

impl Kind {
    /// Whether each row of a table has its place, so that none may be left out.
    pub fn counts_rows(self) -> bool {
        matches!(self, Self::Bits | Self::Sequence)
    }
}

/// What programs write for a value that they do not have.
const MISSING: &str = "na n/a n.a. <na> nan -nan nat null \\n none nil undefined - ? . #n/a #na \
                       #name? #div/0! #value! #ref!";

/// Takes `true` or `false`, in any case or as NumPy prints it, off the front of `word`.
#[inline]
pub fn take_truth(word: &mut &[u8]) -> Option<bool> {
    let names: [&[u8]; 4] = [b"true", b"false", b"np.True_", b"np.False_"];
    let starts =
        |name: &&[u8]| word.get(..name.len()).is_some_and(|is| is.eq_ignore_ascii_case(name));
    let at = names.iter().position(starts)?;
    *word = &word[names[at].len()..];
    Some(at % 2 == 0)
}

/// The length of the truths, such as `TrueFalse`, that `word` starts with.
fn truths(word: &[u8]) -> usize {
    let mut rest = word;
    while take_truth(&mut rest).is_some() {}
    word.len() - rest.len()
}

pub fn is_truth(word: &[u8]) -> bool {
    !word.is_empty() && truths(word) == word.len()
}

/// Whether `word` is in `list`, in any case. A `+` there stands for a space.
pub fn is_one_of(word: &[u8], list: &str) -> bool {
    let same = |(&a, b): (&u8, u8)| a.to_ascii_lowercase() == if b == b'+' { b' ' } else { b };
    list.split(' ').any(|one| one.len() == word.len() && word.iter().zip(one.bytes()).all(same))
}

/// Nothing, a word for a missing value, or a spreadsheet's error such as `#NUM!`.
#[inline]
pub fn is_null(word: &[u8]) -> bool {
    match word {
        [] => true,
        [b'0'..=b'9' | b't' | b'T' | b'f' | b'F', ..] => false,
        [b'#', name @ .., _, b'!'] if name.iter().all(u8::is_ascii_uppercase) => true,
        _ => is_one_of(word, MISSING),
    }
}

/// `t` or `f`, which are bits only in a chosen column.
pub fn is_letter(word: &[u8]) -> bool {
    matches!(word, b"t" | b"f" | b"T" | b"F")
}

/// A word that fills a cell and does not head a column.
pub fn is_answer(word: &[u8]) -> bool {
    is_one_of(word, "yes no unknown missing error maybe wahr falsch")
}

/// What may stand under a column's name, to say what it holds.
pub fn is_unit(cell: &[u8]) -> bool {
    matches!(cell, [b'(', .., b')'] | [b'[', .., b']'] | [b'<', .., b'>'])
        || is_one_of(cell, "bool boolean bit bits byte bytes int integer bp s ms ns")
}

pub const CHROMOSOMES: &str = "chr chrom #chrom chromosome contig scaffold seqid seqname seqnames";

pub fn is_value(word: &[u8]) -> bool {
    is_truth(word) || parse_number(word) != Err(Problem::NotANumber)
}

/// A value, or a word that stands for one.
pub fn is_data(word: &[u8]) -> bool {
    let in_other_digits = str::from_utf8(word).is_ok_and(|word| word.chars().all(char::is_numeric));
    let is_endless = is_one_of(word, "inf -inf infinity -infinity");
    !word.is_empty() && (is_value(word) || is_null(word) || is_endless || in_other_digits)
}

/// What the chosen column of a table may hold.
pub fn is_cell(cell: &[u8]) -> bool {
    is_data(cell) || is_letter(cell)
}

pub fn has_data(line: &[u8]) -> bool {
    split(line).any(is_data)
}

pub fn is_one_word(line: &[u8]) -> bool {
    split(line).count() == 1
}

/// Whether `cells` has a word above a value of `row`, in another column than `column`.
pub fn has_names(cells: &[&[u8]], row: &[&[u8]], column: usize) -> bool {
    let width = cells.len().min(row.len());
    (0..width).any(|at| at != column && is_value(row[at]) && !is_data(cells[at]))
}

pub fn has_pause(line: &[u8]) -> bool {
    line.windows(2).any(|pair| pair == b", ")
}

pub fn has_brackets(line: &[u8]) -> bool {
    memchr::memchr3(b'[', b'(', b'{', line).is_some()
}

/// The line with which databases and Markdown rule off a header.
pub fn is_rule(line: &[u8]) -> bool {
    line.len() >= 3 && line.iter().all(|byte| b"-=+|: ".contains(byte))
}

/// Whether a title is more than a rule or Excel's `sep=;`.
pub fn is_heading(title: &[u8]) -> bool {
    !title.starts_with(b"sep=") && !is_rule(title)
}

/// A line for the program that shows the file: UCSC's `track` and `browser`, or Excel's `sep=;`.
pub fn is_directive(line: &[u8]) -> bool {
    let first = line.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    matches!(first, b"track" | b"browser") || (first.starts_with(b"sep=") && !has_data(line))
}

/// `(25 rows)`, with which a database ends a table.
pub fn is_footer(line: &[u8]) -> bool {
    let [b'(', inner @ ..] = line.trim_ascii() else { return false };
    matches!(digits(inner), ([_, ..], b" row)" | b" rows)" | b" rows affected)"))
}

/// Whether a header and a row are as R or pandas prints them with labels that have no name.
pub fn marks_row_labels(header: &[u8], row: &[u8]) -> bool {
    row.starts_with(b"\"") || header.starts_with(b"  ")
}

/// Takes spaces and quotes off both ends.
#[inline]
pub fn trim(mut word: &[u8]) -> &[u8] {
    loop {
        word = match word {
            [b' ' | b'\t' | b'"' | b'\'', rest @ ..] => rest,
            [rest @ .., b' ' | b'\t' | b'"' | b'\''] => rest,
            // Spaces that are not ASCII, and the byte-order mark that joining files leaves inside.
            [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] => rest,
            [0xe2, 0x80, 0x8b | 0xaf, rest @ ..] | [rest @ .., 0xe2, 0x80, 0x8b | 0xaf] => rest,
            [0xef, 0xbb, 0xbf, rest @ ..] | [rest @ .., 0xef, 0xbb, 0xbf] => rest,
            _ => return word,
        };
    }
}

/// The words of some text, roughly: good for a census, not for reading values.
pub fn split(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_break = |byte: &u8| byte.is_ascii_whitespace() || b",;|[](){}".contains(byte);
    let words = text.split_inclusive(is_break).map(move |piece| {
        piece.split_at(piece.len() - usize::from(piece.last().is_some_and(is_break)))
    });
    let words = words.filter(|(word, after)| !is_wrapper(word, after));
    words.map(|(word, _)| trim(word)).filter(|word| !word.is_empty())
}

/// Whether `rest`, which starts with `#`, is a comment.
pub fn is_comment(rest: &[u8], data_has_begun: bool) -> bool {
    match rest {
        [b'#'] | [b'#', b' ' | b'\t' | b'\n', ..] => true,
        [b'#', ..] => !data_has_begun && !split(rest).next().is_some_and(is_null),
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

/// What Python prints round NumPy's values: `np.int64(`, `array(` and `dtype=uint8)`.
#[inline]
pub fn is_wrapper(word: &[u8], after: &[u8]) -> bool {
    match after.first() {
        Some(b'(') => matches!(word, [b'n', b'p', b'.', .., b'0'..=b'9'] | b"array" | b"tensor"),
        end => end == Some(&b')') && word.starts_with(b"dtype="),
    }
}

/// Whether a cell is the label of a row of sums.
#[inline]
pub fn is_total(cell: &[u8]) -> bool {
    let cell = trim(cell);
    matches!(cell, [b't' | b'T' | b's' | b'S' | b'g' | b'G', ..])
        && is_one_of(cell.strip_suffix(b":").unwrap_or(cell), "total totals grand+total sum")
}

/// Whether a line above the data is a title, and not data with a mistake in it.
pub fn is_title(line: &[u8], kind: Kind) -> bool {
    match line.trim_ascii_start() {
        [b'[', b',', ..] => return true, // R's names for the columns of a matrix.
        [b'{', ..] => return false,
        _ => {}
    }
    let line = before_comment(line);
    let is_digit =
        |byte: &&u8| (b'0'..=if kind == Kind::Bits { b'1' } else { b'9' }).contains(byte);
    let (mut data, mut others, mut data_bytes, mut bytes) = (0, 0, 0, 0);
    for word in split(line) {
        *(if is_data(word) { &mut data } else { &mut others }) += 1;
        bytes += word.len();
        // Two truths in a row are bits with a slip; one starts a name like `true_label`.
        let truths = if is_truth(word) || truths(word) > 5 { truths(word) } else { 0 };
        data_bytes += truths + word.iter().filter(is_digit).count();
    }
    let starts_as_data = split(line).next().is_some_and(|word| word[0].is_ascii_digit());
    let opens_list = memchr::memrchr(b'[', line).is_some_and(|at| {
        let list = &line[at..];
        split(list).next().is_some_and(is_value) && (list.contains(&b',') || !list.contains(&b']'))
    });
    let is_mostly_words = data_bytes * 2 + usize::from(starts_as_data) <= bytes;
    others > 0 && data <= others && is_mostly_words && !opens_list
}
