//! Merges any number of inputs, and all that they import, into one knowledge base.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use arbory_automata::Budget;
use itertools::Itertools;

use super::database::{Form, Stored};
use super::decode::Text;
use super::imports::{Imports, file_iri};
use super::sniff::{Syntax, sniff};
use super::source::poll;
use super::structure::Result;
use super::{Header, Source, folder, functional, manchester, obo, opaque, owl_xml, rdf};
use crate::diagnostic::Diagnostic;
use crate::logic::{FileId, KnowledgeBase};
use crate::shortcut::Shortcuts;

/// How many skipped axioms the warning names.
const NAMED: usize = 3;

/// A document in any of the syntaxes that Arbory reads. The syntax is told from the content.
#[derive(Clone, Debug)]
pub enum Input {
    /// A file, which may be gzipped. Its imports are also looked for in its folder.
    File(PathBuf),
    /// Like a text, it has no folder.
    Stdin,
    /// Text in memory. It never causes a file to be opened, unless a file is loaded with it.
    Text {
        /// What messages call it.
        name: String,
        /// The document.
        text: String,
    },
}

/// How to read, and how to treat input that cannot be taken in full.
#[derive(Clone, Debug)]
pub struct LoadOptions {
    /// Refuse an axiom that is outside the logic, where the default is to skip it with a warning.
    pub strict: bool,
    /// Go on with a warning when an import is not found.
    pub ignore_imports: bool,
    /// Open no file for the import of a text.
    pub seals_texts: bool,
    /// Let every variable of a query bind to a name.
    pub named_only: bool,
    /// The most threads that work at once, the caller's included. The result is the same for any number.
    pub threads: NonZeroUsize,
    pub shortcuts: Shortcuts,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            strict: false,
            ignore_imports: false,
            seals_texts: false,
            named_only: false,
            threads: NonZeroUsize::MIN,
            shortcuts: Shortcuts::default(),
        }
    }
}

/// The knowledge base, and the warnings about it. Reading stops with an error once `budget` is exhausted.
#[cfg(test)]
pub fn load(inputs: &[Input], options: &LoadOptions, budget: &Budget) -> Result<(KnowledgeBase, Vec<Diagnostic>)> {
    load_into(KnowledgeBase::default(), inputs, options, budget)
}

/// The same, added to `kb` and read under its names and declarations.
pub fn load_into(
    kb: KnowledgeBase,
    inputs: &[Input],
    options: &LoadOptions,
    budget: &Budget,
) -> Result<(KnowledgeBase, Vec<Diagnostic>)> {
    merge(kb, inputs, None, options, budget).map(|(kb, _, warnings)| (kb, warnings))
}

/// The same, with a last input that is a database and is kept as it was written.
pub fn merge(
    kb: KnowledgeBase,
    inputs: &[Input],
    database: Option<&Input>,
    options: &LoadOptions,
    budget: &Budget,
) -> Result<(KnowledgeBase, Option<Stored>, Vec<Diagnostic>)> {
    let first_new = kb.names.len();
    let mut loader = Loader { kb, options: options.clone(), budget: budget.clone(), ..Loader::default() };
    let mut imports = Imports::new(options, |input| Some(Loader::default().read(input).ok()?.0.iris));
    for input in inputs {
        let documents = match input {
            Input::File(path) if path.is_dir() => &folder::documents(path, &mut loader.warnings)?[..],
            _ => std::slice::from_ref(input),
        };
        for input in documents {
            if imports.is_new(input) {
                imports.record(input, loader.read(input)?.0);
            }
        }
    }
    if let Some(input) = database {
        imports.record(input, loader.read_database(input, imports.is_new(input))?);
    }
    while let Some(input) = imports.next_file(&loader.kb)? {
        imports.record(&input, loader.read(&input)?.0);
    }
    loader.warnings.extend(imports.into_warnings());
    let (kb, database, mut warnings) = loader.finish()?;
    warnings.extend(opaque::warnings(&kb, first_new, options.strict)?);
    Ok((kb, database, warnings))
}

