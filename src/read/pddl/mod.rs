//! PDDL domains, problems and plans. A name means the ontology's entity with the same letters and digits.

mod conditions;
mod knowledge;
mod tree;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::tree::{Node, Parsed, Tree, parse, typed};
use super::Source;
use super::kb::spelling::local_name;
use crate::diagnostic::Diagnostic;
use crate::ekab::task::{Action, Axiom, Condition, Declaration, Step, Task, Variable};
use crate::logic::{Kind, KnowledgeBase, Name, Pattern, Term};

/// Those that name a feature that is read.
const REQUIREMENTS: [&str; 12] = [
    ":strips",
    ":typing",
    ":equality",
    ":adl",
    ":negative-preconditions",
    ":disjunctive-preconditions",
    ":existential-preconditions",
    ":universal-preconditions",
    ":quantified-preconditions",
    ":conditional-effects",
    ":derived-predicates",
    ":domain-axioms",
];

/// A keyword, the whole section, and what follows the keyword.
type Section<'t, 'a> = (&'t str, &'t Tree<'a>, &'t [Tree<'a>]);

struct Reader<'k> {
    kb: &'k mut KnowledgeBase,
    task: Task,
    /// The ontology's entities, by their letters and digits.
    entities: FxHashMap<String, Vec<Name>>,
    /// Each type, with those right above it.
    types: IndexMap<String, Vec<String>>,
    /// Each object, with all its types.
    objects: IndexMap<String, (Name, IndexSet<String>)>,
    /// The variables that are bound, the innermost last.
    scope: Vec<(String, Variable)>,
    /// The place of each query, by its body and its answer variables.
    asked: FxHashMap<(Pattern, Vec<usize>), usize>,
}

/// Adds the objects, and the classes and properties that `mko` needs, to the names of `kb`.
pub fn read(domain: &Source, problem: &Source, kb: &mut KnowledgeBase) -> Parsed<(Task, Vec<Diagnostic>)> {
    let trees = [parse(domain, ';')?, parse(problem, ';')?];
    let (domain_name, domain) = definition(domain, &trees[0], "domain")?;
    let (problem_name, problem) = definition(problem, &trees[1], "problem")?;
    let entities = kb.names.iter().filter(|&name| kb.names.is_entity(name) && !kb.names.is_blank(name));
    let entities = entities.map(|name| (folded(local_name(kb.names.term(name).text())), name)).into_group_map();
    let task = Task { domain: domain_name.to_owned(), problem: problem_name.to_owned(), ..Task::default() };
    let (types, (objects, scope, asked)) = (IndexMap::from([("object".to_owned(), Vec::new())]), Default::default());
    let mut reader = Reader { kb, task, entities: entities.into_iter().collect(), types, objects, scope, asked };

    let sections = || domain.iter().chain(&problem).copied();
    let all = |wanted: &'static [&str]| sections().filter(|(keyword, ..)| wanted.contains(keyword));
    all(&[":requirements"]).flat_map(|(.., items)| items).try_for_each(expect_supported)?;
    all(&[":types"]).try_for_each(|(.., items)| reader.add_types(items))?;
    all(&[":constants", ":objects"]).try_for_each(|(.., items)| reader.add_objects(items))?;
    all(&[":predicates"]).flat_map(|(.., items)| items).try_for_each(|item| reader.add_predicate(item).map(drop))?;
    all(&[":derived"]).try_for_each(|section| reader.mark_derived(section))?;
    all(&[":derived"]).try_for_each(|section| reader.add_axiom(section))?;
    if let Some((.., [head, _])) = reader.task.unstratified().and_then(|axiom| all(&[":derived"]).nth(axiom)) {
        return Err(head.fault(format!("the derived predicate `{}` depends on its own negation", head.form("")?.0)));
    }
    all(&[":action"]).try_for_each(|section| reader.add_action(section))?;
    reader.add_facts(all(&[":init"]).flat_map(|(.., items)| items))?;
    reader.task.goal = match all(&[":goal"]).collect_vec()[..] {
        [(.., [goal])] => reader.condition(goal)?,
        [(_, section, _)] | [_, (_, section, _), ..] => {
            return Err(section.fault("expected one goal, with one condition"));
        }
        [] => return Err(trees[1][0].fault("the problem has no `:goal`")),
    };
    let others = all(&[":domain"]).flat_map(|(.., items)| items).filter(|name| name.as_word() != Some(domain_name));
    let warnings = others
        .map(|name| name.fault(format!("the problem is for {}, and the domain is `{domain_name}`", name.quoted())));
    Ok((reader.task, warnings.collect()))
}

/// A step a line, as `arbory plan` and Fast Downward write them.
pub fn read_plan(source: &Source, task: &Task) -> Parsed<Vec<Step>> {
    let (trees, objects) = (
        parse(source, '#')?,
        task.objects.iter().map(|(&name, word)| (word.as_str(), name)).collect::<FxHashMap<_, _>>(),
    );
    let step = |tree: &Tree<'_>| {
        let (name, arguments) = tree.form("a step such as `(move a b)`")?;
        let action = task.actions.iter().position(|action| action.name == name);
        let action = action.ok_or_else(|| tree.fault(format!("the domain has no action `{name}`")))?;
        expect_arity(tree, task.actions[action].parameters.len(), arguments.len())?;
        let object = |it: &Tree<'_>| {
            it.as_word()
                .and_then(|word| objects.get(word).copied())
                .ok_or_else(|| it.expected("an object of the problem"))
        };
        Ok(Step { action, arguments: arguments.iter().map(object).try_collect()? })
    };
    trees
        .iter()
        .enumerate()
        .filter(|(place, tree)| *place > 0 || tree.as_word() != Some("plan"))
        .map(|(_, tree)| step(tree))
        .collect()
}

