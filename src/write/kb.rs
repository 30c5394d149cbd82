//! Names, expressions and axioms in `.kb` syntax, with short names and few brackets, for messages.
//!
//! Expressions share their parts, so a text in full may be exponentially long. Where it has repeated much, a part
//! that it has already spelt out is written `…`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{prefixed, qualified};
use crate::logic::{
    Argument, Axiom, Concept, ConceptNode, DataRange, DataRangeNode, FeaturePath, Kind, KnowledgeBase, Name, Operand,
    Pattern, Role, RoleNode, Term,
};
use crate::read::kb::spelling::{COMPARATORS, FACETS, is_bare_name, local_name};

/// How many bytes a message may spend on repeats, and how many a text that must be whole. A repeat within a repeat
/// counts for both.
const REPEATS: usize = 20_000;
const WHOLE_REPEATS: usize = 64 << 20;

pub fn axiom(kb: &KnowledgeBase, axiom: &Axiom) -> String {
    Printer::new(kb).axiom(axiom).text
}

/// A text that reads back as `axiom`. There is none if it would be too long.
pub fn whole_axiom(kb: &KnowledgeBase, axiom: &Axiom) -> Option<String> {
    let mut printer = Printer { room: WHOLE_REPEATS, ..Printer::new(kb) };
    let text = printer.axiom(axiom).text;
    printer.is_whole.then_some(text)
}

pub fn concept(kb: &KnowledgeBase, concept: Concept) -> String {
    Printer::new(kb).concept(concept).text
}

pub fn range(kb: &KnowledgeBase, range: DataRange) -> String {
    Printer::new(kb).range(range).text
}

/// The body of a query, or a part of one.
pub fn pattern(kb: &KnowledgeBase, variables: &[String], pattern: &Pattern) -> String {
    Printer::new(kb).pattern(variables, pattern).text
}

pub fn argument(kb: &KnowledgeBase, variables: &[String], argument: Argument) -> String {
    Printer::new(kb).argument(variables, argument)
}

pub fn role(kb: &KnowledgeBase, role: Role) -> String {
    Printer::new(kb).role(role).text
}

/// An IRI takes a prefix that a file declares. With none, a class or a property goes by its local name, while an
/// individual keeps its IRI, since data often tells individuals apart by namespace alone.
pub fn name(kb: &KnowledgeBase, name: Name) -> String {
    Printer::new(kb).name(name)
}

/// An IRI, which need not be interned, with its prefix or in full.
pub fn iri(kb: &KnowledgeBase, iri: &str) -> String {
    qualified(&kb.prefixes, Term::Iri(iri))
}

/// The local name by which [`name`] calls `name`, if it does so.
pub fn bare_name(kb: &KnowledgeBase, name: Name) -> Option<&str> {
    let Term::Iri(iri) = kb.names.term(name) else { return None };
    let (local, is_entity) = (local_name(iri), kb.names.is_entity(name));
    let may_be_bare = match prefixed(&kb.prefixes, iri) {
        Some(prefixed) => prefixed.strip_prefix(':') == Some(local) && is_entity,
        None => local == iri || is_entity && !kb.names.is(name, Kind::Individual),
    };
    (may_be_bare && is_bare_name(local)).then_some(local)
}

/// How tightly a text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Axiom,
    Or,
    And,
    Restriction,
    Union,
    Sequence,
    Meet,
    Inverse,
    Repetition,
    Atom,
}

struct Phrase {
    text: String,
    level: Level,
}

impl Level {
    fn of(self, text: impl Into<String>) -> Phrase {
        Phrase { text: text.into(), level: self }
    }
}

impl Phrase {
    /// The text for a place that needs at least `level`.
    fn at(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Part {
    Concept(Concept),
    Range(DataRange),
    Role(Role),
}

struct Printer<'a> {
    kb: &'a KnowledgeBase,
    /// What each bare name has meant so far, so that no text uses one for two entities.
    bare: FxHashMap<&'a str, Name>,
    spelt_out: FxHashSet<Part>,
    /// The bytes that are left for repeats.
    room: usize,
    is_whole: bool,
}

impl<'a> Printer<'a> {
    fn new(kb: &'a KnowledgeBase) -> Self {
        Self { kb, bare: FxHashMap::default(), spelt_out: FxHashSet::default(), room: REPEATS, is_whole: true }
    }