/// Some syntaxes leave the meaning of a name to declarations in other files. Those wait until all files are in.
#[derive(Default)]
struct Loader {
    options: LoadOptions,
    budget: Budget,
    kb: KnowledgeBase,
    obo: Vec<Source>,
    relations: obo::Relations,
    manchester: Vec<Source>,
    triples: rdf::Triples,
    kb_text: Vec<Source>,
    database: Option<Stored>,
    skipped: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Loader {
    fn read_database(&mut self, input: &Input, is_new: bool) -> Result<Header> {
        let (first_triple, first_prefix) = (self.triples.all.len(), self.kb.prefixes.len());
        let (header, file, syntax) = self.read(input)?;
        let refusal = |message| Diagnostic::new(message).on_line(self.kb.file_name(file), 0);
        let form = match syntax {
            _ if !is_new => return Err(refusal("the file is given both for its constraints and as the database")),
            Syntax::Kb => Form::Text { text: String::new(), layout: Default::default() },
            Syntax::RdfXml | Syntax::Turtle => Form::Graph {
                triples: self.triples.all[first_triple..].to_vec(),
                prefixes: self.kb.prefixes[first_prefix..].to_vec(),
                is_xml: syntax == Syntax::RdfXml,
                has_named_graphs: self.triples.with_graphs == Some(file),
            },
            Syntax::JsonLd => return Err(refusal("a database cannot be JSON-LD; convert it to Turtle or RDF/XML")),
            _ => return Err(refusal("expected a database in `.kb` text or RDF, found another syntax of OWL")),
        };
        self.database = Some(Stored { file, form });
        Ok(header)
    }

    /// The header has the names and the imports of the document.
    fn read(&mut self, input: &Input) -> Result<(Header, FileId, Syntax)> {
        let mut text = Text::open(input)?.within(&self.budget);
        let syntax = sniff(&mut text)?;
        let is_saved = !matches!(input, Input::Text { .. });
        if is_saved && text.ahead().trim().is_empty() {
            self.warnings.push(Diagnostic::new("the file is empty").on_line(text.name(), 0));
        }
        let kb = &mut self.kb;
        let file = kb.add_file(text.name());
        let whole = |text: Text<'_>| Ok(Source { file, name: text.name().to_owned(), text: text.into_string()? });
        let mut header = match syntax {
            Syntax::RdfXml => {
                rdf::read_xml(text, &file_iri(input), rdf::Document::new(file, kb, &mut self.triples, &self.budget))?
            }
            Syntax::Turtle => rdf::read_turtle(
                text,
                &file_iri(input),
                &self.options,
                rdf::Document::new(file, kb, &mut self.triples, &self.budget),
            )?,
            Syntax::JsonLd => {
                text.look_ahead(usize::MAX)?;
                let (packed, source) = (text.packed_size(), whole(text)?);
                rdf::read_json_ld(
                    &source,
                    packed,
                    &file_iri(input),
                    rdf::Document::new(file, kb, &mut self.triples, &self.budget),
                )?
            }
            Syntax::OwlXml => owl_xml::read(&whole(text)?, kb)?,
            Syntax::Functional => functional::read(&whole(text)?, kb)?,
            Syntax::Manchester => manchester::survey(self.manchester.push_mut(whole(text)?), kb)?,
            Syntax::Obo => obo::survey(self.obo.push_mut(whole(text)?), kb, &mut self.relations)?,
            Syntax::Kb => {
                self.kb_text.push(whole(text)?);
                Header::default()
            }
        };
        // These two have no closing mark, but the programs that write them end the last line.
        let unmarked = match syntax {
            Syntax::Manchester => self.manchester.last(),
            Syntax::Obo => self.obo.last(),
            _ => None,
        };
        self.warnings.extend(unmarked.filter(|_| is_saved).and_then(open_last_line));
        self.skipped.append(&mut header.skipped);
        self.warnings.append(&mut header.warnings);
        Ok((header, file, syntax))
    }

    fn finish(self) -> Result<(KnowledgeBase, Option<Stored>, Vec<Diagnostic>)> {
        let Self {
            options,
            budget,
            mut kb,
            obo,
            relations,
            manchester,
            triples,
            kb_text,
            mut database,
            mut skipped,
            mut warnings,
        } = self;
        let mut headers = Vec::new();
        for source in obo {
            poll(&budget)?;
            headers.push(obo::read(&source, &mut kb, &relations)?);
        }
        for source in manchester {
            poll(&budget)?;
            headers.push(manchester::read(&source, &mut kb)?);
        }
        headers.push(rdf::map(triples, &mut kb, &budget)?);
        for header in headers {
            skipped.extend(header.skipped);
            warnings.extend(header.warnings);
        }
        match summary(skipped) {
            Some(refusal) if options.strict => {
                return Err(refusal.note("without `--strict`, this is skipped with a warning"));
            }
            warning => warnings.extend(warning.map(|warning| warning.note("skipped; `--strict` makes this an error"))),
        }
        let (layout, more_warnings) = super::kb::read(&kb_text, &mut kb, database.as_ref().map(|it| it.file))?;
        warnings.extend(more_warnings);
        if let Some((database, layout)) = database.as_mut().zip(layout) {
            let source = kb_text.into_iter().find(|source| source.file == database.file);
            database.form = Form::Text { text: source.map(|source| source.text).unwrap_or_default(), layout };
        }
        kb.prefixes = kb.prefixes.into_iter().unique().collect();
        Ok((kb, database, warnings))
    }
}

fn open_last_line(source: &Source) -> Option<Diagnostic> {
    let text = source.text.trim_end_matches([' ', '\t']);
    (!text.is_empty() && !text.ends_with('\n'))
        .then(|| source.fault(text.len()..text.len(), "the last line has no line end, so the file may be cut short"))
}

/// One message for all that is outside the logic.
fn summary(skipped: Vec<Diagnostic>) -> Option<Diagnostic> {
    let mut skipped = skipped.into_iter();
    let mut summary = skipped.next()?;
    for other in skipped.by_ref().take(NAMED - 1) {
        summary = summary.note(other.to_string().lines().next().unwrap_or_default());
    }
    Some(match skipped.len() {
        0 => summary,
        more => summary.note(format!("and {more} more")),
    })
}

#[cfg(test)]
mod tests {
    use crate::read::testing::{clean, loaded, text};

