//! What the page starts with: the lessons, and the files that the server was given.

use std::fs;
use std::path::PathBuf;

use arbory::View;
use itertools::Itertools;
use serde_json::{Value, json};

use super::Site;

/// A larger file is loaded beside the editor, and not opened in it.
const LARGEST_OPENED: u64 = 200 << 10;

macro_rules! lessons {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../examples/lessons/", $name, ".kb")))),*] };
}

const LESSONS: [(&str, &str); 8] = lessons![
    "1-case-split",
    "2-unnamed-match",
    "3-infinite-model",
    "4-folded-model",
    "5-eventuality",
    "6-genealogy",
    "7-tiling",
    "8-unsafe-update"
];

pub struct Files {
    /// The text of the last file, if it is short and stands alone. The editor starts with it.
    pub opened: Option<String>,
    pub loaded: Vec<PathBuf>,
}

impl Files {
    pub fn of(paths: &[PathBuf]) -> Self {
        let short =
            paths.last().filter(|path| fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() <= LARGEST_OPENED));
        // In the editor, it would have no folder in which to find its imports.
        let opened =
            short.and_then(|path| fs::read_to_string(path).ok()).filter(|text| !text.to_lowercase().contains("import"));
        Self { loaded: paths[..paths.len() - usize::from(opened.is_some())].to_vec(), opened }
    }
}

pub fn setup(Site { files, unique_names, .. }: &Site) -> Value {
    let names = files.loaded.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect_vec();
    json!({
        "lessons": LESSONS.map(|(name, text)| lesson(name, text)),
        "stages": View::ALL.iter().map(|view| json!({ "name": view.name(), "needsQuery": view.needs_query() })).collect_vec(),
        "opened": files.opened,
        "loaded": names,
        "uniqueNames": unique_names,
    })
}

/// A lesson opens with a comment: its title, its paragraphs, and last its settings as `key: value`.
fn lesson(name: &str, text: &str) -> Value {
    let text = text.replace('\r', "");
    let (comment, kb) = text.split_once("\n\n").unwrap_or_default();
    let lines = |paragraph| str::lines(paragraph).map(|line| line.trim_start_matches("# ")).collect_vec();
    let mut paragraphs = comment.split("\n#\n").map(lines).collect_vec().into_iter();
    let (title, settings) =
        (paragraphs.next().unwrap_or_default().join(" "), paragraphs.next_back().unwrap_or_default());
    let setting =
        |key: &str| settings.iter().find_map(|line| line.strip_prefix(key)?.strip_prefix(": ")).unwrap_or_default();
    let paragraphs = paragraphs.map(|lines| lines.join(" ")).collect_vec();
    json!({ "name": name, "title": title, "paragraphs": paragraphs, "kb": kb, "query": setting("query"), "view": setting("view") })
}
