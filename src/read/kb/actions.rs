//! From the syntax tree to actions and calls.

use itertools::Itertools;

use super::entities::{Lowerer, Scope};
use super::lower::Target;
use super::nearest::Nearest;
use super::parser::{Parsed, quote};
use super::syntax::{ActionText, CallText, Expr, Node, Span, Step};
use crate::diagnostic::Diagnostic;
use crate::logic::{Action, Assignment, Call, Extent, Kind, KnowledgeBase, Origin, Predicate, Update};

impl<'a> Lowerer<'a> {
    pub fn add_action(&mut self, text: &ActionText) -> Parsed<()> {
        let name = self.written(text.name).to_owned();
        if let Some(earlier) = self.kb.actions.iter().find(|action| action.name == name) {
            let fault = self.fault(text.name, format!("there is already an action {}", quote(&name)));
            return Err(fault.note(format!("it is at {}", self.kb.place(earlier.origin))));
        }
        let mut parameters = Vec::new();
        for parameter in &text.parameters {
            let Node::Variable(variable) = &parameter.node else {
                return Err(self.expected("a parameter such as `?x`", parameter));
            };
            if parameters.contains(&self.kb.names.variable(variable)) {
                return Err(self.fault(parameter.span, format!("`?{variable}` is declared twice")));
            }
            parameters.push(self.kb.names.variable(variable));
        }
        self.scope = Scope::Parameters(parameters.clone());
        let (body, origin) = (self.updates(&text.body)?, Origin { file: self.source.file, line: text.line });
        self.kb.actions.push(Action { name, parameters, body, origin });
        Ok(())
    }

    fn updates(&mut self, steps: &[Step]) -> Parsed<Vec<Update>> {
        let update = |step: &Step| match step {
            Step::Assign { sides, adds } => self.assignment(sides, *adds).map(Update::Assign),
            Step::If { condition, then, otherwise } => Ok(Update::If {
                condition: self.formula(condition)?,
                then: self.updates(then)?,
                otherwise: self.updates(otherwise)?,
            }),
        };
        steps.iter().map(update).collect()
    }

    fn assignment(&mut self, sides @ [target, value]: &[Expr; 2], adds: bool) -> Parsed<Assignment> {
        let Node::Name(reference) = target.node else {
            return Err(self.expected("the name of a concept or a role", target));
        };
        let is_role = self.sorts().assigns_role(sides).map_err(|is_role| {
            let (is, is_not) = if is_role { ("role", "concept") } else { ("concept", "role") };
            let (name, value_text) = (quote(self.written(target.span)), quote(self.written(value.span)));
            self.fault(value.span, format!("{name} is a {is}, and cannot be assigned the {is_not} {value_text}"))
        })?;
        if !is_role {
            let predicate = Predicate::Class(self.class(reference, target.span)?);
            return Ok(Assignment { predicate, adds, extent: Extent::Members(self.concept(value)?) });
        }
        let leads_to = self.target(sides, &[])?;
        let predicate = if leads_to == Target::Values {
            Predicate::DataProperty(self.property(reference, target.span, Kind::DataProperty)?)
        } else {
            Predicate::Property(self.property(reference, target.span, Kind::ObjectProperty)?)
        };
        self.assigns_values = leads_to == Target::Values;
        let pairs = self.step(value, leads_to, "in an assignment")?;
        self.assigns_values = false;
        Ok(Assignment { predicate, adds, extent: Extent::Pairs(pairs) })
    }

    pub fn call(&mut self, text: &CallText) -> Parsed<Call> {
        let name = self.written(text.name);
        let source = self.source;
        let action =
            action_named(self.kb, name).map_err(|fault| fault.at(&source.name, &source.text, text.name.range()))?;
        let parameters = &self.kb.actions[action].parameters;
        if parameters.len() != text.arguments.len() {
            let head = format!("{name}({})", parameters.iter().map(|&it| self.kb.names.term(it).text()).join(", "));
            let message =
                format!("expected an argument for each parameter of `{head}`, found {}", text.arguments.len());
            return Err(self.fault(text.span, message));
        }
        Ok(Call { action, arguments: self.all(&text.arguments, Self::individual)? })
    }

    fn written(&self, span: Span) -> &'a str {
        &self.source.text[span.range()]
    }
}

/// The place of an action in the knowledge base.
pub fn action_named(kb: &KnowledgeBase, name: &str) -> Parsed<usize> {
    kb.actions.iter().position(|action| action.name == name).ok_or_else(|| {
        let mut nearest = Nearest::to(name);
        kb.actions.iter().for_each(|action| nearest.offer(&action.name, &action.name));
        let note = nearest.found().map(|other| format!("the nearest is {}", quote(other)));
        note.into_iter().fold(Diagnostic::new(format!("there is no action {}", quote(name))), Diagnostic::note)
    })
}
