//! Finds the documents that `owl:imports` names: on this machine, and never on the network.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use memchr::memmem;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::decode::Text;
use super::sniff::Syntax;
use super::structure::Result;
use super::xml::{Piece, Xml};
use super::{Header, Input, LoadOptions};
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{STANDARD_PREFIXES, SWRL, SWRL_BUILT_INS};
use crate::logic::{KnowledgeBase, Origin};

pub const CATALOG: &str = "catalog-v001.xml";

/// A larger file is taken for data, and is opened only if its name resembles the import.
const LARGEST_SEARCHED: u64 = 16 << 20;

const NOT_IN_PATH: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Reads a document apart from all others, and gives its ontology IRIs if it is sound.
type Probe = fn(&Input) -> Option<Vec<String>>;

struct Import {
    iri: String,
    origin: Origin,
    /// The file that has the import.
    importer: Option<PathBuf>,
}

pub struct Imports {
    ignore_missing: bool,
    seals_texts: bool,
    probe: Probe,
    pending: VecDeque<Import>,
    /// The [keys](key) of the IRIs that need no search.
    settled: FxHashSet<String>,
    /// The canonical paths of the files read so far.
    loaded: FxHashSet<PathBuf>,
    /// Their folders as the user spelt them.
    folders: Vec<PathBuf>,
    probed: FxHashMap<PathBuf, Option<Vec<String>>>,
    warnings: Vec<Diagnostic>,
}

impl Imports {
    pub fn new(options: &LoadOptions, probe: Probe) -> Self {
        let built_in = STANDARD_PREFIXES.into_iter().map(|(_, iri)| iri).chain([SWRL, SWRL_BUILT_INS]);
        Self {
            ignore_missing: options.ignore_imports,
            seals_texts: options.seals_texts,
            probe,
            pending: VecDeque::new(),
            settled: built_in.map(|iri| key(iri).to_owned()).collect(),
            loaded: FxHashSet::default(),
            folders: Vec::new(),
            probed: FxHashMap::default(),
            warnings: Vec::new(),
        }
    }

    /// False for a file that has been read, by whatever path.
    pub fn is_new(&self, input: &Input) -> bool {
        !matches!(input, Input::File(path) if self.loaded.contains(&canonical(path)))
    }

    /// Notes that `input` has been read.
    pub fn record(&mut self, input: &Input, header: Header) {
        let path = match input {
            Input::File(path) => Some(path),
            Input::Text { .. } | Input::Stdin => None,
        };
        self.loaded.extend(path.map(|path| canonical(path)));
        self.folders.extend(path.map(|path| folder_of(path)).filter(|folder| !self.folders.contains(folder)));
        self.settled.extend(header.iris.iter().map(|iri| key(iri).to_owned()));
        let imports = header.imports.into_iter();
        self.pending.extend(imports.map(|(iri, origin)| Import { iri, origin, importer: path.cloned() }));
    }

    /// The next file that must be read for the sake of an import.
    pub fn next_file(&mut self, kb: &KnowledgeBase) -> Result<Option<Input>> {
        let (mut missing, mut file) = (Vec::new(), None);
        while file.is_none()
            && let Some(import) = self.pending.pop_front()
        {
            if self.settled.contains(key(&import.iri)) {
                continue;
            }
            match self.find(&import, kb)? {
                Some(path) => {
                    self.settled.insert(key(&import.iri).to_owned());
                    file = Some(Input::File(path)).filter(|input| self.is_new(input));
                }
                None => missing.push(import),
            }
        }
        if file.is_some() {
            // That file, or one near it, may yet supply them.
            self.pending.extend(missing);
            return Ok(file);
        }
        for import in missing.iter().unique_by(|import| key(&import.iri)) {
            let problem = Diagnostic::new(format!("the import <{}> is not found", import.iri));
            let problem = problem.at_origin(kb, import.origin);
            if !self.ignore_missing {
                return Err(problem.note(format!(
                    "nothing is downloaded: give its file too, put it in the same folder, list it in `{CATALOG}`, \
                     or pass `--ignore-imports`"
                )));
            }
            self.warnings.push(problem.note("its axioms are left out"));
        }
        Ok(None)
    }

