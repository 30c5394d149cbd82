//! Why a verdict is what it is.

use std::fmt;

use arbory_automata::{Budget, Stage};
use itertools::Itertools;

use super::session::{Session, cite};
use super::topic::{Subject, row_text};
use super::{Answer, Citation, Error, Reasoner, Topic};
use crate::diagram::printable;
use crate::explain::{self, Case, Cases, Claim, Justifier};
use crate::logic::{Axiom, ConceptNode, KnowledgeBase, Name, Origin, Pattern, Query, Question, Statement};
use crate::reason::classify::classify;
use crate::reason::entail::{claims, first_unentailed};
use crate::reason::{Settings, Stop};
use crate::table::Term;
use crate::write;

/// The explanations of a topic.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Explanations {
    /// One for each row, unsatisfiable class or statement of a goal, in their order.
    pub list: Vec<Explanation>,
    /// How many more there would be.
    pub omitted: usize,
}

/// Why something follows, or why a query has no answer. It displays as the command line prints it.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// What is explained, such as `inconsistent`, `?x = ann`, `not ?x = bob` or `no row`.
    pub claim: String,
    /// Whether it says that something follows from the knowledge base.
    pub holds: bool,
    /// If it does, statements and facts from which alone it follows.
    pub citations: Vec<Citation>,
    /// Whether each of them was shown to be needed. A limit cuts that search short.
    pub is_minimal: bool,
    /// How a query matches. With one case, it does so in the same way in every model.
    pub cases: Vec<Case>,
    /// Whether every model has one of the cases. They may have no end.
    pub has_all_cases: bool,
    /// For a query with no answer, a minimal part that has no certain match. None if it has one, though not on names.
    pub unmatched: Option<String>,
}

impl Reasoner {
    /// Why the knowledge base is inconsistent, a class is unsatisfiable, a goal is entailed, or a query has the answers
    /// that it has: for at most `most` rows, classes or statements. A consistent knowledge base and a goal that is not
    /// entailed have a [model](Self::model) instead.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the topic or the axioms, [`Error::Inconsistent`] for a query or the classes if
    /// there is no model, and [`Error::Unfinished`] if the verdict itself is not reached.
    pub fn explain(&mut self, topic: Topic, most: usize) -> Result<Explanations, Error> {
        let limits = &self.limits.starting_now();
        let subject = self.subject(topic, limits)?;
        if matches!(subject, Subject::Classes | Subject::Query(..)) {
            self.expect_model(limits)?;
        }
        let agenda = self.run(limits, move |session, budget| session.agenda(subject, most, budget))?;
        Ok(self.harvest(limits, move |session, budget| agenda.work_off(&session.kb, &session.settings, budget)))
    }
}

type Row = Vec<Option<Name>>;

/// The claims that are known to follow, each with its text, and what needs no search.
#[derive(Default)]
struct Agenda {
    claims: Vec<(String, Claim)>,
    /// The knowledge base with the names and expressions of the claims, if it lacks them.
    extended: Option<KnowledgeBase>,
    done: Explanations,
}

impl Session {
    fn agenda(&mut self, subject: Subject, most: usize, budget: &Budget) -> Result<Agenda, Stop> {
        let (mut agenda, is_consistent) = (Agenda::default(), self.is_consistent(budget)?);
        match subject {
            Subject::Consistency if is_consistent => {}
            Subject::Consistency => agenda.claims.push(("inconsistent".into(), Claim::Contradiction)),
            Subject::Classes => {
                let mut kb = self.kb.clone();
                let file = kb.add_file("<class>");
                let hierarchy = self.with_engine(|engine, kb| classify(kb, engine, false, budget))?;
                for class in hierarchy.unsatisfiable.into_iter().sorted_by_key(|&class| self.kb.names.term(class)) {
                    let [sub, sup] =
                        [ConceptNode::Class(class), ConceptNode::Nothing].map(|it| kb.expressions.concept(it));
                    let statement = Statement { axiom: Axiom::SubClass(sub, sup), origin: Origin { file, line: 0 } };
                    agenda.claims.push((write::kb::axiom(&kb, &statement.axiom), Claim::Statement(statement)));
                }
                agenda.extended = Some(kb);
            }
            Subject::Goal(mut goal) => {
                if !is_consistent
                    || first_unentailed(&self.kb, &mut goal.clone(), &mut self.engine, &self.settings, budget)?
                        .is_none()
                {
                    for (statement, query) in claims(&self.kb, &mut goal) {
                        let text = write::kb::axiom(&goal, &statement.axiom);
                        agenda
                            .claims
                            .push((text, query.transpose()?.map_or(Claim::Statement(statement), Claim::Match)));
                    }
                    agenda.extended = Some(*goal);
                }
            }
            Subject::Query(ref question, ref row) => {
                let rows = self.rows(question, row.clone(), budget)?;
                for row in rows.iter().take(most) {
                    let text = if row.iter().all(Option::is_none) {
                        "true".into()
                    } else {
                        row_text(question, row, |it| write::kb::name(&self.kb, it))
                    };
                    agenda.claims.push((text, Claim::Match(question.instance(row))));
                }
                agenda.done.omitted = rows.len().saturating_sub(most);
                if let Some(query) = subject.query().filter(|_| rows.is_empty()) {
                    let part = self.with_engine(|engine, kb| explain::unmatched(engine, kb, &query, budget))?;
                    let claim = match row {
                        Some(row) => format!("not {}", row_text(question, row, |name| write::kb::name(&self.kb, name))),
                        None => if question.columns().is_empty() { "false" } else { "no row" }.into(),
                    };
                    let unmatched = part.map(|part| write::kb::pattern(&self.kb, &query.variables, &part));
                    agenda.done.list.push(Explanation { claim, unmatched, ..Explanation::default() });
                }
            }
        }
        agenda.done.omitted += agenda.claims.drain(most.min(agenda.claims.len())..).count();
        Ok(agenda)
    }

