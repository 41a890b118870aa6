//! Counts the words of a text by kind, for detection to weigh.

use super::words::{
    Kind, before_comment, is_comment, is_title, is_truth, is_value, label_len, split,
};
use crate::input::tables::number::parse_number;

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
