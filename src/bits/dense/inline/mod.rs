//! The queries that run inside the caller's own loop, with no call.
//!
//! A function that needs CPU features cannot inline into a caller that was compiled without them,
//! but assembly can. So on x86-64, assembly restates rank and the common case of select.
//!
//! - Out of cache, a loop is as fast as the number of its queries that the CPU holds in flight.
//!   It runs out of room for integer work first, so work goes to vector registers where it can.
//! - Registers from `zmm16` up leave no state that would need `vzeroupper`.
//! - No block is `pure`, so the compiler cannot move one above the test that guards it.
//!
//! Elsewhere the best kernel is known at compile time, and its ordinary code inlines.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512_rank;
#[cfg(target_arch = "x86_64")]
mod avx512_select;
#[cfg(not(target_arch = "x86_64"))]
mod elsewhere;
#[cfg(target_arch = "x86_64")]
mod operands;
#[cfg(target_arch = "x86_64")]
mod x86_64;

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use elsewhere::Inline;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86_64::Inline;
