#![no_main]

use arbory::{Input, solve_game};
use arbory_fuzz::limits;

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(solve_game(Input::text("game", text), &limits()));
});
