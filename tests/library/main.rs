//! The library against a naive oracle, in every variant and on every kernel that this CPU has.

#[path = "../common/deadline.rs"]
mod deadline;

mod arrays;
mod building;
mod combining;
mod compressed;
mod copying_out;
mod expressions;
mod known_hard_inputs;
mod opening;
mod oracle;
mod overwriting;
mod past_32_bits;
mod random_inputs;
mod several;
#[cfg(feature = "text")]
mod text;
mod uneven;
mod variants;
