//! Small seeded knowledge bases and queries, as text.
//!
//! Independent random axioms rarely bear on one another, and a random query is rarely entailed. So the facts and the
//! existential axioms are also played out on a *sketch* of a model, and a query is a distorted piece of that sketch.

mod actions;
mod data;
mod expressions;
mod hard;
mod query;
mod shortcuts;
mod sketch;
mod statements;

use std::fmt;

use fastrand::Rng;

pub use self::actions::schema;
use self::data::Theme;
use self::sketch::Sketch;
use crate::logic::{KnowledgeBase, Query, Question};
use crate::read::{self, Input, LoadOptions, Source};

/// What a case may use. Each case takes a random part of what is allowed.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    pub inverses: bool,
    /// Functional roles, and bounds up to 3.
    pub counting: bool,
    pub boolean_roles: bool,
    /// Regular roles with tests, in concepts. Queries always have regular roles.
    pub regular_roles: bool,
    pub role_inclusions: bool,
    pub transitive_roles: bool,
    /// `not` and `or` over assertions and bracketed axioms.
    pub formulas: bool,
    pub equality: bool,
    pub data: bool,
    /// Nominals, and explicit pairs.
    pub nominals: bool,
    pub has_self: bool,
    pub chains: bool,
    /// Reflexive, irreflexive, asymmetric and disjoint roles.
    pub characteristics: bool,
    /// Integers, Booleans and strings, with ranges over them.
    pub datatypes: bool,
    /// `HasKey`, and together with `holds` also `key`.
    pub keys: bool,
    pub top_role: bool,
    /// Comparisons of integers along functional paths. Regular models do not interpret them.
    pub holds: bool,
}

impl Features {
    /// ALC.
    pub const NONE: Self = Self::uniform(false);
    pub const ALL: Self = Self::uniform(true);

    const fn uniform(on: bool) -> Self {
        Self {
            inverses: on,
            counting: on,
            boolean_roles: on,
            regular_roles: on,
            role_inclusions: on,
            transitive_roles: on,
            formulas: on,
            equality: on,
            data: on,
            nominals: on,
            has_self: on,
            chains: on,
            characteristics: on,
            datatypes: on,
            keys: on,
            top_role: on,
            holds: on,
        }
    }

    fn sample(self, rng: &mut Rng) -> Self {
        let mut keep = |allowed: bool, percent| allowed && rng.u32(..100) < percent;
        let sample = Self {
            inverses: keep(self.inverses, 85),
            counting: keep(self.counting, 65),
            boolean_roles: keep(self.boolean_roles, 50),
            regular_roles: keep(self.regular_roles, 60),
            role_inclusions: keep(self.role_inclusions, 45),
            transitive_roles: keep(self.transitive_roles, 30),
            formulas: keep(self.formulas, 40),
            equality: keep(self.equality, 40),
            data: keep(self.data, 20),
            nominals: keep(self.nominals, 50),
            has_self: keep(self.has_self, 40),
            chains: keep(self.chains, 40),
            characteristics: keep(self.characteristics, 30),
            datatypes: keep(self.datatypes, 50),
            keys: keep(self.keys, 40),
            top_role: keep(self.top_role, 35),
            holds: keep(self.holds, 40),
        };
        Self { data: sample.data || sample.datatypes || sample.holds, ..sample }
    }
}

/// ALCQIb_reg with role inclusions, transitive roles, formulas, equality and plain values.
impl Default for Features {
    fn default() -> Self {
        Self {
            nominals: false,
            has_self: false,
            chains: false,
            characteristics: false,
            datatypes: false,
            keys: false,
            top_role: false,
            holds: false,
            ..Self::ALL
        }
    }
}

/// A knowledge base in `.kb` syntax, and a rule whose constants all occur in it.
#[derive(Clone, Debug)]
pub struct Case {
    pub kb: String,
    pub query: String,
}

impl Case {
    pub fn random(seed: u64, features: Features) -> Self {
        let mut generator = Generator::new(seed, features);
        Self { kb: generator.knowledge_base(), query: generator.query() }
    }

