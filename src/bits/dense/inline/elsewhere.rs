//! The interleaved layout on the kernel that is known at compile time.

use crate::arch::Cpu;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use crate::arch::neon::Neon as Best;
#[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
use crate::arch::portable::Portable as Best;
use crate::bits::dense::packing::{Interleaved, PackingId};
use crate::bits::dense::sections::Dense;
use crate::bits::dense::{rank, select};

/// Rank gives `None` where it must be answered by a call. The default answers nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inline<'a> {
    /// `None` in another layout, or on another kernel.
    index: Option<(Best, Dense<'a>)>,
    /// For zeros, then for ones: whether there are the default levels.
    has_two_levels: [bool; 2],
}

impl<'a> Inline<'a> {
    pub(crate) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        let ops = if let Cpu::Neon(ops) = cpu { Some(ops) } else { None };
        #[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
        let ops = matches!(cpu, Cpu::Portable).then_some(Best);
        let has_two_levels = [false, true]
            .map(|bit| dense.samples(bit).has_two_levels() && !dense.samples(bit).is_complete());
        let index = ops.filter(|_| dense.packing == PackingId::Interleaved).zip(Some(*dense));
        Self { index, has_two_levels }
    }

    #[inline(always)]
    pub(crate) fn rank1(&self, position: u64) -> Option<u64> {
        let (ops, dense) = self.index.as_ref()?;
        Some(rank::rank1::<_, Interleaved>(*ops, dense, position))
    }

    /// The answer, or else the block that was tried, which need not exist, if one was.
    #[inline(always)]
    pub(crate) fn select(&self, bit: bool, rank: u64) -> Result<u64, Option<u64>> {
        let (ops, dense) =
            self.index.as_ref().filter(|_| self.has_two_levels[usize::from(bit)]).ok_or(None)?;
        select::try_both_sides::<_, Interleaved, true>(*ops, dense, bit, rank).map_err(Some)
    }
}
