//! Random roles and concepts. Each compound one is in parentheses.

use super::{CLASSES, Directed, Features, Generator, TOP, Word};

pub fn spelled((property, inverted): Directed) -> String {
    if inverted { format!("^{property}") } else { property.into() }
}

impl Generator {
    pub fn class(&mut self) -> Word {
        self.pick(&CLASSES)
    }

    pub fn individual(&mut self) -> Word {
        self.pick(self.individuals)
    }

    pub fn is_simple(&self, property: Word) -> bool {
        self.properties[..self.simple].contains(&property)
    }

    pub fn directed(&mut self) -> Directed {
        let known = self.rng.choice(self.trodden.iter().copied()).filter(|_| self.chance(65));
        let (property, inverted) = known.unwrap_or_else(|| (self.pick(self.properties), false));
        (property, inverted != (self.features.inverses && self.chance(35)))
    }

    pub fn simple_directed(&mut self) -> Directed {
        let (property, inverted) = self.directed();
        (if self.is_simple(property) { property } else { self.pick(&self.properties[..self.simple]) }, inverted)
    }

    pub fn simple_name(&mut self) -> String {
        spelled(self.simple_directed())
    }

    /// A single step over simple properties.
    pub fn simple_step(&mut self) -> String {
        let Features { boolean_roles, regular_roles, nominals, .. } = self.features;
        let name = Self::simple_name;
        self.choose(&[
            (true, 14, &name),
            (boolean_roles, 6, &|g| g.joined(&["&", "|", "\\"], name)),
            (boolean_roles, 1, &|g| format!("({} {} {})", g.simple_step(), g.pick(&["&", "|", "\\"]), name(g))),
            (boolean_roles && regular_roles, 1, &|g| format!("({}/[{}])", name(g), g.literal())),
            (boolean_roles && regular_roles, 1, &|g| format!("([{}]/{})", g.literal(), name(g))),
            (boolean_roles && nominals, 1, &|g| {
                format!("({} {} {{({}, {})}})", name(g), g.pick(&["|", "\\"]), g.individual(), g.individual())
            }),
        ])
    }

    pub fn step(&mut self) -> String {
        if self.chance(70) { spelled(self.directed()) } else { self.simple_step() }
    }

    pub fn regular(&mut self, depth: u32) -> String {
        let part = |g: &mut Self| if depth == 0 || g.chance(60) { g.step() } else { g.regular(depth - 1) };
        self.choose(&[
            (self.features.top_role, 1, &|g| format!("({}/{TOP}/{})", part(g), part(g))),
            (self.features.top_role, 1, &|g| format!("({} | [{}]/{TOP}/[{}])+", part(g), g.literal(), g.class())),
            (true, 5, &|g| format!("({}){}", part(g), g.pick(&["*", "*", "+"]))),
            (true, 2, &|g| g.joined(&["|"], part) + "*"),
            (true, 1, &|g| format!("({}/{})*", part(g), part(g))),
            (true, 2, &|g| format!("({}/[{}])*", part(g), g.concept(depth.min(1)))),
            (true, 2, &|g| format!("({}/{})", part(g), part(g))),
            (true, 1, &|g| g.joined(&["|"], part)),
            (true, 1, &|g| format!("([{}]/{})", g.concept(depth.min(1)), part(g))),
        ])
    }

    /// What may stand before `some` and `only`.
    pub fn role(&mut self, depth: u32) -> String {
        if self.features.top_role && self.chance(20) {
            return TOP.into();
        }
        if self.features.regular_roles && self.chance(35) { self.regular(depth.min(1)) } else { self.step() }
    }

    /// A class or its complement.
    pub fn literal(&mut self) -> String {
        if self.chance(30) { format!("(not {})", self.class()) } else { self.class().into() }
    }

    pub fn concept(&mut self, depth: u32) -> String {
        let Features { counting, data, nominals, has_self, .. } = self.features;
        let part = |g: &mut Self| if g.chance(65) { g.concept(0) } else { g.concept(depth - 1) };
        let filler = |g: &mut Self| if g.chance(35) { "Thing".into() } else { part(g) };
        let deep = depth > 0;
        self.choose(&[
            (true, if deep { 2 } else { 14 }, &Self::literal),
            (nominals, 2, &|g| format!("{{{}}}", g.individual())),
            (nominals && deep, 1, &|g| format!("{{{}, {}}}", g.individual(), g.individual())),
            (has_self, 1, &|g| format!("({} Self)", g.simple_step())),
            (data, 1, &Self::data_restriction),
            (deep, 1, &|g| format!("(not {})", g.concept(depth - 1))),
            (deep, 5, &|g| g.joined(&["and", "and", "or", "or", "or"], |g| g.concept(depth - 1))),
            (deep, 4, &|g| format!("({} some {})", g.role(depth - 1), part(g))),
            (deep, 5, &|g| format!("({} only {})", g.role(depth - 1), part(g))),
            (deep && counting, 1, &|g| format!("({} min {} {})", g.simple_step(), g.rng.u32(2..=3), filler(g))),
            (deep && counting, 3, &|g| {
                format!("({} max {} {})", g.simple_step(), g.pick(&[1, 1, 1, 2, 2, 3]), filler(g))
            }),
            (deep && counting, 1, &|g| format!("({} exactly {} {})", g.simple_step(), g.rng.u32(1..=2), filler(g))),
        ])
    }
}
