//! The assembly for x86-64.

/// Assembly that holds `vzeroupper`. That spares a caller's SSE code a penalty on Intel, and
/// changes every register that a caller's AVX code could be using.
macro_rules! avx {
    ($this:expr, [$($fixed:tt)*] $($all:tt)*) => {
        std::arch::asm!(
            $($all)*
            tables = in(reg) $this.tables,
            $($fixed)*
            out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
            out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
            out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
            out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
            options(nostack, readonly),
        )
    };
}

/// One instruction for ones, and another for zeros.
macro_rules! pick {
    (true, $ones:literal, $zeros:literal) => {
        $ones
    };
    (false, $ones:literal, $zeros:literal) => {
        $zeros
    };
}

mod avx2_rank;
mod avx2_select;
mod avx512_rank;
mod avx512_select;
mod operands;
mod predict;
mod rank;
mod select;

pub(crate) use operands::RankOperands as Rank;
pub(crate) use select::Select;
