//! The one input that is a database: what it says, and how it was written.

use itertools::Itertools;

use super::kb::Layout;
pub use super::rdf::Triple;
use crate::database::Contents;
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, RDF};
use crate::logic::{Axiom, ConceptNode, FileId, KnowledgeBase, Statement, Term};
use crate::write;

pub struct Stored {
    pub file: FileId,
    pub form: Form,
}

pub enum Form {
    Text { text: String, layout: Layout },
    Graph { triples: Vec<Triple>, prefixes: Vec<(String, String)>, is_xml: bool, has_named_graphs: bool },
}

impl Stored {
    /// The elements and facts that the file has put into `kb`. Anything else that it states is an error.
    pub fn contents(&self, kb: &KnowledgeBase) -> Result<Contents, Diagnostic> {
        if let Some(action) = kb.actions.iter().find(|action| action.origin.file == self.file) {
            return Err(Diagnostic::new("expected a fact, found an action")
                .at_origin(kb, action.origin)
                .note(ONLY_FACTS));
        }
        let facts = kb.atoms().filter(|(_, origin)| origin.file == self.file).map(|(fact, _)| fact).collect_vec();
        let mut contents = Contents { facts, ..Contents::default() };
        if let Form::Graph { triples, .. } = &self.form {
            let find = |namespace: &str, local| kb.names.find(Term::Iri(&format!("{namespace}{local}")));
            let (rdf_type, declaring) = (find(RDF, "type"), [find(OWL, "NamedIndividual"), find(OWL, "Thing")]);
            let declarations =
                triples.iter().filter(|it| Some(it.predicate) == rdf_type && declaring.contains(&Some(it.object)));
            contents.individuals.extend(declarations.map(|triple| triple.subject));
        }
        let statements = kb.statements.iter().filter(|statement| statement.origin.file == self.file);
        for statement in statements.clone() {
            match statement.axiom {
                Axiom::Member(class, name) if kb.expressions[class] == ConceptNode::Thing => {
                    contents.individuals.push(name)
                }
                Axiom::Same(ref names) => contents.aliases.extend(names.iter().copied().tuple_windows::<(_, _)>()),
                Axiom::Distinct(ref names) => contents.individuals.extend(names),
                _ => return Err(refusal(kb, statement, "expected a fact, found").note(ONLY_FACTS)),
            }
        }
        let same = contents.same_names(kb);
        let is_denied = |statement: &&Statement| matches!(&statement.axiom, Axiom::Distinct(names) if !names.iter().map(|it| same.find(it.index())).all_unique());
        match statements.into_iter().find(is_denied) {
            Some(statement) => Err(refusal(kb, statement, "the database makes two of these names equal:")),
            None => Ok(contents),
        }
    }
}

const ONLY_FACTS: &str =
    "a database lists what is true, as in `A(a)` and `r(a, b)`; all else goes with the constraints";

fn refusal(kb: &KnowledgeBase, Statement { axiom, origin }: &Statement, problem: &str) -> Diagnostic {
    Diagnostic::new(format!("{problem} `{}`", write::kb::axiom(kb, axiom))).at_origin(kb, *origin)
}
