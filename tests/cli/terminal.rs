//! Progress on a pseudo-terminal. The input is a pipe, so the command runs until the test lets it end.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::folder::{FAMILY, Folder};

const ERASE: &str = "\r\x1b[2K";

struct Session {
    child: Child,
    screen: File,
    shown: Vec<u8>,
}

impl Session {
    /// Starts `arbory check`, and waits for its line of progress.
    fn start(folder: &Folder) -> Self {
        let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
        let terminal = File::options().write(true).open(ptsname(&screen, []).unwrap().to_str().unwrap()).unwrap();
        let mut command = folder.command(&["check", "/dev/stdin", "--timeout", "120"]);
        command.env("TERM", "xterm").stdin(Stdio::piped()).stdout(terminal.try_clone().unwrap()).stderr(terminal);
        let mut session = Self { child: command.spawn().unwrap(), screen: screen.into(), shown: Vec::new() };
        drop(command);
        while !session.shown.ends_with(b"reading") {
            let mut byte = [0];
            session.screen.read_exact(&mut byte).expect("the command shows progress before it ends");
            session.shown.extend(byte);
        }
        session
    }

    /// How the command ends, and what it leaves on the screen.
    fn finish(mut self) -> (ExitStatus, String) {
        // Linux reports the end of a terminal as an error.
        let _ = self.screen.read_to_end(&mut self.shown);
        let shown = String::from_utf8(self.shown).unwrap();
        let (erased, left) = shown.rsplit_once(ERASE).unwrap();
        assert!(!erased.replace(ERASE, "").contains(['\n', '\x1b']), "{shown:?}");
        (self.child.wait().unwrap(), left.to_owned())
    }
}

#[test]
fn progress_is_erased_before_the_result() {
    let folder = Folder::with(&[]);
    let mut session = Session::start(&folder);
    session.child.stdin.take().unwrap().write_all(FAMILY.as_bytes()).unwrap();
    let (status, left) = session.finish();
    assert_eq!((status.code(), &*left), (Some(0), "consistent\r\n"));
}

#[test]
fn an_interrupt_erases_the_progress_and_kills_the_command() {
    let folder = Folder::with(&[]);
    let session = Session::start(&folder);
    kill_process(Pid::from_child(&session.child), Signal::INT).unwrap();
    let (status, left) = session.finish();
    assert_eq!((status.signal(), &*left), (Some(Signal::INT.as_raw()), ""));
}
