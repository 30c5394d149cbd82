#![no_main]

use arbory_fuzz::load;

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(load(text).map(|mut reasoner| reasoner.check()));
});
