//! The binary, stopped by a signal at each moment of its work.

use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, thread};

use libc::{SIGHUP, SIGINT, SIGKILL, SIGTERM};

use super::Moment;
use super::intercept::{self, Call, Reply};
use super::scene::{BUILD, LARGE, MEDIUM, SMALL, Scene, State, WRITERS, Writer};

/// The scene's command, which heeds signals even if the tests were started to ignore them.
fn command(scene: &Scene) -> Command {
    let mut command = scene.command(&scene.output);
    // SAFETY: `signal` may be called between fork and exec, and the default installs no code.
    unsafe {
        command.pre_exec(|| {
            for signal in [SIGHUP, SIGINT, SIGTERM] {
                libc::signal(signal, libc::SIG_DFL);
            }
            Ok(())
        });
    }
    command
}

fn signal_at(scene: &Scene, moment: Moment, signal: i32, hold: bool) {
    let decide = |now| if now == moment { Reply::Signal { signal, hold } } else { Reply::Proceed };
    let status = scene.watch(|| command(scene).status().unwrap(), decide);
    let what = format!("signal {signal} at {moment:?}: {status}");
    let state = if signal == SIGKILL { scene.state() } else { scene.final_state() };
    // The number of background syncs depends on timing.
    if hold && !matches!(moment, (Call::SyncData, 1..)) {
        assert_eq!(status.signal(), Some(signal), "{what}");
        assert_eq!(state == State::New, moment.0 == Call::SyncFolder, "{what}");
    } else {
        assert!(
            status.signal() == Some(signal) || status.success() && state == State::New,
            "{what}"
        );
    }
}

#[test]
fn a_signal_at_any_call_leaves_a_whole_index_and_no_temporary_file() {
    let commands = WRITERS.iter().filter(|writer| matches!(writer, Writer::Command(_)));
    for &writer in commands.filter(|_| intercept::is_possible()) {
        let scene = Scene::new(writer, SMALL);
        for moment in scene.moments() {
            signal_at(&scene, moment, SIGKILL, true);
            for signal in [SIGINT, SIGTERM, SIGHUP] {
                signal_at(&scene, moment, signal, false);
                // A signal waits for the file to be made, so as to learn its name.
                signal_at(&scene, moment, signal, moment.0 != Call::Create);
            }
        }
    }
}

#[test]
fn a_signal_while_the_threads_work_leaves_a_whole_index() {
    if intercept::is_possible() {
        let scene = Scene::new(BUILD, LARGE);
        let signals = [SIGKILL, SIGTERM, SIGINT].into_iter().cycle();
        for (moment, signal) in scene.some_moments(4).into_iter().zip(signals) {
            signal_at(&scene, moment, signal, moment.0 != Call::Create);
        }
    }
}

/// These can land in the middle of a call, too.
#[test]
fn a_kill_at_any_time_leaves_a_whole_index_and_the_next_build_works() {
    let scene = Scene::new(BUILD, MEDIUM);
    let start = Instant::now();
    scene.write().unwrap();
    let time = start.elapsed();
    for step in 0..40 {
        fs::write(&scene.output, scene.old.as_bytes()).unwrap();
        let mut child = command(&scene).spawn().unwrap();
        thread::sleep(time * step / 36);
        child.kill().unwrap();
        let finished = child.wait().unwrap().success();
        assert!(scene.state() == State::New || !finished);
    }
    scene.write().unwrap();
    assert_eq!(scene.state(), State::New);
}

#[test]
fn two_commands_that_build_to_one_path_leave_one_whole_index() {
    let scenes = [MEDIUM, MEDIUM + 1].map(|size| Scene::new(BUILD, size));
    let output = &scenes[0].output;
    for _ in 0..4 {
        let mut children = scenes.each_ref().map(|scene| {
            let mut build = Command::new(env!("CARGO_BIN_EXE_spider-index"));
            build.args(["build", "-q", "--format", "raw", "-"]).arg(output).stdin(Stdio::piped());
            let mut child = build.spawn().unwrap();
            child.stdin.as_mut().unwrap().write_all(&scene.bits).unwrap();
            child
        });
        assert_eq!(scenes[0].strays().len(), 2, "both builds are under way");
        children.iter_mut().for_each(|child| child.stdin = None);
        children.iter_mut().for_each(|child| assert!(child.wait().unwrap().success()));
        let bytes = fs::read(output).unwrap();
        assert!(scenes.iter().any(|scene| scene.new == bytes) && scenes[0].strays().is_empty());
    }
}