    /// The rows of the table, or of them the one that is given. A yes has one row with no cell.
    fn rows(&mut self, question: &Question, row: Option<Row>, budget: &Budget) -> Result<Vec<Row>, Stop> {
        let asked = row.as_ref().map_or_else(|| question.clone(), |row| Question::Ask(question.instance(row)));
        Ok(match self.answer(asked, budget)? {
            Answer::Table(table) => {
                let name = |cell: &Option<Term>| self.kb.names.find(cell.as_ref()?.get());
                table.rows().map(|row| row.iter().map(name).collect()).collect()
            }
            Answer::Yes => vec![row.unwrap_or_default()],
            Answer::No => Vec::new(),
            Answer::Graph(_) => unreachable!("a plain query constructs nothing"),
            Answer::Unknown(reason) => return Err(Stop::Unknown(reason.to_string())),
        })
    }
}

impl Agenda {
    /// After a limit is reached, the claims that are left are omitted.
    fn work_off(self, kb: &KnowledgeBase, settings: &Settings, budget: &Budget) -> Explanations {
        let _timing = budget.enter(Stage::Blaming);
        let (mut done, mut justifier) = (self.done, Justifier::new(self.extended.as_ref().unwrap_or(kb)));
        for (claim_text, claim) in self.claims {
            if !done.list.is_empty() && budget.check().is_err() {
                done.omitted += 1;
                continue;
            }
            let found = justifier.justify(&claim, settings, budget);
            let citations = found.statements.iter().map(|statement| cite(&justifier.kb, statement)).collect();
            let has_walk = |query: &&Query| !matches!(query.body.atoms()[..], [Pattern::Member(..)]);
            let cases =
                claim.query().filter(has_walk).map(|query| explain::cases(&mut justifier.kb, query, settings, budget));
            let Cases { cases, are_all } = cases.unwrap_or(Cases { cases: Vec::new(), are_all: true });
            let proof = Explanation {
                claim: claim_text,
                holds: true,
                citations,
                is_minimal: found.is_minimal,
                ..Explanation::default()
            };
            done.list.push(Explanation { cases, has_all_cases: are_all, ..proof });
        }
        done
    }
}

/// A set that is not minimal may be most of the knowledge base.
const MOST_CITATIONS: usize = 40;

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut put = |line: &str| writeln!(f, "{}", printable(line));
        put(&format!("why {}:", self.claim))?;
        if !self.holds {
            return match &self.unmatched {
                Some(part) => put(&format!("  some model has no match for {part}")),
                None => put("  every model has a match, but no names are part of one in all of them"),
            };
        }
        let shown = if self.is_minimal { self.citations.len() } else { MOST_CITATIONS };
        self.citations.iter().take(shown).try_for_each(|citation| put(&format!("  {citation}")))?;
        match self.citations.len() {
            0 => put("  it needs no statement")?,
            all if all > shown => {
                put(&format!("  and {} more; the search was cut short, so not all may be needed", all - shown))?
            }
            _ if !self.is_minimal => put("  the search was cut short, so not all may be needed")?,
            _ => {}
        }
        for (number, Case { assumptions, walks }) in
            (1..).zip(&self.cases).filter(|(_, case)| !case.walks.is_empty() || self.cases.len() > 1)
        {
            let condition =
                if assumptions.is_empty() { String::new() } else { format!(", if {}", assumptions.join(", ")) };
            put(&if self.has_all_cases && self.cases.len() == 1 {
                "walk:".into()
            } else {
                format!("case {number}{condition}:")
            })?;
            walks.iter().try_for_each(|walk| put(&format!("  {walk}")))?;
        }
        match (self.has_all_cases, self.cases.is_empty()) {
            (true, _) => Ok(()),
            (false, true) => put("no walk was found near enough to the named individuals, or in time"),
            (false, false) => put("there may be more cases"),
        }
    }
}
