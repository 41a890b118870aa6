//! The wavelet matrix against a naive oracle, on sound files and on damaged ones.

mod answers;
mod building;
mod damage;
#[cfg(unix)]
#[path = "../safety/damage/fence.rs"]
mod fence;
mod golden;
mod oracle;
mod parts;
