//! Where results go: standard output or a file.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use super::{Outcome, refuse};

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

/// The file appears whole or not at all.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
    let attempt = || {
        let mut out = BufWriter::new(File::create(&partial)?);
        write(&mut out)?;
        drop(out.into_inner()?);
        fs::rename(&partial, path)
    };
    attempt().map_err(|error| {
        let _ = fs::remove_file(&partial);
        refuse(format!("cannot write {}: {error}", path.display()))
    })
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
