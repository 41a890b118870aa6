//! Reads the values of a sequence in order, with no search for each.

use super::sequence::{Gap, READ_BITS, Sequence};

/// How far the values of a sequence have been read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reader {
    pub gap: Gap,
    /// The upper bits from the gap on that are still to come.
    bits: u64,
}

impl Reader {
    #[inline(always)]
    pub(crate) fn new(sequence: &Sequence<'_>, gap: Gap) -> Self {
        Self { gap, bits: sequence.upper_bits(gap.upper) }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self, sequence: &Sequence<'_>) -> Option<u64> {
        let Self { gap, bits } = self;
        if gap.index >= sequence.count {
            return None;
        }
        if *bits == 0 {
            gap.upper = gap.upper.wrapping_add(READ_BITS);
            if sequence.upper_bits(gap.upper) == 0 {
                // The call gets a copy, so that the cursor can stay in registers.
                gap.upper = { *sequence }.find_far(true, gap.index);
            }
            *bits = sequence.upper_bits(gap.upper);
        }
        let value = sequence.value(gap.index, gap.upper.wrapping_add(bits.trailing_zeros().into()));
        (*bits, gap.index) = (*bits & bits.wrapping_sub(1), gap.index + 1);
        Some(value)
    }
}