    /// Prints a part that is more than a name, unless it is a repeat for which there is no room.
    fn shared(&mut self, part: Part, print: impl FnOnce(&mut Self) -> Phrase) -> Phrase {
        if self.spelt_out.insert(part) {
            return print(self);
        }
        if self.room == 0 {
            self.is_whole = false;
            return Level::Atom.of("…");
        }
        let phrase = print(self);
        self.room = self.room.saturating_sub(phrase.text.len());
        phrase
    }

    fn axiom(&mut self, axiom: &Axiom) -> Phrase {
        let text = match axiom {
            &Axiom::SubClass(sub, sup) => self.sides(&[sub, sup], " SubClassOf ", Self::concept),
            Axiom::Equivalent(concepts) => self.sides(concepts, " EquivalentTo ", Self::concept),
            Axiom::Disjoint(concepts) => self.sides(concepts, " DisjointWith ", Self::concept),
            &Axiom::SubRole(sub, sup) => self.sides(&[sub, sup], " SubPropertyOf ", Self::role),
            Axiom::EquivalentRoles(roles) => self.sides(roles, " EquivalentTo ", Self::role),
            Axiom::DisjointRoles(roles) => self.sides(roles, " DisjointWith ", Self::role),
            &Axiom::Domain(role, concept) => format!("{} Domain {}", self.role(role).text, self.concept(concept).text),
            &Axiom::Range(role, concept) => format!("{} Range {}", self.role(role).text, self.concept(concept).text),
            &Axiom::ValueRange(role, range) => format!("{} Range {}", self.role(role).text, self.range(range).text),
            &Axiom::Characteristic(characteristic, role) => format!("{characteristic:?} {}", self.role(role).text),
            &Axiom::DatatypeDefinition(name, range) => {
                format!("{} EquivalentTo {}", self.name(name), self.range(range).text)
            }
            Axiom::HasKey(concept, roles) => {
                format!("{} HasKey ({})", self.concept(*concept).text, self.sides(roles, ", ", Self::role))
            }
            Axiom::Key(concept, paths) => {
                let paths: Vec<_> = paths.iter().map(|path| self.feature_path(path)).collect();
                format!("key ({}) for {}", paths.join(", "), self.concept(*concept).text)
            }
            Axiom::Distinct(names) if names.len() != 2 => format!("Distinct {}", self.names(names, ", ")),
            Axiom::Distinct(names) => return Level::Restriction.of(self.names(names, " != ")),
            Axiom::Same(names) => return Level::Restriction.of(self.names(names, " = ")),
            &Axiom::Member(concept, member) => {
                return Level::Restriction.of(format!(
                    "{}({})",
                    self.concept(concept).at(Level::Atom),
                    self.name(member)
                ));
            }
            &Axiom::Related(role, from, to) => {
                let role = self.role(role).at(Level::Sequence);
                return Level::Restriction.of(format!("{role}({})", self.names(&[from, to], ", ")));
            }
            Axiom::Not(inner) => return negation(self.axiom(inner)),
            Axiom::And(parts) => return and(parts.iter().map(|part| self.axiom(part)), "(Nothing SubClassOf Thing)"),
            Axiom::Or(parts) => return or(parts.iter().map(|part| self.axiom(part)), "(Thing SubClassOf Nothing)"),
        };
        Level::Axiom.of(text)
    }

