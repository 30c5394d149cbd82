#![no_main]

use arbory::{Input, Pddl};
use arbory_fuzz::load;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A domain, a problem and a plan, with a form feed between them.
    let mut parts = text.split('\x0C').map(|part| Input::text("pddl", part));
    if let (Some(domain), Some(problem), Some(mut reasoner)) = (parts.next(), parts.next(), load("A SubClassOf B")) {
        match parts.next() {
            Some(plan) => drop(reasoner.replay_pddl(Pddl::new(domain, problem), plan)),
            None => drop(reasoner.plan_pddl(Pddl::new(domain, problem), false)),
        }
    }
});
