//! The promises on stored files: any bytes are safe to open, and any build is safe to kill.

mod model;
mod spec;
