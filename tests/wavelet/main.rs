//! The wavelet matrix and `Quads` against a naive oracle, on sound files and on damaged ones.

#[path = "../common/deadline.rs"]
mod deadline;

mod answers;
mod building;
mod damage;
#[cfg(unix)]
#[path = "../safety/damage/fence.rs"]
mod fence;
mod golden;
#[allow(dead_code, reason = "only a part of the model is needed")]
#[path = "../safety/model"]
mod model {
    pub mod arrays;
    pub mod quads;
    pub mod sequence;
    pub mod wire;
}
mod oracle;
mod parts;
mod quads;
