//! Work inside a line of four symbols, for each kind of CPU.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
mod line;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;

pub(crate) use line::{QuadOps, local_rank, local_rank_at, symbol_at};
