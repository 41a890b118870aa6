//! The wavelet matrix.

use crate::calls::Mode::{Batch, Loop};
use crate::data::sequence::{NAMES, Sequence};
use crate::foreign::Library;
use crate::options::Options;
use crate::peers::wavelet::{OPS, Symbol};
use crate::subject::{self, Side};
use crate::table::Queries;
use crate::{ours, startup};

pub fn run(options: &Options) {
    for bytes in options.sizes(&[f64::from(512 << 20)], 250_000.0) {
        for name in NAMES.into_iter().filter(|name| options.wants_data(name)) {
            let matrix = if name == "words" { matrix::<u32> } else { matrix::<u8> };
            matrix(options, name, &Sequence::generate(name, bytes));
        }
    }
}

fn matrix<T: Symbol>(options: &Options, name: &str, sequence: &Sequence) {
    let (len, distinct, levels) = (sequence.len, sequence.alphabet.len(), sequence.levels());
    let title = format!("{name}: {len} values, {distinct} distinct, {levels} levels");
    let (codes, calls) = (sequence.symbols::<T>(&Side::Peer), options.calls(OPS, &[Loop, Batch]));
    let mut recipes = T::peers(Library::load(&options.sdsl));
    let four_way = format!("{} by four", T::KIND);
    if !calls.is_empty() {
        let values = sequence.symbols::<T>(&Side::Ours { baseline: None });
        let mut entries = ours::entries(options, T::KIND, "", OPS, &values);
        if options.baseline.is_none() {
            entries.extend(ours::entries(options, &four_way, ", arity 4", OPS, &values));
        }
        entries.extend(subject::peers(options, &recipes, &codes, &calls));
        let raw = len as f64 * f64::from(levels) / 8.0;
        let tables = Queries {
            oracle: sequence,
            entries: &entries,
            space: ("extra space", &|bytes| format!("{:.2}%", 100.0 * (bytes / raw - 1.0))),
            rivals: &[
                ("the fastest binary peer", &|peer| !peer.name.contains("QWT")),
                ("the fastest quad peer", &|peer| peer.name.contains(" QWT")),
                ("the Huffman peer", &|peer| peer.name.contains("HQWT")),
            ],
        };
        tables.report(options, &title, &calls);
    }
    if options.wants_row("build") {
        // The other peers' builds would take most of the suite's time.
        recipes.retain(|recipe| recipe.name == "qwt QWT256" && options.wants_peer(&recipe.name));
        recipes.insert(0, ours::today(options).recipe(ours::NAME, T::KIND, OPS));
        recipes.insert(1, ours::today(options).recipe("spider-index, arity 4", &four_way, OPS));
        startup::build(options, &title, &recipes, &codes, sequence);
    }
}
