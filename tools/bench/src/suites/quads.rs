//! Sequences of four symbols.

use crate::calls::Mode::{Batch, Loop};
use crate::calls::{Call, Op};
use crate::data::sequence::{QUAD_NAMES, Sequence};
use crate::options::Options;
use crate::subject::{self, Side};
use crate::table::Queries;
use crate::{ours, peers};

const OPS: &[Op] = &[Op::Get, Op::Rank, Op::Ranks, Op::Select];

pub fn run(options: &Options) {
    for len in options.sizes(&[f64::from(1 << 30)], 250_000.0) {
        for name in QUAD_NAMES.into_iter().filter(|name| options.wants_data(name)) {
            // Only a select's work depends on the symbols.
            let is_first = name == QUAD_NAMES[0];
            let mut calls =
                options.calls(if is_first { OPS } else { &[Op::Select] }, &[Loop, Batch]);
            calls.retain(|&call| call != Call::new(Op::Get, Batch));
            if calls.is_empty() {
                continue;
            }
            let sequence = Sequence::of_four(name, len);
            let symbols = sequence.symbols::<u8>(&Side::Peer);
            let mut entries = ours::entries(options, "quads", "", OPS, &symbols);
            if is_first {
                let suffix = ", without samples";
                entries.extend(ours::entries(
                    options,
                    "bare quads",
                    suffix,
                    &[Op::Select],
                    &symbols,
                ));
            }
            entries.extend(subject::peers(options, &peers::quads::all(), &symbols, &calls));
            let tables = Queries {
                oracle: &sequence,
                entries: &entries,
                space: ("extra space", &|bytes| {
                    format!("{:.2}%", 100.0 * (4.0 * bytes / len as f64 - 1.0))
                }),
                rivals: &[("the fastest peer", &|_| true)],
            };
            tables.report(options, &format!("{name}: {len} symbols"), &calls);
        }
    }
}
