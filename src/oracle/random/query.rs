//! Random queries: variables are put on points of the sketch, and atoms describe the walks between them, loosely.

use itertools::Itertools;

use super::expressions::spelled;
use super::{Directed, Generator, TOP};

const VARIABLES: [&str; 4] = ["?x", "?y", "?z", "?w"];

/// A variable or a constant, and its point in the sketch.
type Term = (&'static str, usize);

impl Generator {
    pub fn query(&mut self) -> String {
        let anywhere = if self.chance(55) { self.individuals.len() } else { self.sketch.points.len() };
        let start = self.rng.usize(..anywhere);
        let (mut terms, mut atoms) = (vec![self.term(0, start)], Vec::new());
        for index in 1..self.pick(&[1, 2, 2, 2, 3, 3, 3, 4]) {
            let from = self.pick(&terms);
            let (walk, point) = self.wander(from.1);
            terms.push(self.term(index, point));
            atoms.push(self.path_atom(&walk, from, terms[index]));
        }
        // Each further path closes a cycle.
        for _ in 0..self.pick(&[0, 1, 1, 1, 2]) {
            let (from, to) = (terms[terms.len() - 1], self.pick(&terms));
            let to = if to == from { self.pick(&terms) } else { to };
            let walk = self.sketch.route(from.1, to.1).unwrap_or_default();
            atoms.push(self.path_atom(&walk, from, to));
        }
        for &term in &terms {
            if atoms.is_empty() || self.chance(30) {
                atoms.push(self.concept_atom(term));
            }
        }
        // An alternative is joined to an atom, so that every variable occurs whichever is taken.
        let mut anchors = Vec::new();
        if self.chance(35) {
            let (from, to) = (self.pick(&terms), self.pick(&terms));
            let other = if self.chance(50) { self.concept_atom(from) } else { self.path_atom(&[], from, to) };
            let index = self.rng.usize(..atoms.len());
            anchors.extend(terms.iter().map(|term| term.0).filter(|&term| atoms[index].contains(term)));
            atoms[index] = format!("({} or {other})", atoms[index]);
        }
        let mut head = Vec::new();
        for &(term, point) in terms.iter().filter(|term| VARIABLES.contains(&term.0)) {
            if head.len() < 2 && self.chance(if point < self.individuals.len() { 45 } else { 4 }) {
                head.push(term);
            }
        }
        atoms.extend(head.iter().filter(|term| anchors.contains(term)).map(|term| format!("Thing({term})")));
        if self.features.data && self.chance(60) {
            atoms.extend(self.value_atoms(&terms.iter().map(|term| term.0).collect_vec()));
            head.extend(self.chance(40).then_some("?v"));
        }
        format!("q({}) :- {}", head.join(", "), atoms.iter().unique().join(", "))
    }

    fn term(&mut self, index: usize, point: usize) -> Term {
        let constant = self.sketch.points[point].name.filter(|_| self.chance(15));
        (constant.unwrap_or(VARIABLES[index]), point)
    }

    /// A short walk, and where it ends.
    fn wander(&mut self, mut point: usize) -> (Vec<Directed>, usize) {
        let mut walk = Vec::new();
        for _ in 0..self.pick(&[1, 1, 1, 2, 2, 3]) {
            if let Some(&(step, next)) = self.rng.choice(&self.sketch.points[point].edges) {
                walk.push(step);
                point = next;
            }
        }
        (walk, point)
    }

    fn concept_atom(&mut self, (term, point): Term) -> String {
        let known = self.rng.choice(self.sketch.points[point].classes.iter().copied());
        self.choose(&[
            (known.is_some(), 6, &|_| format!("{}({term})", known.unwrap_or_default())),
            (true, 3, &|g| format!("{}({term})", g.class())),
            (true, 1, &|g| format!("not {}({term})", g.class())),
            (true, 2, &|g| format!("({})({term})", g.concept(1))),
        ])
    }

    /// With no walk to describe, the role is a guess.
    fn path_atom(&mut self, walk: &[Directed], from: Term, to: Term) -> String {
        let backward = walk.iter().rev().map(|&(property, inverted)| (property, !inverted)).collect_vec();
        let flip = if self.features.inverses { self.chance(30) } else { walk.iter().all(|step| step.1) };
        let (walk, from, to) = if flip { (&backward[..], to, from) } else { (walk, from, to) };
        let is_told = !walk.is_empty() && (self.features.inverses || walk.iter().all(|step| !step.1));
        let role = self.choose(&[
            (is_told, 14, &|g| walk.iter().map(|&step| g.blurred(step)).join("/")),
            (is_told, 4, &|_| format!("({})+", walk.iter().copied().unique().map(spelled).join(" | "))),
            (is_told, 1, &|_| format!("({})+", walk.iter().copied().map(spelled).join("/"))),
            (true, 1, &|g| g.regular(1)),
            (true, 1, &Self::step),
            (self.features.top_role, 2, &|g| format!("{}/{TOP}/[{}]", g.step(), g.inhabited())),
            (self.features.top_role, 1, &|_| TOP.into()),
        ]);
        format!("({role})({}, {})", from.0, to.0)
    }

    /// Mostly `step` or something weaker, and now and then something that only other axioms can make true.
    fn blurred(&mut self, step: Directed) -> String {
        let is_boolean = self.features.boolean_roles && self.is_simple(step.0);
        let step = spelled(step);
        self.choose(&[
            (true, 16, &|_| step.clone()),
            (true, 4, &|g| format!("({step}){}", g.pick(&["+", "+", "*", "?"]))),
            (true, 2, &|g| format!("({step} | {})", g.step())),
            (true, 2, &|g| format!("{step}/[{}]", g.concept(0))),
            (true, 1, &|g| format!("{step}/{}", g.regular(0))),
            (true, 2, &|g| spelled(g.directed())),
            (is_boolean, 1, &|g| format!("({step} {} {})", g.pick(&["&", "\\"]), g.simple_step())),
        ])
    }
}
