//! The kernel for lines of four symbols that can run inside any caller's loop. Outside x86-64, the
//! best one is known at compile time, and its ordinary code inlines.

use super::cpu::Cpu;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub(crate) use super::neon::Neon as Inline;
#[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
pub(crate) use super::portable::Portable as Inline;

pub(crate) fn inline(cpu: Cpu) -> Option<Inline> {
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    return if let Cpu::Neon(ops) = cpu { Some(ops) } else { None };
    #[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
    matches!(cpu, Cpu::Portable).then_some(Inline)
}
