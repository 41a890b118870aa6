//! Work inside one cache line, for each kind of CPU.
//!
//! Algorithms are written once over [`Ops`] and marked `#[inline(always)]`. As a [`Job`] they
//! are compiled for each kernel, with that kernel's CPU features.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_lists;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
mod cpu;
#[cfg_attr(not(target_arch = "x86_64"), path = "inline_quads_elsewhere.rs")]
pub(crate) mod inline_quads;
mod line;
mod lists;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub(crate) mod neon;
mod ops;
pub(crate) mod portable;
pub(crate) mod quads;
mod scalar;
#[cfg(test)]
mod tests;

pub use cpu::Kernel;
pub(crate) use cpu::{Cpu, cpu_for};
pub(crate) use line::{IntoCache, Line, Places, Prefetcher, Window, rarely, word};
pub(crate) use lists::{LIST_SLACK, LowBits, gather_flags};
pub(crate) use ops::{Job, Ops};