    /// # Panics
    /// If a text cannot be read.
    pub fn load(&self) -> (KnowledgeBase, Query) {
        let input = Input::Text { name: "case.kb".into(), text: self.kb.clone() };
        let (mut kb, _) = read::load(&[input], &LoadOptions::default(), &Default::default())
            .unwrap_or_else(|fault| panic!("{fault}\n{self}"));
        let source = Source { file: kb.add_file("query"), name: "query".into(), text: self.query.clone() };
        let query = match read::question(&source, &mut kb).unwrap_or_else(|fault| panic!("{fault}\n{self}")).0 {
            Question::Ask(query) => query,
            Question::Select { mut parts, .. } => parts.remove(0),
        };
        (kb, query)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.kb, self.query)
    }
}

type Word = &'static str;

const CLASSES: [Word; 3] = ["A", "B", "C"];
const TOP: Word = "owl:topObjectProperty";

/// A property, and whether it is inverted.
type Directed = (Word, bool);

struct Generator {
    rng: Rng,
    features: Features,
    individuals: &'static [Word],
    properties: &'static [Word],
    /// How many of the properties, from the first, are simple.
    simple: usize,
    /// The steps that facts and existential axioms take. Other axioms favour them, so as to have an effect.
    trodden: Vec<Directed>,
    sketch: Sketch,
    theme: Theme,
    /// Whether the first property is functional, so that `holds` and `key` may go along it.
    has_paths: bool,
}

impl Generator {
    fn new(seed: u64, allowed: Features) -> Self {
        let mut rng = Rng::with_seed(seed);
        let features = allowed.sample(&mut rng);
        let individuals = &["a", "b", "c"][..[1, 2, 2, 3, 3][rng.usize(..5)]];
        let properties = &["r", "s", "t"][..rng.usize(2..=3)];
        let composite = if features.transitive_roles || features.chains { [1, 1, 2][rng.usize(..3)] } else { 0 };
        let simple = (properties.len() - composite).max(1);
        let theme = match features {
            Features { holds: true, .. } => Theme::Integers,
            Features { datatypes: true, .. } => [Theme::Integers, Theme::Booleans, Theme::Mixed][rng.usize(..3)],
            _ => Theme::Plain,
        };
        let (has_paths, sketch) = (features.holds && rng.bool(), Sketch::new(individuals));
        Self { rng, features, individuals, properties, simple, trodden: Vec::new(), sketch, theme, has_paths }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// Two things that differ, unless `make` keeps giving the same.
    fn two<T: PartialEq>(&mut self, make: impl Fn(&mut Self) -> T) -> (T, T) {
        let first = make(self);
        let second = (0..8).map(|_| make(self)).find(|second| *second != first).unwrap_or_else(|| make(self));
        (first, second)
    }

    /// Two such things with one of the `operators` between them.
    fn joined(&mut self, operators: &[Word], make: impl Fn(&mut Self) -> String) -> String {
        let (left, right) = self.two(make);
        format!("({left} {} {right})", self.pick(operators))
    }

    /// Runs one of the allowed `options`, each as likely as its weight.
    fn choose<T>(&mut self, options: &[Choice<T>]) -> T {
        let tickets = options.iter().filter(|option| option.0).flat_map(|option| vec![option.2; option.1]);
        self.pick(&tickets.collect::<Vec<_>>())(self)
    }
}

/// Whether it is allowed, its weight, and what it makes.
type Choice<'a, T> = (bool, usize, &'a dyn Fn(&mut Generator) -> T);

/// Those that `ARBORY_SEEDS=from..to` names, or else the `usual` ones.
pub fn seeds(usual: impl IntoIterator<Item = u64>) -> Vec<u64> {
    let Ok(range) = std::env::var("ARBORY_SEEDS") else { return usual.into_iter().collect() };
    let (from, to) = range.split_once("..").expect("ARBORY_SEEDS is from..to");
    (from.parse().unwrap()..to.parse().unwrap()).collect()
}