    pub fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings
    }

    fn find(&mut self, import: &Import, kb: &KnowledgeBase) -> Result<Option<PathBuf>> {
        if self.seals_texts && import.importer.is_none() {
            return Ok(None);
        }
        let own = import.importer.as_deref().map(folder_of);
        let folders = own.iter().chain(&self.folders).unique().cloned().collect_vec();
        for folder in &folders {
            if let Some(path) = look_up(&folder.join(CATALOG), &import.iri)? {
                return Ok(Some(path));
            }
        }
        let direct = own.and_then(|folder| local_path(&import.iri).map(|path| folder.join(path)));
        if let Some(path) = direct.filter(|path| path.is_file()) {
            return Ok(Some(path));
        }
        let leaf = key(&import.iri).rsplit(['/', ':']).next().unwrap_or_default();
        let leaf = percent_decode_str(leaf).decode_utf8_lossy();
        let importer = import.importer.as_deref().map(canonical);
        let files = folders.iter().flat_map(|folder| documents_in(folder)).unique_by(|path| canonical(path));
        let files = files.filter(|path| Some(canonical(path)) != importer);
        let (alike, mut others): (Vec<_>, Vec<_>) = files.partition(|path| stem(&file_name(path)) == stem(&leaf));
        others.retain(|path| fs::metadata(path).is_ok_and(|metadata| metadata.len() <= LARGEST_SEARCHED));
        let warn = |message: String| Diagnostic::new(message).at_origin(kb, import.origin);
        for candidates in [&alike, &others] {
            let mut claims = candidates.iter().filter(|path| self.claims(path, &import.iri, stem(&leaf)));
            if let Some(first) = claims.next() {
                if let Some(second) = claims.next() {
                    let (iri, first, second) = (&import.iri, first.display(), second.display());
                    self.warnings.push(warn(format!("the import <{iri}> is read from {first}, and not from {second}")));
                }
                return Ok(Some(first.clone()));
            }
        }
        // Ontologies often move and keep their file's name.
        let namesake = alike.into_iter().find(|path| file_name(path).trim_end_matches(".gz") == leaf);
        if let Some(path) = namesake.as_ref().filter(|path| !self.loaded.contains(&canonical(path))) {
            let (iri, path) = (&import.iri, path.display());
            self.warnings.push(warn(format!("the import <{iri}> is read from {path}, though only the name matches")));
        }
        Ok(namesake)
    }

    /// Whether the file calls itself `iri`. One that lacks `word`, the end of that IRI, is not parsed.
    fn claims(&mut self, path: &Path, iri: &str, word: &str) -> bool {
        let input = Input::File(path.to_owned());
        if !self.is_new(&input) || !self.probed.contains_key(path) && mentions(&input, word) != Ok(true) {
            return false;
        }
        let iris = self.probed.entry(path.to_owned()).or_insert_with(|| (self.probe)(&input));
        iris.iter().flatten().any(|own| key(own) == key(iri))
    }
}

/// The IRI against which the relative IRIs of `input` are resolved.
pub fn file_iri(input: &Input) -> String {
    let path = match input {
        Input::File(path) => canonical(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"),
        Input::Text { name, .. } => name.clone(),
        Input::Stdin => "stdin".into(),
    };
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), NOT_IN_PATH))
}

/// An IRI without the details in which imports and ontologies commonly differ.
fn key(iri: &str) -> &str {
    let iri = iri.trim_end_matches(['#', '/']);
    iri.strip_prefix("https:").or(iri.strip_prefix("http:")).unwrap_or(iri)
}

/// The path that a `file:` IRI or a relative IRI stands for. One with a host stands for none.
fn local_path(iri: &str) -> Option<PathBuf> {
    let path = match iri.strip_prefix("file:") {
        Some(rest) => rest.strip_prefix("//").filter(|rest| rest.starts_with('/')).unwrap_or(rest),
        None if iri.split('/').next()?.contains(':') => return None,
        None => iri,
    };
    (!path.starts_with("//")).then(|| PathBuf::from(&*percent_decode_str(path).decode_utf8_lossy()))
}

/// The file that an OASIS XML catalog, if there is one, gives for `iri`.
fn look_up(catalog: &Path, iri: &str) -> Result<Option<PathBuf>> {
    if !catalog.is_file() {
        return Ok(None);
    }
    let input = Input::File(catalog.to_owned());
    let mut xml = Xml::new(Text::open(&input)?, &file_iri(&input));
    loop {
        let tag = match xml.next()? {
            Piece::Start(tag) => tag,
            Piece::End => continue,
            Piece::EndOfFile => return Ok(None),
        };
        let attribute = |name| tag.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str());
        let target = match (attribute("name"), attribute("uriStartString").and_then(|start| iri.strip_prefix(start))) {
            (Some(name), _) if key(name) == key(iri) => attribute("uri").map(str::to_owned),
            (_, Some(rest)) => attribute("rewritePrefix").map(|prefix| format!("{prefix}{rest}")),
            _ => None,
        };
        // Editors leave stale entries behind.
        if let Some(path) = target.and_then(|target| local_path(&xml.resolve(&target))).filter(|path| path.is_file()) {
            return Ok(Some(path));
        }
    }
}

/// The files in `folder` whose names suggest an ontology, in order.
fn documents_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let paths = entries.map(|entry| folder.join(entry.file_name()));
    let is_ontology = |path: &PathBuf| Syntax::of_ending(&file_name(path)).is_some_and(|syntax| syntax != Syntax::Kb);
    paths.filter(|path| is_ontology(path) && path.is_file()).sorted().collect()
}