    fn pattern(&mut self, variables: &[String], pattern: &Pattern) -> Phrase {
        let expressions = &self.kb.expressions;
        let (head, arguments) = match *pattern {
            Pattern::And(ref parts) => {
                return Level::And.join(parts.iter().map(|it| self.pattern(variables, it)), ", ", "true");
            }
            Pattern::Or(ref parts) => return or(parts.iter().map(|part| self.pattern(variables, part)), "false"),
            Pattern::Member(concept, member) if let ConceptNode::Not(inner) = expressions[concept] => {
                return negation(self.pattern(variables, &Pattern::Member(inner, member)));
            }
            Pattern::Member(concept, member) => (self.concept(concept).at(Level::Atom), vec![member]),
            Pattern::Path(role, from, to) => match expressions[role] {
                RoleNode::ValueTest(range) if from == to => (self.range(range).at(Level::Atom), vec![from]),
                RoleNode::Sequence(ref steps) if steps.is_empty() => {
                    return Level::Restriction.of([from, to].map(|it| self.argument(variables, it)).join(" = "));
                }
                _ => (self.role(role).at(Level::Sequence), vec![from, to]),
            },
        };
        let arguments: Vec<_> = arguments.into_iter().map(|it| self.argument(variables, it)).collect();
        Level::Restriction.of(format!("{head}({})", arguments.join(", ")))
    }

    /// A blank node of SPARQL is a variable too.
    fn argument(&mut self, variables: &[String], argument: Argument) -> String {
        match argument {
            Argument::Constant(name) => self.name(name),
            Argument::Variable(variable) => match &variables[variable.0 as usize] {
                blank if blank.starts_with("_:") || blank == "_" => blank.clone(),
                name => format!("?{name}"),
            },
        }
    }

    fn sides<T: Copy>(&mut self, sides: &[T], separator: &str, print: fn(&mut Self, T) -> Phrase) -> String {
        sides.iter().map(|&side| print(self, side).text).collect::<Vec<_>>().join(separator)
    }

    fn concept(&mut self, concept: Concept) -> Phrase {
        match self.kb.expressions[concept] {
            ConceptNode::Thing | ConceptNode::Nothing | ConceptNode::Class(_) => self.concept_node(concept),
            _ => self.shared(Part::Concept(concept), |it| it.concept_node(concept)),
        }
    }

    fn concept_node(&mut self, concept: Concept) -> Phrase {
        use ConceptNode as C;
        let expressions = &self.kb.expressions;
        match expressions[concept] {
            C::Thing => Level::Atom.of("Thing"),
            C::Nothing => Level::Atom.of("Nothing"),
            C::Class(name) => Level::Atom.of(self.name(name)),
            C::OneOf(ref members) => self.set(members),
            C::Not(inner) => negation(self.concept(inner)),
            C::And(ref parts) if let Some(exactly) = self.exactly(parts) => exactly,
            C::And(ref parts) => and(parts.iter().map(|&part| self.concept(part)), "Thing"),
            C::Or(ref parts) => or(parts.iter().map(|&part| self.concept(part)), "Nothing"),
            C::Some(role, filler)
                if let C::OneOf(members) = &expressions[filler]
                    && members.len() == 1 =>
            {
                self.has_value(role, members[0])
            }
            C::Some(role, filler) => restriction(self.role(role), "some", Some(self.concept(filler))),
            C::Only(role, filler) => restriction(self.role(role), "only", Some(self.concept(filler))),
            C::AtLeast(count, role, filler) => self.count(role, "min", count, filler),
            C::AtMost(count, role, filler) => self.count(role, "max", count, filler),
            C::HasSelf(role) => restriction(self.role(role), "Self", None),
            C::SomeValue(role, range)
                if let DataRangeNode::OneOf(values) = &expressions[range]
                    && values.len() == 1 =>
            {
                self.has_value(role, values[0])
            }
            C::SomeValue(role, range) => restriction(self.role(role), "some", Some(self.range(range))),
            C::OnlyValues(role, range) => restriction(self.role(role), "only", Some(self.range(range))),
            C::AtLeastValues(count, role, range) => self.count_values(role, "min", count, range),
            C::AtMostValues(count, role, range) => self.count_values(role, "max", count, range),
            C::Holds(ref comparison) => {
                let (left, right) = (self.sum(&comparison.left), self.sum(&comparison.right));
                Level::Atom.of(format!("holds({left} {} {right})", spelt(&COMPARATORS, comparison.comparator)))
            }
        }
    }

