//! Where results go: standard output or a file.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::{Outcome, refuse};

/// Makes a write past `ulimit -f` fail like one to a full disk. By default, a signal would end the process there.
pub fn outlive_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
}

/// A reader that has closed the pipe has all that it wants, so that is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    let written = if io::stdout().is_terminal() { harmlessly(write, &mut out) } else { write(&mut out) };
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(refuse(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// The file appears whole or not at all. One that is replaced keeps its permissions, and a link to it stays a link.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    let (target, old) = (fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), fs::metadata(path).ok());
    let partial = target.with_added_extension(format!("{}.partial", std::process::id()));
    let attempt = || {
        // A device or a pipe must not be replaced.
        let is_special = old.as_ref().is_some_and(|old| !old.is_file());
        let file = File::create(if is_special { path } else { &partial })?;
        old.iter().filter(|_| !is_special).try_for_each(|old| file.set_permissions(old.permissions()))?;
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        let file = out.into_inner()?;
        if is_special {
            return Ok(());
        }
        // A crash must not leave an empty file where the old one was.
        old.iter().try_for_each(|_| file.sync_data())?;
        fs::rename(&partial, &target)
    };
    attempt().map_err(|error| {
        let _ = fs::remove_file(&partial);
        refuse(format!("cannot write {}: {error}", path.display()))
    })
}

pub fn create_folder(folder: &Path) -> Outcome<()> {
    fs::create_dir_all(folder).map_err(|error| refuse(format!("cannot create {}: {error}", folder.display())))
}

/// Refuses to write over an input. The `advice` ends the message, and begins with the option that gave the path.
pub fn expect_no_input<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>, advice: &str) -> Outcome<()> {
    if fs::canonicalize(path).is_ok_and(|path| inputs.into_iter().flat_map(fs::canonicalize).any(|input| input == path))
    {
        return Err(refuse(format!("a result would overwrite the input {}; choose another {advice}", path.display())));
    }
    Ok(())
}

fn harmlessly(write: impl FnOnce(&mut dyn Write) -> io::Result<()>, out: &mut impl Write) -> io::Result<()> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    String::from_utf8_lossy(&bytes).lines().try_for_each(|line| writeln!(out, "{}", visible(line)))
}

/// Spells out the characters that would steer a terminal or reorder a line. Tabs stay.
pub fn visible(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|c| if steers(c) { format!("\\u{:04X}", c as u32) } else { c.into() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_steer_a_terminal() {
        let mut shown = Vec::new();
        harmlessly(|out| write!(out, "é\t\u{1b}[2J\u{9b}\u{202e}\rx\r\ny\n"), &mut shown).unwrap();
        assert_eq!(String::from_utf8(shown).unwrap(), "é\t\\u001B[2J\\u009B\\u202E\\u000Dx\ny\n");
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result.tsv");
        assert!(save(&path, |out| write!(out, "old")).is_ok());
        assert!(save(&path, |out| write!(out, "half").and(Err(io::ErrorKind::StorageFull.into()))).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
