//! `spider-index bench`

use std::fmt::Write;
use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use fastrand::Rng;
use serde_json::json;
use spider_index::{IndexView, Kernel, OpenOptions};

use crate::opened::Choice;
use crate::system;
use crate::ui::{self, Progress, Total, escape};

const QUERIES: usize = 1 << 16;

/// Many short rounds, taken in turns, and a low quantile bear a busy machine best.
const ROUNDS: usize = 20;

/// No new round starts after this, which matters if the file must come from a disk.
const PATIENCE: Duration = Duration::from_secs(5);

/// Time random queries on your own file and CPU
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index bench bits.spdr
  spider-index bench bits.spdr --kernel portable --json")]
pub struct Args {
    #[command(flatten)]
    index: Choice,

    /// Print a line of JSON
    #[arg(long)]
    json: bool,

    /// Ask for huge pages, which a file read from disk does not get by itself
    #[arg(long)]
    huge_pages: bool,
}

const OPS: [&str; 3] = ["rank1", "select1", "select0"];

/// Answers the queries of one of [`OPS`], in a loop or in a batch.
fn answer(
    view: IndexView,
    op: &str,
    is_batch: bool,
    queries: &[u64],
    answers: &mut [u64],
) -> Result<()> {
    let each = queries.iter().zip(&mut *answers);
    match (op, is_batch) {
        ("rank1", false) => each.for_each(|(&at, answer)| *answer = view.rank1(at)),
        ("rank1", true) => view.rank1_batch(queries, answers),
        ("select1", false) => each.for_each(|(&k, answer)| *answer = view.select1(k).unwrap_or(0)),
        ("select1", true) => view.select1_batch(queries, answers)?,
        (_, false) => each.for_each(|(&k, answer)| *answer = view.select0(k).unwrap_or(0)),
        (_, true) => view.select0_batch(queries, answers)?,
    }
    Ok(())
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let progress = Progress::spinner("timing");
    let options = OpenOptions::new().kernel(kernel).huge_pages(args.huge_pages).prefault(true);
    let file = args.index.open(options)?;
    let number = args.index.pick_one(&file)?;
    let index = file.index(number)?;
    let view = index.view();
    let mut rng = Rng::with_seed(1);
    let times = measure(view, &mut rng)?;
    let layout = index.layout();
    let wrong_blocks = wrong_blocks_per_select(view, &mut rng).filter(|_| layout.is_dense());
    let huge_share = system::huge_page_share(index.as_bits().unwrap_or(index.as_bytes()));
    let huge_pages = huge_share.is_some_and(|share| share > 0.5);
    drop(progress);

    if args.json {
        let mut report = json!({
            "len": view.len(),
            "ones": view.count_ones(),
            "layout": layout.name(),
            "kernel": index.kernel().name(),
            "huge_pages": huge_pages,
            "wrong_blocks_per_select": wrong_blocks,
        });
        for (op, [in_loop, in_batch]) in OPS.iter().zip(times) {
            report[format!("{op}_ns")] = json!(in_loop);
            report[format!("{op}_batch_ns")] = json!(in_batch);
        }
        return ui::print(format!("{report}\n"));
    }
    let shown = |value: Option<f64>, decimals| {
        value.map_or("-".into(), |value| format!("{value:.decimals$}"))
    };
    let name = escape(&file.label(number));
    let mut text = format!("{name}: {}\n", Total::of(&index.info()));
    writeln!(text, "  layout                   {}", layout.name())?;
    writeln!(text, "  kernel                   {}", index.kernel().name())?;
    writeln!(text, "  huge pages               {}", if huge_pages { "yes" } else { "no" })?;
    writeln!(text, "  wrong blocks per select  {}", shown(wrong_blocks, 4))?;
    writeln!(text, "\n  ns a random query    loop   batch")?;
    for (op, [in_loop, in_batch]) in OPS.iter().zip(times) {
        writeln!(text, "  {op:<17}{:>8}{:>8}", shown(in_loop, 1), shown(in_batch, 1))?;
    }
    ui::print(text)
}

/// Nanoseconds a query for each run of each op, unless there is nothing to ask.
fn measure(view: IndexView, rng: &mut Rng) -> Result<[[Option<f64>; 2]; 3]> {
    let mut rounds: [[Vec<Duration>; 2]; 3] = Default::default();
    let (mut queries, mut answers) = (vec![0; QUERIES], vec![0; QUERIES]);
    let start = Instant::now();
    for _ in (0..ROUNDS).take_while(|_| start.elapsed() < PATIENCE) {
        let limits = [view.len(), view.count_ones(), view.count_zeros()];
        for ((op, limit), rounds) in OPS.into_iter().zip(limits).zip(&mut rounds) {
            for (is_batch, rounds) in [false, true].into_iter().zip(rounds).filter(|_| limit > 0) {
                // New numbers each time, so that no run finds another's lines in the cache.
                queries.fill_with(|| rng.u64(..limit));
                let start = Instant::now();
                answer(view, op, is_batch, &queries, black_box(&mut answers))?;
                rounds.push(start.elapsed());
            }
        }
    }
    Ok(rounds.map(|runs| {
        runs.map(|mut rounds| {
            rounds.sort_unstable();
            let low = rounds.get(rounds.len() / 4)?;
            Some((low.as_nanos() as f64 * 100.0 / QUERIES as f64).round() / 100.0)
        })
    }))
}

/// The mean over every one if they are few, and else over a random sample.
fn wrong_blocks_per_select(view: IndexView, rng: &mut Rng) -> Option<f64> {
    let ones = view.count_ones();
    let samples = ones.min(1 << 20);
    let ranks = (0..samples).map(|k| if samples == ones { k } else { rng.u64(..ones) });
    let wrong: f64 = ranks.filter_map(|k| view.wrong_blocks(k)).map(|blocks| blocks as f64).sum();
    (samples > 0).then(|| wrong / samples as f64)
}
