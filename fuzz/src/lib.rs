//! What the fuzz targets share.

#[path = "../../tests/safety/model/mod.rs"]
pub mod model;
pub mod reading;

pub use spider_index::input;

/// Picks one input in `many` for slow work. It goes by a hash, so that the fuzzer cannot learn
/// to ask for it every time, and so that a finding can be repeated.
pub fn once_in(many: u32, data: &[u8]) -> Option<fastrand::Rng> {
    let hash = crc32fast::hash(data);
    hash.is_multiple_of(many).then(|| fastrand::Rng::with_seed(hash.into()))
}

/// The fuzzer's bytes as a string of choices. Once they run out, every choice is 0.
pub struct Choices<'a>(pub &'a [u8]);

impl<'a> Choices<'a> {
    pub fn bytes(&mut self, count: usize) -> &'a [u8] {
        self.0.split_off(..count.min(self.0.len())).unwrap()
    }

    /// A number of `size` bytes.
    pub fn number(&mut self, size: usize) -> u64 {
        model::wire::Field(0, size).get(self.bytes(size))
    }

    /// A number below `limit`, or 0, from as few bytes as will do.
    pub fn below(&mut self, limit: usize) -> usize {
        let limit = limit.max(1);
        self.number(limit.ilog2() as usize / 8 + 1) as usize % limit
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}
