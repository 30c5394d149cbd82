//! Random knowledge bases: facts and existential axioms that build a model, and constraints that bend it.

use itertools::Itertools;

use super::expressions::spelled;
use super::sketch::Existential;
use super::{Features, Generator, TOP, Word};

type Line = fn(&mut Generator) -> String;

impl Generator {
    pub fn knowledge_base(&mut self) -> String {
        let Features { role_inclusions, formulas, equality, data, characteristics, .. } = self.features;
        let Features { nominals, has_self, datatypes, keys, holds, .. } = self.features;
        let mut lines = self.facts();
        let mut existentials = Vec::new();
        for _ in 0..self.pick(&[1, 2, 2, 3]) {
            let (line, existential) = self.existential(&existentials);
            lines.push(line);
            existentials.push(existential);
        }
        self.sketch.chase(&existentials);
        let builders: [(bool, Line); 3] =
            [(nominals, Self::anchor), (has_self, Self::own_loop), (datatypes, Self::shared_values)];
        for (_, builder) in builders.into_iter().filter(|&(allowed, _)| allowed) {
            lines.extend((0..self.pick(&[0, 1, 1, 1, 2])).map(|_| builder(self)));
        }
        for _ in 0..self.rng.u32(1..=4) {
            lines.push(self.constraint());
        }
        lines.extend(self.composite_roles());
        let extras: [(bool, Line); 7] = [
            (role_inclusions, Self::role_inclusion),
            (formulas, |g| g.formula(1)),
            (equality && self.individuals.len() > 1, Self::equality),
            (data, Self::data_statement),
            (characteristics, Self::characteristic),
            (keys, Self::key),
            (holds, |g| format!("{} SubClassOf {}", g.inhabited(), g.comparison())),
        ];
        for (_, extra) in extras.into_iter().filter(|&(allowed, _)| allowed) {
            lines.extend((0..self.pick(&[1, 1, 2])).map(|_| extra(self)));
        }
        if datatypes || holds {
            // Only use tells that `h` is a data property.
            lines.push("h Range rdfs:Literal".into());
        }
        if holds {
            lines.extend(self.functional_features());
        }
        lines.into_iter().unique().map(|line| line + "\n").collect()
    }

    /// They mention every individual.
    fn facts(&mut self) -> Vec<String> {
        let (mut lines, names) = (Vec::new(), self.individuals);
        for _ in 0..self.rng.usize(names.len() - 1..=names.len() + 1) {
            let (from, to) = (self.rng.usize(..names.len()), self.rng.usize(..names.len()));
            let (property, _) = self.directed();
            if from != to || self.chance(25) {
                lines.push(format!("{property}({}, {})", names[from], names[to]));
                self.trodden.push((property, false));
                self.sketch.link(from, (property, false), to);
            }
        }
        for (index, name) in names.iter().enumerate() {
            if index == 0 || self.sketch.points[index].edges.is_empty() || self.chance(50) {
                let class = self.class();
                lines.push(format!("{class}({name})"));
                self.sketch.points[index].classes.push(class);
            }
        }
        if self.features.data {
            for _ in 0..if self.features.holds { 1 } else { self.rng.u32(1..=2) } {
                lines.push(format!("g({}, {})", self.individual(), self.value()));
            }
        }
        lines
    }

