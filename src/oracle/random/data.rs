//! Random statements about data values: ranges, keys and comparisons.

use itertools::Itertools;

use super::{Features, Generator, Word};

/// The values that a case is about. They are few, so that counting runs out of them and trees share them.
#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    /// No range but `rdfs:Literal`.
    Plain,
    Integers,
    Booleans,
    Mixed,
}

const STRINGS: [Word; 2] = ["\"u\"", "\"v\""];
const INTEGERS: [Word; 7] = ["0", "0", "1", "1", "2", "2", "\"01\"^^xsd:integer"];
const BOOLEANS: [Word; 5] = ["true", "true", "false", "false", "\"1\"^^xsd:boolean"];

impl Generator {
    pub fn data_property(&mut self) -> Word {
        if self.theme != Theme::Plain && self.chance(20) { "h" } else { "g" }
    }

    pub fn value(&mut self) -> Word {
        match self.theme {
            Theme::Plain => self.pick(&STRINGS),
            Theme::Integers => self.pick(&INTEGERS),
            Theme::Booleans => self.pick(&BOOLEANS),
            Theme::Mixed => self.pick(&[&STRINGS[..], &INTEGERS, &BOOLEANS, &STRINGS].concat()),
        }
    }

    /// A range of at most three values.
    fn small_range(&mut self) -> String {
        let theme = self.theme;
        self.choose(&[
            (true, 1, &|g| format!("{{{}}}", g.value())),
            (true, 2, &|g| format!("{{{}, {}}}", g.value(), g.value())),
            (theme != Theme::Integers, 5, &|_| "xsd:boolean".into()),
            (theme != Theme::Booleans, 6, &|g| {
                format!(
                    "xsd:integer[{}, {}]",
                    g.pick(&[">= 0", ">= 1", "> 0"]),
                    g.pick(&["<= 1", "<= 2", "< 2", "< 3"])
                )
            }),
        ])
    }

    fn data_range(&mut self, depth: u32) -> String {
        let theme = self.theme;
        self.choose(&[
            (true, 8, &Self::small_range),
            (true, 1, &|_| "rdfs:Literal".into()),
            (theme != Theme::Booleans, 1, &|_| "xsd:integer".into()),
            (theme != Theme::Booleans, 3, &|g| {
                format!("xsd:integer[{} {}]", g.pick(&["<", "<=", ">=", ">"]), g.rng.u8(..3))
            }),
            (theme == Theme::Mixed, 2, &|_| "xsd:string".into()),
            (depth > 0, 3, &|g| format!("(not {})", g.data_range(depth - 1))),
            (depth > 0, 2, &|g| g.joined(&["and", "or"], |g| g.data_range(depth - 1))),
        ])
    }

    pub fn data_restriction(&mut self) -> String {
        let Features { counting, nominals, datatypes, holds, .. } = self.features;
        if holds && self.chance(40) {
            return self.comparison();
        }
        let range = |g: &mut Self| if datatypes { g.data_range(1) } else { "rdfs:Literal".into() };
        let restriction = self.choose(&[
            (true, 3, &|g| format!("some {}", range(g))),
            (counting, 1, &|g| format!("min {} {}", g.rng.u32(2..=3), range(g))),
            (counting, 2, &|g| format!("max {} {}", g.rng.u32(..=2), range(g))),
            (nominals || datatypes, 1, &|g| format!("value {}", g.value())),
            (datatypes, 3, &|g| format!("only {}", range(g))),
        ]);
        format!("({} {restriction})", self.data_property())
    }

    pub fn data_statement(&mut self) -> String {
        let Features { counting, datatypes, role_inclusions, characteristics, .. } = self.features;
        self.choose(&[
            (true, 3, &|g| format!("{} SubClassOf {}", g.class(), g.data_restriction())),
            (true, 2, &|g| format!("{} SubClassOf {}", g.data_restriction(), g.concept(1))),
            (datatypes, 3, &|g| format!("{} SubClassOf {} or {}", g.inhabited(), g.data_restriction(), g.concept(0))),
            (datatypes, 2, &|g| format!("Thing SubClassOf {} or {}", g.data_restriction(), g.data_restriction())),
            (true, 1, &|g| format!("{} Domain {}", g.data_property(), g.literal())),
            (counting, 2, &|g| format!("Functional {}", g.data_property())),
            (datatypes, 2, &|g| format!("{} Range {}", g.data_property(), g.data_range(1))),
            (datatypes && role_inclusions, 1, &|g| g.pick(&["g SubPropertyOf h", "h SubPropertyOf g"]).into()),
            (datatypes && characteristics, 1, &|_| "g DisjointWith h".into()),
        ])
    }

