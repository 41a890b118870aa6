//! The text index against a scan of its documents.

mod answers;
mod building;
mod oracle;
