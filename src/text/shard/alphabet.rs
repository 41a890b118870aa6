//! Numbers the bytes that occur in a shard.

/// The symbol that ends the text, and the one between two pieces. The bytes follow, in their order.
pub(in crate::text) const END: u16 = 0;
pub(in crate::text) const SEPARATOR: u16 = 1;

/// The bytes of a set that has a bit for each, in order.
pub(super) fn members(set: &[u8; 32]) -> impl Iterator<Item = u8> {
    (0..=255u8).filter(|&byte| set[usize::from(byte / 8)] >> (byte % 8) & 1 == 1)
}

#[derive(Clone, Copy)]
pub(in crate::text) struct Alphabet {
    /// [`END`] for a byte that does not occur.
    symbols: [u16; 256],
    /// By the low bits of a symbol, which differ for all that are bytes.
    bytes: [u8; 256],
    pub len: u16,
}

impl Alphabet {
    /// If it `folds`, a lower-case letter has the symbol of its capital.
    pub(in crate::text) fn new(set: &[u8; 32], folds: bool) -> Self {
        let mut alphabet = Self { symbols: [END; 256], bytes: [0; 256], len: SEPARATOR + 1 };
        for byte in members(set) {
            alphabet.symbols[usize::from(byte)] = alphabet.len;
            alphabet.bytes[usize::from(alphabet.len % 256)] = byte;
            alphabet.len += 1;
        }
        if folds {
            alphabet.symbols.copy_within(usize::from(b'A')..=usize::from(b'Z'), b'a'.into());
        }
        alphabet
    }

    #[inline(always)]
    pub(in crate::text) fn symbol(&self, byte: u8) -> u16 {
        self.symbols[usize::from(byte)]
    }

    /// Of a symbol that is no byte, any byte.
    #[inline(always)]
    pub(super) fn byte(&self, symbol: u16) -> u8 {
        self.bytes[usize::from(symbol % 256)]
    }
}
