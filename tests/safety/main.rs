//! The promises on stored files: any bytes are safe to open, and any build is safe to kill.
#![cfg(target_os = "linux")]

#[path = "../common/deadline.rs"]
mod deadline;

mod crash;
mod damage;
mod model;
mod spec;

/// Notes a test that this machine does not allow. Setting the variable makes that a failure.
fn skip(why: std::fmt::Arguments<'_>) {
    assert!(std::env::var_os("SPIDER_NO_SKIPS").is_none(), "{why}");
    // Not `eprintln`, which the harness hides for a test that passes.
    std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {why}\n").as_bytes())
        .unwrap();
}
