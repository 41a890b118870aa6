//! Which kernel runs.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use super::neon;
use super::ops::{Job, Ops};
use super::portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::error::{Error, ErrorKind, Result, by_name};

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

    /// Every form that this CPU can run, with the AVX2 one that it would not pick.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        let kernels = [Kernel::Portable, Kernel::Avx512, Kernel::Neon];
        let all = kernels.into_iter().filter_map(Self::new);
        #[cfg(target_arch = "x86_64")]
        let all = all
            .chain(avx2::Avx2::detect().map(Self::Avx2))
            .chain(avx2::Avx2::detect().map(Self::Avx2SlowPdep));
        all.collect()
    }

    pub(crate) fn best() -> Self {
        let fastest_first = [Kernel::Avx512, Kernel::Avx2, Kernel::Neon];
        fastest_first.into_iter().find_map(Self::new).unwrap_or(Self::Portable)
    }

    /// The AVX2 kernel with `pdep`, if this is that one or a better.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn fast_avx2(self) -> Option<avx2::Avx2<true>> {
        avx2::Avx2::detect().filter(|_| matches!(self, Self::Avx2(_) | Self::Avx512(_)))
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

/// Proof that this CPU runs `kernel`, or else its best one.
pub(crate) fn cpu_for(kernel: Option<Kernel>) -> Result<Cpu> {
    let Some(kernel) = kernel else { return Ok(Cpu::best()) };
    Ok(Cpu::new(kernel).ok_or(ErrorKind::KernelUnavailable { name: kernel.name() })?)
}