    /// `min` and `max` of the same number, as one restriction.
    fn exactly(&mut self, parts: &[Concept]) -> Option<Phrase> {
        use ConceptNode::{AtLeast, AtLeastValues, AtMost, AtMostValues};
        let &[lower, upper] = parts else { return None };
        match (&self.kb.expressions[lower], &self.kb.expressions[upper]) {
            (&AtLeast(count, role, filler), upper) if *upper == AtMost(count, role, filler) => {
                Some(self.count(role, "exactly", count, filler))
            }
            (&AtLeastValues(count, role, range), upper) if *upper == AtMostValues(count, role, range) => {
                Some(self.count_values(role, "exactly", count, range))
            }
            _ => None,
        }
    }

    fn has_value(&mut self, role: Role, value: Name) -> Phrase {
        restriction(self.role(role), "value", Some(Level::Atom.of(self.name(value))))
    }

    fn count(&mut self, role: Role, bound: &str, count: u64, filler: Concept) -> Phrase {
        let is_qualified = self.kb.expressions[filler] != ConceptNode::Thing;
        restriction(self.role(role), &format!("{bound} {count}"), is_qualified.then(|| self.concept(filler)))
    }

    fn count_values(&mut self, role: Role, bound: &str, count: u64, range: DataRange) -> Phrase {
        restriction(self.role(role), &format!("{bound} {count}"), Some(self.range(range)))
    }

