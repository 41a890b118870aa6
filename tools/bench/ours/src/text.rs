//! Building and searching a text index.

use std::path::Path;
use std::sync::Arc;

use spider_index::{IndexFile, Output, TextBuilder, TextIndex, TextOptions};

use crate::calls::Mode::Batch;
use crate::calls::{Call, Op, digest, patterns};

pub struct Text {
    index: TextIndex,
    /// Of an index that was built, and not opened.
    bytes: Option<Shared>,
}

#[derive(Clone)]
struct Shared(Arc<dyn AsRef<[u8]> + Send + Sync>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        (*self.0).as_ref()
    }
}

impl Text {
    pub fn build(text: &[u8]) -> Self {
        let mut builder = TextBuilder::new(Output::memory(), TextOptions::new()).unwrap();
        builder.push("text", text).unwrap();
        let bytes = Shared(Arc::new(builder.finish().unwrap().into_bytes().unwrap()));
        Self { index: TextIndex::from_bytes(bytes.clone()).unwrap(), bytes: Some(bytes) }
    }

    pub fn save(&self, path: &Path) {
        std::fs::write(path, self.bytes.as_ref().unwrap()).unwrap();
    }

    pub fn open(file: &IndexFile) -> Self {
        Self { index: TextIndex::from_file(file).unwrap(), bytes: None }
    }

    pub fn run(&self, call: Call, queries: &[u64], answers: &mut [u64]) {
        let (index, size) = (&self.index, u64::from(call.size));
        match (call.op, call.mode) {
            (Op::Count, Batch) => index.count_batch(&Vec::from_iter(patterns(queries)), answers),
            (Op::Locate, Batch) => {
                answers.fill(0);
                let patterns = Vec::from_iter(patterns(queries));
                index.locate_batch(&patterns, size, |nth, hit| answers[nth] += hit.offset);
            }
            (Op::Count, _) => {
                patterns(queries).zip(answers).for_each(|(it, answer)| *answer = index.count(it));
            }
            (Op::Locate, _) => {
                for (pattern, answer) in patterns(queries).zip(answers) {
                    *answer = index.locate(pattern).take(size as usize).map(|hit| hit.offset).sum();
                }
            }
            (Op::Extract, _) => {
                for (&start, answer) in queries.iter().zip(answers) {
                    let bytes = index.extract(0, start..start + size).unwrap();
                    *answer = digest(bytes.into_iter().map(u64::from));
                }
            }
            _ => unreachable!("a text index has no {call:?}"),
        }
    }
}
