//! Runs actions on a database.

use super::{Binding, Semantics, State};
use crate::logic::{Assignment, Call, Extent, Update};
use crate::reason::Stop;

impl Semantics<'_> {
    /// `binding` gives the values of the variables among the arguments.
    pub fn call(self, call: &Call, binding: &Binding, state: &mut State) -> Result<(), Stop> {
        let (action, evaluator) = (&self.kb.actions[call.action], self.evaluator(state, binding));
        let values = call.arguments.iter().map(|&argument| evaluator.node(argument));
        let parameters: Vec<_> = action.parameters.iter().copied().zip(values).collect();
        self.execute(&action.body, &parameters, state)
    }

    pub fn execute(self, updates: &[Update], binding: &Binding, state: &mut State) -> Result<(), Stop> {
        for update in updates {
            match *update {
                Update::If { ref condition, ref then, ref otherwise } => {
                    let holds = self.evaluator(state, binding).holds(condition)?;
                    self.execute(if holds { then } else { otherwise }, binding, state)?;
                }
                Update::Assign(Assignment { predicate, adds, extent: Extent::Members(concept) }) => {
                    let members = self.evaluator(state, binding).members(concept)?;
                    state.update_class(predicate.name(), adds, &members);
                }
                Update::Assign(Assignment { predicate, adds, extent: Extent::Pairs(role) }) => {
                    let pairs = self.evaluator(state, binding).step(role)?;
                    state.update_property(predicate, adds, &pairs);
                }
            }
        }
        Ok(())
    }
}
