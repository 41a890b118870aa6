//! What comes before the queries: building a structure, and opening it from the disk.

use std::fs::File;
use std::io::Read;

use bytemuck::Pod;
use fastrand::Rng;

use crate::calls::{Call, Mode};
use crate::memory::{evict, peak};
use crate::options::Options;
use crate::subject::{Recipe, Side};
use crate::table::{figure, print, row};
use crate::timing::{Oracle, ask, race, seconds};

/// These turns take seconds, so they get fewer rounds.
const ROUNDS: u16 = 3;

pub fn build<T>(
    options: &Options,
    title: &str,
    recipes: &[Recipe<T>],
    input: &[T],
    oracle: &dyn Oracle,
) {
    let random = &mut Rng::with_seed(3);
    let results = race(options.rounds.min(ROUNDS), recipes, |recipe| {
        let (bytes, (time, subject)) = peak(|| seconds(|| (recipe.build)(input)));
        ask(oracle, &recipe.holding(subject, 0), Call::new(recipe.ops[0], Mode::Loop), 20, random);
        vec![time * 1e3, 1.0 + bytes / size_of_val(input) as f64]
    });
    let mut rows = vec![row("", ["ms", "peak memory, over the input's"])];
    for (recipe, results) in recipes.iter().zip(results) {
        rows.push(row(&recipe.name, results.into_iter().map(figure)));
    }
    let legend = "From memory to memory. The peak includes the input and the result.";
    print(&format!("{title}: building"), legend, rows);
}

pub fn first_answer<T: Pod>(
    options: &Options,
    title: &str,
    recipes: &[Recipe<T>],
    input: &[T],
    oracle: &dyn Oracle,
) {
    let (folder, random) = (options.scratch(), &mut Rng::with_seed(4));
    let file_of = |recipe: &Recipe<T>| {
        folder.path().join(if recipe.open.is_some() { &recipe.name } else { "input" })
    };
    std::fs::write(folder.path().join("input"), bytemuck::cast_slice(input)).unwrap();
    for recipe in recipes.iter().filter(|recipe| recipe.open.is_some()) {
        (recipe.build)(input).save(&file_of(recipe));
    }
    let times = race(options.rounds.min(ROUNDS), recipes, |recipe| {
        let (path, call) = (file_of(recipe), Call::new(recipe.ops[0], Mode::Loop));
        let (query, mut answer) = (oracle.draw(&Side::Peer, call, 1, random), [u64::MAX]);
        evict(&path);
        let (start, mut read) = (std::time::Instant::now(), Vec::new());
        let subject = match &recipe.open {
            Some(open) => open(&path),
            None => {
                read.resize(input.len(), T::zeroed());
                File::open(&path).unwrap().read_exact(bytemuck::cast_slice_mut(&mut read)).unwrap();
                (recipe.build)(&read)
            }
        };
        subject.run(call, &query, &mut answer);
        let time = start.elapsed().as_secs_f64();
        assert!(oracle.is_right(&Side::Peer, call, &query, &answer), "{} is wrong", recipe.name);
        vec![time * 1e3]
    });
    let mut rows = vec![row("", ["ms", "from"])];
    for (recipe, times) in recipes.iter().zip(times) {
        let from = if recipe.open.is_some() { "its file" } else { "the bits, by a build" };
        rows.push(row(&recipe.name, [figure(times[0]), from.into()]));
    }
    print(&format!("{title}: disk to first answer"), "No file is in the page cache.", rows);
}

/// Opening must not take longer for a larger index.
pub fn open_cached(options: &Options, title: &str, recipe: &Recipe<u64>, words: &[u64]) {
    let folder = options.scratch();
    let files = [("the whole index", words), ("an index of 1 KB", &words[..128])];
    files.iter().for_each(|(name, words)| (recipe.build)(words).save(&folder.path().join(name)));
    let open = recipe.open.as_ref().unwrap();
    let times = race(1000, &files, |(name, _)| {
        let path = folder.path().join(name);
        vec![seconds(|| drop(open(&path))).0 * 1e6]
    });
    let rows = files.iter().zip(times).map(|((name, _), times)| row(name, [figure(times[0])]));
    let rows = [row("", ["µs"])].into_iter().chain(rows).collect();
    print(&format!("{title}: opening and closing ours"), "The file is in the page cache.", rows);
}
