//! Documents as they are, and every query by a scan.

use fastrand::Rng;
use spider_index::{Hit, TextIndex};

#[derive(Clone, Debug)]
pub struct Documents(pub Vec<(Vec<u8>, Vec<u8>)>);

impl Documents {
    pub fn of<T: AsRef<[u8]>>(texts: impl IntoIterator<Item = T>) -> Self {
        let name = |number: usize| format!("d{number}").into_bytes();
        Self(
            texts
                .into_iter()
                .enumerate()
                .map(|(at, it)| (name(at), it.as_ref().to_vec()))
                .collect(),
        )
    }

    pub fn hits(&self, pattern: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        for (document, (_, text)) in (0..).zip(&self.0).filter(|_| !pattern.is_empty()) {
            let windows = (0..).zip(text.windows(pattern.len()));
            let matches =
                windows.filter(|(_, window)| window[0] == pattern[0] && *window == pattern);
            hits.extend(matches.map(|(offset, _)| Hit { document, offset }));
        }
        hits
    }

    /// Stretches of the documents joined, so that some cross two. Some have a byte changed.
    pub fn patterns(&self, rng: &mut Rng, count: usize) -> Vec<Vec<u8>> {
        let joined = Vec::from_iter(self.0.iter().flat_map(|(_, text)| text).copied());
        let mut pattern = || {
            let (start, most) = (rng.usize(..=joined.len()), [2, 5, 14, 90][rng.usize(..4)]);
            let mut pattern = joined[start..joined.len().min(start + rng.usize(1..=most))].to_vec();
            if !pattern.is_empty() && rng.u8(..5) == 0 {
                let at = rng.usize(..pattern.len());
                pattern[at] =
                    if rng.bool() { rng.u8(..) } else { joined[rng.usize(..joined.len())] };
            }
            pattern
        };
        (0..count).map(|_| pattern()).chain([vec![], vec![0]]).collect()
    }

    /// Every query, with so many patterns.
    pub fn check(&self, index: &TextIndex, rng: &mut Rng, patterns: usize) {
        self.check_documents(index, rng);
        self.check_searches(index, &self.patterns(rng, patterns));
    }

    pub fn check_searches(&self, index: &TextIndex, patterns: &[Vec<u8>]) {
        let fold = |it: &Vec<u8>| if index.is_dna() { it.to_ascii_uppercase() } else { it.clone() };
        let right = Vec::from_iter(patterns.iter().map(|pattern| self.hits(&fold(pattern))));
        let mut counts = vec![7; patterns.len()];
        index.count_batch(patterns, &mut counts);
        let mut limited = vec![Vec::new(); patterns.len()];
        index.locate_batch(patterns, 3, |nth, hit| limited[nth].push(hit));
        let mut few = Vec::new();
        for (nth, (pattern, right)) in patterns.iter().zip(&right).enumerate() {
            let count = right.len() as u64;
            assert_eq!((index.count(pattern), counts[nth]), (count, count), "{pattern:?}");
            assert_eq!(index.locate(pattern).size_hint(), (right.len(), Some(right.len())));
            limited[nth].sort();
            limited[nth].dedup();
            assert_eq!(limited[nth].len(), right.len().min(3), "{pattern:?}");
            assert!(limited[nth].iter().all(|hit| right.binary_search(hit).is_ok()), "{pattern:?}");
            if right.len() < 300 || nth == 0 {
                let mut hits = Vec::from_iter(index.locate(pattern));
                hits.sort();
                assert_eq!(&hits, right, "{pattern:?}");
                few.push(nth);
            }
        }

        let patterns = Vec::from_iter(few.iter().map(|&nth| &patterns[nth]));
        let mut all = vec![Vec::new(); few.len()];
        index.locate_batch(&patterns, u64::MAX, |nth, hit| all[nth].push(hit));
        for (hits, &nth) in all.iter_mut().zip(&few) {
            hits.sort();
            assert_eq!(*hits, right[nth]);
        }

        let mut lines = Vec::new();
        let keep = |document, line, bytes: &[u8]| {
            lines.push((document, line, bytes.to_vec()));
            Ok(())
        };
        index.matching_lines(&patterns[..few.len().min(4)], u64::MAX, keep).unwrap();
        let mut hits = all[..few.len().min(4)].concat();
        hits.sort();
        assert_eq!(lines, self.lines_with(&hits));
    }

