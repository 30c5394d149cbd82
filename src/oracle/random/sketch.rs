//! A rough picture of what the models of a generated knowledge base look like.

use std::collections::VecDeque;

use super::{Directed, Word};

/// How far below the individuals the sketch reaches.
const DEPTH: usize = 3;

#[derive(Default)]
pub struct Point {
    pub name: Option<Word>,
    pub classes: Vec<Word>,
    pub edges: Vec<(Directed, usize)>,
    depth: usize,
}

/// Every member of `class`, or everything, has a neighbour in `filler` that all the `steps` lead to.
pub struct Existential {
    pub class: Option<Word>,
    pub steps: Vec<Directed>,
    pub filler: Word,
}

/// The individuals come first.
pub struct Sketch {
    pub points: Vec<Point>,
}

impl Sketch {
    pub fn new(individuals: &[Word]) -> Self {
        Self { points: individuals.iter().map(|&name| Point { name: Some(name), ..Point::default() }).collect() }
    }

    pub fn link(&mut self, from: usize, (property, inverted): Directed, to: usize) {
        self.points[from].edges.push(((property, inverted), to));
        self.points[to].edges.push(((property, !inverted), from));
    }

    /// Lets each of two individuals look as if it were the other too.
    pub fn confuse(&mut self, one: Word, other: Word) {
        let is_either = |point: &Point| point.name == Some(one) || point.name == Some(other);
        let both = || self.points.iter().filter(|point| is_either(point));
        let classes: Vec<_> = both().flat_map(|point| point.classes.clone()).collect();
        let edges: Vec<_> = both().flat_map(|point| point.edges.clone()).collect();
        for point in self.points.iter_mut().filter(|point| is_either(point)) {
            (point.classes, point.edges) = (classes.clone(), edges.clone());
        }
    }

    pub fn has_edge(&self, point: usize, step: Directed) -> bool {
        self.points[point].edges.iter().any(|edge| edge.0 == step)
    }

    /// Gives each point the neighbours that the axioms ask for.
    pub fn chase(&mut self, axioms: &[Existential]) {
        let mut parent = 0;
        while parent < self.points.len() && self.points[parent].depth < DEPTH {
            for axiom in axioms {
                if axiom.class.is_none_or(|class| self.points[parent].classes.contains(&class)) {
                    let (child, depth) = (self.points.len(), self.points[parent].depth + 1);
                    self.points.push(Point { classes: vec![axiom.filler], depth, ..Point::default() });
                    axiom.steps.iter().for_each(|&step| self.link(parent, step, child));
                }
            }
            parent += 1;
        }
    }

    /// A shortest walk of at least one step.
    pub fn route(&self, from: usize, to: usize) -> Option<Vec<Directed>> {
        let mut seen = vec![false; self.points.len()];
        let mut pending = VecDeque::from([(from, Vec::new())]);
        while let Some((point, walk)) = pending.pop_front() {
            for &(step, next) in self.points[point].edges.iter().rev() {
                let walk = [&walk[..], &[step]].concat();
                if next == to {
                    return Some(walk);
                }
                if !std::mem::replace(&mut seen[next], true) {
                    pending.push_back((next, walk));
                }
            }
        }
        None
    }
}
