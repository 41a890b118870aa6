//! Ends a test program with SIGALRM after 15 minutes, or `SPIDER_TEST_SECONDS`.
//!
//! So no wait and no loop in any test is without a limit. The harness has by then named the test
//! that is "running for over 60 seconds".
#![cfg(all(any(target_os = "linux", target_os = "macos"), not(miri)))]

/// Run before `main`.
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
static START: extern "C" fn() = start;

extern "C" fn start() {
    let seconds = std::env::var("SPIDER_TEST_SECONDS").ok().and_then(|text| text.parse().ok());
    // SAFETY: neither call takes memory, and the default action installs no code.
    unsafe {
        libc::signal(libc::SIGALRM, libc::SIG_DFL);
        libc::alarm(seconds.unwrap_or(900));
    }
}

#[test]
fn the_clock_is_running() {
    // SAFETY: the second call puts back what the first took.
    let left = unsafe {
        let left = libc::alarm(0);
        libc::alarm(left);
        left
    };
    assert!(left > 0);
}
