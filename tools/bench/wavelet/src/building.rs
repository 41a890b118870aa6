//! Times a build in memory, and finds the most memory that it holds.

use num_traits::AsPrimitive;
use qwt::{AccessUnsigned, QWT256};
use spider_index::WaveletMatrix;

use crate::data::Sequence;
use crate::subjects::Symbol;
use crate::timing::{memory, race, seconds};

pub fn report<T: Symbol>(sequence: &Sequence, rounds: usize)
where
    usize: AsPrimitive<T>,
{
    let mut peaks = [0.0; 2];
    let times = race(
        rounds,
        2,
        || (),
        |subject, ()| {
            let mut input: Vec<T> = if subject == 0 { sequence.values() } else { sequence.codes() };
            let (middle, bytes) = (input.len() / 2, size_of_val(&input[..]) as f64);
            let right = input[middle].into();
            // This makes Linux count the peak anew.
            std::fs::write("/proc/self/clear_refs", "5").unwrap();
            let before = memory("status", "VmRSS:");
            let (time, found) = if subject == 0 {
                let (time, matrix) = seconds(|| WaveletMatrix::new(&input).unwrap());
                (time, matrix.get(middle as u64))
            } else {
                let (time, tree) = seconds(|| QWT256::new(&mut input));
                (time, tree.get(middle).map(Into::into))
            };
            assert_eq!(found, Some(right));
            peaks[subject] =
                f64::max(peaks[subject], 1.0 + (memory("status", "VmHWM:") - before) / bytes);
            time
        },
    );
    println!(
        "A build takes {:.1} s and {:.2}× the input's memory; `QWT256` takes {:.1} s and {:.2}×.",
        times[0], peaks[0], times[1], peaks[1]
    );
}
