//! What the benchmark needs of a structure, ours or a peer's.

use std::path::Path;

use crate::calls::{Call, Op};
use crate::memory::live_bytes;
use crate::options::Options;

/// A structure that is built, and can be asked.
pub trait Subject {
    fn run(&self, call: Call, queries: &[u64], answers: &mut [u64]);

    /// Its size by its own count. Without one, the allocator's is taken.
    fn bytes(&self) -> Option<u64>;

    /// Writes what [`Recipe::open`] reads.
    fn save(&self, path: &Path);
}

#[derive(Clone, PartialEq)]
pub enum Side {
    /// Today's library. It names the entry that does the same in the baseline, if there is one.
    Ours {
        baseline: Option<String>,
    },
    Baseline,
    Peer,
    /// No structure, but what the memory allows.
    Limit,
}

/// A row of a table.
pub struct Entry<'a> {
    pub name: String,
    pub side: Side,
    pub ops: Vec<Op>,
    pub bytes: u64,
    pub subject: Box<dyn Subject + 'a>,
}

type Build<T> = Box<dyn for<'a> Fn(&'a [T]) -> Box<dyn Subject + 'a>>;
type Open = Box<dyn Fn(&Path) -> Box<dyn Subject>>;

/// How to get a subject, from an input of `T`s.
pub struct Recipe<T> {
    pub name: String,
    pub ops: &'static [Op],
    pub build: Build<T>,
    /// `None` if it has no format of its own.
    pub open: Option<Open>,
}

impl<T> Recipe<T> {
    pub fn new(
        name: &str,
        ops: &'static [Op],
        build: impl for<'a> Fn(&'a [T]) -> Box<dyn Subject + 'a> + 'static,
    ) -> Self {
        Self { name: name.into(), ops, build: Box::new(build), open: None }
    }

    pub fn opened_by(self, open: impl Fn(&Path) -> Box<dyn Subject> + 'static) -> Self {
        Self { open: Some(Box::new(open)), ..self }
    }

    pub fn entry<'a>(&self, input: &'a [T]) -> Entry<'a> {
        let before = live_bytes();
        let subject = (self.build)(input);
        let bytes = subject.bytes().unwrap_or(live_bytes().saturating_sub(before));
        self.holding(subject, bytes)
    }

    pub fn holding<'a>(&self, subject: Box<dyn Subject + 'a>, bytes: u64) -> Entry<'a> {
        Entry { name: self.name.clone(), side: Side::Peer, ops: self.ops.into(), bytes, subject }
    }
}

/// Builds the peers that are wanted, and that can answer one of `calls`.
pub fn peers<'a, T>(
    options: &Options,
    recipes: &[Recipe<T>],
    input: &'a [T],
    calls: &[Call],
) -> Vec<Entry<'a>> {
    let is_needed = |recipe: &&Recipe<T>| {
        options.wants_peer(&recipe.name) && calls.iter().any(|call| recipe.ops.contains(&call.op))
    };
    recipes.iter().filter(is_needed).map(|recipe| recipe.entry(input)).collect()
}

/// A peer in Rust: a structure, and functions of it.
pub struct Peer<S> {
    structure: S,
    run: fn(&S, Call, &[u64], &mut [u64]),
    bytes: Option<u64>,
    save: fn(&S, &Path),
}

impl<S> Peer<S> {
    pub fn new(structure: S, run: fn(&S, Call, &[u64], &mut [u64])) -> Box<Self> {
        Box::new(Self {
            structure,
            run,
            bytes: None,
            save: |_, _| unreachable!("it has no format"),
        })
    }

    pub fn sized_by(mut self: Box<Self>, bytes: fn(&S) -> usize) -> Box<Self> {
        self.bytes = Some(bytes(&self.structure) as u64);
        self
    }

    pub fn saved_by(mut self: Box<Self>, save: fn(&S, &Path)) -> Box<Self> {
        self.save = save;
        self
    }
}

impl<S> Subject for Peer<S> {
    fn run(&self, call: Call, queries: &[u64], answers: &mut [u64]) {
        (self.run)(&self.structure, call, queries, answers);
    }

    fn bytes(&self) -> Option<u64> {
        self.bytes
    }

    fn save(&self, path: &Path) {
        (self.save)(&self.structure, path);
    }
}

/// A peer's `run`, from an expression for each query. They see the structure as `$s`, through
/// `$view` if there is one, and the query's argument as `$at`, a `usize`.
macro_rules! queries {
    (|$s:ident $(= $view:expr)?, $at:ident|
        $($op:ident $(($size:ident))?: $answer:expr $(, prefetch: $prefetch:expr)?;)+
    ) => {
        |$s, call, queries, answers| {
            use $crate::calls;
            $(let $s = $view;)?
            match call.op {
                $(calls::Op::$op => {
                    $(let $size = call.size;)?
                    $(if call.mode == calls::Mode::Batch {
                        return calls::prefetched($s, queries, answers,
                            queries!(@ $s, $at, ($answer) as u64), queries!(@ $s, $at, $prefetch));
                    })?
                    calls::each!($s, call.mode, queries, answers, queries!(@ $s, $at, ($answer) as u64))
                })+
                _ => unreachable!("this peer has no {call:?}"),
            }
        }
    };
    (@ $s:ident, $at:ident, $body:expr) => {
        #[inline(always)]
        |$s, $at| {
            #[allow(unused_variables, reason = "a walk may ignore it")]
            let $at = $at as usize;
            $body
        }
    };
}
pub(crate) use queries;
