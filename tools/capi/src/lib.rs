//! The C interface. Doc comments on its functions and types become the header's.

#![allow(clippy::missing_safety_doc, reason = "all share the contract at the top of the header")]

mod batches;
mod build;
mod destination;
mod file;
mod index;
mod listing;
mod pointers;
mod queries;
mod sets;
mod status;
mod text;
mod wavelet;
mod writer;
