//! What release 0.2.0 added to the promises of 0.1.0.

macro_rules! implements {
    ($($($type:ty),+: [$($bounds:tt)+];)+) => {$({
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    })+};
}

#[cfg(feature = "cli")]
mod commands;
mod files;
#[cfg(feature = "input")]
mod input;
mod interface;
