//! spider-index beside its peers. The `run` script builds and starts it.

mod chart;
mod costs;
mod data;
mod foreign;
mod loops;
mod measure;
mod memory;
mod ours;
mod peers;
mod report;
mod sizes;
mod subject;
mod targets;

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum};

use spider_index::Kernel;

use data::{Data, IN_CACHE};
use subject::{Contender, Libraries, Side};

const LARGEST: u64 = 8_000_000_000;
/// The size of the paper's table of wrong blocks.
const PAPER: u64 = 1_000_000_000;

/// Times spider-index and its peers, checks their answers, and prints Markdown.
#[derive(Parser)]
struct Arguments {
    /// Check the answers on small vectors; the times mean nothing
    #[arg(long)]
    quick: bool,
    /// Run only the queries, on these data sets
    #[arg(long, value_delimiter = ',')]
    data: Vec<Data>,
    /// The length of the largest vectors
    #[arg(long, default_value_t = LARGEST as f64)]
    bits: f64,
    /// Run only the contenders whose names hold one of these words
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Turns for each contender
    #[arg(long, default_value_t = 25, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Renew this CPU's results in README.md, and its chart
    #[arg(long, conflicts_with_all = ["quick", "data", "only"])]
    write: bool,
    /// Where the index files go
    #[arg(long, hide = true)]
    folder: PathBuf,
    #[command(flatten)]
    libraries: Libraries,
}

fn kernel() -> Kernel {
    std::env::var("SPIDER_BENCH_KERNEL").map_or(Kernel::best(), |name| name.parse().unwrap())
}

impl Arguments {
    fn contenders(&self, all_variants: bool) -> Vec<Contender> {
        let mut all = ours::contenders(&self.libraries, kernel(), all_variants);
        all.extend(peers::contenders());
        all.extend(self.libraries.sdsl.iter().flat_map(|wrapper| foreign::sdsl(wrapper)));
        all.retain(|one| {
            self.only.is_empty() || self.only.iter().any(|word| one.name.contains(word))
        });
        all
    }
}

fn main() {
    let arguments = Arguments::parse();
    let (largest, paper, rounds) = match arguments.quick {
        true => (2 * IN_CACHE, IN_CACHE, 1),
        false => (arguments.bits as u64 / 64 * 64, PAPER, arguments.rounds.into()),
    };
    let scratch = || tempfile::tempdir_in(&arguments.folder).unwrap();
    let whole = arguments.data.is_empty();
    let sets = if whole { Data::value_variants() } else { &arguments.data };
    let mut plan: Vec<(Data, u64)> = sets.iter().map(|&data| (data, largest)).collect();
    if whole {
        let smaller = [PAPER, 64_000_000, IN_CACHE].into_iter().filter(|&len| len < largest);
        plan.extend(smaller.map(|len| (Data::Random50, len)).chain([(Data::Text, IN_CACHE)]));
    }

    let mut tables = Vec::new();
    for (data, len) in plan {
        eprintln!("{}, {}", data.name(), report::bits(len));
        let Some(bits) = data.generate(len) else {
            eprintln!("  left out: install dict-gcide and mmseqs2-examples");
            continue;
        };
        let mut contenders = arguments.contenders(data == Data::Random50 && len == largest);
        if !data.times_rank() {
            contenders.retain(|one| one.ops.contains(&loops::Op::Select1));
        }
        tables.push(measure::measure(data, &bits, &contenders, rounds, scratch().path()));
    }

    let (key, mut text) = report::hardware(kernel(), rounds);
    text += &report::targets(&tables, largest, kernel());
    text.extend(tables.iter().take(if whole { 1 } else { tables.len() }).map(report::full));
    if whole {
        eprintln!("building, opening and predicting");
        text += &report::summary(&tables);
        let bits = Data::Random50.generate(largest).unwrap();
        let small = Data::Random50.generate(IN_CACHE).unwrap();
        text += &report::batch_sizes(
            &[&bits, &small].map(|bits| (bits.len(), sizes::ratios(bits, kernel(), rounds))),
        );
        let mut contenders = arguments.contenders(false);
        contenders.retain(|one| one.side != Side::Limit && one.name != ours::NO_FLAGS);
        let startup = costs::startup(&bits, &contenders, rounds.min(3), scratch().path());
        text += &report::startup(largest, &startup, costs::open_times(&bits, scratch().path()));
        let predicted = [Data::Random50, Data::Text, Data::Protein, Data::ProteinEven].into_iter();
        let rows =
            predicted.filter_map(|data| Some((data, costs::wrong_blocks(&data.generate(paper)?))));
        text += &report::wrong_blocks(paper, &rows.collect::<Vec<_>>());
    }
    print!("{text}");
    if arguments.write {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
        let readme = std::fs::read_to_string(folder.join("README.md")).unwrap();
        std::fs::write(folder.join("README.md"), report::renew(&readme, &key, &text)).unwrap();
        std::fs::write(folder.join(format!("chart-{key}.svg")), chart::chart(&tables[0])).unwrap();
    }
}
