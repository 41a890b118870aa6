//! The interleaved layout on the kernel that is known at compile time.

use std::marker::PhantomData;

use crate::arch::Cpu;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use crate::arch::neon::Neon as Best;
#[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
use crate::arch::portable::Portable as Best;
use crate::bits::dense::packing::{Interleaved, PackingId};
use crate::bits::dense::sections::Dense;
use crate::bits::dense::{rank, select};

/// The kernel. It is empty in another layout, or if another kernel was asked for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inline<'a>(Option<Best>, PhantomData<&'a ()>);

pub(crate) type Rank<'a> = Inline<'a>;
pub(crate) type Select<'a> = Inline<'a>;

impl<'a> Inline<'a> {
    pub(crate) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        let ops = if let Cpu::Neon(ops) = cpu { Some(ops) } else { None };
        #[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
        let ops = matches!(cpu, Cpu::Portable).then_some(Best);
        Self(ops.filter(|_| dense.packing == PackingId::Interleaved), PhantomData)
    }

    /// `None` where it must be answered by a call.
    #[inline(always)]
    pub(crate) fn rank1(&self, dense: Option<&Dense<'_>>, position: u64) -> Option<u64> {
        Some(rank::rank1::<_, Interleaved>(self.0?, dense?, position))
    }

    /// The answer, or else the block that was tried, which need not exist. `None` tried nothing.
    #[inline(always)]
    pub(crate) fn select(
        &self,
        dense: &Dense<'_>,
        bit: bool,
        rank: u64,
    ) -> Option<Result<u64, u64>> {
        let ops = self.0.filter(|_| dense.samples(bit).exist())?;
        Some(select::by_samples::<_, Interleaved>(ops, dense, bit, rank))
    }
}
