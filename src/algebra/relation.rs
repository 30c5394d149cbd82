//! Rows of names under variables, and their joins.

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::class::Binding;
use super::goal::variables;
use crate::logic::{Argument, Name, Variable};

pub type Row = SmallVec<[Name; 4]>;

/// The names to which a join has narrowed some variables.
pub type Domains = FxHashMap<Variable, FxHashSet<Name>>;

pub struct Relation {
    pub columns: Vec<Variable>,
    pub rows: Vec<Row>,
}

impl Relation {
    pub fn of(binding: &Binding) -> Self {
        let (columns, row) = binding.iter().copied().unzip();
        Self { columns, rows: vec![row] }
    }

    /// The tuples that fit the arguments, under the variables of those.
    pub fn matching<const N: usize>(arguments: [Argument; N], tuples: impl IntoIterator<Item = [Name; N]>) -> Self {
        let columns = variables(arguments).unique().collect_vec();
        let first = |argument: Argument| arguments.iter().position(|&it| it == argument).unwrap_or_default();
        let fits = |tuple: &[Name; N]| {
            arguments.iter().zip(tuple).all(|(&argument, &name)| match argument {
                Argument::Constant(constant) => name == constant,
                variable => name == tuple[first(variable)],
            })
        };
        let places = columns.iter().map(|&column| first(Argument::Variable(column))).collect_vec();
        let rows = tuples.into_iter().filter(fits).map(|tuple| cells(&tuple, &places)).collect();
        Self { columns, rows }.distinct()
    }

    pub fn place(&self, variable: Variable) -> Option<usize> {
        self.columns.iter().position(|&column| column == variable)
    }

    pub fn bindings(&self) -> impl Iterator<Item = Binding> {
        self.rows.iter().map(|row| self.columns.iter().copied().zip(row.iter().copied()).collect())
    }

    pub fn distinct(mut self) -> Self {
        self.rows.sort_unstable();
        self.rows.dedup();
        self
    }

    /// Keeps repeats. The columns come in the order of their variables.
    pub fn project(self, is_kept: impl Fn(Variable) -> bool) -> Self {
        let columns = self.columns.iter().copied().filter(|&column| is_kept(column)).sorted().collect_vec();
        if columns == self.columns {
            return self;
        }
        let places = columns.iter().filter_map(|&column| self.place(column)).collect_vec();
        Self { columns, rows: self.rows.iter().map(|row| cells(row, &places)).collect() }
    }

    pub fn within(mut self, domains: &Domains) -> Self {
        for (place, column) in self.columns.iter().enumerate() {
            if let Some(domain) = domains.get(column) {
                self.rows.retain(|row| domain.contains(&row[place]));
            }
        }
        self
    }

    pub fn join(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let (shared, added): (Vec<_>, Vec<_>) =
            (0..other.columns.len()).partition(|&place| self.columns.contains(&other.columns[place]));
        let own = shared.iter().filter_map(|&place| self.place(other.columns[place])).collect_vec();
        let mut index = FxHashMap::<_, SmallVec<[&Row; 1]>>::default();
        other.rows.iter().for_each(|row| index.entry(cells(row, &shared)).or_default().push(row));
        let mut rows = Vec::new();
        for row in &self.rows {
            budget.check()?;
            let partners = index.get(&cells(row, &own)).into_iter().flatten();
            rows.extend(partners.map(|partner| row.iter().copied().chain(cells(partner, &added)).collect::<Row>()));
        }
        let columns = self.columns.iter().copied().chain(added.iter().map(|&place| other.columns[place])).collect();
        Ok(Self { columns, rows })
    }
}

fn cells(row: &[Name], places: &[usize]) -> Row {
    places.iter().map(|&place| row[place]).collect()
}

/// One relation for each set of columns that has rows.
pub fn gathered(parts: impl IntoIterator<Item = Relation>) -> Vec<Relation> {
    let mut gathered = Vec::<Relation>::new();
    for part in parts.into_iter().filter(|part| !part.rows.is_empty()).map(|part| part.project(|_| true)) {
        match gathered.iter_mut().find(|known| known.columns == part.columns) {
            Some(known) => known.rows.extend(part.rows),
            None => gathered.push(part),
        }
    }
    gathered
}