    fn lines_with(&self, hits: &[Hit]) -> Vec<(u64, u64, Vec<u8>)> {
        let mut lines = Vec::new();
        for (document, (_, text)) in (0..).zip(&self.0) {
            let mut end = 0;
            for (line, bytes) in (0..).zip(text.split(|&byte| byte == b'\n')) {
                let before = |offset| hits.partition_point(|&hit| hit < Hit { document, offset });
                let start = end;
                end += bytes.len() as u64 + 1;
                lines.extend(
                    (before(start) < before(end)).then(|| (document, line, bytes.to_vec())),
                );
            }
        }
        lines
    }

    pub fn check_documents(&self, index: &TextIndex, rng: &mut Rng) {
        let (count, len) = (self.0.len() as u64, self.0.iter().map(|it| it.1.len() as u64).sum());
        assert_eq!((index.document_count(), index.len(), index.is_empty()), (count, len, len == 0));
        for past in [count, u64::MAX] {
            assert!(index.document_name(past).is_none() && index.document_len(past).is_none());
            assert!(index.line_count(past).is_none() && index.line_of(past, 0).is_none());
            assert!(index.extract(past, ..).is_err() && index.line_bytes(past, ..).is_err());
        }
        for (document, (name, text)) in (0..).zip(&self.0) {
            let len = text.len() as u64;
            assert_eq!(index.document_name(document), Some(&name[..]));
            assert_eq!(index.document_len(document), Some(len));
            assert!(index.extract(document, ..).unwrap() == *text, "document {document}");
            assert!(index.extract(document, ..=len).is_err());
            assert_eq!(index.line_of(document, len), None);
            let mut starts = vec![0];
            for line in text.split_inclusive(|&byte| byte == b'\n') {
                starts.push(starts[starts.len() - 1] + line.len() as u64);
            }
            let lines = starts.len() as u64 - 1;
            assert_eq!(index.line_count(document), Some(lines));
            assert!(index.line_bytes(document, ..=lines).is_err());
            for _ in 0..len.min(8) + 1 {
                let start = rng.u64(..=len);
                let end = rng.u64(start..=len.min(start + 200));
                let right = &text[start as usize..end as usize];
                assert_eq!(index.extract(document, start..end).unwrap(), right);
                let line = starts.partition_point(|&it| it <= start) as u64 - 1;
                assert_eq!(index.line_of(document, start), (start < len).then_some(line));
                let last = rng.u64(line..=lines);
                let right = starts[line as usize]..starts[last as usize];
                assert_eq!(index.line_bytes(document, line..last).unwrap(), right);
            }
        }
    }
}

/// Text of one of several kinds: few letters, words, steeply falling odds, any bytes, or a period.
pub fn random_text(rng: &mut Rng, kind: u8, len: usize) -> Vec<u8> {
    // Golden files hold these texts, and `Rng::usize` differs on a 32-bit CPU.
    let mut text = Vec::with_capacity(len);
    let period = rng.u64(1..9) as usize;
    while text.len() < len {
        match kind % 6 {
            0 => text.push(b"ab\n"[rng.u64(..3) as usize]),
            1 => text.push(b"ACGT"[rng.u64(..4) as usize]),
            2 => text.extend(
                ["the ", "then ", "hen", "\n", "\0", "é", "ether\r\n"][rng.u64(..7) as usize]
                    .bytes(),
            ),
            3 => text.push(3 * (rng.u32(..).leading_zeros() as u8) + rng.u8(..3)),
            4 => text.push(rng.u8(..)),
            _ => text.push((text.len() % period) as u8 * 5),
        }
    }
    text.truncate(len);
    text
}
