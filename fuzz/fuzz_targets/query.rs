#![no_main]

use arbory::Input;
use arbory_fuzz::known;

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(known().map(|mut reasoner| reasoner.query(Input::text("query", text))));
});
