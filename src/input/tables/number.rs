//! Whole numbers in the ways that programs and people spell them, read exactly.

use anyhow::{Result, anyhow, ensure};

use crate::error::{Error, Message, message};
use crate::input::show::quote;

/// Marks between thousands that cannot be taken for anything else.
const GROUP_MARKS: [&str; 6] = ["_", "'", "\u{2019}", "\u{a0}", "\u{2009}", "\u{202f}"];

/// Why a word is not a whole number from 0 up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    NotANumber,
    Negative,
    Fraction,
    TooLarge,
}

impl Problem {
    /// The complaint, and the way out in a file.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::NotANumber => ("is not a number", "mend or remove it, or put '# ' before it"),
            Self::Negative => ("is negative", "counting starts at 0, so mend or remove it"),
            Self::Fraction => ("is not a whole number", "round it, or remove it"),
            Self::TooLarge => ("is too large: the limit is 2^48 bits", "mend or remove it"),
        }
    }
}

/// Reads a whole number as the command's arguments may spell it.
///
/// ```
/// for spelled in ["8000", "8_000", "8,000", "8e3"] {
///     assert_eq!(spider_index::input::parse_argument(spelled)?, 8000);
/// }
/// # Ok::<(), spider_index::Error>(())
/// ```
pub fn parse_argument(argument: &str) -> Result<u64, Error> {
    let word = argument.trim();
    if word.contains(',') && !is_grouped(word.as_bytes(), b',') {
        return Err(Error::invalid("commas go between thousands; put spaces between numbers"));
    } else if is_grouped(word.as_bytes(), b'.') {
        let problem = "the point may mark decimals or thousands; write a whole number without it";
        return Err(Error::invalid(problem));
    }
    let number = parse_number(word.replace([',', '_'], "").as_bytes());
    number.map_err(|problem| Error::invalid(format!("it {}", problem.words().0)))
}

/// Reads the numbers of one file.
#[derive(Default)]
pub struct Numbers {
    /// The first word that has fewer digits than the number it stands for.
    rounded: Option<Vec<u8>>,
}

impl Numbers {
    #[inline]
    pub fn parse(&mut self, word: &[u8]) -> Result<u64> {
        plain(word).map_or_else(|| self.parse_spelled(word), Ok)
    }

    #[inline(never)]
    fn parse_spelled(&mut self, word: &[u8]) -> Result<u64> {
        let unsigned = word.strip_prefix(b"+").unwrap_or(word);
        ensure!(
            !is_grouped(unsigned, b'.') && !is_grouped(unsigned, b','),
            "{} may have decimals or thousands separators; write whole numbers with neither, as \
             in 1 or 1000",
            quote(word)
        );
        let number = parse_number(word).map_err(Problem::words);
        let number =
            number.map_err(|(what, way_out)| anyhow!("{} {what}; {way_out}", quote(word)))?;
        if self.rounded.is_none() && may_be_rounded(unsigned, number) {
            self.rounded = Some(word.to_vec());
        }
        Ok(number)
    }

    /// A note on numbers that may have lost their last digits.
    pub fn note(&self) -> Option<Message> {
        let (word, way_out) = (quote(self.rounded.as_ref()?), "save them with all their digits");
        Some(message!("numbers such as {word} may have been rounded when saved; if so, {way_out}"))
    }
}

/// `1.23457e+06`: `%g`, awk and spreadsheets keep six digits, while a shorter `1e+05` is exact.
fn may_be_rounded(word: &[u8], number: u64) -> bool {
    let (whole, [b'.' | b',', rest @ ..]) = digits(word) else { return false };
    let (fraction, [b'e' | b'E', ..]) = digits(rest) else { return false };
    let kept = whole.len() + fraction.len();
    kept >= 6 && number.checked_ilog10().is_some_and(|power| kept <= power as usize)
}

/// Digits alone, too few to overflow.
#[inline]
pub fn plain(word: &[u8]) -> Option<u64> {
    if word.is_empty() || word.len() > 19 {
        return None;
    }
    let (eights, rest) = word.as_chunks();
    let number = eights
        .iter()
        .try_fold(0, |number, &eight| Some(number * 100_000_000 + eight_digits(eight)?))?;
    rest.iter().try_fold(number, |number, byte| {
        byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0'))
    })
}