    /// It starts from a class that has members, and often leads back to one.
    fn existential(&mut self, earlier: &[Existential]) -> (String, Existential) {
        let Features { counting, boolean_roles, regular_roles, .. } = self.features;
        let asserted = self.sketch.points.iter().flat_map(|point| point.classes.iter().copied());
        let inhabited: Vec<Word> = asserted.chain(earlier.iter().flat_map(|axiom| [axiom.filler; 2])).collect();
        let class = self.chance(88).then(|| self.pick(&inhabited));
        let filler = if self.chance(30) { self.pick(&inhabited) } else { self.class() };
        let mut steps = vec![self.directed()];
        let is_simple = self.is_simple(steps[0].0);
        if boolean_roles && is_simple && self.chance(35) {
            steps.push(self.simple_directed());
            steps.dedup();
        }
        let step = steps.iter().copied().map(spelled).join(" & ");
        let step = if steps.len() > 1 { format!("({step})") } else { step };
        let demand = self.choose(&[
            (true, 8, &|_| format!("{step} some {filler}")),
            (true, 3, &|g| format!("{step} some ({filler} and {})", g.concept(1))),
            (true, 2, &|g| format!("{step} some {filler} or {}", g.concept(1))),
            (counting && is_simple, 3, &|g| format!("{step} min {} {filler}", g.pick(&[2, 2, 3]))),
            (regular_roles, 3, &|_| format!("({step})+ some {filler}")),
            (regular_roles, 2, &|g| format!("({step} | {})+ some {filler}", g.step())),
            (regular_roles, 2, &|g| format!("({step}/[{}])*/{step} some {filler}", g.literal())),
        ]);
        self.trodden.extend(steps.iter().flat_map(|&step| [step; 2]));
        (format!("{} SubClassOf {demand}", class.unwrap_or("Thing")), Existential { class, steps, filler })
    }

    fn constraint(&mut self) -> String {
        let Features { inverses, counting, regular_roles, nominals, .. } = self.features;
        let subject = |g: &mut Self| if g.chance(20) { "Thing" } else { g.class() };
        self.choose(&[
            (true, 4, &|g| format!("{} SubClassOf {} only {}", g.class(), g.role(1), g.concept(0))),
            (true, 3, &|g| format!("{} some {} SubClassOf {}", g.role(1), g.literal(), g.literal())),
            (true, 4, &|g| format!("{} SubClassOf {}", subject(g), g.concept(2))),
            (true, 2, &|g| format!("{} SubClassOf {}", g.concept(1), g.concept(1))),
            (true, 1, &|g| format!("{} EquivalentTo {}", g.class(), g.concept(1))),
            (true, 3, &|g| format!("({})({})", g.concept(2), g.individual())),
            (true, 2, &|g| g.pick(&["A DisjointWith B", "A DisjointWith C", "B DisjointWith C"]).into()),
            (true, 1, &|g| format!("{} SubClassOf {} or {}", subject(g), g.class(), g.class())),
            (true, 1, &|g| format!("{} {} {}", g.step(), g.pick(&["Domain", "Range"]), g.concept(1))),
            (counting, 4, &|g| format!("Functional {}", g.simple_step())),
            (counting, 2, &|g| {
                format!("{} SubClassOf {} max {} {}", subject(g), g.simple_step(), g.rng.u32(1..=2), subject(g))
            }),
            (counting, 2, &|g| format!("({} max {})({})", g.simple_step(), g.pick(&[1, 1, 2]), g.individual())),
            (counting && inverses, 2, &Self::endless_chain),
            (regular_roles, 4, &Self::postponed_eventuality),
            (nominals, 3, &|g| format!("{} SubClassOf {} value {}", subject(g), g.step(), g.individual())),
        ])
    }

    /// With a cyclic existential on the same step, only infinite models are left.
    fn endless_chain(&mut self) -> String {
        let (property, inverted) = self.simple_directed();
        let back = spelled((property, !inverted));
        let starts = (0..self.individuals.len()).filter(|&point| !self.sketch.has_edge(point, (property, !inverted)));
        match self.rng.choice(starts.collect_vec()) {
            Some(start) => format!("Functional {back}\n({back} only Nothing)({})", self.individuals[start]),
            None => format!("Functional {back}"),
        }
    }

    /// An eventuality, and an invariant that stands in the way of some or all of its paths.
    fn postponed_eventuality(&mut self) -> String {
        let ((step, other), (goal, start)) = (self.two(Self::step), self.two(Self::class));
        let paths = [format!("({step})*"), format!("({step} | {other})*"), format!("({step}/{other})*")];
        let (sought, barred) = (&paths[self.rng.usize(..3)], &paths[self.rng.usize(..3)]);
        let eventuality = self.choose(&[
            (true, 2, &|_| format!("{start} SubClassOf {sought} some {goal}")),
            (true, 1, &|_| format!("Thing SubClassOf {sought} some {goal}")),
            (true, 1, &|g| format!("({sought} some {goal})({})", g.individual())),
        ]);
        let invariant = self.choose(&[
            (true, 2, &|g| format!("({barred} only (not {goal} or {}))({})", g.concept(1), g.individual())),
            (true, 1, &|g| format!("({barred} only not {goal})({})", g.individual())),
            (true, 2, &|g| format!("{} SubClassOf {step} only not {goal}", g.literal())),
        ]);
        format!("{eventuality}\n{invariant}")
    }

