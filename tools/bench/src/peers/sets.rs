//! Set operations in CRoaring.

use croaring::Bitmap;

use crate::calls::{Call, Mode, Op, digest, sets_in};
use crate::subject::{Peer, Subject};

/// How many ways it has to do `op`. [`Call::size`] picks one.
pub fn ways(op: Op) -> u32 {
    if matches!(op, Op::Union | Op::Predicate) { 3 } else { 1 }
}

pub fn croaring(collection: &[u32]) -> Box<dyn Subject> {
    let bitmap = |set: &[u32]| {
        let mut bitmap = Bitmap::of(set);
        bitmap.run_optimize();
        // A clone has no spare capacity, and its containers lie in order.
        bitmap.clone()
    };
    Peer::new(Vec::from_iter(sets_in(collection).map(bitmap)), |bitmaps, call, queries, answers| {
        let sets = Vec::from_iter(queries.iter().map(|&nth| &bitmaps[nth as usize]));
        for (operands, answer) in sets.chunks(sets.len() / answers.len()).zip(answers) {
            *answer = match call.mode {
                Mode::Count => count(call, operands),
                Mode::Build => build(call, operands).cardinality(),
                _ => digest(build(call, operands).iter().map(u64::from)),
            };
        }
    })
}

fn count(call: Call, sets: &[&Bitmap]) -> u64 {
    match call.op {
        Op::And => sets[0].and_cardinality(sets[1]),
        Op::Or => sets[0].or_cardinality(sets[1]),
        Op::Xor => sets[0].xor_cardinality(sets[1]),
        Op::Minus => sets[0].andnot_cardinality(sets[1]),
        Op::Predicate => (union(call.size, &sets[..3]) & sets[3]).andnot_cardinality(sets[4]),
        _ => build(call, sets).cardinality(),
    }
}

/// The operators work in place on a bitmap that they own.
fn build(call: Call, sets: &[&Bitmap]) -> Bitmap {
    match call.op {
        Op::And => sets[0].and(sets[1]),
        Op::Or => sets[0].or(sets[1]),
        Op::Xor => sets[0].xor(sets[1]),
        Op::Minus => sets[0].andnot(sets[1]),
        Op::Union => union(call.size, sets),
        Op::Predicate => (union(call.size, &sets[..3]) & sets[3]) - sets[4],
        _ => unreachable!("sets have no {call:?}"),
    }
}

fn union(way: u32, sets: &[&Bitmap]) -> Bitmap {
    match way {
        0 => Bitmap::fast_or(sets),
        1 => Bitmap::fast_or_heap(sets),
        _ => sets[2..].iter().fold(sets[0].or(sets[1]), |all, &set| all | set),
    }
}