/// The name and the sections of `(define (kind name) …)`.
fn definition<'t, 'a>(source: &Source, trees: &'t [Tree<'a>], kind: &str) -> Parsed<(&'t str, Vec<Section<'t, 'a>>)> {
    let what = &format!("`(define ({kind} …) …)`");
    let (head, rest) = match trees {
        [] => return Err(source.fault(0..0, format!("expected {what}, found the end of the text"))),
        [tree] => match tree.form(what)? {
            ("define", [head, rest @ ..]) => (head, rest),
            _ => return Err(tree.expected(what)),
        },
        [_, more, ..] => return Err(more.expected("the end of the text")),
    };
    let name = match head.form(what)? {
        (word, [name]) if word == kind => name.name("a name")?,
        _ => return Err(head.expected(&format!("`({kind} …)`"))),
    };
    let own: &[_] = if kind == "domain" {
        &[":types", ":constants", ":predicates", ":derived", ":action"]
    } else {
        &[":domain", ":objects", ":init", ":goal"]
    };
    let section = |tree: &'t Tree<'a>| match tree.form("a section")? {
        (keyword, items) if keyword == ":requirements" || own.contains(&keyword) => Ok((keyword, tree, items)),
        (":functions" | ":metric", _) => Err(tree.unsupported("numeric fluents and action costs are")),
        (":durative-action" | ":process" | ":event", _) => Err(tree.unsupported("time is")),
        (":constraints", _) => Err(tree.unsupported("constraints on trajectories are")),
        _ => Err(tree
            .expected(&format!("a section of a {kind}: one of {}", own.iter().map(|it| format!("`{it}`")).join(", ")))),
    };
    Ok((name, rest.iter().map(section).try_collect()?))
}

fn expect_supported(requirement: &Tree<'_>) -> Parsed<()> {
    let is_supported = requirement.as_word().is_some_and(|word| REQUIREMENTS.contains(&word));
    if is_supported { Ok(()) } else { Err(requirement.unsupported("this requirement is")) }
}

fn expect_arity(tree: &Tree<'_>, arity: usize, found: usize) -> Parsed<()> {
    let plural = if arity == 1 { "" } else { "s" };
    if arity == found { Ok(()) } else { Err(tree.expected(&format!("{arity} argument{plural}"))) }
}

