//! `baseline INDEX`: times batches for `bench.py`, with no Python in the process.
//!
//! For each line `rank1 FILE` or `select1 FILE` on standard input, it answers the little-endian
//! `u64` queries in the file, and prints the nanoseconds taken and the sum of the answers.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, io};

use spider_index::OpenOptions;

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: baseline INDEX")?;
    // SAFETY: the benchmark's own file, which nothing changes.
    let index = unsafe { OpenOptions::new().huge_pages(true).prefault(true).open(path)? };
    let (mut queries, mut answers) = (Vec::new(), Vec::new());
    for line in io::stdin().lines() {
        let line = line?;
        let (operation, file) = line.split_once(' ').ok_or("expected an operation and a file")?;
        queries.clear();
        queries.extend(fs::read(file)?.as_chunks().0.iter().copied().map(u64::from_le_bytes));
        answers.resize(queries.len(), 0);

        let start = Instant::now();
        match operation {
            "rank1" => index.rank1_batch(&queries, &mut answers),
            "select1" => index.select1_batch(&queries, &mut answers)?,
            _ => return Err(format!("unknown operation {operation}").into()),
        }
        let nanoseconds = start.elapsed().as_nanos();
        println!("{nanoseconds} {}", answers.iter().sum::<u64>());
    }
    Ok(())
}