/// Joins neighbouring digits into pairs, fours and then one number.
#[inline]
fn eight_digits(bytes: [u8; 8]) -> Option<u64> {
    let (digits, 0) = lanes(bytes) else { return None };
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

/// `12`, `+12`, `12.0`, `12,0`, `1.2e1` or `1_200`. It never goes through a
/// float, which would round a fraction away.
pub fn parse_number(word: &[u8]) -> Result<u64, Problem> {
    match plain(word).map_or_else(|| decimal(word), Ok) {
        Err(Problem::NotANumber) => decimal(&without_groups(word).ok_or(Problem::NotANumber)?),
        result => result,
    }
}

fn decimal(word: &[u8]) -> Result<u64, Problem> {
    let (negative, rest) = signed(word);
    let (whole, rest) = digits(rest);
    let (fraction, rest) = match rest {
        [b'.' | b',', rest @ ..] => digits(rest),
        _ => (&[][..], rest),
    };
    let exponent = match rest {
        [] => 0,
        [b'e' | b'E', rest @ ..] => {
            let (negative, rest) = signed(rest);
            let size = plain(rest).ok_or(Problem::NotANumber)?.min(1 << 32).cast_signed();
            if negative { -size } else { size }
        }
        _ => return Err(Problem::NotANumber),
    };
    if whole.is_empty() && fraction.is_empty() {
        return Err(Problem::NotANumber);
    }
    let is_plain = !negative && exponent == 0 && fraction.iter().all(|&digit| digit == b'0');
    if let Some(number) = plain(whole).filter(|_| is_plain) {
        return Ok(number);
    }
    let mut number = 0u64;
    let mut power = whole.len() as i64 + exponent;
    for digit in whole.iter().chain(fraction).map(|byte| u64::from(byte - b'0')) {
        power -= 1;
        if digit == 0 {
            continue;
        }
        if negative {
            return Err(Problem::Negative);
        }
        let power = u32::try_from(power.min(99)).map_err(|_| Problem::Fraction)?;
        let part = 10u64.checked_pow(power).and_then(|unit| unit.checked_mul(digit));
        number = part.and_then(|part| part.checked_add(number)).ok_or(Problem::TooLarge)?;
    }
    Ok(number)
}

fn signed(word: &[u8]) -> (bool, &[u8]) {
    match word {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, word),
    }
}

/// Splits after the leading digits, which it finds eight at a time.
#[inline]
pub fn digits(text: &[u8]) -> (&[u8], &[u8]) {
    let mut len = 0;
    while let Some(&eight) = text[len..].first_chunk() {
        match lanes(eight).1 {
            0 => len += 8,
            others => return text.split_at(len + others.trailing_zeros() as usize / 8),
        }
    }
    text.split_at(len + text[len..].iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// The values of eight digits, and marks whose lowest is in the first byte that is no digit.
#[inline]
fn lanes(bytes: [u8; 8]) -> (u64, u64) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let values = u64::from_le_bytes(bytes) ^ (EACH * 0x30);
    // A carry comes only from a byte that is no digit, and spoils only later ones.
    (values, (values | values.wrapping_add(EACH * 6)) & (EACH * 0xf0))
}

fn without_groups(word: &[u8]) -> Option<Vec<u8>> {
    let text = str::from_utf8(word).ok().filter(|_| !digits(word).0.is_empty())?;
    let mark = GROUP_MARKS.iter().find(|mark| text.contains(*mark))?;
    is_grouped(text.replace(mark, "_").as_bytes(), b'_').then(|| text.replace(mark, "").into())
}

/// Whether `word` is a number with `mark` between its thousands.
pub fn is_grouped(word: &[u8], mark: u8) -> bool {
    let (first, mut rest) = digits(word);
    if !matches!(first, [b'1'..=b'9', ..]) || first.len() > 3 || rest.first() != Some(&mark) {
        return false;
    }
    // Seven groups would be more than 64 bits, so they are several numbers.
    for _ in 0..6 {
        let Some(after) = rest.strip_prefix(&[mark]) else { break };
        let (group, after) = digits(after);
        if group.len() != 3 {
            return false;
        }
        rest = after;
    }
    match rest {
        [] => true,
        [point @ (b'.' | b','), decimals @ ..] => *point != mark && digits(decimals).1.is_empty(),
        _ => false,
    }
}

/// `12,0` or `1,2E+01`.
pub fn has_decimal_comma(word: &[u8]) -> bool {
    let (whole, [b',', rest @ ..]) = digits(word) else { return false };
    match digits(rest) {
        ([], _) => false,
        (decimals, []) => !whole.is_empty() && decimals.iter().all(|&digit| digit == b'0'),
        (decimals, [b'e' | b'E', ..]) => whole.len() == 1 && decimals.len() > 1,
        _ => false,
    }
}
