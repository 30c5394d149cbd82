//! A folder stands for the documents in it and below it.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Input;
use super::imports::CATALOG;
use super::sniff::Syntax;
use crate::diagnostic::Diagnostic;

/// How many of the files that are left out a warning names.
const NAMED: usize = 3;

/// In the order of their paths. What is hidden is passed over, and any other file with no known ending gets a warning.
pub fn documents(folder: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Input>, Diagnostic> {
    let fault = |path: &Path, message| Diagnostic::new(message).on_line(&path.display().to_string(), 0);
    let (mut pending, mut seen, mut files) = (vec![folder.to_owned()], FxHashSet::default(), Vec::<PathBuf>::new());
    while let Some(path) = pending.pop() {
        if !path.is_dir() {
            files.push(path);
        } else if seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
            let entries = fs::read_dir(&path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
            let entries = entries.map_err(|error| fault(&path, format!("cannot read the folder: {error}")))?;
            let is_shown = |name: &str| !name.starts_with('.') && name != CATALOG;
            let shown = entries.iter().filter(|entry| is_shown(&entry.file_name().to_string_lossy()));
            pending.extend(shown.map(fs::DirEntry::path).sorted().rev());
        }
    }
    let (known, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|path| Syntax::of_ending(&path.to_string_lossy()).is_some());
    if known.is_empty() {
        return Err(fault(folder, "the folder has no file with a known ending, such as .owl, .ttl or .kb".into()));
    }
    if !others.is_empty() {
        let named =
            others.iter().take(NAMED).map(|path| path.strip_prefix(folder).unwrap_or(path).display()).join(", ");
        let more = if others.len() > NAMED { format!(" and {} more", others.len() - NAMED) } else { String::new() };
        warnings.push(fault(folder, format!("files with no known ending are not read: {named}{more}")));
    }
    Ok(known.into_iter().map(Input::File).collect())
}
