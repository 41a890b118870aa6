//! What the examples of the queries share.

/// The hidden first lines of each example.
macro_rules! example {
    () => {
        "# let index = spider_index::SpiderIndex::from_words(&[0b10_0000_1011], 10).unwrap();\n\
         # let view = index.view();"
    };
}

pub(super) use example;
