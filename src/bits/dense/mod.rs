//! SPIDER: the interleaved and plain layouts. Read it beside section 2 of the paper (Laws et al., SEA
//! 2024). Unlike the paper's, our rank excludes its position, and our select counts from 0.
//!
//! # The structure
//!
//! The bits are cut into *basic blocks*, each of which fills one cache line. In the interleaved layout,
//! a line is a 16-bit *local rank* and then 496 bits. 128 blocks make a *superblock*. The *rank array*
//! holds the ones before each superblock, and a local rank the ones from there to its block. The plain
//! layout, the paper's Non-Interleaved SPIDER, has 512 bits in a line and its local ranks in an array.
//!
//! `packing` has these sizes, and `sections` the arrays. `census` computes every rank and sample, for
//! the builder and for `verify`.
//!
//! # Rank (the paper's section 2.1), in `rank`
//!
//! 1. Divide the position by 496, which gives the block.
//! 2. Read the superblock's rank. The rank array is small, so it is usually in the cache.
//! 3. Read the block. This is the one cache miss, and it brings the local rank too.
//! 4. Count the block's ones before the position (`arch`), and add the three numbers.
//!
//! # Select (section 2.2), in `select`
//!
//! 1. **Read two samples** (`samples`). A sample is the position of every σ-th one. *High* samples are
//!    about a superblock apart, and a second level lies between them.
//! 2. **Predict** (`predict`). Interpolate between the two samples, as if the ones were spread evenly.
//!    The second level is one of three kinds:
//!    - *Low* samples are the paper's. Each is a 16-bit offset in a superblock, so the high samples
//!      must also be read, to tell which superblock.
//!    - *Direct* samples are the default, unless the ones are rare or clustered. Each has 32 bits,
//!      which hold the whole position.
//!    - *Span* samples (`spans`) are for bits whose density changes. Where the ones are rare, they
//!      list the answer itself.
//!
//!    Zeros that have no samples are predicted from the rank array (`superblock`).
//! 3. **Pick a block** (`select`). Fetch the two blocks nearest to the prediction, and let the later
//!    one's rank choose. The plain layout (section 2.3) chooses among 32 local ranks (`block`).
//! 4. **Look in the block** (`block`, then `arch`). Most queries end here.
//! 5. **Search**, if the prediction missed. `search` tries the next block if that is likely. Else
//!    `bracket` narrows the answer down to some blocks of one superblock, and `search` probes those.
//!    The paper scans linearly instead.
//!
//! # Smaller departures from the paper
//!
//! - A high sample is a position and not a superblock, so a prediction need not wait for the rank
//!   array. One-level select is the same array, sampled more densely.
//! - Where at most one bit in 16,384 is set, every one is a high sample, and select is one read.
//! - The last superblock is not padded, and zeros can be sampled too.
//!
//! # The same steps, faster
//!
//! `inline` runs rank and steps 1 to 4 of select inside the caller's own loop. `batch` and
//! `select_batch` run the steps as a pipeline, so that the cache misses of many queries overlap.
//!
//! `get` reads the bits themselves, `walk` lists their positions, and `splice` copies them.

pub(crate) mod batch;
mod block;
pub(crate) mod bracket;
pub(crate) mod census;
pub(crate) mod get;
#[allow(unsafe_code, reason = "assembly")]
pub(crate) mod inline;
pub(crate) mod packing;
pub(crate) mod predict;
pub(crate) mod rank;
#[allow(unsafe_code, reason = "reads whose bounds are already proved")]
mod samples;
pub(crate) mod search;
#[allow(unsafe_code, reason = "reads whose bounds are already proved")]
pub(crate) mod sections;
pub(crate) mod select;
pub(crate) mod select_batch;
mod spans;
pub(crate) mod splice;
mod superblock;
pub(crate) mod verify;
pub(crate) mod walk;
