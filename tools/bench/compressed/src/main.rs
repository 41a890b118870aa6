//! The sparse and runs layouts beside their peers. The `run` script builds and starts it.

mod combine;
mod ours;
mod peers;
mod queries;
mod report;
mod set;
mod shards;
mod sizes;
mod sources;
mod subject;

#[allow(dead_code, reason = "it is the dense benchmark's")]
#[path = "../../src/data.rs"]
mod data;
#[allow(dead_code, reason = "it is the dense benchmark's")]
#[path = "../../src/loops.rs"]
mod loops;
#[allow(dead_code, reason = "it is the dense benchmark's")]
#[path = "../../src/memory.rs"]
mod memory;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use libloading::Library;

use queries::Table;
use sources::Source;

const README: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/README.md");
const START: &str = "<!-- results -->\n";
const END: &str = "<!-- end of results -->";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Queries,
    Sizes,
    Combine,
}

/// Times the sparse and runs layouts and their peers, checks the answers, and prints Markdown.
#[derive(Parser)]
struct Arguments {
    /// Run only these parts
    parts: Vec<Part>,
    /// Run the queries only on these data sets
    #[arg(long, value_delimiter = ',')]
    data: Vec<Source>,
    /// Run the queries only at the sizes that fit in cache
    #[arg(long)]
    in_cache: bool,
    /// Check the answers on small inputs; the times mean nothing
    #[arg(long)]
    quick: bool,
    /// Turns for each structure; set operations get a third as many
    #[arg(long, default_value_t = 25, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Put the results in README.md
    #[arg(long, conflicts_with_all = ["parts", "data", "in_cache", "quick"])]
    write: bool,
    /// The wrapper of sdsl
    #[arg(long, hide = true)]
    sdsl: PathBuf,
}

fn query_tables(arguments: &Arguments, rounds: usize) -> Vec<Table> {
    // SAFETY: the `run` script built the library from this folder's source.
    let wrapper = &*Box::leak(Box::new(unsafe { Library::new(&arguments.sdsl) }.unwrap()));
    let sources =
        if arguments.data.is_empty() { Source::value_variants() } else { &arguments.data };
    let sizes: &[usize] = if arguments.quick || arguments.in_cache { &[0] } else { &[1, 0] };
    let mut tables = Vec::new();
    for &size in sizes {
        for source in sources {
            let Some(&count) = source.counts().get(size) else { continue };
            let set = source.generate(count);
            let (has_runs, pieces) = (set.has_runs(), set.starts.len());
            let amount = if pieces == count { format!("{pieces:e}") } else { pieces.to_string() };
            let title =
                format!("{}, {amount} {}", source.name(), if has_runs { "runs" } else { "ones" });
            eprintln!("{title}");
            let mut subjects = ours::subjects(&set);
            subjects.extend(peers::subjects(&set, wrapper));
            let rows = queries::measure(&set, &subjects, rounds);
            tables.push(Table { title, has_runs, in_cache: size == 0, pieces, rows });
        }
    }
    tables
}

fn main() {
    let arguments = Arguments::parse();
    let (rounds, dense_len, pieces) = match arguments.quick {
        true => (1, data::IN_CACHE, 20_000),
        false => (arguments.rounds.into(), 2_000_000_000, 1_000_000),
    };
    let wants = |part| arguments.parts.is_empty() || arguments.parts.contains(&part);
    let mut text = report::hardware(rounds);
    if wants(Part::Queries) {
        text += &report::queries(&query_tables(&arguments, rounds));
    }
    if wants(Part::Sizes) {
        eprintln!("sizes");
        let legend = "Whole files. A KB is 1,000 bytes.";
        text += &report::section("Sizes on real data", legend, sizes::TITLES, sizes::rows());
    }
    if wants(Part::Combine) {
        eprintln!("set operations");
        let rounds = rounds.div_ceil(3);
        let dense = combine::dense(dense_len, rounds);
        text += &report::combined(&dense, &combine::compressed(pieces, rounds));
    }
    print!("{text}");
    if arguments.write {
        let old = std::fs::read_to_string(README).unwrap();
        let (head, rest) = old.split_once(START).expect("the first marker is missing");
        let (_, tail) = rest.split_once(END).expect("the second marker is missing");
        std::fs::write(README, [head, START, &text, END, tail].concat()).unwrap();
    }
}
