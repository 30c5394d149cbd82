//! Concepts and roles as gates.

use itertools::{EitherOrBoth, Itertools};

use super::encoder::{Encoder, Matrix, Row, Vector};
use crate::circuit::{Bit, Circuit, FALSE, TRUE};
use crate::database::top_data_property;
use crate::logic::{Concept, ConceptNode, DataRange, Name, Predicate, Role, RoleNode};
use crate::reason::Stop;

pub type Gate = fn(&mut Circuit, Bit, Bit) -> Bit;

pub const BOTH: Gate = |circuit, one, other| circuit.and([one, other]);
pub const EITHER: Gate = |circuit, one, other| circuit.or([one, other]);
pub const FIRST_ONLY: Gate = |circuit, one, other| circuit.and([one, -other]);

impl Encoder<'_> {
    pub(super) fn concept(&mut self, concept: Concept) -> Result<Vector, Stop> {
        use ConceptNode as C;
        if let Some(known) = self.concepts.get(&concept) {
            return Ok(known.clone());
        }
        self.afford(self.size)?;
        let members = match self.kb.expressions[concept] {
            C::Thing => vec![TRUE; self.size].into(),
            C::Nothing => vec![FALSE; self.size].into(),
            C::Class(name) => self.class(name)?,
            C::OneOf(ref names) => self.one_of(names),
            C::Not(inner) => negated(&self.concept(inner)?),
            C::And(ref parts) => self.columns(parts)?.into_iter().map(|bits| self.circuit.and(bits)).collect(),
            C::Or(ref parts) => self.columns(parts)?.into_iter().map(|bits| self.circuit.or(bits)).collect(),
            C::Some(role, filler) => self.concept(filler).and_then(|ends| self.at_least(1, role, &ends))?,
            C::Only(role, filler) => {
                negated(&self.concept(filler).and_then(|it| self.at_least(1, role, &negated(&it)))?)
            }
            C::AtLeast(count, role, filler) => self.concept(filler).and_then(|it| self.at_least(count, role, &it))?,
            C::AtMost(count, role, filler) => {
                negated(&self.concept(filler).and_then(|ends| self.at_least(count + 1, role, &ends))?)
            }
            C::HasSelf(role) => self.loops(role)?,
            C::SomeValue(role, range) => self.at_least(1, role, &self.range(range)?)?,
            C::OnlyValues(role, range) => negated(&self.at_least(1, role, &negated(&self.range(range)?))?),
            C::AtLeastValues(count, role, range) => self.at_least(count, role, &self.range(range)?)?,
            C::AtMostValues(count, role, range) => negated(&self.at_least(count + 1, role, &self.range(range)?)?),
            C::Holds(ref comparison) => self.comparison(comparison)?,
        };
        Ok(self.concepts.entry(concept).or_insert(members).clone())
    }

    pub(super) fn one_of(&mut self, names: &[Name]) -> Vector {
        let row = self.merged(names.iter().flat_map(|&name| self.denotation(name)).collect());
        (0..self.size).map(|element| entry(&row, element)).collect()
    }

    /// For each element, its bit in each concept.
    pub(super) fn columns(&mut self, concepts: &[Concept]) -> Result<Vec<Vec<Bit>>, Stop> {
        let vectors: Vec<_> = concepts.iter().map(|&concept| self.concept(concept)).try_collect()?;
        Ok((0..self.size).map(|element| vectors.iter().map(|vector| vector[element]).collect()).collect())
    }

    pub(super) fn loops(&mut self, role: Role) -> Result<Vector, Stop> {
        Ok(self.role(role)?.iter().enumerate().map(|(element, row)| entry(row, element)).collect())
    }

    /// A bit for each element, and then for each value.
    pub(super) fn range(&self, range: DataRange) -> Result<Vector, Stop> {
        let inside = self.palette.data().map(|datum| self.frame.ranges.contains(self.kb, range, datum));
        (0..self.size).map(|_| Ok(false)).chain(inside).map_ok(|is_in| if is_in { TRUE } else { FALSE }).collect()
    }

    pub(super) fn at_least(&mut self, count: u64, role: Role, ends: &[Bit]) -> Result<Vector, Stop> {
        let matrix = self.role(role)?;
        self.with_successors(count, &matrix, |to| ends[to])
    }

    pub(super) fn with_successors(
        &mut self,
        count: u64,
        matrix: &[Row],
        is_counted: impl Fn(usize) -> Bit,
    ) -> Result<Vector, Stop> {
        let enough = |row: &Row| {
            let width = (count as usize).min((row.len() + 1).saturating_sub(count as usize));
            self.afford(row.len() * (1 + 2 * width))?;
            if count > row.len() as u64 {
                return Ok(FALSE);
            }
            let bits = row.iter().map(|&(to, bit)| self.circuit.and([bit, is_counted(to)]));
            let bits = bits.filter(|&bit| bit != FALSE).collect_vec();
            Ok(self.circuit.at_least(count, &bits))
        };
        matrix.iter().map(enough).collect()
    }

    pub(super) fn role(&mut self, role: Role) -> Result<Matrix, Stop> {
        use RoleNode as R;
        if let Some(known) = self.roles.get(&role) {
            return Ok(known.clone());
        }
        let size = self.size;
        let matrix = match self.kb.expressions[role] {
            R::Property(name) => self.property(Predicate::Property(name))?,
            R::DataProperty(name) => self.property(Predicate::DataProperty(name))?,
            R::Universal => {
                self.afford(size * size).map(|()| vec![(0..size).map(|to| (to, TRUE)).collect(); size])?.into()
            }
            R::UniversalData => return Err(top_data_property()),
            R::Pairs(ref pairs) => self.pairs(pairs)?,
            R::Test(concept) => diagonal(&self.concept(concept)?),
            R::ValueTest(_) => unreachable!("only a query tests a value"),
            R::Inverse(inner) => transposed(&self.role(inner)?),
            R::Union(ref parts) => self.fold(parts, |this, one, other| this.zip(one, other, EITHER))?,
            R::Intersection(ref parts) => self.fold(parts, |this, one, other| this.zip(one, other, BOTH))?,
            R::Difference(kept, removed) => {
                self.fold(&[kept, removed], |this, one, other| this.zip(one, other, FIRST_ONLY))?
            }
            R::Sequence(ref parts) if parts.is_empty() => diagonal(&vec![TRUE; size]),
            R::Sequence(ref parts) => self.fold(parts, Self::compose)?,
            R::Star(inner) => self.role(inner).and_then(|steps| self.closure(&steps))?,
        };
        Ok(self.roles.entry(role).or_insert(matrix).clone())
    }

    fn pairs(&mut self, pairs: &[(Name, Name)]) -> Result<Matrix, Stop> {
        let mut rows = vec![Row::new(); self.size];
        for &(from, to) in pairs {
            let (starts, ends) = (self.denotation(from), self.denotation(to));
            self.afford(starts.len() * ends.len())?;
            for (from, is_start) in starts {
                rows[from].extend(ends.iter().map(|&(to, is_end)| (to, self.circuit.and([is_start, is_end]))));
            }
        }
        Ok(rows.into_iter().map(|row| self.merged(row)).collect())
    }

    fn fold(
        &mut self,
        parts: &[Role],
        join: impl Fn(&mut Self, &[Row], &[Row]) -> Result<Matrix, Stop>,
    ) -> Result<Matrix, Stop> {
        let Some((&first, rest)) = parts.split_first() else { return Ok(vec![Row::new(); self.size].into()) };
        rest.iter().try_fold(self.role(first)?, |all, &part| self.role(part).and_then(|part| join(self, &all, &part)))
    }

    /// The gate must be false where both of its inputs are.
    pub(super) fn zip(&mut self, left: &[Row], right: &[Row], gate: Gate) -> Result<Matrix, Stop> {
        self.afford(left.iter().map(Vec::len).sum())?;
        Ok(left.iter().zip(right).map(|(left, right)| self.zip_rows(left, right, gate)).collect())
    }

    pub(super) fn zip_rows(&mut self, left: &[(usize, Bit)], right: &[(usize, Bit)], gate: Gate) -> Row {
        let merged = left.iter().merge_join_by(right, |one, other| one.0.cmp(&other.0)).map(|sides| match sides {
            EitherOrBoth::Both(&(to, one), &(_, other)) => (to, gate(&mut self.circuit, one, other)),
            EitherOrBoth::Left(&(to, one)) => (to, gate(&mut self.circuit, one, FALSE)),
            EitherOrBoth::Right(&(to, other)) => (to, gate(&mut self.circuit, FALSE, other)),
        });
        merged.filter(|&(_, bit)| bit != FALSE).collect()
    }

    /// Whether two rows have a successor in common.
    pub(super) fn meet(&mut self, left: &[(usize, Bit)], right: &[(usize, Bit)]) -> Bit {
        let (short, long) = if left.len() < right.len() { (left, right) } else { (right, left) };
        let shared = short.iter().map(|&(to, bit)| self.circuit.and([bit, entry(long, to)])).collect_vec();
        self.circuit.or(shared)
    }

    pub(super) fn compose(&mut self, first: &[Row], second: &[Row]) -> Result<Matrix, Stop> {
        first.iter().map(|row| self.onward(row, second)).collect()
    }

    /// Where one more step leads from the successors in a row.
    pub(super) fn onward(&mut self, row: &[(usize, Bit)], steps: &[Row]) -> Result<Row, Stop> {
        self.afford(row.iter().map(|&(middle, _)| steps[middle].len()).sum())?;
        let walks = row
            .iter()
            .flat_map(|&(middle, first)| steps[middle].iter().map(move |&(to, second)| (to, [first, second])));
        let walks = walks.map(|(to, bits)| (to, self.circuit.and(bits))).collect();
        Ok(self.merged(walks))
    }

    /// Warshall's algorithm.
    fn closure(&mut self, steps: &[Row]) -> Result<Matrix, Stop> {
        let mut rows = self.zip(steps, &diagonal(&vec![TRUE; self.size]), EITHER)?.to_vec();
        for middle in 0..self.size {
            for from in (0..self.size).filter(|&from| from != middle) {
                let through = self.onward(&[(middle, entry(&rows[from], middle))], &rows)?;
                rows[from] = self.zip_rows(&rows[from], &through, EITHER);
            }
        }
        Ok(rows.into())
    }

    /// Puts entries in order, and joins those for one successor.
    fn merged(&mut self, mut entries: Row) -> Row {
        entries.retain(|&(_, bit)| bit != FALSE);
        entries.sort_unstable();
        let runs = entries.chunk_by(|one, other| one.0 == other.0);
        runs.map(|run| (run[0].0, self.circuit.or(run.iter().map(|&(_, bit)| bit)))).collect()
    }
}

pub fn negated(bits: &[Bit]) -> Vector {
    bits.iter().map(|&bit| -bit).collect()
}

pub fn entry(row: &[(usize, Bit)], to: usize) -> Bit {
    row.binary_search_by_key(&to, |&(to, _)| to).map_or(FALSE, |place| row[place].1)
}

pub fn diagonal(bits: &[Bit]) -> Matrix {
    bits.iter().enumerate().map(|(element, &bit)| Row::from_iter((bit != FALSE).then_some((element, bit)))).collect()
}

pub fn transposed(matrix: &[Row]) -> Matrix {
    let mut rows = vec![Row::new(); matrix.len()];
    for (from, row) in matrix.iter().enumerate() {
        row.iter().for_each(|&(to, bit)| rows[to].push((from, bit)));
    }
    rows.into()
}
