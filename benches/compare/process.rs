//! Runs a whole process under a time limit. GNU `time` gives its peak memory, and `timeout` stops it.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use flate2::read::MultiGzDecoder;

use crate::Result;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
}

pub struct Finished {
    pub cost: Cost,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// The standard output, if the exit status is 0.
    pub fn success(&self) -> Result<&str> {
        match self.status {
            Some(0) => Ok(&self.stdout),
            Some(status) => Err(format!("exit status {status}: {}", complaint(&self.stderr)).into()),
            None => Err("killed by a signal".into()),
        }
    }
}

pub fn check_tools() -> Result<()> {
    output(Command::new("time").args(["--format=%M", "timeout", "--foreground", "10", "true"]))
        .map_err(|error| format!("GNU `time` and `timeout` are needed: {error}"))?;
    Ok(())
}

/// Gives `None` if the time ran out. The output goes through files in `folder`, so that no pipe holds the process up.
pub fn timed(command: &Command, limit: u32, folder: &Path) -> Result<Option<Finished>> {
    let [memory, stdout, stderr] = ["memory", "stdout", "stderr"].map(|name| folder.join(name));
    let mut wrapped = Command::new("time");
    wrapped.args(["--quiet", "--format=%M", "--output"]).arg(&memory);
    wrapped.args(["timeout", "--foreground", "--signal=KILL", &limit.to_string()]);
    wrapped.arg(command.get_program()).args(command.get_args());
    wrapped.stdin(Stdio::null()).stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);

    let start = Instant::now();
    let status = wrapped.status()?.code();
    let seconds = start.elapsed().as_secs_f64();
    if seconds >= f64::from(limit) {
        return Ok(None);
    }
    let cost = Cost { seconds, mebibytes: read(&memory)?.trim().parse::<f64>()? / 1024.0 };
    Ok(Some(Finished { cost, status, stdout: read(&stdout)?, stderr: read(&stderr)? }))
}

/// Runs a command that is not measured and must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| format!("`{program}`: {error}"))?;
    if !output.status.success() {
        return Err(format!("`{program}`: {}", complaint(&String::from_utf8_lossy(&output.stderr))).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The line that most likely says what went wrong.
fn complaint(stderr: &str) -> &str {
    let telling = |line: &&str| ["error", "Error", "Exception"].iter().any(|word| line.contains(word));
    stderr.lines().find(telling).or(stderr.lines().last()).unwrap_or("no message")
}

/// The text of a file, unpacked if its name ends in `.gz`.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|mut file| match path.extension() {
            Some(ending) if ending == "gz" => MultiGzDecoder::new(file).read_to_end(&mut bytes),
            _ => file.read_to_end(&mut bytes),
        })
        .map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn write(folder: &Path, name: &str, text: &str) -> Result<std::path::PathBuf> {
    let path = folder.join(name);
    fs::write(&path, text).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(path)
}
