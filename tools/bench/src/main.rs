//! spider-index beside its peers. The `run` script builds and starts it.
//!
//! A suite (`suites/`) takes a data set (`data/`), and builds our structure (`ours.rs`) and its
//! peers (`peers/`) on it. `timing.rs` races them and checks their answers, and `table.rs` prints.

mod calls;
mod chart;
mod data;
mod foreign;
mod memory;
mod options;
mod ours;
mod peers;
mod startup;
mod subject;
mod suites;
mod table;
mod timing;

use clap::Parser;

use options::{Options, Suite};

fn describe_machine(options: &Options) {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap();
    let [name, family, model] = ["model name", "cpu family", "model"].map(|wanted| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == wanted).map_or("unknown", |(_, value)| value.trim())
    });
    let (kernel, rounds) = (ours::today(options).kernel(), options.rounds);
    println!(
        "Measured on {name} (family {family}, model {model}) with the `{kernel}` kernel, in \
         {rounds} rounds.\n"
    );
}

fn main() {
    let options = Options::parse();
    let mut suites = vec![
        (Suite::Dense, suites::dense::run as fn(&Options), &data::bits::NAMES[..]),
        (Suite::Compressed, suites::compressed::run, &data::set::NAMES),
        (Suite::Arrays, suites::arrays::run, &suites::arrays::NAMES),
        (Suite::Quads, suites::quads::run, &data::sequence::QUAD_NAMES),
        (Suite::Wavelet, suites::wavelet::run, &data::sequence::NAMES),
        (Suite::Text, suites::text::run, &data::text::NAMES),
        // It comes last, since it tunes malloc.
        (Suite::Sets, suites::sets::run, &data::collection::NAMES),
    ];
    suites.retain(|(suite, ..)| options.suites.is_empty() || options.suites.contains(suite));
    let names: Vec<&str> = suites.iter().flat_map(|(.., names)| *names).copied().collect();
    if let Some(name) = options.data.iter().find(|name| !names.contains(&name.as_str())) {
        Options::refuse(&format!("no data set is named '{name}'; there are {}", names.join(", ")));
    }
    if options.small_pages {
        memory::use_small_pages();
    }
    describe_machine(&options);
    suites.iter().for_each(|(_, run, _)| run(&options));
}
