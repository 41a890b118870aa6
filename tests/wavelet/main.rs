//! The wavelet matrix against a naive oracle, on sound files and on damaged ones.

#[path = "../common/deadline.rs"]
mod deadline;

mod answers;
mod building;
mod damage;
#[cfg(unix)]
#[path = "../safety/damage/fence.rs"]
mod fence;
mod golden;
mod oracle;
mod parts;