    fn sum(&mut self, operands: &[Operand]) -> String {
        let mut sum = String::new();
        for operand in operands {
            let (&negated, text) = match operand {
                Operand::Path { negated, path } => (negated, self.feature_path(path)),
                Operand::Constant { negated, literal } => (negated, self.name(*literal)),
            };
            let sign = match (sum.is_empty(), negated) {
                (true, false) => "",
                (true, true) => "- ",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            sum.extend([sign, &text]);
        }
        sum
    }

    fn feature_path(&mut self, path: &FeaturePath) -> String {
        self.names(&[&path.steps[..], &[path.feature]].concat(), "/")
    }

    fn range(&mut self, range: DataRange) -> Phrase {
        match self.kb.expressions[range] {
            DataRangeNode::Any | DataRangeNode::Datatype(_) => self.range_node(range),
            _ => self.shared(Part::Range(range), |it| it.range_node(range)),
        }
    }

    fn range_node(&mut self, range: DataRange) -> Phrase {
        match &self.kb.expressions[range] {
            DataRangeNode::Any => Level::Atom.of("rdfs:Literal"),
            &DataRangeNode::Datatype(datatype) => Level::Atom.of(self.name(datatype)),
            DataRangeNode::Restriction(datatype, facets) => {
                let facet = |&(facet, bound)| format!("{} {}", spelt(&FACETS, facet), self.name(bound));
                let facets: Vec<_> = facets.iter().map(facet).collect();
                Level::Atom.of(format!("{}[{}]", self.name(*datatype), facets.join(", ")))
            }
            DataRangeNode::OneOf(values) => self.set(values),
            &DataRangeNode::Not(inner) => negation(self.range(inner)),
            DataRangeNode::And(parts) => and(parts.iter().map(|&part| self.range(part)), "rdfs:Literal"),
            DataRangeNode::Or(parts) => or(parts.iter().map(|&part| self.range(part)), "{}"),
        }
    }

    fn role(&mut self, role: Role) -> Phrase {
        match self.kb.expressions[role] {
            RoleNode::Property(_) | RoleNode::DataProperty(_) => self.role_node(role),
            _ => self.shared(Part::Role(role), |it| it.role_node(role)),
        }
    }

    fn role_node(&mut self, role: Role) -> Phrase {
        let expressions = &self.kb.expressions;
        let is_identity = |role: Role| matches!(&expressions[role], RoleNode::Sequence(steps) if steps.is_empty());
        match expressions[role] {
            RoleNode::Property(name) | RoleNode::DataProperty(name) => Level::Atom.of(self.name(name)),
            RoleNode::Universal => Level::Atom.of("owl:topObjectProperty"),
            RoleNode::UniversalData => Level::Atom.of("owl:topDataProperty"),
            RoleNode::Pairs(ref pairs) => {
                let pairs: Vec<_> = pairs.iter().map(|&(a, b)| format!("({})", self.names(&[a, b], ", "))).collect();
                Level::Atom.of(format!("{{{}}}", pairs.join(", ")))
            }
            RoleNode::Test(concept) => Level::Atom.of(format!("[{}]", self.concept(concept).text)),
            RoleNode::ValueTest(range) => Level::Atom.of(format!("[{}]", self.range(range).text)),
            RoleNode::Inverse(inner) => Level::Inverse.of(format!("^{}", self.role(inner).at(Level::Repetition))),
            RoleNode::Star(inner) => self.repetition(inner, "*"),
            RoleNode::Union(ref parts) => match parts[..] {
                [inner, stay] if is_identity(stay) => self.repetition(inner, "?"),
                _ => Level::Union.join(parts.iter().map(|&part| self.role(part)), " | ", "owl:bottomObjectProperty"),
            },
            RoleNode::Sequence(ref parts) => match parts[..] {
                [inner, more] if expressions[more] == RoleNode::Star(inner) => self.repetition(inner, "+"),
                _ => Level::Sequence.join(parts.iter().map(|&part| self.role(part)), "/", "[Thing]"),
            },
            RoleNode::Intersection(ref parts) => {
                Level::Meet.join(parts.iter().map(|&part| self.role(part)), " & ", "owl:topObjectProperty")
            }
            RoleNode::Difference(kept, removed) => Level::Meet.of(format!(
                "{} \\ {}",
                self.role(kept).at(Level::Inverse),
                self.role(removed).at(Level::Inverse)
            )),
        }
    }

    fn repetition(&mut self, role: Role, symbol: &str) -> Phrase {
        Level::Repetition.of(self.role(role).at(Level::Atom) + symbol)
    }

    fn set(&mut self, members: &[Name]) -> Phrase {
        Level::Atom.of(format!("{{{}}}", self.names(members, ", ")))
    }

    fn names(&mut self, names: &[Name], separator: &str) -> String {
        names.iter().map(|&name| self.name(name)).collect::<Vec<_>>().join(separator)
    }

    fn name(&mut self, name: Name) -> String {
        match bare_name(self.kb, name) {
            Some(local) if *self.bare.entry(local).or_insert(name) == name => local.to_owned(),
            _ => qualified(&self.kb.prefixes, self.kb.names.term(name)),
        }
    }
}

impl Level {
    /// `parts` around an operator of this level, whose meaning for no parts is `unit`.
    fn join(self, parts: impl Iterator<Item = Phrase>, operator: &str, unit: &str) -> Phrase {
        let mut parts: Vec<_> = parts.collect();
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(|| Level::Atom.of(unit));
        }
        let operand = |part: Phrase| if part.level > self { part.text } else { format!("({})", part.text) };
        self.of(parts.into_iter().map(operand).collect::<Vec<_>>().join(operator))
    }
}

fn and(parts: impl Iterator<Item = Phrase>, unit: &str) -> Phrase {
    Level::And.join(parts, " and ", unit)
}

fn or(parts: impl Iterator<Item = Phrase>, unit: &str) -> Phrase {
    Level::Or.join(parts, " or ", unit)
}

fn negation(inner: Phrase) -> Phrase {
    Level::Restriction.of(format!("not {}", inner.at(Level::Restriction)))
}

fn restriction(role: Phrase, quantifier: &str, filler: Option<Phrase>) -> Phrase {
    let filler = filler.map_or(String::new(), |filler| format!(" {}", filler.at(Level::Atom)));
    let role = if role.level == Level::Sequence { role.text } else { role.at(Level::Inverse) };
    Level::Restriction.of(format!("{role} {quantifier}{filler}"))
}

pub(super) fn spelt<T: PartialEq>(spellings: &[(&'static str, T)], meaning: T) -> &'static str {
    spellings.iter().find(|(_, other)| *other == meaning).map_or("", |&(spelling, _)| spelling)
}
