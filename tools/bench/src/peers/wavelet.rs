//! Get, rank and select on a sequence of dense codes.

use qwt::mem_dbg::{MemSize, SizeFlags};
use qwt::{
    AccessUnsigned, HQWT256Pfs, QWT256, QWT256Pfs, QWT512Pfs, RankUnsigned, SelectUnsigned, WT,
};

use crate::calls::{Op, with_symbols};
use crate::foreign::Library;
use crate::subject::{Peer, Recipe, Subject};

pub const OPS: &[Op] = &[Op::Get, Op::Rank, Op::Select];

/// What the symbols are held in.
pub trait Symbol: bytemuck::Pod + TryFrom<u64> {
    const KIND: &str;

    fn peers(sdsl: Library) -> Vec<Recipe<Self>>;
}

/// A peer's `run`, from expressions for get, rank and select.
macro_rules! loops {
    (|$s:ident, $code:ident, $at:ident| $get:expr, $rank:expr, $select:expr) => {
        |s, call, queries, answers| match call.op {
            Op::Get => with_symbols(s, queries, answers, |$s, _, $at| ($get) as u64),
            Op::Rank => with_symbols(s, queries, answers, |$s, $code, $at| ($rank) as u64),
            _ => with_symbols(s, queries, answers, |$s, $code, $at| ($select) as u64),
        }
    };
}

macro_rules! qwt {
    ($tree:ident<$symbol:ty>, $rank:ident) => {
        Recipe::new(concat!("qwt ", stringify!($tree)), OPS, |codes: &[$symbol]| {
            let peer = Peer::new(
                $tree::<$symbol>::from(codes.to_vec()),
                loops! { |s, code, at|
                    unsafe { s.get_unchecked(at as usize) },
                    unsafe { s.$rank(code as $symbol, at as usize) },
                    unsafe { s.select_unchecked(code as $symbol, at as usize) }
                },
            );
            peer.sized_by(|tree| tree.mem_size(SizeFlags::default()))
        })
    };
}

macro_rules! symbols {
    ($($symbol:ty),+) => {$(
        impl Symbol for $symbol {
            const KIND: &str = stringify!($symbol);

            fn peers(sdsl: Library) -> Vec<Recipe<Self>> {
                vec![
                    sdsl.recipe("sdsl wm_int", Self::KIND, OPS),
                    Recipe::new("vers WaveletMatrix", OPS, vers),
                    qwt!(WT<$symbol>, rank_unchecked),
                    qwt!(QWT256<$symbol>, rank_unchecked),
                    qwt!(QWT256Pfs<$symbol>, rank_prefetch_unchecked),
                    qwt!(QWT512Pfs<$symbol>, rank_prefetch_unchecked),
                    qwt!(HQWT256Pfs<$symbol>, rank_prefetch_unchecked),
                ]
            }
        }
    )+};
}
symbols!(u8, u32);

fn vers<T: Copy + Into<u64>>(codes: &[T]) -> Box<dyn Subject + '_> {
    let width = codes.iter().fold(1, |all, &code| all | code.into()).ilog2() as usize + 1;
    let mut packed = vers_vecs::BitVec::with_capacity(codes.len() * width);
    codes.iter().for_each(|&code| packed.append_bits(code.into(), width));
    let matrix = vers_vecs::WaveletMatrix::from_bit_vec_pc(&packed, width as u16);
    let peer = Peer::new(
        matrix,
        loops! { |s, code, at|
            s.get_u64_unchecked(at as usize),
            s.rank_u64_unchecked(at as usize, code),
            s.select_u64_unchecked(at as usize, code)
        },
    );
    peer.sized_by(|matrix| matrix.heap_size())
}
