//! The prefixes in force in a text: its own, then the standard ones, then those of the loaded files.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::vocabulary::STANDARD_PREFIXES;
use crate::logic::{KnowledgeBase, Names, Term};

pub struct Prefixes {
    own: FxHashMap<String, String>,
    /// Files may disagree, so a prefix has a list of namespaces.
    loaded: FxHashMap<String, Vec<String>>,
}

impl Prefixes {
    pub fn of(kb: &KnowledgeBase) -> Self {
        let mut loaded = FxHashMap::<_, Vec<_>>::default();
        for (prefix, namespace) in kb.prefixes.iter().unique() {
            loaded.entry(prefix.clone()).or_default().push(namespace.clone());
        }
        let own = STANDARD_PREFIXES.iter().map(|&(prefix, namespace)| (prefix.into(), namespace.into())).collect();
        Self { own, loaded }
    }

    pub fn declare(&mut self, prefix: &str, namespace: &str) {
        self.own.insert(prefix.to_owned(), namespace.to_owned());
    }

    /// The error is a message.
    pub fn namespace(&self, prefix: &str) -> Result<&str, String> {
        match (self.own.get(prefix), self.loaded.get(prefix).map(Vec::as_slice)) {
            (Some(namespace), _) | (_, Some([namespace])) => Ok(namespace),
            (_, Some(several)) => Err(format!(
                "the files give the prefix `{prefix}:` as <{}>: expected `prefix {prefix}: <…>` to say which",
                several.iter().join("> and as <")
            )),
            _ => Err(format!("the prefix `{prefix}:` is not declared: expected `prefix {prefix}: <…>` before it")),
        }
    }

    /// The IRI that `:local` stands for, or none where it is the bare name `local`.
    pub fn in_default_namespace(&self, names: &Names, local: &str) -> Option<String> {
        let iri = [self.namespace("").ok()?, local].concat();
        let is_entity = |iri| names.find(Term::Iri(iri)).is_some_and(|name| names.is_entity(name));
        (self.own.contains_key("") || is_entity(&iri) || !is_entity(local)).then_some(iri)
    }
}