fn folded(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Reader<'_> {
    fn add_types(&mut self, items: &[Tree<'_>]) -> Parsed<()> {
        for (item, above) in typed(items)? {
            let above = above.map_or(Ok("object"), |above| above.name("the name of one type"))?.to_owned();
            self.types.entry(above.clone()).or_default();
            self.types.entry(item.name("a type")?.to_owned()).or_default().push(above);
        }
        Ok(())
    }

    /// The types in `t` or `(either t u)`.
    fn types_in(&self, tree: Option<&Tree<'_>>) -> Parsed<Vec<String>> {
        let Some(tree) = tree else { return Ok(vec!["object".into()]) };
        let names = match &tree.node {
            Node::List(items) if items.first().and_then(Tree::as_word) == Some("either") => &items[1..],
            _ => std::slice::from_ref(tree),
        };
        let known = |name: &Tree<'_>| name.as_word().filter(|word| self.types.contains_key(*word)).map(str::to_owned);
        names.iter().map(|name| known(name).ok_or_else(|| name.expected("a type that `:types` declares"))).collect()
    }

    fn add_objects(&mut self, items: &[Tree<'_>]) -> Parsed<()> {
        for (item, kind) in typed(items)? {
            let (word, mut next) = (item.name("an object")?, 0);
            let mut types: IndexSet<_> = self.types_in(kind)?.into_iter().chain(["object".into()]).collect();
            while let Some(kind) = types.get_index(next) {
                types.extend(self.types[kind].clone());
                next += 1;
            }
            if !self.objects.contains_key(word) {
                let name = self
                    .entity(item, word, Kind::Individual)?
                    .unwrap_or_else(|| self.new_entity(word, Kind::Individual));
                if let Some(other) = self.task.objects.insert(name, word.to_owned()) {
                    return Err(item.fault(format!("`{word}` and `{other}` both mean one individual of the ontology")));
                }
                self.objects.insert(word.to_owned(), (name, IndexSet::new()));
            }
            self.objects[word].1.extend(types);
        }
        Ok(())
    }

    /// The entity of the ontology that a word means, if any.
    fn entity(&self, place: &Tree<'_>, word: &str, kind: Kind) -> Parsed<Option<Name>> {
        let candidates = self.entities.get(&folded(word)).into_iter().flatten().copied();
        candidates.filter(|&name| self.kb.names.is(name, kind)).at_most_one().map_err(|several| {
            let iris = several.map(|name| format!("<{}>", self.kb.names.term(name).text())).join(" or ");
            place.fault(format!("`{word}` is ambiguous: it may mean {iris}"))
        })
    }

    /// No word of PDDL has a space, so this is none of the ontology's names.
    fn new_entity(&mut self, word: &str, kind: Kind) -> Name {
        let name = self.kb.names.intern(Term::Iri(&format!("pddl {word}")));
        self.kb.names.declare(name, kind);
        name
    }

    fn add_predicate(&mut self, tree: &Tree<'_>) -> Parsed<usize> {
        let (_, parameters) = tree.form("a predicate such as `(at ?x ?y)`")?;
        let word = tree.list("")?.first().unwrap_or(tree).name("the name of a predicate")?;
        let parameters = typed(parameters)?;
        parameters.iter().try_for_each(|&(item, kind)| item.variable().and_then(|_| self.types_in(kind)).map(drop))?;
        let arity = parameters.len();
        let Some((place, _, known)) = self.task.predicates.get_full(word) else {
            return self.declare(tree, word, arity);
        };
        expect_arity(tree, known.arity, arity).map(|()| place)
    }

    fn declare(&mut self, place: &Tree<'_>, word: &str, arity: usize) -> Parsed<usize> {
        let declaration = Declaration { arity, is_derived: false, meaning: self.meaning(place, word, arity)? };
        Ok(self.task.predicates.insert_full(word.to_owned(), declaration).0)
    }

    fn mark_derived(&mut self, (_, section, items): Section<'_, '_>) -> Parsed<()> {
        let [head, _] = items else { return Err(section.expected("`(:derived (name parameters) condition)`")) };
        let predicate = self.add_predicate(head)?;
        self.task.predicates[predicate].is_derived = true;
        match self.task.predicates[predicate].meaning {
            Some(_) => Err(head.fault("a derived predicate cannot be a class or a property of the ontology")),
            None => Ok(()),
        }
    }

    fn add_axiom(&mut self, (.., items): Section<'_, '_>) -> Parsed<()> {
        let predicate = self.add_predicate(&items[0])?;
        let (parameters, body) = self.binding(items[0].form("")?.1, |reader| reader.condition(&items[1]))?;
        self.task.axioms.push(Axiom { predicate, parameters, body });
        Ok(())
    }

    fn add_action(&mut self, (_, section, items): Section<'_, '_>) -> Parsed<()> {
        let name = items.first().unwrap_or(section).name("the name of an action")?.to_owned();
        if self.task.actions.iter().any(|action| action.name == name) {
            return Err(items[0].fault(format!("there is already an action `{name}`")));
        }
        const FIELDS: [&str; 3] = [":parameters", ":precondition", ":effect"];
        let mut fields = [None; 3];
        for pair in items[1..].chunks(2) {
            let place = FIELDS
                .iter()
                .position(|&field| pair[0].as_word() == Some(field))
                .filter(|&place| fields[place].is_none());
            let place =
                place.ok_or_else(|| pair[0].expected("`:parameters`, `:precondition` or `:effect`, each once"))?;
            fields[place] = Some(pair.get(1).ok_or_else(|| pair[0].fault("expected a list after this"))?);
        }
        let [parameters, precondition, effect] = fields;
        let parameters = parameters.map_or(Ok(&[][..]), |list| list.list("a list of parameters"))?;
        let (parameters, (precondition, effects)) = self.binding(parameters, |reader| {
            let precondition = precondition.map_or(Ok(Condition::default()), |tree| reader.condition(tree))?;
            Ok((precondition, effect.map_or(Ok(Vec::new()), |tree| reader.effects(tree))?))
        })?;
        self.task.actions.push(Action { name, parameters, precondition, effects });
        Ok(())
    }

    /// A fact under `not` is false anyway, unless it is stated too.
    fn add_facts<'t, 'a: 't>(&mut self, trees: impl Iterator<Item = &'t Tree<'a>>) -> Parsed<()> {
        let mut truths = IndexMap::new();
        for tree in trees {
            let (atom, is_true) = match tree.form("a fact")? {
                ("=", _) => return Err(tree.unsupported("numeric fluents are")),
                ("not", [inner]) => (self.stored_atom(inner)?, false),
                _ => (self.stored_atom(tree)?, true),
            };
            let fact = (atom.predicate, atom.terms.iter().map(|term| term.value(&[])).collect());
            if truths.insert(fact, is_true) == Some(!is_true) {
                return Err(tree.fault("`:init` also says the opposite of this"));
            }
        }
        self.task.init = truths.into_iter().filter_map(|(fact, is_true)| is_true.then_some(fact)).collect();
        Ok(())
    }

    /// Reads `inner` with some more variables.
    fn binding<T>(
        &mut self,
        list: &[Tree<'_>],
        inner: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(Vec<Variable>, T)> {
        let outer = self.scope.len();
        for (item, kind) in typed(list)? {
            let word = item.variable()?;
            if self.scope[outer..].iter().any(|(other, _)| other == word) {
                return Err(item.fault(format!("`{word}` is declared twice")));
            }
            let types = self.types_in(kind)?;
            let members = self.objects.values().filter(|(_, own)| types.iter().any(|kind| own.contains(kind)));
            let sort = self.task.sorts.insert_full(members.map(|&(name, _)| name).collect()).0;
            self.scope.push((word.to_owned(), self.task.variables.len()));
            self.task.variables.push((word.to_owned(), sort));
        }
        let parsed = inner(self)?;
        Ok((self.scope.drain(outer..).map(|(_, variable)| variable).collect(), parsed))
    }
}
