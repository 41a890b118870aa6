//! What the matrix needs of a level.
//!
//! A level holds one *digit* of every code: one bit, or two. A position *leads* to where its code
//! lies in the next level, which has the codes sorted by that digit.

/// Room for the work on a group of queries. Each has at least the group's length.
pub(super) struct Room {
    pub numbers: [Vec<u64>; 3],
    pub bits: Vec<bool>,
    pub symbols: Vec<u8>,
}

impl Room {
    pub(super) fn new(len: usize) -> Self {
        Self {
            numbers: [(); 3].map(|()| vec![0; len]),
            bits: vec![false; len],
            symbols: vec![0; len],
        }
    }
}

/// Damage may lead a position past the end, though never near an overflow.
pub(super) trait Level {
    /// The bits of a digit.
    const BITS: u32;
    /// The positions in one cache line.
    const LINE: u64;

    /// This level's digit of a code, if `shift` bits belong to the levels below.
    #[inline(always)]
    fn digit(&self, code: u64, shift: u32) -> u64 {
        code >> shift & ((1 << Self::BITS) - 1)
    }

    /// `code` with one more digit.
    #[inline(always)]
    fn append(&self, code: u64, digit: u64) -> u64 {
        code << Self::BITS | digit
    }

    fn digit_at(&self, position: u64) -> Option<u64>;

    /// The digit at a position, and where that leads.
    fn follow(&self, position: u64) -> Option<(u64, u64)>;

    fn lead(&self, digit: u64, position: u64) -> u64;

    /// [`lead`](Self::lead) for each digit there is.
    fn leads(&self, position: u64) -> impl AsRef<[u64]>;

    /// The position with `digit` that leads to `place`.
    fn back(&self, digit: u64, place: u64) -> Option<u64>;

    /// These two read none of the digits, and so seldom miss the cache.
    fn estimate_lead(&self, digit: u64, position: u64) -> u64;
    fn estimate_back(&self, digit: u64, place: u64) -> Option<u64>;

    fn prefetch_line(&self, position: u64);

    /// Appends the digit at each place to its code, and lets the place lead on unless this is the
    /// last level. The places are, and stay, inside the level.
    fn follow_all(&self, codes: &mut [u64], places: &mut [u64], is_last: bool, room: &mut Room);

    fn lead_all(&self, codes: &[u64], shift: u32, places: &mut [u64], room: &mut Room);

    /// `None` if any place has no way back.
    fn back_all(
        &self,
        codes: &[u64],
        shift: u32,
        places: &mut [u64],
        room: &mut Room,
    ) -> Option<()>;
}
