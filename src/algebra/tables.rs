//! Shows relations to spareval as a graph with an index on every column.
//!
//! A relation of one or two columns is a predicate. A wider one has a node for each row, and a predicate for each column.

use std::cell::OnceCell;
use std::convert::Infallible;
use std::rc::Rc;

use arbory_automata::Budget;
use itertools::Itertools;
use oxrdf::{NamedNode, Term, Variable};
use rustc_hash::FxHashMap;
use spareval::{InternalQuad, QueryableDataset};
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};

use super::relation::Relation;
use crate::logic::{self, Name, Names};
use crate::write::results::rdf_term;

const PREDICATE: &str = "x-arbory-table:";
const NAME: &str = "x-arbory-name:";

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cell {
    Name(Name),
    /// A row or a predicate.
    Number(usize),
    /// A term that the query has made.
    Other(Rc<Term>),
}

/// The subjects and objects of one predicate.
#[derive(Default)]
struct Pairs {
    pairs: Vec<[Cell; 2]>,
    indices: [OnceCell<FxHashMap<Cell, Vec<usize>>>; 2],
}

pub struct Tables<'a> {
    names: &'a Names,
    variables: &'a [String],
    budget: &'a Budget,
    predicates: Vec<Pairs>,
}

impl<'a> Tables<'a> {
    pub fn new(names: &'a Names, variables: &'a [String], budget: &'a Budget) -> Self {
        Self { names, variables, budget, predicates: Vec::new() }
    }

    /// Gives the pattern that has the rows as its solutions.
    pub fn add(&mut self, Relation { columns, rows }: &Relation) -> GraphPattern {
        let variables = columns.iter().map(|it| Variable::new_unchecked(&self.variables[it.0 as usize])).collect_vec();
        let column = |place: usize| rows.iter().map(move |row| Cell::Name(row[place]));
        // spareval takes it that a subject is no literal.
        let subject = (0..columns.len()).find(|&place| rows.iter().all(|row| !self.names.is_literal(row[place])));
        match (&variables[..], subject) {
            ([], _) => GraphPattern::Values { variables, bindings: vec![Vec::new(); rows.len()] },
            ([only], _) => {
                let origin = NamedNode::new_unchecked(format!("{PREDICATE}0")).into();
                let triple = self.triple(origin, only, std::iter::repeat(Cell::Number(0)).zip(column(0)));
                GraphPattern::Bgp { patterns: vec![triple] }
            }
            ([_, _], Some(from)) => {
                let pairs = column(from).zip(column(1 - from));
                GraphPattern::Bgp {
                    patterns: vec![self.triple(variables[from].clone().into(), &variables[1 - from], pairs)],
                }
            }
            _ => {
                let row = TermPattern::from(Variable::new_unchecked("the row"));
                let triple =
                    |(place, variable)| self.triple(row.clone(), variable, (0..).map(Cell::Number).zip(column(place)));
                let patterns = variables.iter().enumerate().map(triple).collect();
                GraphPattern::Project { inner: Box::new(GraphPattern::Bgp { patterns }), variables }
            }
        }
    }

    fn triple(
        &mut self,
        subject: TermPattern,
        object: &Variable,
        pairs: impl Iterator<Item = (Cell, Cell)>,
    ) -> TriplePattern {
        let predicate = NamedNode::new_unchecked(format!("{PREDICATE}{}", self.predicates.len())).into();
        self.predicates.push(Pairs { pairs: pairs.map(Into::into).collect(), ..Pairs::default() });
        TriplePattern { subject, predicate, object: object.clone().into() }
    }
}

impl Pairs {
    fn with(&self, side: usize, cell: &Cell) -> &[usize] {
        let index = self.indices[side].get_or_init(|| {
            let mut index = FxHashMap::<_, Vec<_>>::default();
            self.pairs.iter().enumerate().for_each(|(at, pair)| index.entry(pair[side].clone()).or_default().push(at));
            index
        });
        index.get(cell).map_or(&[], Vec::as_slice)
    }
}

impl<'a> QueryableDataset<'a> for &'a Tables<'a> {
    type InternalTerm = Cell;
    type Error = Infallible;

    /// Once the budget is spent the tables are empty, and the caller drops the result.
    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Cell>,
        predicate: Option<&Cell>,
        object: Option<&Cell>,
        _: Option<Option<&Cell>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Cell>, Infallible>> + use<'a> {
        let Some(&Cell::Number(number)) = predicate else { unreachable!("every triple pattern names its table") };
        let (table, budget) = (&self.predicates[number], self.budget);
        let ends = [subject.cloned(), object.cloned()];
        let listed = (0..2).filter_map(|side| Some(table.with(side, ends[side].as_ref()?))).min_by_key(|it| it.len());
        let all =
            (0..listed.map_or(table.pairs.len(), <[_]>::len)).map(move |at| listed.map_or(at, |listed| listed[at]));
        let pairs = all.take_while(|_| budget.check().is_ok()).map(|at| &table.pairs[at]);
        let fits = move |pair: &&[Cell; 2]| (0..2).all(|side| ends[side].as_ref().is_none_or(|end| *end == pair[side]));
        pairs.filter(fits).cloned().map(move |[subject, object]| {
            Ok(InternalQuad { subject, predicate: Cell::Number(number), object, graph_name: None })
        })
    }

    fn internalize_term(&self, term: Term) -> Result<Cell, Infallible> {
        let number = |prefix| match plain(&term) {
            logic::Term::Iri(iri) => iri.strip_prefix(prefix)?.parse::<usize>().ok(),
            _ => None,
        };
        let name = || number(NAME).map_or_else(|| self.names.find(plain(&term)), |index| self.names.at(index));
        let known = number(PREDICATE).map(Cell::Number).or_else(|| name().map(Cell::Name));
        Ok(known.unwrap_or_else(|| Cell::Other(Rc::new(rdf_term(plain(&term)).into_owned()))))
    }

    fn externalize_term(&self, cell: Cell) -> Result<Term, Infallible> {
        Ok(match cell {
            Cell::Name(name) => rdf_term(self.names.term(name)).into_owned(),
            Cell::Number(number) => NamedNode::new_unchecked(format!("{PREDICATE}{number}")).into(),
            Cell::Other(term) => Rc::unwrap_or_clone(term),
        })
    }
}

/// A term that becomes the name once it is bound. spareval would respell a literal that a function returns.
pub fn disguised(name: Name) -> Term {
    NamedNode::new_unchecked(format!("{NAME}{}", name.index())).into()
}

/// A relative IRI that the query has made is a bare name.
pub fn plain(term: &Term) -> logic::Term<'_> {
    let bare = |iri| str::strip_prefix(iri, crate::read::NO_BASE).unwrap_or(iri);
    match term {
        Term::NamedNode(node) => logic::Term::Iri(bare(node.as_str())),
        Term::BlankNode(node) => logic::Term::Blank(node.as_str()),
        Term::Literal(it) => logic::Term::Literal(logic::Literal {
            text: it.value(),
            datatype: it.datatype().as_str(),
            language: it.language(),
        }),
    }
}
