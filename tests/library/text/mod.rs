//! The text index against a scan of its documents.

mod answers;
mod building;
mod oracle;

use spider_index::{Output, TextBuilder, TextIndex, TextOptions};

impl oracle::Documents {
    fn bytes(&self, options: TextOptions) -> Vec<u8> {
        let mut builder = TextBuilder::new(Output::memory(), options).unwrap();
        self.0.iter().for_each(|(name, text)| builder.push(name, text).unwrap());
        builder.finish().unwrap().into_bytes().unwrap().as_ref().to_vec()
    }

    fn index(&self, options: TextOptions) -> TextIndex {
        TextIndex::from_bytes(self.bytes(options)).unwrap()
    }
}
