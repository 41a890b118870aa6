//! The rows of every short string of a shard's common bytes, which a search starts from.

use zerocopy::little_endian::U32;

use super::alphabet::{Alphabet, members};
use super::transform::{Rows, Transform};
use crate::arch::{Cpu, Job, Ops};
use crate::error::Result;
use crate::format::cast;
use crate::storage;

/// The digit of a byte that is not common.
const RARE: u16 = 256;

#[derive(Clone, Copy)]
pub(in crate::text) struct Prefixes<'a> {
    /// A string's number has a digit for each of its bytes, and that of the last is the highest.
    table: &'a [[U32; 2]],
    digits: [u16; 256],
    base: usize,
    len: usize,
}

impl<'a> Prefixes<'a> {
    pub(super) fn new(table: &'a [u8], alphabet: &Alphabet, common: &[u8; 32], len: u64) -> Self {
        let mut by_symbol = [RARE; 258];
        for (digit, byte) in members(common).enumerate() {
            by_symbol[usize::from(alphabet.symbol(byte))] = digit as u16;
        }
        let digits =
            std::array::from_fn(|byte| by_symbol[usize::from(alphabet.symbol(byte as u8))]);
        Self { table: cast(table), digits, base: members(common).count(), len: len as usize }
    }

    /// The entry for the end of `pattern` and the bytes before that end, if the table has one.
    #[inline(always)]
    pub(super) fn find<'p>(&self, pattern: &'p [u8]) -> Option<(&'a [U32; 2], &'p [u8])> {
        let (rest, end) = pattern.split_at(pattern.len().checked_sub(self.len)?);
        let (mut number, mut all) = (0usize, 0);
        for &byte in end.iter().rev() {
            let digit = self.digits[usize::from(byte)];
            number = number.wrapping_mul(self.base).wrapping_add(digit.into());
            all |= digit;
        }
        Some((self.table.get(number).filter(|_| all < RARE)?, rest))
    }

    /// The section for the strings of `len` common bytes, of which there are `count`.
    pub(in crate::text) fn table(
        cpu: Cpu,
        transform: &Transform<'_>,
        alphabet: &Alphabet,
        common: &[u8; 32],
        len: u64,
    ) -> Result<Vec<u8>> {
        let symbols = Vec::from_iter(members(common).map(|byte| alphabet.symbol(byte)));
        let mut level = vec![[0, transform.rows]];
        for _ in 0..len {
            let mut longer = storage::with_capacity(level.len() * symbols.len())?;
            cpu.run(Lengthen { transform, symbols: &symbols, level: &level, longer: &mut longer });
            level = longer;
        }
        let mut bytes = storage::with_capacity(8 * level.len())?;
        level.as_flattened().iter().for_each(|row| bytes.extend(row.to_le_bytes()));
        Ok(bytes)
    }
}

/// Puts each symbol before each string. One that does not occur gets two zeros.
struct Lengthen<'a> {
    transform: &'a Transform<'a>,
    symbols: &'a [u16],
    level: &'a [Rows],
    longer: &'a mut Vec<Rows>,
}

impl Job for Lengthen<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        for &rows in self.level {
            for &symbol in self.symbols {
                let rows = if rows[1] > 0 { self.transform.step(ops, rows, symbol) } else { rows };
                self.longer.push(if rows[0] < rows[1] { rows } else { [0, 0] });
            }
        }
    }
}