    const TURTLE: &str = "@prefix : <http://e.test/> . :age a <http://www.w3.org/2002/07/owl#DatatypeProperty> .";

    #[test]
    fn kb_text_uses_the_names_of_later_files() {
        let inputs = [text("1", "Person(ann)"), text("2", "<http://e.test/bob> a <http://e.test/Person> .")];
        assert_eq!(clean(&inputs), ["Person(ann)", "Person(bob)"]);
    }

    #[test]
    fn manchester_syntax_uses_the_declarations_of_later_files() {
        let user = text("1", "Prefix: : <http://e.test/> Class: A SubClassOf: age min 1");
        for later in [TURTLE, "Prefix: : <http://e.test/> DataProperty: age"] {
            assert_eq!(clean(&[user.clone(), text("2", later)]), ["A SubClassOf age min 1 rdfs:Literal"]);
        }
    }

    #[test]
    fn an_exhausted_budget_stops_the_reading() {
        let inputs = [text("a", &"<urn:a> <urn:p> <urn:b> .\n".repeat(100_000))];
        let error = super::load(&inputs, &Default::default(), &super::Budget::of_polls(2)).err().unwrap();
        assert_eq!(error.message(), "reading was stopped: the time limit was reached");
    }

    #[test]
    fn an_empty_file_is_named() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(loaded(&[super::Input::File(file.path().to_owned())]).1.ends_with(": the file is empty"));
    }

    #[test]
    fn all_that_is_skipped_makes_one_short_warning() {
        let (_, warning) = loaded(&[text("a", &"<a> a 'A' .\n".repeat(50))]);
        assert_eq!(warning.lines().count(), 5);
        assert!(warning.contains("a:3: ") && warning.contains("and 47 more"));
    }
}
