//! Asks a text index everything, whatever its bytes.

use fastrand::Rng;
use spider_index::{Hit, Kernel, OpenOptions, Result, TextIndex};

use super::oracle::Documents;

/// Every answer must be in range. If the index verifies, every answer must also be right for the
/// documents that it gives back, which are returned. The outer error is that of opening.
pub fn check(
    owner: impl AsRef<[u8]> + Send + Sync + 'static,
    random: &mut Rng,
) -> Result<Result<Documents>> {
    let kernel = if random.bool() { Kernel::Portable } else { Kernel::best() };
    let index =
        TextIndex::from_file(&OpenOptions::new().kernel(kernel).file_from_bytes(owner, 0)?)?;
    let document = |number| {
        let text = index.extract(number, ..).unwrap();
        assert_eq!(index.document_len(number), Some(text.len() as u64));
        (index.document_name(number).unwrap().to_vec(), text)
    };
    let documents = Documents((0..index.document_count()).map(document).collect());
    if let Err(error) = index.verify() {
        probe(&index, &documents, random);
        return Ok(Err(error));
    }
    documents.check(&index, random, 8);
    Ok(Ok(documents))
}

fn probe(index: &TextIndex, documents: &Documents, random: &mut Rng) {
    let patterns = documents.patterns(random, 6);
    let len = |document: u64| documents.0[document as usize].1.len() as u64;
    let is_inside = |hit: Hit| hit.offset <= len(hit.document);
    // A shard has a row for each byte and for each end, and a cut a match for each byte before it.
    let most = index.len() + index.document_count() + index.shard_count() as u64 * 100;
    let mut counts = vec![0; patterns.len()];
    index.count_batch(&patterns, &mut counts);
    for (pattern, count) in patterns.iter().zip(counts) {
        assert!(count <= most && index.count(pattern) <= most);
        assert!(index.locate(pattern).take(3).all(is_inside));
    }
    index.locate_batch(&patterns, 20, |_, hit| assert!(is_inside(hit)));
    let fits = |document, _, bytes: &[u8]| {
        assert!(bytes.len() as u64 <= len(document));
        Ok(())
    };
    index.matching_lines(&patterns, 2, fits).unwrap();
    for document in 0..index.document_count().min(20) {
        let (lines, offset) = (index.line_count(document).unwrap(), random.u64(..=len(document)));
        assert_eq!(index.line_of(document, offset).is_some(), offset < len(document));
        let bytes = index.line_bytes(document, random.u64(..=lines)..).unwrap();
        index.extract(document, bytes).unwrap();
    }
}
