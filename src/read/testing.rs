//! What the tests of the loader and its readers share.

use arbory_automata::Budget;

use super::{Input, LoadOptions};
use crate::diagnostic::Diagnostic;
use crate::logic::{Fact, KnowledgeBase};
use crate::write;

pub fn load(inputs: &[Input], options: &LoadOptions) -> Result<(KnowledgeBase, Vec<Diagnostic>), Diagnostic> {
    super::load(inputs, options, &Budget::default())
}

pub fn text(name: &str, text: &str) -> Input {
    Input::Text { name: name.to_owned(), text: text.to_owned() }
}

/// The statements and facts, in `.kb` syntax and in order, and then the warnings.
pub fn loaded(inputs: &[Input]) -> (Vec<String>, String) {
    let (kb, warnings) = load(inputs, &LoadOptions::default()).unwrap();
    (content(&kb), warnings.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
}

/// The content of inputs that load with no warning.
pub fn clean(inputs: &[Input]) -> Vec<String> {
    let (content, warnings) = loaded(inputs);
    assert_eq!(warnings, "");
    content
}

pub fn error(inputs: &[Input]) -> String {
    load(inputs, &LoadOptions::default()).err().expect("an error").to_string()
}

pub fn content(kb: &KnowledgeBase) -> Vec<String> {
    let statements = kb.statements.iter().map(|statement| write::kb::axiom(kb, &statement.axiom));
    let mut lines: Vec<String> = statements.map(shorten).collect();
    lines.extend([facts(kb, &kb.memberships), facts(kb, &kb.links), facts(kb, &kb.values)].concat());
    lines.sort();
    lines
}

pub fn facts<const N: usize>(kb: &KnowledgeBase, facts: &[Fact<N>]) -> Vec<String> {
    let name = |name| write::kb::name(kb, name);
    let line = |fact: &Fact<N>| format!("{}({})", name(fact.predicate), fact.arguments.map(name).join(", "));
    facts.iter().map(line).map(shorten).collect()
}

/// Writes `<http://e.test/a>` as `a`, as the printer does only where a file declares the namespace.
fn shorten(mut line: String) -> String {
    while let Some((before, rest)) = line.split_once("<http://e.test/") {
        line = format!("{before}{}", rest.replacen('>', "", 1));
    }
    line
}

/// Loads `document` with each character in turn cut out, and with all after it. None may cause a panic, and an error
/// must name the file.
pub fn survives_damage(name: &str, document: &str) {
    for (place, character) in document.char_indices() {
        let (before, after) = (&document[..place], &document[place + character.len_utf8()..]);
        for damaged in [before, &format!("{before}{after}")] {
            if let Err(error) = load(&[text(name, damaged)], &LoadOptions::default()) {
                assert_eq!(error.file(), Some(name), "{error}");
            }
        }
    }
}
