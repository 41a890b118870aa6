//! Calls that fail, and disks that fill.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::{io, ptr, thread};

use spider_index::{
    BuildOptions, Builder, Built, ErrorKind, Layout, Output, SpiderIndex, WaveletMatrix,
};

use super::Moment;
use super::intercept::{self, Call, Reply};
use super::scene::{LARGE, MEDIUM, SMALL, Scene, State, WRITERS, Writer};

/// Fails one call and lets all others through, so that an error that is dropped is lost for good.
fn fail(scene: &Scene, moment: Moment, errno: i32) -> Result<(), String> {
    let mut is_reached = false;
    let result = scene.watch(
        || scene.write(),
        |now| {
            is_reached |= now == moment;
            if now == moment { Reply::Fail(errno) } else { Reply::Proceed }
        },
    );
    // The number of background syncs depends on timing, but there is always a first.
    assert!(is_reached || matches!(moment, (Call::SyncData, 1..)), "{moment:?} never came");
    if is_reached { result } else { fail(scene, (moment.0, moment.1 - 1), errno) }
}

fn fail_each(scene: &Scene, moments: Vec<Moment>) {
    for moment in moments {
        let is_full = matches!(moment.0, Call::Create | Call::Write);
        let errno = if is_full { libc::ENOSPC } else { libc::EIO };
        let result = fail(scene, moment, errno);
        if moment.0 == Call::SyncFolder {
            assert_eq!(scene.final_state(), State::New);
            continue;
        }
        assert_eq!(scene.final_state(), State::Old, "{moment:?}");
        let (message, cause) = (result.unwrap_err(), io::Error::from_raw_os_error(errno));
        let file = if moment.0 == Call::Read { &scene.root } else { &scene.output };
        let cause = cause.to_string().split(" (").next().unwrap().to_owned();
        let is_clear = message.contains(file.to_str().unwrap()) && message.contains(&cause);
        assert!(is_clear, "{moment:?}: {message}");
    }
}

fn each_scene(size: usize) -> impl Iterator<Item = Scene> {
    let writers = if intercept::is_possible() { WRITERS } else { &[] };
    writers.iter().map(move |&writer| Scene::new(writer, size))
}

#[test]
fn the_file_is_synced_after_its_last_write_and_before_the_rename() {
    for scene in each_scene(SMALL).chain(each_scene(MEDIUM)) {
        let calls: Vec<Call> = scene.moments().iter().map(|moment| moment.0).collect();
        assert!(calls.contains(&Call::Create) && calls.contains(&Call::Write), "{calls:?}");
        assert!(calls.ends_with(&[Call::Sync, Call::Rename, Call::SyncFolder]), "{calls:?}");
    }
}

#[test]
fn each_failed_call_leaves_the_old_index_and_a_clear_error() {
    each_scene(SMALL).for_each(|scene| fail_each(&scene, scene.moments()));
    each_scene(MEDIUM).for_each(|scene| fail_each(&scene, scene.some_moments(8)));
}

#[test]
fn a_failure_on_the_writing_or_the_syncing_thread_is_not_lost() {
    #[cfg(feature = "cli")]
    let writers = [Writer::Builder, super::scene::BUILD];
    #[cfg(not(feature = "cli"))]
    let writers = [Writer::Builder];
    for writer in writers.into_iter().filter(|_| intercept::is_possible()) {
        let scene = Scene::new(writer, LARGE);
        let moments = scene.some_moments(4);
        assert!(moments.contains(&(Call::SyncData, 0)), "{moments:?}");
        fail_each(&scene, moments);
    }
}

#[test]
fn an_interrupted_read_or_write_is_tried_again() {
    for scene in each_scene(MEDIUM) {
        let interrupt = |(call, nth): Moment| match call {
            Call::Read | Call::Write if nth % 2 == 0 => Reply::Fail(libc::EINTR),
            _ => Reply::Proceed,
        };
        scene.watch(|| scene.write(), interrupt).unwrap();
        assert_eq!(scene.final_state(), State::New);
    }
}

/// As on a Mac's network share, which has no `F_FULLFSYNC`.
#[test]
fn a_sync_that_the_disk_lacks_falls_back_to_a_plain_one() {
    for scene in each_scene(SMALL).take(1) {
        for errno in [libc::EOPNOTSUPP, libc::ENOTTY] {
            let mut syncs = 0;
            let refuse_the_first = |now: Moment| {
                syncs += usize::from(now.0 == Call::Sync);
                if now == (Call::Sync, 0) { Reply::Fail(errno) } else { Reply::Proceed }
            };
            scene.watch(|| scene.write(), refuse_the_first).unwrap();
            assert_eq!((scene.final_state(), syncs), (State::New, 2));
        }
    }
}

#[test]
fn a_build_that_can_start_no_thread_does_the_work_itself() {
    for scene in each_scene(MEDIUM).take(1) {
        for nth in [0, 1] {
            fail(&scene, (Call::StartThread, nth), libc::EAGAIN).unwrap();
            assert_eq!(scene.final_state(), State::New);
        }
    }
}

