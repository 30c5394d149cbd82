//! Translates a yes-or-no case of the generated families into first-order logic, in TPTP syntax.
//!
//! It reads just the part of the `.kb` language that the families use. `R+` becomes a transitive relation that contains
//! `R`. The true closure is the least of those, so a proof is always sound. A countermodel is sound too if only the
//! query has closures, since shrinking them to the least cannot add a match.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;

use crate::Result;
use crate::families::Case;

pub struct Problem {
    pub text: String,
    pub countermodels_count: bool,
}

pub fn translate(case: &Case) -> Result<Problem> {
    let mut parser = Parser::default();
    let mut axioms: Vec<_> = case.kb.lines().map(|line| parser.line(line, Parser::statement)).try_collect()?;
    let countermodels_count = parser.closures.is_empty();
    let body = parser.line(case.query.trim_start_matches("q() :-"), Parser::formula)?;
    let variables = parser.tokens.iter().filter(|token| token.starts_with('?')).map(|token| term(token));
    let goal = quantified('?', &variables.collect::<BTreeSet<_>>().into_iter().collect_vec(), &body);

    axioms.append(&mut parser.closure_axioms);
    let axioms = axioms.iter().enumerate().map(|(i, axiom)| format!("fof(a{i}, axiom, {axiom}).\n")).join("");
    Ok(Problem { text: format!("{axioms}fof(query, conjecture, {goal}).\n"), countermodels_count })
}

/// A formula with `@1` for the element of a concept, or `@1` and `@2` for the ends of a role.
type Open = String;

fn at(open: &str, first: &str, second: &str) -> String {
    open.replace("@1", first).replace("@2", second)
}

fn quantified(quantifier: char, variables: &[String], body: &str) -> String {
    if variables.is_empty() { body.into() } else { format!("({quantifier} [{}] : ({body}))", variables.join(", ")) }
}

fn term(token: &str) -> String {
    token.strip_prefix('?').map_or_else(|| format!("i_{token}"), |name| format!("Q{name}"))
}

/// Recursive descent with backtracking, since a bracket may open a role, a concept or a formula.
#[derive(Default)]
struct Parser<'a> {
    tokens: Vec<&'a str>,
    next: usize,
    variables: usize,
    /// The text of each role under `*` or `+`.
    closures: IndexSet<String>,
    closure_axioms: Vec<String>,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Option<Open>;

impl<'a> Parser<'a> {
    fn line(&mut self, line: &'a str, rule: Rule<'a>) -> Result<String> {
        let in_name = |c: char| c.is_ascii_alphanumeric() || c == '?';
        (self.tokens, self.next) = (Vec::new(), 0);
        let mut rest = line.trim();
        while !rest.is_empty() {
            let end = rest.find(|c| !in_name(c)).unwrap_or(rest.len()).max(rest.ceil_char_boundary(1));
            self.tokens.push(&rest[..end]);
            rest = rest[end..].trim_start();
        }
        let formula = rule(self).filter(|_| self.next == self.tokens.len());
        Ok(formula.ok_or_else(|| format!("no first-order translation of `{line}`"))?)
    }

    fn statement(&mut self) -> Option<String> {
        self.first_of(&[Self::functionality, Self::inclusion, Self::formula])
    }

    fn functionality(&mut self) -> Option<String> {
        let inverse = self.take(|token| matches!(token, "Functional" | "InverseFunctional"))? != "Functional";
        let role = self.role()?;
        let step = |end| if inverse { at(&role, end, "X") } else { at(&role, "X", end) };
        Some(format!("! [X, Y, Z] : (({} & {}) => Y = Z)", step("Y"), step("Z")))
    }

    fn inclusion(&mut self) -> Option<String> {
        let left = self.concept()?;
        let disjoint = self.take(|token| matches!(token, "SubClassOf" | "DisjointWith"))? == "DisjointWith";
        let (sign, right) = (if disjoint { "~" } else { "" }, self.concept()?);
        Some(at(&format!("! [X] : ({left} => {sign}{right})"), "X", ""))
    }

    fn formula(&mut self) -> Option<String> {
        self.joined("or", " | ", |p| p.joined(",", " & ", Self::atom))
    }

    fn atom(&mut self) -> Option<String> {
        self.first_of(&[
            |p| p.role().and_then(|role| p.arguments(&role, 2)),
            |p| p.unary().and_then(|concept| p.arguments(&concept, 1)),
            |p| p.between("(", Self::formula, ")"),
        ])
    }

    fn arguments(&mut self, open: &str, count: usize) -> Option<String> {
        let mut terms = [String::new(), String::new()];
        for (slot, before) in terms.iter_mut().zip(["(", ","]).take(count) {
            self.eat(before)?;
            *slot = term(self.name()?);
        }
        self.eat(")").map(|()| at(open, &terms[0], &terms[1]))
    }

