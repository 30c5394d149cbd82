//! Random axioms that give unnamed elements edges outside their trees. The sketch gets those edges too, so that the
//! paths and cycles of a query run through them.

use itertools::{Itertools, iproduct};

use super::expressions::spelled;
use super::{Directed, Features, Generator, Word};

impl Generator {
    /// A class that has members in the sketch, most often unnamed ones.
    pub fn inhabited(&mut self) -> Word {
        let classes = self.sketch.points.iter().flat_map(|point| point.classes.iter().copied()).collect_vec();
        self.pick(&classes)
    }

    fn members(&self, class: Word) -> Vec<usize> {
        self.sketch.points.iter().positions(|point| point.classes.contains(&class)).collect()
    }

    /// The members of a class lead to one individual, which often answers back.
    pub fn anchor(&mut self) -> String {
        let Features { inverses, counting, regular_roles, .. } = self.features;
        let (class, root, step) = (self.inhabited(), self.rng.usize(..self.individuals.len()), self.directed());
        self.members(class).into_iter().for_each(|member| self.sketch.link(member, step, root));
        self.trodden.push(step);
        let (name, forth, back) = (self.individuals[root], spelled(step), spelled((step.0, !step.1)));
        let demand = self.choose(&[
            (true, 6, &|_| format!("{forth} value {name}")),
            (true, 2, &|g| format!("{forth} some {{{name}, {}}}", g.individual())),
            (true, 1, &|g| format!("{forth} some ({{{name}}} or {})", g.concept(1))),
            (regular_roles, 2, &|_| format!("({forth})+ value {name}")),
            (regular_roles, 2, &|g| format!("({})*/{forth} value {name}", g.step())),
        ]);
        let is_counted = counting && self.is_simple(step.0);
        let echo = self.choose(&[
            (true, 4, &|_| String::new()),
            (inverses, 3, &|g| format!("\n({back} only {})({name})", g.concept(1))),
            (inverses && is_counted, 3, &|g| format!("\n({back} max {})({name})", g.rng.u32(1..=3))),
            (regular_roles, 2, &|g| format!("\n({} only {})({name})", g.regular(1), g.literal())),
            (true, 1, &|g| format!("\n{} SubClassOf {{{name}}} or {}", g.inhabited(), g.concept(0))),
        ]);
        format!("{class} SubClassOf {demand}{echo}")
    }

    pub fn own_loop(&mut self) -> String {
        let (class, step) = (self.inhabited(), self.simple_directed());
        self.members(class).into_iter().for_each(|member| self.sketch.link(member, step, member));
        self.trodden.push(step);
        let choice = if self.chance(25) { format!(" or {}", self.concept(1)) } else { String::new() };
        format!("{class} SubClassOf {} Self{choice}", spelled(step))
    }

    /// A regular chain that implies `implied`, if possible one that the sketch has walks for.
    pub fn chain(&mut self, implied: Word) -> String {
        let draw = |g: &mut Self| {
            let (one, two, own) = (g.simple_directed(), g.simple_directed(), (implied, false));
            g.pick(&[[one, two], [own, one], [one, own]])
        };
        let chains = (0..4).map(|_| draw(self)).collect_vec();
        let chain = chains.iter().copied().find(|&chain| !self.spans(chain).is_empty()).unwrap_or(chains[0]);
        self.spans(chain).into_iter().for_each(|(from, to)| self.sketch.link(from, (implied, false), to));
        self.trodden.push((implied, false));
        format!("{} SubPropertyOf {implied}", chain.map(spelled).join("/"))
    }

    /// The ends of the walks along two steps.
    fn spans(&self, [first, second]: [Directed; 2]) -> Vec<(usize, usize)> {
        let edges = self.sketch.points.iter().map(|point| iproduct!(&point.edges, &point.edges));
        let walks = edges.flatten().filter(|(back, on)| back.0 == (first.0, !first.1) && on.0 == second);
        walks.map(|(back, on)| (back.1, on.1)).unique().collect()
    }
}
