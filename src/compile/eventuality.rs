//! `R some C` for a regular role: a walk that is guessed one transition at a time, and must come to an end.

use arbory_automata::nfa::{END, START};
use arbory_automata::walk::Letter;
use arbory_automata::{Grade, State};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::normal::{Formula, Way};
use super::{Compiler, Fault, Polarity};

impl Compiler<'_> {
    /// Makes `state` entail `way some goal`.
    ///
    /// Each transition gets a state of its own, which means: the shortest such walk from here takes this transition.
    /// So in a model no thread of these states is endless. Only transitions on a cycle are deferrals.
    pub(super) fn pursue(&mut self, state: State, way: Way, goal: Formula) -> Result<(), Fault> {
        let (nfa, goal) = (self.nfa(way, Polarity::Require)?, self.require(goal)?);
        let states = (0..nfa.states())
            .map(|p| if p == START { state } else { self.state(|it| it.glossary.along(&nfa, p, "some", goal)) })
            .collect_vec();
        let mut options = vec![Vec::new(); nfa.states()];
        options[END].push(goal);

        let graph = DiGraph::<(), (), usize>::from_edges(nfa.transitions().iter().map(|t| (t.from, t.to)));
        let mut component = vec![0; nfa.states()];
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| component[member.index()] = number);
        }
        let distances = nfa.distances_to_end();
        for transition in nfa.transitions().iter().sorted_by_key(|transition| distances[transition.to]) {
            let next = states[transition.to];
            let option = self.state(|it| match transition.letter.and_then(|letter| it.glossary.letter(letter)) {
                Some(letter) => format!("next {letter}, then {}", it.glossary.state(next)),
                None => format!("now {}", it.glossary.state(next)),
            });
            options[transition.from].push(option);
            let along = if let Some(Letter::Step(role)) = transition.letter {
                let witness = self.witness_step(role, next);
                self.automaton.add_grade(option, Grade::AtLeast(1, witness));
                Some(witness)
            } else {
                if let Some(Letter::Test(test)) = transition.letter {
                    self.automaton.add_node_clause(vec![option], vec![test]);
                }
                self.automaton.add_node_clause(vec![option], vec![next]);
                None
            };
            if component[transition.from] == component[transition.to] {
                self.automaton.defer(states[transition.from], None, option);
                self.automaton.defer(option, along, next);
            }
        }
        for (state, options) in states.into_iter().zip(options) {
            self.automaton.add_node_clause(vec![state], options);
        }
        Ok(())
    }
}
