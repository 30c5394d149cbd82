#![no_main]

use arbory::{Input, Topic};
use arbory_fuzz::known;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let topic = Topic::query(Input::text("query", "q() :- r+(a, ?x), s(?x, ?x)"));
    drop(known().map(|mut reasoner| reasoner.certify(topic, Input::text("model", text))));
});
