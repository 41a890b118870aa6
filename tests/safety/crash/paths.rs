//! Readers of the old file, rival builds, and outputs that are not plain files.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::path::Path;
use std::{fs, io, thread};

use spider_index::{BuildOptions, Builder, Output, SpiderIndex};

use super::scene::{MEDIUM, SMALL, Scene, State, WRITERS, Writer};
use crate::model::probe::check;

fn scenes(size: usize) -> impl Iterator<Item = Scene> {
    WRITERS.iter().map(move |&writer| Scene::new(writer, size))
}

fn make_node(path: &Path, kind: libc::mode_t, device: libc::dev_t) -> io::Result<()> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: the path is a live C string.
    match unsafe { libc::mknod(path.as_ptr(), kind | 0o600, device) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[test]
fn a_reader_of_the_old_file_keeps_its_answers_through_a_rebuild() {
    for scene in scenes(MEDIUM) {
        // SAFETY: that no writer changes the file in place is what this tests.
        let mapped = unsafe { SpiderIndex::open(&scene.output) }.unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        thread::scope(|scope| {
            let writer = scope.spawn(|| scene.write().unwrap());
            while !writer.is_finished() {
                check(mapped.view(), None, 20, &mut random).unwrap();
            }
        });
        assert_eq!(scene.final_state(), State::New);
        assert!(mapped.as_bytes() == scene.old.as_bytes());
        check(mapped.view(), None, 200, &mut random).unwrap();
    }
}

#[test]
fn a_mapped_index_can_be_saved_over_its_own_file() {
    let scene = Scene::new(Writer::Save, SMALL);
    // SAFETY: as above.
    unsafe { SpiderIndex::open(&scene.output) }.unwrap().save(&scene.output).unwrap();
    assert_eq!(scene.final_state(), State::Old);
}

#[test]
fn an_unfinished_build_neither_harms_a_rival_nor_leaves_a_trace() {
    for scene in scenes(MEDIUM) {
        let [mut finished, mut dropped] = [(); 2].map(|()| {
            Builder::new(Output::file(&scene.output).unwrap(), BuildOptions::new()).unwrap()
        });
        finished.push_run(true, 8 * MEDIUM as u64).unwrap();
        dropped.push_run(false, 8 * MEDIUM as u64).unwrap();
        assert_eq!(scene.state(), State::Old);
        scene.write().unwrap();
        drop(dropped);
        assert_eq!(scene.state(), State::New);

        finished.finish().unwrap();
        let last = SpiderIndex::load(&scene.output).unwrap();
        last.verify().unwrap();
        assert_eq!((last.count_ones(), scene.strays().len()), (8 * MEDIUM as u64, 0));
    }
}

#[test]
fn the_target_of_a_link_is_what_gets_replaced() {
    for scene in scenes(SMALL) {
        let [near, far, circle] = ["near", "far", "circle"].map(|name| scene.root.join(name));
        symlink("out/index", &near).unwrap();
        symlink(&near, &far).unwrap();
        for is_dangling in [false, true] {
            let old = scene.root.join("old");
            if is_dangling {
                fs::remove_file(&scene.output).unwrap();
            } else {
                fs::hard_link(&scene.output, &old).unwrap();
            }
            scene.write_to(&far).unwrap();
            assert_eq!(scene.final_state(), State::New);
            assert!(near.is_symlink() && far.is_symlink());
            assert!(fs::read(old).unwrap() == scene.old.as_bytes(), "written in place");
        }
        symlink(&circle, &circle).unwrap();
        assert!(scene.write_to(&circle).is_err() && circle.is_symlink());
    }
}

#[test]
fn a_pipe_is_written_to_and_a_folder_refused() {
    for scene in scenes(MEDIUM) {
        let pipe = scene.root.join("pipe");
        make_node(&pipe, libc::S_IFIFO, 0).unwrap();
        let reader = thread::spawn({
            let pipe = pipe.clone();
            move || fs::read(pipe).unwrap()
        });
        scene.write_to(&pipe).unwrap();
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
        assert!(reader.join().unwrap() == scene.new);

        assert!(scene.write_to(scene.folder()).is_err());
        assert_eq!(scene.final_state(), State::Old);
    }
}

/// The devices are the test's own twins of `null` and `full`, in case one does get replaced.
#[test]
fn a_device_is_written_to_and_never_replaced() {
    for scene in scenes(SMALL) {
        for (name, minor) in [("null", 3), ("full", 7)] {
            let device = scene.root.join(name);
            let made = make_node(&device, libc::S_IFCHR, libc::makedev(1, minor));
            if let Err(error) = made.and_then(|()| fs::File::open(&device)) {
                return crate::skip(format_args!("cannot make a device: {error}"));
            }
            let result = scene.write_to(&device);
            let is_full = result.map_err(|message| message.contains("space"));
            assert_eq!(is_full, if name == "full" { Err(true) } else { Ok(()) });
            assert!(fs::metadata(&device).unwrap().file_type().is_char_device());
        }
    }
}

#[test]
fn the_mode_of_the_old_file_is_kept() {
    for (scene, mode) in scenes(SMALL).zip([0o600, 0o666, 0o440].into_iter().cycle()) {
        fs::set_permissions(&scene.output, PermissionsExt::from_mode(mode)).unwrap();
        scene.write().unwrap();
        assert_eq!(scene.final_state(), State::New);
        assert_eq!(fs::metadata(&scene.output).unwrap().permissions().mode() & 0o7777, mode);
    }
}

#[test]
fn a_path_that_stands_for_a_descriptor_is_a_stream() {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    for scene in scenes(SMALL).take(4) {
        let mut file = fs::File::create(&scene.output).unwrap();
        let link = scene.root.join("link");
        symlink(format!("/proc/self/fd/{}", file.as_raw_fd()), &link).unwrap();
        file.write_all(b"before").unwrap();
        scene.write_to(Path::new(&format!("/dev/fd/{}", file.as_raw_fd()))).unwrap();
        scene.write_to(&link).unwrap();
        file.write_all(b"after").unwrap();
        let wanted = [&b"before"[..], &scene.new, &scene.new, b"after"].concat();
        assert!(fs::read(&scene.output).unwrap() == wanted);
    }
}

#[test]
fn a_descriptor_that_is_closed_and_used_again_is_not_followed() {
    use std::os::fd::AsRawFd;
    let folder = tempfile::tempdir().unwrap();
    let [named, other] =
        ["named", "other"].map(|name| fs::File::create(folder.path().join(name)).unwrap());
    let output = Output::file(format!("/dev/fd/{}", named.as_raw_fd())).unwrap();
    // SAFETY: both descriptors are this test's own, and stay open.
    assert!(unsafe { libc::dup2(other.as_raw_fd(), named.as_raw_fd()) } >= 0);
    let size =
        Builder::new(output, BuildOptions::new()).unwrap().finish().unwrap().info().file_bytes;
    assert_eq!(
        ["named", "other"].map(|name| fs::metadata(folder.path().join(name)).unwrap().len()),
        [size, 0]
    );
}

#[test]
fn a_replacement_does_not_finish_after_a_failed_write() {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    let scene = Scene::new(Writer::Save, SMALL);
    let read_only = fs::File::open(&scene.output).unwrap();
    let mut file =
        spider_index::Replacement::new(format!("/dev/fd/{}", read_only.as_raw_fd())).unwrap();
    assert!(file.write_all(b"new").is_err());
    assert!(file.finish().unwrap_err().to_string().contains("an earlier write"));
    assert_eq!(scene.final_state(), State::Old);
}
