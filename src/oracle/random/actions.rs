//! Random constraints, and actions on their names.

use itertools::Itertools;

use super::{Features, Generator};

/// The individuals of the generator, which all stand for parameters inside an action.
const PARAMETERS: [&str; 2] = ["?x", "?y"];

/// `.kb` text with a few constraints, and with actions `act1(?x, ?y)` and so on.
pub fn schema(seed: u64, features: Features, actions: usize) -> String {
    let mut generator = Generator::new(seed, features);
    let statements = generator.knowledge_base();
    // Only use tells what a name is, and which properties `holds` may go along.
    let is_needed =
        |line: &str| line.starts_with("h Range") || generator.features.holds && line.starts_with("Functional");
    let (needed, others): (Vec<_>, Vec<_>) = statements.lines().partition(|line| is_needed(line));
    let count = generator.rng.usize(1..=4);
    let constraints = generator.rng.choose_multiple(others, count).into_iter().chain(needed).join("\n");
    generator.individuals = &[PARAMETERS[0], PARAMETERS[1], "?x", "a"];
    let actions = (1..=actions).map(|number| format!("action act{number}(?x, ?y) {}\n", generator.block(2))).join("");
    format!("{constraints}\nh Range rdfs:Literal\ng Range rdfs:Literal\n{actions}")
}

impl Generator {
    fn block(&mut self, depth: u32) -> String {
        format!("{{\n{}\n}}", (0..self.rng.u32(1..=3)).map(|_| self.update(depth)).join("\n"))
    }

    fn update(&mut self, depth: u32) -> String {
        let sign = |g: &mut Self| g.pick(&["+=", "-="]);
        self.choose(&[
            (true, 3, &|g| format!("{} {} {{{}}}", g.class(), sign(g), g.individual())),
            (true, 3, &|g| format!("{} {} {}", g.class(), sign(g), g.concept(1))),
            (true, 3, &|g| {
                format!("{} {} {{({}, {})}}", g.pick(g.properties), sign(g), g.individual(), g.individual())
            }),
            (true, 2, &|g| format!("{} {} {}", g.pick(g.properties), sign(g), g.step())),
            (true, 1, &|g| format!("{} {} [{}]/{}", g.pick(g.properties), sign(g), g.concept(1), g.step())),
            (self.features.data, 2, &|g| {
                format!("{} {} {{({}, {})}}", g.data_property(), sign(g), g.individual(), g.value())
            }),
            (self.features.data, 1, &|g| {
                format!("{} {} [{}]/{}", g.data_property(), sign(g), g.literal(), g.data_property())
            }),
            (depth > 0, 3, &|g| format!("if {} {}", g.assertion(), g.block(depth - 1))),
            (depth > 0, 2, &|g| format!("if {} {} else {}", g.formula(0), g.block(depth - 1), g.block(depth - 1))),
        ])
    }
}