    /// The first property that is not simple gets transitivity or a chain, and the second lies above the first.
    fn composite_roles(&mut self) -> Vec<String> {
        let Features { transitive_roles, chains, role_inclusions, top_role, .. } = self.features;
        let mut lines = Vec::new();
        let Some((&first, others)) = self.properties[self.simple..].split_first() else { return lines };
        if transitive_roles {
            lines.push(format!("Transitive {first}"));
        }
        if chains {
            lines.push(self.chain(first));
            if top_role && self.chance(25) {
                lines.push(format!("{}/{TOP} SubPropertyOf {first}", self.simple_name()));
            }
        }
        for second in others {
            if role_inclusions {
                let inverted = self.features.inverses && self.chance(30);
                lines.push(format!("{} SubPropertyOf {second}", spelled((first, inverted))));
            }
            if transitive_roles && self.chance(50) {
                lines.push(format!("Transitive {second}"));
            }
        }
        lines
    }

    fn role_inclusion(&mut self) -> String {
        let Features { inverses, boolean_roles, .. } = self.features;
        self.choose(&[
            (true, 5, &|g| {
                let sub = g.simple_directed();
                let others = g.properties.iter().copied().filter(|&other| other != sub.0).collect_vec();
                format!("{} SubPropertyOf {}", spelled(sub), g.pick(&others))
            }),
            (inverses, 1, &|g| format!("Symmetric {}", g.directed().0)),
            (boolean_roles, 2, &|g| g.joined(&["SubPropertyOf"], Self::simple_step)),
        ])
    }

    fn characteristic(&mut self) -> String {
        self.choose(&[
            (true, 3, &|g| {
                format!("{} {}", g.pick(&["Reflexive", "Irreflexive", "Asymmetric"]), g.simple_directed().0)
            }),
            (true, 1, &|g| g.joined(&["DisjointWith"], Self::simple_step)),
        ])
    }

    fn equality(&mut self) -> String {
        let two = self.rng.choose_multiple(self.individuals, 2);
        self.choose(&[
            (true, 1, &|_| format!("{} = {}", two[0], two[1])),
            (true, 3, &|_| format!("{} != {}", two[0], two[1])),
            (true, 1, &|g| format!("(Distinct {})", g.individuals.join(", "))),
        ])
    }

    pub fn formula(&mut self, depth: u32) -> String {
        let part = |g: &mut Self| if depth > 0 && g.chance(20) { g.formula(depth - 1) } else { g.assertion() };
        self.choose(&[
            (true, 5, &|g| g.joined(&["or"], part)),
            (true, 2, &|g| format!("(not {} or {})", part(g), part(g))),
            (true, 1, &|g| format!("not {}", g.joined(&["and"], part))),
            (true, 2, &|g| format!("not {}", g.assertion())),
        ])
    }

    pub fn assertion(&mut self) -> String {
        let Features { counting, role_inclusions, equality, data, .. } = self.features;
        self.choose(&[
            (true, 4, &|g| format!("{}({})", g.class(), g.individual())),
            (true, 2, &|g| format!("({})({})", g.concept(1), g.individual())),
            (true, 5, &|g| format!("{}({}, {})", g.step(), g.individual(), g.individual())),
            (true, 2, &|g| format!("({} SubClassOf {})", g.class(), g.concept(1))),
            (counting, 1, &|g| format!("(Functional {})", g.simple_step())),
            (role_inclusions, 1, &|g| g.joined(&["SubPropertyOf"], Self::simple_step)),
            (equality && self.individuals.len() > 1, 2, &Self::equality),
            (data, 2, &|g| format!("{}({}, {})", g.data_property(), g.individual(), g.value())),
        ])
    }
}
