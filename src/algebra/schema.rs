//! The triples of the schema that are entailed.

use itertools::Itertools;

use super::class::{Binding, Class, Step};
use super::goal::variables;
use super::relation::{Domains, Relation, Row};
use super::solve::{Solver, bindings};
use crate::logic::{Argument, Axiom, Characteristic, Kind, Origin, Term};
use crate::reason::Stop;
use crate::reason::entail::first_unentailed;
use crate::reason::subsumption::{schema_of, subsumption};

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

    /// The names of those claims that hold. A choice of names that makes no axiom of the logic is no answer.
    fn entailed(&mut self, claims: Vec<(Binding, Axiom)>) -> Result<Vec<Row>, Stop> {
        if claims.is_empty() {
            return Ok(Vec::new());
        }
        let (premise, mut rows) = (schema_of(self.kb, &[]), Vec::new());
        let mut goal = premise.vocabulary();
        let origin = Origin { file: goal.add_file("<query>"), line: 0 };
        for (binding, claim) in claims {
            let mut goal = goal.clone();
            goal.suppose(claim, origin);
            match first_unentailed(&premise, &mut goal, &mut None, self.settings, self.budget) {
                Ok(None) => rows.push(binding.iter().map(|cell| cell.1).collect()),
                Ok(Some(_)) => {}
                Err(Stop::Refused(_)) if !binding.is_empty() => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(rows)
    }
}
