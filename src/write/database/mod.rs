//! A database after a change. It is the old file less some facts and with some more, so all else in it stays.

mod graph;
mod text;

pub use self::graph::RdfSyntax;
pub(super) use self::graph::expect_fit_for_xml;
use crate::diagnostic::Diagnostic;
use crate::logic::{Atom, KnowledgeBase, Name};
use crate::read::database::{Form, Stored};

#[derive(Default)]
pub struct Edit {
    pub added: Vec<Atom>,
    /// In every spelling that the file has.
    pub removed: Vec<Atom>,
    /// The elements that no fact mentions now, and that the file may not declare.
    pub isolated: Vec<Name>,
}

/// With no `syntax`, in that of the file. Also gives the warnings.
pub fn write(
    kb: &KnowledgeBase,
    stored: &Stored,
    edit: &Edit,
    syntax: Option<RdfSyntax>,
) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let refusal = |message| Diagnostic::new(message).on_line(kb.file_name(stored.file), 0);
    match &stored.form {
        Form::Text { .. } if syntax.is_some() => Err(refusal("a database in `.kb` text cannot be written as RDF")),
        Form::Text { text, layout } => Ok((text::write(kb, stored.file, text, layout, edit), Vec::new())),
        Form::Graph { has_named_graphs: true, .. } => {
            Err(refusal("the database has named graphs, which would be lost in the new one").note("merge them first"))
        }
        &Form::Graph { ref triples, ref prefixes, is_xml, .. } => {
            let own = if prefixes.is_empty() { RdfSyntax::NTriples } else { RdfSyntax::Turtle };
            let syntax = syntax.unwrap_or(if is_xml { RdfSyntax::RdfXml } else { own });
            graph::Graph { kb, file: stored.file, triples, prefixes }.write(edit, syntax)
        }
    }
}
