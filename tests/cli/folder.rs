//! Runs the binary in a scratch folder.

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

pub const FAMILY: &str = "Demigod SubClassOf parent some Deity\nDemigod(perseus)\nparent(alcaeus, perseus)\n";

pub struct Folder(pub TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    /// It holds `family.kb` and these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [("family.kb", FAMILY)].iter().chain(files) {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_arbory"));
        command.current_dir(&self.0).args(arguments).env("NO_COLOR", "1");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs the commands in the `console` blocks of a page, each of which must print what stands below it.
    pub fn runs_as_shown(&self, manual: &str) {
        let sessions = manual.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        let examples: Vec<_> = sessions.flat_map(|session| session.split("$ arbory ").skip(1)).collect();
        assert!(!examples.is_empty());
        for example in examples {
            let (command, printed) = example.split_once('\n').unwrap();
            let words = |(index, part): (usize, _)| match index % 2 {
                0 => str::split_whitespace(part).collect(),
                _ => vec![part],
            };
            let run = self.run(&command.split('\'').enumerate().flat_map(words).collect::<Vec<_>>());
            assert_eq!(run.out + &run.err, printed, "{command}");
        }
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let (out, err) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        Self { status: output.status.code().expect("no signal ends the command"), out, err }
    }
}

impl Run {
    #[track_caller]
    pub fn ends(&self, status: i32, out: &str) -> &Self {
        assert_eq!((self.status, self.out.as_str()), (status, out), "{}", self.err);
        self
    }

    #[track_caller]
    pub fn says(&self, part: &str) -> &Self {
        assert!(self.err.contains(part), "no {part:?} in:\n{}", self.err);
        self
    }
}
