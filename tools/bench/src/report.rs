//! The results as Markdown.

use spider_index::Kernel;

use crate::costs::Startup;
use crate::data::{Data, IN_CACHE};
use crate::loops::{Mode, Op};
use crate::measure::{Row, Table};
use crate::{ours, sizes, targets};

fn markdown(titles: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut text = format!("| {} |\n|{}\n", titles.join(" | "), "---|".repeat(titles.len()));
    for row in rows {
        text += &format!("| {} |\n", row.join(" | "));
    }
    text + "\n"
}

fn nanoseconds(time: Option<f64>) -> String {
    time.map_or(String::new(), |time| format!("{time:.*}", usize::from(time < 100.0)))
}

pub fn bits(len: u64) -> String {
    format!("{len:e} bits")
}

fn title(table: &Table) -> String {
    format!("{}, {}", table.data.name(), bits(table.len))
}

/// Every time of every contender.
pub fn full(table: &Table) -> String {
    let cells = |row: &Row| {
        let mut cells = vec![row.name.to_owned(), format!("{:.2}%", row.extra_percent)];
        for op in [Op::Rank1, Op::Select1] {
            let time = |mode| nanoseconds(row.times.get(&(op, mode)).copied());
            cells.extend([Mode::Loop, Mode::Batch, Mode::Chain].map(time));
        }
        cells
    };
    let titles =
        ["", "extra space", "rank loop", "batch", "chain", "select loop", "batch", "chain"];
    format!("#### {}\n\n{}", title(table), markdown(&titles, table.rows.iter().map(cells)))
}

/// Our times beside those of the best small peer and of the best of any size.
pub fn summary(tables: &[Table]) -> String {
    let cells = |table: &Table| {
        let mut cells = vec![title(table), format!("{:.3}%", table.density * 100.0)];
        for op in [Op::Rank1, Op::Select1] {
            for mode in [Mode::Loop, Mode::Batch, Mode::Chain] {
                let best = |chosen: fn(&Row) -> bool| {
                    let best = table.best(|row| row.time(op, mode).filter(|_| chosen(row)));
                    nanoseconds(best.map(|best| best.1))
                };
                let ours = best(|row| row.name == ours::DEFAULT);
                if ours.is_empty() {
                    cells.push(ours);
                    continue;
                }
                cells.push(format!(
                    "**{ours}** / {} / {}",
                    best(Row::is_small_peer),
                    best(Row::is_peer)
                ));
            }
        }
        cells
    };
    let titles = ["data", "ones", "rank loop", "batch", "chain", "select loop", "batch", "chain"];
    let legend = "Each cell is **ours** / the best small peer / the best peer of any size.";
    format!("#### All data sets\n\n{legend}\n\n{}", markdown(&titles, tables.iter().map(cells)))
}

pub fn targets(tables: &[Table], largest: u64, kernel: Kernel) -> String {
    let judged = tables.iter().filter(|table| [IN_CACHE, largest].contains(&table.len));
    let rows = judged.flat_map(|table| {
        let verdicts = targets::verdicts(table, &tables[0], kernel, table.len == IN_CACHE);
        verdicts.into_iter().map(|cells| [vec![title(table)], cells].concat())
    });
    format!(
        "#### Targets\n\n{}",
        markdown(&["data", "query", "against", "measured", "target"], rows)
    )
}

pub fn startup(len: u64, rows: &[Startup], [large, small]: [f64; 2]) -> String {
    let cells = |row: &Startup| {
        let note = if row.rebuilds { ", rebuilt from the bits" } else { "" };
        let first_answer = format!("{:.1} ms{note}", row.first_answer * 1e3);
        vec![row.name.to_owned(), format!("{:.0} ms", row.build * 1e3), first_answer]
    };
    format!(
        "#### Building and opening, {}\n\n{}From the page cache, our index opens and closes in \
         {:.1} µs, which is {:.2}× the time for an index of 1 KB (target: ≤ 2).\n\n",
        bits(len),
        markdown(&["", "build in memory", "disk to first answer"], rows.iter().map(cells)),
        large * 1e6,
        large / small,
    )
}

/// The paper's figures are from its table of wrong blocks, at 10⁹ bits.
pub fn wrong_blocks(len: u64, rows: &[(Data, [f64; 2])]) -> String {
    let cells = |&(data, [default, plain]): &(Data, [f64; 2])| {
        let paper = match data {
            Data::Random50 => ["0.0405", "0.0786"],
            Data::Text => ["0.060", ""],
            Data::Protein => ["0.414", "1.388"],
            _ => ["", ""],
        };
        vec![
            data.name(),
            format!("{default:.4}"),
            paper[0].into(),
            format!("{plain:.4}"),
            paper[1].into(),
        ]
    };
    let titles = ["data", "default", "the paper's SPIDER", "plain", "the paper's Non-Interleaved"];
    format!(
        "#### Wrong blocks per select, {}\n\n{}",
        bits(len),
        markdown(&titles, rows.iter().map(cells))
    )
}

pub fn batch_sizes(rows: &[(u64, [[f64; sizes::SIZES.len()]; 2])]) -> String {
    let row = |len: u64, op: &str, ratios: &[f64]| {
        let cell =
            |&ratio: &f64| format!("{ratio:.2}{}", if ratio > 1.15 { ", **missed**" } else { "" });
        [format!("{op}, {}", bits(len))].into_iter().chain(ratios.iter().map(cell)).collect()
    };
    let rows = rows
        .iter()
        .flat_map(|(len, [rank, select])| [row(*len, "rank", rank), row(*len, "select", select)]);
    let sizes = sizes::SIZES.map(|size| size.to_string());
    let titles: Vec<&str> =
        ["queries in a batch"].into_iter().chain(sizes.iter().map(String::as_str)).collect();
    format!("#### A batch's time over the loop's (target: ≤ 1.15)\n\n{}", markdown(&titles, rows))
}

/// What tells this machine's results from another's, and their first lines.
pub fn hardware(kernel: Kernel, rounds: usize) -> (String, String) {
    let cpu = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let line = cpu.lines().find(|line| line.split(':').next().map(str::trim) == Some(name));
        line.and_then(|line| line.split_once(':')).map_or("unknown", |(_, value)| value.trim())
    };
    let ([name, family, model], kernel) =
        (["model name", "cpu family", "model"].map(field), kernel.name());
    let key = format!("{family}-{model}-{kernel}");
    let text = format!(
        "### {name} (family {family}, model {model}), `{kernel}` kernel\n\n{} cores, {rounds} rounds.\n\n\
         ![Time against space](chart-{key}.svg)\n\n",
        std::thread::available_parallelism().map_or(1, usize::from),
    );
    (key, text)
}

/// `readme` with `text` in place of the results of this `key`, or after all others.
pub fn renew(readme: &str, key: &str, text: &str) -> String {
    const START: &str = "<!-- results on ";
    let (marker, end) = (
        format!("{START}{key} -->\n"),
        readme.find("<!-- end of results -->").expect("no end marker"),
    );
    let start = readme.find(&marker).unwrap_or(end);
    let next = readme[start + 1..].find(START).map_or(end, |at| start + 1 + at);
    [&readme[..start], &marker, text, &readme[next..]].concat()
}
