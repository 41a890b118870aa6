//! Get, successor and two neighbours, on numbers that never fall.

use sux::dict::EliasFanoBuilder;
use sux::traits::{IndexedSeq, SuccUnchecked, TryIntoUnaligned};

use crate::calls::{Op, walk};
use crate::subject::{Peer, Recipe, queries};

pub const OPS: &[Op] = &[Op::Get, Op::Next, Op::Walk];

pub fn all() -> Vec<Recipe<u64>> {
    macro_rules! sux {
        ($name:expr, $finish:expr) => {
            Recipe::new($name, OPS, |numbers: &[u64]| {
                Peer::new(
                    $finish(builder(numbers).build_with_seq_and_dict()),
                    queries! { |s, at|
                        Get: unsafe { s.get_unchecked(at) };
                        Next: {
                            let (index, number) = unsafe { s.succ_unchecked::<false>(at as u64) };
                            index as u64 + number
                        };
                        Walk: walk(s.iter_from(at), 2);
                    },
                )
            })
        };
    }
    vec![
        sux!("sux EliasFano", std::convert::identity),
        sux!("sux EliasFano, unaligned", |list| TryIntoUnaligned::try_into_unaligned(list)
            .unwrap()),
    ]
}

pub fn builder(numbers: &[u64]) -> EliasFanoBuilder<u64> {
    let mut builder = EliasFanoBuilder::<u64>::new(numbers.len(), numbers[numbers.len() - 1]);
    builder.extend(numbers.iter().copied());
    builder
}
