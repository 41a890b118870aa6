//! What a release promised: its programs go on compiling, and its files go on answering.
//! These tests are frozen. One that fails shows a break, and must not be changed to fit.

#[path = "../common/deadline.rs"]
mod deadline;

mod files;
mod interface;
mod release_0_2;