/// Covers the output's folder with a disk of `size` bytes, for this thread and its children only.
fn mount_small_disk(scene: &Scene, size: usize) -> io::Result<()> {
    let folder = CString::new(scene.folder().as_os_str().as_bytes())?;
    let (options, tmpfs) = (CString::new(format!("size={size}"))?, c"tmpfs".as_ptr());
    let private = libc::MS_REC | libc::MS_PRIVATE;
    // SAFETY: each pointer is null where that is allowed, or is to a live C string.
    let is_mounted = unsafe {
        libc::unshare(libc::CLONE_NEWNS) == 0
            && libc::mount(ptr::null(), c"/".as_ptr(), ptr::null(), private, ptr::null()) == 0
            && libc::mount(tmpfs, folder.as_ptr(), tmpfs, 0, options.as_ptr().cast()) == 0
    };
    if is_mounted { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[test]
fn a_full_disk_leaves_the_old_index() {
    let on_small_disk = |scene: &Scene, size: usize| {
        mount_small_disk(scene, size)?;
        scene.reset();
        let check = |result: Result<(), String>| {
            let message = result.unwrap_err();
            assert!(message.contains("space"), "{message}");
            assert_eq!(scene.final_state(), State::Old);
        };
        check(scene.write());
        #[cfg(feature = "cli")]
        if scene.writer == super::scene::BUILD {
            // Through a pipe the size is not known, so the disk really fills.
            let mut pipe = std::process::Command::new("sh");
            let script = r#"cat "$1" | "$0" build - "$2" --format raw"#;
            pipe.args(["-c", script, env!("CARGO_BIN_EXE_spider-index")]);
            check(super::scene::outcome(pipe.arg(scene.root.join("input")).arg(&scene.output)));
        }
        io::Result::Ok(())
    };
    for &writer in WRITERS {
        let scene = Scene::new(writer, MEDIUM);
        // The old index takes some of the room, so even the last size is too small.
        for size in [scene.new.len() / 2, scene.new.len()] {
            let result = thread::scope(|scope| scope.spawn(|| on_small_disk(&scene, size)).join());
            if let Err(error) = result.unwrap() {
                return crate::skip(format_args!("cannot mount a small disk: {error}"));
            }
        }
    }
}

#[test]
fn a_result_larger_than_the_disk_is_refused_before_it_is_written() {
    type Build<'a> = &'a (dyn Fn(Output) -> spider_index::Result<Built> + Sync);
    let [dense, sparse] =
        [Layout::Interleaved, Layout::Sparse].map(|layout| BuildOptions::new().layout(layout));
    let auto = BuildOptions::new().auto_layout();
    let push = |output, options, push: &dyn Fn(&mut Builder) -> spider_index::Result<()>| {
        let mut builder = Builder::new(output, options)?;
        push(&mut builder).and_then(|()| builder.finish())
    };
    let far: SpiderIndex = push(Output::memory(), sparse, &|to| to.push_positions(&[1 << 40]))
        .and_then(Built::into_index)
        .unwrap();
    let spread = Vec::from_iter((0..1 << 20).map(|nth| nth << 10));
    let builds: &[Build] = &[
        &|output| push(output, dense, &|to| to.push_run(false, 1 << 40)),
        &|output| push(output, dense, &|to| to.push_positions(&spread)),
        &|output| push(output, sparse, &|to| to.push_run(true, 1 << 40)),
        &|output| push(output, auto, &|to| to.push_bytes(&vec![0x55; 3 << 20])),
        &|output| Builder::complement(far.view(), output, dense),
        &|output| Builder::complement(far.view(), output, sparse),
        &|output| WaveletMatrix::build(&Vec::from_iter(0..1 << 20), output),
        // Each chromosome would fit.
        #[cfg(feature = "input")]
        &|output| {
            let bed = String::from_iter((0..40).map(|nth| format!("chr{nth}\t5\t999999\n")));
            let input = spider_index::input::Input::from_reader(bed.as_bytes(), "a.bed", None);
            Ok(input.build(&Default::default(), output, dense)?.0)
        },
    ];
    let scene = Scene::new(Writer::Builder, SMALL);
    let on_small_disk = || {
        mount_small_disk(&scene, 2 << 20)?;
        scene.reset();
        for (nth, build) in builds.iter().enumerate() {
            let error = build(Output::file(&scene.output).unwrap()).unwrap_err();
            let ErrorKind::Io(cause) = error.kind() else { panic!("{nth}: {error}") };
            assert_eq!(cause.raw_os_error(), Some(libc::ENOSPC), "{nth}: {error}");
            assert!(error.to_string().contains("has 2.0 MiB free"), "{nth}: {error}");
            assert_eq!(scene.final_state(), State::Old);
        }
        io::Result::Ok(())
    };
    if let Err(error) = thread::scope(|scope| scope.spawn(on_small_disk).join()).unwrap() {
        crate::skip(format_args!("cannot mount a small disk: {error}"));
    }
}

/// A write that crosses the limit is cut short, and only the next one fails.
#[cfg(feature = "cli")]
#[test]
fn a_limit_on_file_size_leaves_the_old_index() {
    use std::os::unix::process::CommandExt;

    for &writer in WRITERS.iter().filter(|writer| matches!(writer, Writer::Command(_))) {
        let scene = Scene::new(writer, MEDIUM);
        let size = scene.new.len() as libc::rlim_t;
        for most in [0, 100, size / 2, size - 1, size] {
            let limit = libc::rlimit { rlim_cur: most, rlim_max: most };
            let mut command = scene.command(&scene.output);
            // SAFETY: `setrlimit` may be called between fork and exec, and gets a live value.
            unsafe {
                command.pre_exec(move || {
                    libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
                    Ok(())
                });
            }
            let result = super::scene::outcome(&mut command);
            assert_eq!(scene.final_state(), if most < size { State::Old } else { State::New });
            assert_eq!(result.is_err_and(|message| message.contains("too large")), most < size);
        }
    }
}
