//! Bits written out: `0` and `1`, or `true` and `false`.

use anyhow::{Result, ensure};

use crate::input::failure::{refuse, require};
use crate::input::gather::pack::pack;
use crate::input::gather::sink::Bits;
use crate::input::guess::words::{Kind, is_letter, is_null, take_truth};
use crate::input::options::Options;
use crate::input::show::quote;
use crate::input::source::Source;
use crate::input::tables::number::parse_number;
use crate::input::tables::rows::Rows;
use crate::input::tables::values::missing;
use crate::input::tables::{self, Values};

pub fn read(source: &mut Source, is_sheet: bool, options: &Options, bits: &mut Bits) -> Result<()> {
    let mut text = Text {
        bits,
        pending: Vec::new(),
        packed: Vec::new(),
        is_sheet,
        one_a_cell: options.column.is_some().then_some(true),
        mid_word: false,
        letters: options.column.is_none().then_some(false),
    };
    let notes = tables::read(Rows::new(source), is_sheet, options, &mut text)?;
    text.flush()?;
    bits.notes.extend(notes);
    Ok(())
}

struct Text<'a, 'b> {
    bits: &'a mut Bits<'b>,
    /// A byte for each bit that has not gone out; its lowest bit is the value.
    pending: Vec<u8>,
    packed: Vec<u8>,
    is_sheet: bool,
    /// In a column of single bits, `10` is a mistake and not two bits.
    one_a_cell: Option<bool>,
    /// Whether the word in hand is the rest of a very long one.
    mid_word: bool,
    /// Whether the bits are `t` and `f`. Among others, such a letter may be a repeated header.
    letters: Option<bool>,
}

impl Text<'_, '_> {
    /// Takes the bits that are run together at the front of `word`, and
    /// returns the rest.
    #[inline]
    fn take_run<'w>(&mut self, mut word: &'w [u8]) -> &'w [u8] {
        if word.iter().fold(true, |all, byte| all & (byte | 1 == b'1')) {
            self.pending.extend_from_slice(word);
            return &[];
        }
        while let Some(bit) = take_truth(&mut word) {
            self.pending.push(bit.into());
        }
        word
    }

    fn flush(&mut self) -> Result<()> {
        pack(&self.pending, &mut self.packed, |byte| byte & 1 == 1);
        let len = self.pending.len() as u64;
        self.pending.clear();
        self.bits.push(&self.packed, 0..len)
    }

    #[inline]
    fn flush_if_due(&mut self) -> Result<()> {
        if self.pending.len() >= 1 << 16 { self.flush() } else { Ok(()) }
    }

    fn spelled_bit(&self, word: &[u8]) -> Result<u8> {
        match parse_number(word) {
            Ok(bit @ 0..=1) if !self.mid_word => Ok(bit as u8),
            Ok(_) if !self.mid_word => refuse!((quote(word)) " is not a bit; if these are the "
                "positions of the ones, add " {format = "positions"}),
            _ if is_null(word) => Err(missing(word, "bit")),
            _ => Err(not_bits(word)),
        }
    }
}

/// Shows a long run from just before its first stray character.
fn not_bits(word: &[u8]) -> anyhow::Error {
    let stray = word.iter().position(|byte| byte | 1 != b'1').unwrap_or(0);
    anyhow::anyhow!(
        "{} is not a bit; write 0, 1, true or false in its place",
        quote(&word[if stray > 30 { stray - 10 } else { 0 }..])
    )
}

impl Values for Text<'_, '_> {
    const KIND: Kind = Kind::Bits;

    #[inline]
    fn value(&mut self, word: &[u8]) -> Result<()> {
        let before = self.pending.len();
        if *self.letters.get_or_insert_with(|| is_letter(word)) {
            require!(is_letter(word) || is_null(word), (quote(word)) " stands among t and f; "
                "write all bits alike, or add " {header = true});
            ensure!(is_letter(word), missing(word, "bit"));
            self.pending.push(word.eq_ignore_ascii_case(b"t").into());
        } else if let [bit @ (b'0' | b'1')] = word {
            self.pending.push(*bit);
        } else if !self.take_run(word).is_empty() {
            self.pending.truncate(before);
            self.pending.push(self.spelled_bit(word)?);
        }
        let single = self.pending.len() == before + 1 && !self.mid_word;
        let one_a_cell = *self.one_a_cell.get_or_insert(self.is_sheet && single);
        require!(single || !one_a_cell, (quote(word)) " is not one bit; if these are the "
            "positions of the ones, add " {format = "positions"});
        self.mid_word = false;
        self.flush_if_due()
    }

    fn missing(&mut self, bit: bool) -> Result<()> {
        self.pending.push(bit.into());
        self.flush_if_due()
    }

    fn start_of_long_word(&mut self, start: &[u8]) -> Result<usize> {
        self.mid_word = true;
        let taken = start.len() - self.take_run(start).len();
        if taken == 0 {
            return Err(not_bits(start));
        }
        self.flush_if_due()?;
        Ok(taken)
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.pending.len() as u64 >= self.bits.room()
    }
}