    fn concept(&mut self) -> Option<Open> {
        self.joined("or", " | ", |p| p.joined("and", " & ", Self::unary))
    }

    fn unary(&mut self) -> Option<Open> {
        self.first_of(&[
            |p| p.eat("not").and_then(|()| p.unary()).map(|concept| format!("(~{concept})")),
            Self::restriction,
            |p| p.between("(", Self::concept, ")"),
            |p| p.eat("Thing").map(|()| "$true".into()),
            |p| p.eat("Nothing").map(|()| "$false".into()),
            |p| p.name().map(|name| format!("c_{name}(@1)")),
        ])
    }

    fn restriction(&mut self) -> Option<Open> {
        let role = self.role()?;
        // Each restriction says that there are, or that there are not, so many different neighbours.
        let (sign, count, filler) = match self.take(|_| true)? {
            "some" => ("", 1, self.unary()?),
            "only" => ("~", 1, format!("~{}", self.unary()?)),
            word @ ("min" | "max") => {
                let bound: usize = self.take(|_| true)?.parse().ok()?;
                let filler = self.first_of(&[Self::unary]).unwrap_or("$true".into());
                if word == "min" { ("", bound, filler) } else { ("~", bound + 1, filler) }
            }
            _ => return None,
        };
        let ends = (0..count).map(|_| self.variable()).collect_vec();
        let steps = ends.iter().map(|end| format!("{} & {}", at(&role, "@1", end), at(&filler, end, "")));
        let apart = ends.iter().array_combinations().map(|[a, b]| format!("{a} != {b}"));
        Some(format!("({sign}{})", quantified('?', &ends, &steps.chain(apart).join(" & "))))
    }

    fn role(&mut self) -> Option<Open> {
        self.joined("|", " | ", Self::sequence)
    }

    fn sequence(&mut self) -> Option<Open> {
        let first = self.repetition()?;
        if self.eat("/").is_none() {
            return Some(first);
        }
        let (rest, middle) = (self.sequence()?, self.variable());
        Some(format!("(? [{middle}] : ({} & {}))", at(&first, "@1", &middle), at(&rest, &middle, "@2")))
    }

    fn repetition(&mut self) -> Option<Open> {
        if self.eat("^").is_some() {
            return Some(self.repetition()?.split("@1").map(|part| part.replace("@2", "@1")).join("@2"));
        }
        let start = self.next;
        let role =
            self.first_of(&[|p| p.between("(", Self::role, ")"), |p| p.name().map(|r| format!("r_{r}(@1, @2)"))])?;
        let text = self.tokens[start..self.next].concat();
        let Some(operator) = self.take(|token| matches!(token, "*" | "+")) else { return Some(role) };
        let (i, new) = self.closures.insert_full(text);
        if new {
            self.closure_axioms.push(format!("! [X, Y] : ({} => plus{i}(X, Y))", at(&role, "X", "Y")));
            self.closure_axioms.push(format!("! [X, Y, Z] : ((plus{i}(X, Y) & plus{i}(Y, Z)) => plus{i}(X, Z))"));
        }
        Some(if operator == "+" { format!("plus{i}(@1, @2)") } else { format!("(@1 = @2 | plus{i}(@1, @2))") })
    }

    fn variable(&mut self) -> String {
        self.variables += 1;
        format!("V{}", self.variables)
    }

    fn first_of(&mut self, rules: &[Rule<'a>]) -> Option<Open> {
        let start = self.next;
        rules.iter().find_map(|rule| {
            let found = rule(self);
            if found.is_none() {
                self.next = start;
            }
            found
        })
    }

    fn joined(&mut self, separator: &str, connective: &str, rule: Rule<'a>) -> Option<Open> {
        let mut parts = vec![rule(self)?];
        while self.eat(separator).is_some() {
            parts.push(rule(self)?);
        }
        Some(if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(connective)) })
    }

    fn between(&mut self, open: &str, rule: Rule<'a>, close: &str) -> Option<Open> {
        self.eat(open)?;
        let inner = rule(self)?;
        self.eat(close).map(|()| inner)
    }

    fn name(&mut self) -> Option<&'a str> {
        let reserved = |token: &str| matches!(token, "and" | "or" | "not");
        self.take(|token| token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '?') && !reserved(token))
    }

    fn eat(&mut self, expected: &str) -> Option<()> {
        self.take(|token| token == expected).map(drop)
    }

    fn take(&mut self, wanted: impl Fn(&str) -> bool) -> Option<&'a str> {
        let token = self.tokens.get(self.next).copied().filter(|token| wanted(token))?;
        self.next += 1;
        Some(token)
    }
}