fn mentions(input: &Input, word: &str) -> Result<bool> {
    let (mut text, finder) = (Text::open(input)?, memmem::Finder::new(word));
    while let Some((_, lines)) = text.next_lines(1)? {
        if finder.find(lines.as_bytes()).is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent().map(Path::to_owned).unwrap_or_default()
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn stem(name: &str) -> &str {
    name.split('.').next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;
    use crate::read::LoadOptions;
    use crate::read::testing::{clean, content, error, load, loaded, text};

    /// An ontology that says that `individual` is an `A`.
    fn ontology(iri: &str, import: &str, individual: &str) -> String {
        let import = if import.is_empty() { String::new() } else { format!("Import(<{import}>)") };
        format!("Ontology(<{iri}>\n{import} ClassAssertion(<http://e.test/A> <http://e.test/{individual}>))")
    }

    /// A folder with `files`, and in it a file that imports `iri`.
    fn importer(iri: &str, files: &[(&str, String)]) -> (TempDir, [Input; 1]) {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("sub dir")).unwrap();
        for (name, text) in files.iter().chain([&("main.owl", ontology("http://e.test/main", iri, "a"))]) {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let input = Input::File(folder.path().join("main.owl"));
        (folder, [input])
    }

    #[test]
    fn among_the_inputs_in_either_order() {
        let one = text("1", &ontology("http://e.test/1", "https://e.test/2#", "a"));
        let two = text("2", &ontology("http://e.test/2", "http://www.w3.org/2002/07/owl", "b"));
        assert_eq!(clean(&[one.clone(), two.clone()]), ["A(a)", "A(b)"]);
        assert_eq!(clean(&[two, one]), ["A(a)", "A(b)"]);
    }

    #[test]
    fn in_the_folder_by_iri_and_in_a_circle() {
        let files = [
            ("broken.ttl", "<two".to_owned()),
            ("two.ofn", ontology("http://e.test/another/two", "", "wrong")),
            ("x.owl", ontology("http://e.test/two", "http://purl.obolibrary.org/obo/three.owl", "b")),
            (
                "y.obo",
                "ontology: three\nimport: http://e.test/main\n[Term]\nid: http://e.test/A\nis_a: X:1\n".to_owned(),
            ),
        ];
        let (_folder, inputs) = importer("http://e.test/two", &files);
        assert_eq!(clean(&inputs), ["A SubClassOf obo:X_1", "A(a)", "A(b)"]);
    }

    #[test]
    fn through_a_catalog() {
        let entries = [
            "<uri name='http://e.test/v/x.owl' uri='gone.owl'/><uri name='http://e.test/v/x.owl' uri='sub%20dir/x.owl'/>",
            "<group xml:base='sub%20dir/'><uri name='http://e.test/v/x.owl' uri='x.owl'/></group>",
            "<rewriteURI uriStartString='http://e.test/v/' rewritePrefix='sub%20dir/'/>",
        ];
        for entry in entries {
            let files =
                [(CATALOG, format!("<catalog>{entry}</catalog>")), ("sub dir/x.owl", ontology("urn:x", "", "b"))];
            let (_folder, inputs) = importer("http://e.test/v/x.owl", &files);
            assert_eq!(clean(&inputs), ["A(a)", "A(b)"]);
        }
    }

    #[test]
    fn by_path_but_not_from_text() {
        let (folder, inputs) = importer("sub%20dir/x.owl", &[("sub dir/x.owl", ontology("urn:x", "", "b"))]);
        assert_eq!(clean(&inputs), ["A(a)", "A(b)"]);
        let iri = file_iri(&Input::File(folder.path().join("sub dir/x.owl")));
        let (_elsewhere, inputs) = importer(&iri, &[]);
        assert_eq!(clean(&inputs), ["A(a)", "A(b)"]);
        assert!(error(&[text("a", &ontology("urn:a", &iri, "a"))]).contains("is not found"));
    }

    #[test]
    fn a_guess_comes_with_a_warning() {
        let (_folder, inputs) = importer("http://e.test/x.owl", &[("x.owl", ontology("urn:x", "", "b"))]);
        let (content, warning) = loaded(&inputs);
        assert!(content == ["A(a)", "A(b)"] && warning.ends_with("though only the name matches"));

        let rivals = [("1.owl", ontology("urn:x", "", "b")), ("2.owl", ontology("urn:x", "", "c"))];
        let (_folder, inputs) = importer("urn:x", &rivals);
        let (content, warning) = loaded(&inputs);
        assert!(content == ["A(a)", "A(b)"] && warning.contains("1.owl, and not from"));
    }

    #[test]
    fn a_missing_import_is_an_error_unless_ignored() {
        let (_folder, inputs) = importer("http://e.test/else/main.owl", &[]);
        assert!(error(&inputs).contains("main.owl:2: the import <http://e.test/else/main.owl> is not found"));
        let (kb, warnings) =
            load(&inputs, &LoadOptions { ignore_imports: true, strict: true, ..LoadOptions::default() }).unwrap();
        assert_eq!((content(&kb), warnings.len()), (vec!["A(a)".to_owned()], 1));
    }

    #[test]
    fn a_file_is_read_once() {
        let (folder, [input]) = importer("", &[]);
        assert_eq!(clean(&[input, Input::File(folder.path().join("sub dir/../main.owl"))]), ["A(a)"]);
    }
}
