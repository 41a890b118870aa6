//! Roaring's portable format. A 32-bit bitmap has a container for each 2¹⁶ positions that hold a
//! one. The 64-bit form is a count of such bitmaps, and then each after its upper 32 bits.

use std::io::{Result, Write};
use std::iter;

use roaring::RoaringBitmap;

use crate::bits::view::IndexView;

/// The positions in a container, and in a whole 32-bit bitmap.
pub(super) const CONTAINER: u64 = 1 << 16;
const BUCKET: u64 = 1 << 32;

pub(super) fn write(
    view: IndexView<'_>,
    has_64_bits: bool,
    out: &mut impl Write,
    progress: &mut impl FnMut(u64),
) -> Result<()> {
    let mut containers = containers(view).peekable();
    let mut bitmap = |bucket: u64| {
        let mut whole = RoaringBitmap::new();
        while let Some((start, ones)) = containers.next_if(|(start, _)| start / BUCKET <= bucket) {
            progress(start);
            whole |= &ones;
        }
        whole
    };
    let has_ones = |bucket: &u64| view.count_ones_in(bucket * BUCKET..(bucket + 1) * BUCKET) > 0;
    let buckets: Vec<u64> = (0..view.len().div_ceil(BUCKET)).filter(has_ones).collect();
    if !has_64_bits && buckets.iter().all(|&bucket| bucket == 0) {
        return bitmap(0).serialize_into(out);
    }
    out.write_all(&(buckets.len() as u64).to_le_bytes())?;
    buckets.into_iter().try_for_each(|bucket| {
        out.write_all(&(bucket as u32).to_le_bytes())?;
        bitmap(bucket).serialize_into(&mut *out)
    })
}

/// Where each container starts, and its ones by their lower 32 bits. It walks the runs once.
fn containers(view: IndexView<'_>) -> impl Iterator<Item = (u64, RoaringBitmap)> {
    let mut runs = view.iter_runs(..).peekable();
    iter::from_fn(move || {
        let start = runs.peek()?.start / CONTAINER * CONTAINER;
        let (end, mut ones) = (start + CONTAINER, RoaringBitmap::new());
        // Not 4,096 itself: from bytes, roaring 0.11 stores that many in a form that its file
        // then takes for an array.
        if view.layout().is_dense() && (4097..CONTAINER).contains(&view.count_ones_in(start..end)) {
            let mut bytes = [0; CONTAINER as usize / 8];
            view.read_bits(start, &mut bytes);
            ones = RoaringBitmap::from_lsb0_bytes(start as u32, &bytes);
            runs = view.iter_runs(end..).peekable();
        }
        while let Some(run) = runs.peek_mut().filter(|run| run.start < end) {
            ones.insert_range(run.start as u32..=(run.end.min(end) - 1) as u32);
            run.start = end;
            runs.next_if(|run| run.is_empty());
        }
        ones.optimize();
        Some((start, ones))
    })
}
