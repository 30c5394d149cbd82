//! A model that a search has found, as a database with names.

use rustc_hash::FxHashSet;

use crate::database::{Contents, Node, Universe};
use crate::finite::Model;
use crate::logic::{Atom, Call, KnowledgeBase, Name, Signature, Term};
use crate::read::kb::spelling::is_bare_name;
use crate::reason::Stop;
use crate::write::Speller;

pub struct Example {
    /// It has one individual for each element.
    pub contents: Contents,
    /// The element of each variable.
    pub values: Vec<(Name, Name)>,
    pub is_smallest: bool,
}

impl Example {
    /// An element is called after an individual of `signature` that denotes it, or a variable, or else by a number.
    pub fn new(kb: &mut KnowledgeBase, model: &Model, signature: &Signature, is_smallest: bool) -> Result<Self, Stop> {
        let (mut names, mut aliases) = (vec![None; model.size], Vec::new());
        for &individual in &signature.individuals {
            let name = *names[model.naming[&individual]].get_or_insert(individual);
            aliases.extend((name != individual).then_some((name, individual)));
        }
        let (speller, mut used) = (Speller::new(kb, None), FxHashSet::default());
        let mut text = |element| {
            let variables = signature.variables.iter().filter(|&variable| model.naming[variable] == element);
            let stems = variables.map(|&variable| kb.names.term(variable).text()[1..].to_owned());
            let mut texts = stems.chain((1..).map(|number| format!("e{number}")));
            texts
                .find(|text| is_bare_name(text) && !speller.is_taken(text) && used.insert(text.clone()))
                .unwrap_or_default()
        };
        let texts: Vec<_> = names.iter().enumerate().map(|(element, name)| name.ok_or_else(|| text(element))).collect();
        let individuals = texts.into_iter().map(|name| name.unwrap_or_else(|text| kb.names.intern(Term::Iri(&text))));
        let individuals: Vec<_> = individuals.collect();

        let mut facts = Vec::new();
        for &Atom { predicate, subject, object } in &model.facts {
            let object = individuals.get(object).copied().or_else(|| model.values[object - model.size].literal(kb));
            let object =
                object.ok_or_else(|| Stop::Unknown("the model that was found has a value with no literal".into()))?;
            facts.push(Atom { predicate, subject: individuals[subject], object });
        }
        let values =
            signature.variables.iter().map(|variable| (*variable, individuals[model.naming[variable]])).collect();
        Ok(Self { contents: Contents { individuals, aliases, facts }, values, is_smallest })
    }

    pub fn binding(&self, universe: &Universe) -> Vec<(Name, Node)> {
        self.values.iter().map(|&(variable, element)| (variable, universe.node(element))).collect()
    }

    /// The call with an element for each variable.
    pub fn ground(&self, call: &Call) -> Call {
        let value = |&name| self.values.iter().find(|&&(variable, _)| variable == name).map_or(name, |&(_, it)| it);
        Call { action: call.action, arguments: call.arguments.iter().map(value).collect() }
    }
}
