//! Select: predict the basic block from the samples, and try it. `search` takes over on a miss.
//!
//! All arithmetic on values from the sections wraps. On a damaged file that gives a wrong
//! block, and a block is tested before it is read.

use super::block::{refine, select_in, try_block};
use super::packing::{Packing, with_packing};
use super::predict::{self, Aim, NO_BLOCK, Prediction};
use super::search::search;
use super::sections::Dense;
use crate::arch::{Cpu, IntoCache, Job, Ops};

/// The position of the bit equal to `BIT` that has `rank` such bits before it.
#[inline(always)]
pub(crate) fn select<K: Ops, P: Packing, const BIT: bool>(
    ops: K,
    dense: &Dense<'_>,
    rank: u64,
) -> Option<u64> {
    let found = match dense.samples(BIT).exist() {
        true => by_samples::<K, P>(ops, dense, BIT, rank),
        false => try_near::<K, P>(
            ops,
            dense,
            BIT,
            rank,
            predict::block::<P>(dense, BIT, rank, aim::<P>()),
        ),
    };
    match found {
        Ok(position) => Some(position),
        Err(missed) => search::<K, P, BIT>(ops, dense, rank, missed),
    }
}

/// The common case of [`select`]: the answer, or else the block that was tried, which need not exist.
#[inline(always)]
pub(crate) fn by_samples<K: Ops, P: Packing>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
) -> Result<u64, u64> {
    match predict::by_samples::<P>(dense, bit, rank, aim::<P>()).ok_or(NO_BLOCK)? {
        Prediction::Block(block) => try_near::<K, P>(ops, dense, bit, rank, block),
        Prediction::Answer(position) => Ok(position),
    }
}

#[inline(always)]
fn aim<P: Packing>() -> Aim {
    if P::PLAIN { Aim::Holder } else { Aim::NearestStart }
}

/// Tries the best of the blocks near a prediction. No branch chooses it, since a wrong branch would
/// discard every later query in flight.
#[inline(always)]
fn try_near<K: Ops, P: Packing>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    predicted: u64,
) -> Result<u64, u64> {
    if P::PLAIN {
        dense.prefetch_bits::<P>(&mut IntoCache, predicted);
        let block = refine::<K, P>(ops, dense, bit, rank, predicted);
        return try_block::<K, P>(ops, dense, bit, rank, block).ok_or(block);
    }
    // The blocks on both sides of the nearest start are fetched at once.
    let upper = dense.inner_block::<P>(predicted).ok_or(NO_BLOCK)?;
    dense.prefetch_bits::<P>(&mut IntoCache, upper.index() - 1);
    let block = upper.back_if(rank < upper.rank(bit));
    select_in(ops, dense, bit, rank, block).ok_or(block.index())
}

/// [`select`] for a caller that knows neither the kernel nor the packing.
pub(crate) fn select_on(cpu: Cpu, dense: &Dense<'_>, bit: bool, rank: u64) -> Option<u64> {
    cpu.run(Select { dense, bit, rank })
}

struct Select<'s> {
    dense: &'s Dense<'s>,
    bit: bool,
    rank: u64,
}

impl Job for Select<'_> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Option<u64> {
        let Self { dense, bit, rank } = self;
        with_packing!(dense.packing, P => match bit {
            true => select::<K, P, true>(ops, dense, rank),
            false => select::<K, P, false>(ops, dense, rank),
        })
    }
}
