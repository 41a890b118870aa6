//! The results, as Markdown.

use crate::calls::{Call, Mode, Op};
use crate::memory;
use crate::options::{Cache, Options};
use crate::subject::{Entry, Side};
use crate::timing::{Oracle, measure};

/// Prints a table whose first row is its head. Empty columns are left out, and so is an empty table.
pub fn print(title: &str, legend: &str, rows: Vec<Vec<String>>) {
    let is_used = |column: &usize| rows[1..].iter().any(|row| !row[*column].is_empty());
    let columns: Vec<usize> = (0..rows[0].len()).filter(is_used).collect();
    if columns.len() < 2 {
        return;
    }
    println!("#### {title}\n\n{legend}\n");
    for (nth, row) in rows.iter().enumerate() {
        let cells: Vec<&str> = columns.iter().map(|&column| row[column].as_str()).collect();
        println!("| {} |", cells.join(" | "));
        if nth == 0 {
            println!("|{}", "---|".repeat(cells.len()));
        }
    }
    println!();
}

/// A row: its name, and then its cells.
pub fn row(name: &str, cells: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    [name.into()].into_iter().chain(cells.into_iter().map(Into::into)).collect()
}

/// Three digits, or all that stand before the point.
pub fn figure(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize)
}

fn label(Call { op, mode, size }: Call) -> String {
    match op {
        Op::First => "first item".into(),
        Op::Walk => format!("walk of {size}, an item"),
        Op::Locate => format!("locate, {mode:?}, a hit").to_lowercase(),
        Op::Extract => format!("extract {size} bytes"),
        _ => format!("{op:?}, {mode:?}").to_lowercase(),
    }
}

/// The peers of which the fastest at each call is set against us, and what to call it.
pub type Rivals<'a> = (&'a str, &'a dyn Fn(&Entry) -> bool);

/// What a suite says about its tables of queries on one data set.
pub struct Queries<'a> {
    pub oracle: &'a dyn Oracle,
    pub entries: &'a [Entry<'a>],
    /// The head of the column of sizes, and its cell for a number of bytes.
    pub space: (&'a str, &'a dyn Fn(f64) -> String),
    pub rivals: &'a [Rivals<'a>],
}

impl Queries<'_> {
    /// Times the calls in each state of the cache, and prints the times and our ratios. It returns
    /// the times in the first state.
    pub fn report(&self, options: &Options, title: &str, calls: &[Call]) -> Vec<Vec<Option<f64>>> {
        let pages = if options.small_pages { ", small pages" } else { "" };
        let in_state = |&cache: &Cache| {
            let times = measure(options, cache, self.oracle, self.entries, calls);
            let state = if cache == Cache::Busy { ", busy cache" } else { "" };
            self.print(&format!("{title}{pages}{state}"), calls, &times);
            times
        };
        Vec::from_iter(options.cache.iter().map(in_state)).remove(0)
    }

    fn print(&self, title: &str, calls: &[Call], times: &[Vec<Option<f64>>]) {
        let mut timed: Vec<_> = self.entries.iter().zip(times).collect();
        timed.retain(|(_, times)| times.iter().any(Option::is_some));

        let head = [self.space.0.into()].into_iter().chain(calls.iter().map(|&call| label(call)));
        let mut rows = vec![row("", head)];
        for (entry, times) in &timed {
            let cells = times.iter().map(|time| time.map(figure).unwrap_or_default());
            rows.push(row(
                &entry.name,
                [self.space.1(entry.bytes as f64)].into_iter().chain(cells),
            ));
        }

        // A peer's batch counts as no slower than its loop, which its users could run instead.
        let best = |column: usize, is_rival: &dyn Fn(&Entry) -> bool| {
            let as_loop = Call { mode: Mode::Loop, ..calls[column] };
            let is_batch = calls[column].mode == Mode::Batch;
            let instead = calls.iter().position(|&call| is_batch && call == as_loop);
            let rivals = timed.iter().filter(|(entry, _)| is_rival(entry));
            let times = rivals.flat_map(|(entry, times)| {
                [
                    times[column],
                    instead.filter(|_| entry.side == Side::Peer).and_then(|at| times[at]),
                ]
            });
            times.flatten().reduce(f64::min)
        };
        for (entry, times) in &timed {
            let Side::Ours { baseline } = &entry.side else { continue };
            let mut compare = |rival: &str, is_rival: &dyn Fn(&Entry) -> bool| {
                let ratio =
                    |column| Some(format!("{:.2}×", best(column, is_rival)? / times[column]?));
                let cells: Vec<_> = (0..calls.len()).map(ratio).collect();
                if cells.iter().any(Option::is_some) {
                    let cells = [None].into_iter().chain(cells).map(Option::unwrap_or_default);
                    rows.push(row(&format!("*{} over {rival}*", entry.name), cells));
                }
            };
            if let Some(baseline) = baseline {
                compare(baseline, &|other| other.name == *baseline);
            }
            for (rival, is_rival) in self.rivals {
                compare(rival, &|other| other.side == Side::Peer && is_rival(other));
            }
        }
        let legend =
            format!("Nanoseconds a query, and how many times as fast. {}", memory::pages());
        print(title, &legend, rows);
    }
}
