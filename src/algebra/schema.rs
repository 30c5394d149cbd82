//! The triples of the schema that are entailed.

use itertools::Itertools;

use super::class::{Binding, Class, Step};
use super::goal::variables;
use super::relation::{Domains, Relation, Row};
use super::solve::{Solver, bindings};
use crate::logic::{Argument, Axiom, Characteristic, Kind, KnowledgeBase, Origin, Term};
use crate::reason::entail::first_unentailed;
use crate::reason::subsumption::{schema_of, subsumption};
use crate::reason::{Engine, Stop};

impl Solver<'_> {
    pub fn subclasses(&mut self, sub: &Class, sup: &Class, domains: &Domains) -> Result<Relation, Stop> {
        let (subs, sups) = (self.concepts(sub, domains)?, self.concepts(sup, domains)?);
        let concepts = subs.iter().chain(&sups).map(|it| it.1).collect_vec();
        let above = subsumption(self.kb, self.engine, &concepts, self.budget)?;
        let columns = sub.holes().into_iter().chain(sup.holes()).map(|hole| hole.0).unique().collect_vec();
        let mut rows = Vec::new();
        for ((own, _), above) in subs.iter().zip(above) {
            self.budget.check()?;
            for (other, _) in above.into_iter().filter_map(|index| sups.get(index.checked_sub(subs.len())?)) {
                let both = own.iter().chain(other.iter().filter(|cell| !own.contains(cell)));
                // It is longer if the sides disagree on a variable.
                rows.extend(Some(both.map(|cell| cell.1).collect::<Row>()).filter(|row| row.len() == columns.len()));
            }
        }
        Ok(Relation { columns, rows })
    }

    pub fn subproperties(&mut self, sub: Step, sup: Step, domains: &Domains) -> Result<Relation, Stop> {
        // A class of which nothing is known may have any one member.
        let unknown = Class::Named(Argument::Constant(self.kb.names.intern(Term::Blank("any class"))));
        let reaching = |step| Class::some(step, Some(unknown.clone()));
        let mut found = self.subclasses(&reaching(sub), &reaching(sup), domains)?;

        // No datatype is as free. Data properties are sifted by their domains, and then tried pair by pair.
        let any = self.kb.names.intern(Term::Iri(&[crate::logic::vocabulary::RDFS, "Literal"].concat()));
        let having = |step| Class::some(step, Some(Class::Named(Argument::Constant(any))));
        let sifted = self.subclasses(&having(sub), &having(sup), domains)?;
        let claim = |binding: Binding| {
            let [sub, sup] = [sub, sup].map(|step| step.role(Kind::DataProperty, &binding, self.kb));
            Some((binding, Axiom::SubRole(sub?, sup?)))
        };
        let claims = sifted.bindings().filter_map(claim).collect();
        found.rows.extend(self.entailed(claims)?);
        Ok(found.distinct())
    }

    pub fn characterised(&mut self, which: Characteristic, step: Step, domains: &Domains) -> Result<Relation, Stop> {
        let mut claims = Vec::new();
        for binding in bindings(self.candidates(&step.holes(), domains)) {
            let mut role = |kind| step.role(kind, &binding, self.kb);
            let role = role(Kind::ObjectProperty)
                .or_else(|| role(Kind::DataProperty).filter(|_| which == Characteristic::Functional));
            claims.extend(role.map(|role| (binding, Axiom::Characteristic(which, role))));
        }
        Ok(Relation { columns: variables([step.property]).collect(), rows: self.entailed(claims)? })
    }

    /// The names of those claims that hold.
    fn entailed(&mut self, claims: Vec<(Binding, Axiom)>) -> Result<Vec<Row>, Stop> {
        if claims.is_empty() {
            return Ok(Vec::new());
        }
        let (premise, mut rows) = (schema_of(self.kb, &[]), Vec::new());
        let mut goal = premise.vocabulary();
        let origin = Origin { file: goal.add_file("<query>"), line: 0 };
        for (binding, claim) in claims {
            let mut kb = goal.clone();
            kb.suppose(claim.clone(), origin);
            let holds = match first_unentailed(&premise, &mut kb, &mut None, self.settings, self.budget) {
                // `kb` holds the premise by now.
                Err(Stop::Refused(_)) if let Some(facts) = exception(&claim, &mut kb) => {
                    kb.statements.truncate(premise.statements.len());
                    facts.into_iter().for_each(|fact| kb.suppose(fact, origin));
                    !Engine::new(&kb, self.settings, self.budget)?.is_consistent(&kb, self.budget)?
                }
                outcome => outcome?.is_none(),
            };
            rows.extend(holds.then(|| binding.iter().map(|cell| cell.1).collect()));
        }
        Ok(rows)
    }
}

/// Facts about new individuals that break a characteristic. They can be stated even of a property that is not simple.
fn exception(claim: &Axiom, kb: &mut KnowledgeBase) -> Option<Vec<Axiom>> {
    let &Axiom::Characteristic(which, role) = claim else { return None };
    let [x, y, z] = ["new x", "new y", "new z"].map(|label| kb.names.intern(Term::Blank(label)));
    let edge = |from, to| Axiom::Related(role, from, to);
    Some(match which {
        Characteristic::Irreflexive => vec![edge(x, x)],
        Characteristic::Asymmetric => vec![edge(x, y), edge(y, x)],
        Characteristic::Functional => vec![edge(x, y), edge(x, z), Axiom::Distinct(vec![y, z])],
        Characteristic::InverseFunctional => vec![edge(y, x), edge(z, x), Axiom::Distinct(vec![y, z])],
        _ => return None,
    })
}
