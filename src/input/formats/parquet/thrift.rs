//! Just enough of Thrift's compact protocol to check a footer and a page header.

const STRUCT: u8 = 12;
const DEEPEST: usize = 100;

struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn varint(&mut self) -> Option<u64> {
        let len = self.0.iter().take(10).position(|&byte| byte < 0x80)?;
        let bytes = self.0.split_off(..=len)?;
        Some(bytes.iter().rfold(0, |all, &byte| all << 7 | u64::from(byte & 0x7f)))
    }

    /// The length and the type of a list's items.
    fn list(&mut self) -> Option<(u64, u8)> {
        let head = self.0.split_off_first()?;
        Some((if head >> 4 == 15 { self.varint()? } else { (head >> 4).into() }, head & 15))
    }

    /// Passes a value. Returns a number without its sign, or the length of a string.
    fn value(&mut self, kind: u8, depth: usize) -> Option<u64> {
        let depth = depth.checked_sub(1)?;
        let len = match kind {
            1 | 2 => 0,
            3 => 1,
            4..=6 => return self.varint().map(|zigzag| zigzag / 2),
            7 => 8,
            8 => self.varint()?,
            9 | 10 => {
                let (len, kind) = self.list()?;
                // In a list, a boolean takes a byte.
                (0..len).try_for_each(|_| self.value(kind.max(3), depth).map(drop)).map(|()| 0)?
            }
            STRUCT => self.fields(|this, _, kind| this.value(kind, depth).map(drop)).map(|()| 0)?,
            _ => return None,
        };
        self.0.split_off(..usize::try_from(len).ok()?).map(|_| len)
    }

    /// Gives `take` the number and the type of each field of a struct, whose value it must pass.
    fn fields(&mut self, mut take: impl FnMut(&mut Self, u64, u8) -> Option<()>) -> Option<()> {
        let mut id = 0u64;
        loop {
            let head = *self.0.split_off_first()?;
            id = match head {
                0 => return Some(()),
                1..16 => self.varint()? / 2,
                _ => id.saturating_add((head >> 4).into()),
            };
            take(self, id, head & 15)?;
        }
    }

    /// The values of two fields of a struct, or 0 for one that it lacks.
    fn pick(&mut self, ids: [u64; 2]) -> Option<[u64; 2]> {
        let mut found = [0; 2];
        self.fields(|this, id, kind| {
            let value = this.value(kind, DEEPEST)?;
            if let Some(at) = ids.iter().position(|&one| one == id) {
                found[at] = value;
            }
            Some(())
        })?;
        Some(found)
    }
}

/// The size of the page that `header` starts, once it is unpacked.
pub fn page_bytes(header: &[u8]) -> Option<u64> {
    Thrift(header).pick([2, 3]).map(|[unpacked, _]| unpacked)
}

/// Whether a footer is well formed, and its schema neither so deep that walking it would overflow
/// the stack nor so wide that the paths of its columns would pass `most_bytes`.
pub fn is_sound_footer(footer: &[u8], most_bytes: u64) -> bool {
    const SCHEMA: u64 = 2;
    const NAME_AND_CHILDREN: [u64; 2] = [4, 5];
    let walked = Thrift(footer).fields(|this, id, kind| {
        if id != SCHEMA {
            return this.value(kind, DEEPEST).map(drop);
        }
        // For each open group, its children still to come and the bytes of its path.
        let (mut groups, mut bytes) = (Vec::<(u64, u64)>::new(), 0);
        for _ in 0..this.list()?.0 {
            let [name, children] = this.pick(NAME_AND_CHILDREN)?;
            groups.truncate(groups.iter().rposition(|&(left, _)| left > 0).map_or(0, |at| at + 1));
            let above = groups.last_mut().map_or(0, |(left, path)| (*left -= 1, *path).1);
            let path = above.saturating_add(name).saturating_add(32);
            groups.push((children, path));
            bytes = path.saturating_add(bytes);
            (groups.len() <= DEEPEST && bytes <= most_bytes).then_some(())?;
        }
        Some(())
    });
    walked.is_some()
}

/// The numbers at the start of `bytes`, which a page of deltas writes as Thrift does.
pub fn varints(bytes: &[u8]) -> Option<[u64; 3]> {
    let mut thrift = Thrift(bytes);
    Some([thrift.varint()?, thrift.varint()?, thrift.varint()?])
}

/// The columns that a sound footer marks as encrypted.
pub fn encrypted_columns(footer: &[u8]) -> Vec<usize> {
    const ROW_GROUPS: u64 = 4;
    const COLUMNS: u64 = 1;
    const CRYPTO: u64 = 8;
    let mut found = Vec::new();
    let pass = |this: &mut Thrift, kind| this.value(kind, DEEPEST).map(drop);
    // The first row group tells, so the walk ends after it.
    Thrift(footer).fields(|this, id, kind| {
        if id != ROW_GROUPS {
            return pass(this, kind);
        }
        this.list().filter(|&(groups, _)| groups > 0)?;
        this.fields(|this, id, _| {
            for at in 0..this.list().filter(|_| id == COLUMNS)?.0 {
                this.fields(|this, id, kind| {
                    found.extend((id == CRYPTO).then_some(at as usize));
                    pass(this, kind)
                })?;
            }
            None
        })
    });
    found
}