    /// Many elements draw on a few values.
    pub fn shared_values(&mut self) -> String {
        let subject = if self.chance(35) { "Thing" } else { self.inhabited() };
        let is_counted = self.features.counting && !self.features.holds && self.chance(35);
        format!("{subject} SubClassOf g {} {}", if is_counted { "min 2" } else { "some" }, self.small_range())
    }

    /// Atoms that put the `terms` in touch with the value `?v`.
    pub fn value_atoms(&mut self, terms: &[Word]) -> Vec<String> {
        let count = self.rng.u32(1..=2);
        let mut atoms = (0..count).map(|_| format!("{}({}, ?v)", self.data_property(), self.pick(terms))).collect_vec();
        if self.features.datatypes {
            atoms.extend(self.choose(&[
                (true, 4, &|_| None),
                (true, 2, &|g| Some(format!("g({}, ?v)", g.individual()))),
                (true, 2, &|g| Some(format!("g(?u, ?v), {}(?u)", g.inhabited()))),
                (true, 1, &|g| Some(format!("g({}, {})", g.pick(terms), g.value()))),
                (true, 1, &|g| Some(format!("{}({})", g.data_restriction(), g.pick(terms)))),
            ]));
        }
        atoms
    }

    /// A key, and mostly also a reason for some of those it binds to agree on its first part.
    pub fn key(&mut self) -> String {
        let Features { data, holds, .. } = self.features;
        let subject = if self.chance(60) { "Thing" } else { self.inhabited() };
        let binds_all = holds && self.chance(65);
        let part = |g: &mut Self| match binds_all {
            true => g.feature_path(),
            false if data && g.chance(65) => g.data_property().into(),
            false => g.simple_name(),
        };
        let parts = (0..self.pick(&[1, 1, 1, 2])).map(|_| part(self)).unique().collect_vec();
        let (first, list) = (&parts[0], parts.join(", "));
        let key = if binds_all { format!("key ({list}) for {subject}") } else { format!("{subject} HasKey ({list})") };
        let ((one, other), feature) = (self.two(Self::individual), first.rsplit('/').next().unwrap_or(first));
        let is_data = matches!(feature, "g" | "h");
        let reason = self.choose(&[
            (true, 1, &|_| String::new()),
            (!binds_all, 3, &|g| {
                let shared = if is_data { g.value() } else { g.individual() };
                g.sketch.confuse(one, other);
                format!("\n({first})({one}, {shared})\n({first})({other}, {shared})")
            }),
            (is_data && self.theme != Theme::Plain, 4, &|g| {
                g.sketch.confuse(one, other);
                format!("\n{subject} SubClassOf {feature} some {}", g.small_range())
            }),
        ]);
        key + &reason
    }

    /// What `holds` and `key` ask of their paths.
    pub fn functional_features(&self) -> Vec<String> {
        let step = self.has_paths.then_some(self.properties[0]);
        ["g", "h"].into_iter().chain(step).map(|property| format!("Functional {property}")).collect()
    }

    fn feature_path(&mut self) -> String {
        let feature = self.pick(&["g", "g", "h"]);
        if self.has_paths && self.chance(40) { format!("{}/{feature}", self.properties[0]) } else { feature.into() }
    }

    pub fn comparison(&mut self) -> String {
        let (left, right) = self.two(Self::feature_path);
        let right = self.choose(&[
            (true, 4, &|_| right.clone()),
            (true, 3, &|g| g.rng.u8(..3).to_string()),
            (true, 2, &|g| format!("{right} {} 1", g.pick(&["+", "-"]))),
            (true, 1, &|g| format!("{right} + {}", g.feature_path())),
        ]);
        format!("holds({left} {} {right})", self.pick(&["<", "<=", "=", "=", "!=", ">=", ">"]))
    }
}
