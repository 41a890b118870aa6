//! Whatever befalls a build, the output is the old index or the whole new one.

mod faults;
mod intercept;
mod paths;
mod scene;
#[cfg(feature = "cli")]
mod signals;

use intercept::{Call, Reply};
use scene::{Scene, State};

/// A call, and how many of its kind came before it.
type Moment = (Call, usize);

impl Scene {
    /// Runs `work` from the old index, and lets `decide` answer each of its calls.
    ///
    /// While a call waits, the folder is as a kill would leave it, so each is a test of that too.
    fn watch<T: Send>(
        &self,
        work: impl FnOnce() -> T + Send,
        mut decide: impl FnMut(Moment) -> Reply,
    ) -> T {
        self.reset();
        let mut seen = Vec::new();
        intercept::run(&self.root, work, |call| {
            let renamed = seen.contains(&Call::Rename);
            assert!(self.state() == State::Old || renamed, "replaced before {call:?}");
            let before = seen.iter().filter(|&&other| other == call).count();
            seen.push(call);
            decide((call, before))
        })
    }

    /// The calls of a run in which nothing goes wrong, except for the starts of threads.
    fn moments(&self) -> Vec<Moment> {
        let mut moments = Vec::new();
        let note = |moment: Moment| {
            moments.extend((moment.0 != Call::StartThread).then_some(moment));
            Reply::Proceed
        };
        self.watch(|| self.write(), note).unwrap();
        assert_eq!(self.final_state(), State::New);
        moments
    }

    /// Of each kind of call, about `most` spread evenly, and the last.
    fn some_moments(&self, most: usize) -> Vec<Moment> {
        let all = self.moments();
        let is_chosen = |&(call, nth): &Moment| {
            let count = all.iter().filter(|other| other.0 == call).count();
            nth % count.div_ceil(most) == 0 || nth + 1 == count
        };
        all.iter().copied().filter(is_chosen).collect()
    }
}
