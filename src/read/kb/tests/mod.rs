mod printing;
mod rules;
mod statements;

use itertools::Itertools;

use crate::diagnostic::Diagnostic;
use crate::logic::{Argument, Fact, KnowledgeBase, Pattern, Query, Question};
use crate::read::{self, Source};
use crate::write::kb as write;

pub fn source(kb: &mut KnowledgeBase, text: &str) -> Source {
    Source { file: kb.add_file("test"), name: "test".into(), text: text.into() }
}

pub fn add(kb: &mut KnowledgeBase, text: &str) -> Result<Vec<Diagnostic>, Diagnostic> {
    read::kb::read(&[source(kb, text)], kb, None).map(|(_, warnings)| warnings)
}

pub fn load(text: &str) -> KnowledgeBase {
    let mut kb = KnowledgeBase::default();
    add(&mut kb, text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    kb
}

/// The facts and then the statements, as they print.
pub fn printed(kb: &KnowledgeBase) -> Vec<String> {
    fn fact<const N: usize>(kb: &KnowledgeBase, fact: &Fact<N>) -> String {
        let arguments = fact.arguments.iter().map(|&name| write::name(kb, name)).join(", ");
        format!("{}({arguments})", write::name(kb, fact.predicate))
    }
    let memberships = kb.memberships.iter().map(|membership| fact(kb, membership));
    let pairs = kb.links.iter().chain(&kb.values).map(|pair| fact(kb, pair));
    memberships.chain(pairs).chain(kb.statements.iter().map(|statement| write::axiom(kb, &statement.axiom))).collect()
}

pub fn ask(kb: &mut KnowledgeBase, query: &str) -> Result<(Question, Vec<Diagnostic>), Diagnostic> {
    read::question(&source(kb, query), kb)
}

/// The question as rules, one for each part, and then a line for each warning. Or else the error.
pub fn reading(kb: &KnowledgeBase, query: &str) -> String {
    let kb = &mut kb.clone();
    let (parts, warnings) = match ask(kb, query) {
        Ok((Question::Ask(query), warnings)) => (vec![query], warnings),
        Ok((Question::Select { parts, .. }, warnings)) => (parts, warnings),
        Err(error) => return first_line(&error),
    };
    let rules = parts.iter().map(|query| {
        let head = query.answer.iter().map(|&variable| argument(kb, query, Argument::Variable(variable))).join(", ");
        format!("q({head}) :- {}", pattern(kb, query, &query.body))
    });
    rules.chain(warnings.iter().map(first_line)).join("\n")
}

pub fn first_line(diagnostic: &Diagnostic) -> String {
    format!("{}: {}", diagnostic.line().unwrap_or(0), diagnostic.message())
}

fn pattern(kb: &KnowledgeBase, query: &Query, body: &Pattern) -> String {
    let argument = |&term| argument(kb, query, term);
    let grouped = |text: String| if text.contains(' ') { format!("({text})") } else { text };
    match body {
        Pattern::Member(concept, member) => format!("{}({})", grouped(write::concept(kb, *concept)), argument(member)),
        Pattern::Path(role, from, to) => {
            format!("{}({}, {})", grouped(write::role(kb, *role)), argument(from), argument(to))
        }
        Pattern::And(parts) => parts.iter().map(|part| pattern(kb, query, part)).join(", "),
        Pattern::Or(parts) => format!("({})", parts.iter().map(|part| pattern(kb, query, part)).join(" or ")),
    }
}

fn argument(kb: &KnowledgeBase, query: &Query, argument: Argument) -> String {
    match argument {
        Argument::Variable(variable) => format!("?{}", query.variables[variable.0 as usize]),
        Argument::Constant(name) => write::name(kb, name),
    }
}

/// Runs `check` on a stack like the one that commands have.
pub fn on_big_stack(check: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 28).spawn(check).unwrap().join().unwrap();
}

/// Texts that are one slip away from `text`.
pub fn slips(text: &str, count: usize) -> impl Iterator<Item = String> {
    let chars: Vec<char> = text.chars().collect();
    let mut random = fastrand::Rng::with_seed(7);
    (0..count).map(move |_| {
        let mut slip = chars.clone();
        let (at, other) = (random.usize(..chars.len()), random.usize(..chars.len()));
        match random.u8(..4) {
            0 => slip.truncate(at),
            1 => drop(slip.drain(at..chars.len().min(at + random.usize(1..6)))),
            2 => slip.insert(at, chars[other]),
            _ => slip.swap(at, other),
        }
        slip.into_iter().collect()
    })
}

#[test]
fn the_examples_of_the_manual_read() {
    let examples = |language| {
        let blocks = include_str!("../../../../docs/language.md").split("```");
        blocks.filter_map(|block| block.strip_prefix(language)).collect_vec()
    };
    let (mut kb, queries) = (load(&examples("kb\n").concat()), examples("query\n"));
    assert!(!queries.is_empty());
    for query in queries {
        assert_eq!(ask(&mut kb, query).map(|(_, warnings)| warnings), Ok(Vec::new()), "{query}");
    }
}
