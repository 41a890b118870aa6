//! Work inside one cache line, for each kind of CPU.
//!
//! Algorithms are written once over [`Ops`] and marked `#[inline(always)]`. As a [`Job`] they
//! are compiled for each kernel, with that kernel's CPU features.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
mod predict;
#[cfg(test)]
mod tests;

use zerocopy::little_endian::U16;

pub(crate) use predict::{Grid, Intervals, divide, one_level, two_levels};

use crate::error::{Error, Result, by_name};

/// One cache line: 512 bits, least significant first.
pub(crate) type Line = [u8; 64];

/// The local ranks that share a cache line in the plain layout.
pub(crate) type Window = [U16; 32];

/// Places in a line.
pub(crate) type Places = [u16; 512];

/// Past the end of any index, so that the test of a position also finds a select that missed.
pub(crate) const ABSENT: u64 = 1 << 50;

/// The instructions that queries run on. All kernels give the same answers.
///
/// ```
/// use spider_index::Kernel;
///
/// assert!(Kernel::best().is_available());
/// assert_eq!("portable".parse().ok(), Some(Kernel::Portable));
/// assert!("sse".parse::<Kernel>().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Plain Rust, for any CPU.
    Portable,
    /// x86-64 with AVX2 and BMI2.
    Avx2,
    /// x86-64 with AVX-512 VPOPCNTDQ and VBMI: Intel Ice Lake, AMD Zen 4 and later.
    Avx512,
    /// 64-bit Arm.
    Neon,
}

impl Kernel {
    /// Every kernel, whether or not this CPU can run it.
    pub const ALL: &'static [Self] = &[Self::Portable, Self::Avx2, Self::Avx512, Self::Neon];

    /// The fastest kernel that this CPU can run, which is the default everywhere.
    pub fn best() -> Self {
        Cpu::best().kernel()
    }

    /// Whether this CPU can run the kernel.
    pub fn is_available(self) -> bool {
        Cpu::new(self).is_some()
    }

    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

impl std::str::FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("kernel", name, Self::ALL, Self::name)
    }
}

/// A kernel's primitives. A value of such a type proves that the CPU can run them.
///
/// `skip` is 0 or 16: so many bits at the start of the line are not data. Callers pass
/// constants for it and for `bit`. No argument, however wrong, is unsafe.
pub(crate) trait Ops: Copy {
    /// # Safety
    /// The CPU must have this kernel's features.
    unsafe fn assume() -> Self;

    /// Runs `job` in a function of its own that is compiled with this kernel's features.
    fn run<J: Job>(self, job: J) -> J::Output;

    /// The ones among the first `count` data bits, where `skip + count` is at most 512.
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64;

    /// The place among the data bits of the one equal to `bit` with `rank` such bits before it.
    /// If there is none, the answer is [`ABSENT`] or up to 64 more.
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64;

    /// For the local ranks of plain blocks: how many have at most `limit` bits equal to `bit`
    /// before them. Ones count from the superblock's start, and zeros from the window's.
    #[inline(always)]
    fn count_at_most(self, window: &Window, bit: bool, limit: u16) -> u64 {
        portable::count_at_most(window, bit, limit)
    }

    /// Lists the places of the data bits equal to `bit`, and returns how many there are.
    #[inline(always)]
    fn list(self, line: &Line, skip: u32, bit: bool, places: &mut Places) -> usize {
        portable::list(line, skip, bit, places)
    }

    /// The ones among all the data bits.
    #[inline(always)]
    fn count(self, line: &Line, skip: u32) -> u64 {
        self.rank(line, skip, 512 - u64::from(skip))
    }
}

/// An algorithm over any kernel. Implementations mark `run` as `#[inline(always)]`.
pub(crate) trait Job {
    type Output;
    fn run<K: Ops>(self, ops: K) -> Self::Output;
}

/// A kernel that this CPU is known to run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2<true>),
    #[cfg(target_arch = "x86_64")]
    Avx2SlowPdep(avx2::Avx2<false>),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(neon::Neon),
}

impl Cpu {
    pub(crate) fn new(kernel: Kernel) -> Option<Self> {
        match kernel {
            Kernel::Portable => Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 if avx2::pdep_is_slow() => avx2::Avx2::detect().map(Self::Avx2SlowPdep),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => avx512::Avx512::detect().map(Self::Avx512),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Kernel::Neon => neon::Neon::detect().map(Self::Neon),
            _ => None,
        }
    }

    pub(crate) fn best() -> Self {
        let fastest_first = [Kernel::Avx512, Kernel::Avx2, Kernel::Neon];
        fastest_first.into_iter().find_map(Self::new).unwrap_or(Self::Portable)
    }

    pub(crate) fn kernel(self) -> Kernel {
        match self {
            Self::Portable => Kernel::Portable,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) | Self::Avx2SlowPdep(_) => Kernel::Avx2,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => Kernel::Avx512,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon(_) => Kernel::Neon,
        }
    }

    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            Self::Portable => portable::Portable.run(job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(ops) => ops.run(job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2SlowPdep(ops) => ops.run(job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(ops) => ops.run(job),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon(ops) => ops.run(job),
        }
    }
}

/// Word `index % 8` of a line.
#[inline(always)]
pub(crate) fn word(line: &Line, index: usize) -> u64 {
    u64::from_le_bytes(line.as_chunks().0[index % 8])
}

/// Asks for the cache line of `slice[index]`. The index may be out of bounds.
#[inline(always)]
pub(crate) fn prefetch<T>(slice: &[T], index: u64) {
    let address = slice.as_ptr().wrapping_add(index as usize);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes nothing, and x86-64 always has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults and changes nothing.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}
