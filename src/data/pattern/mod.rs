//! The regular expressions of XML Schema, and language ranges, as automata.

mod subset;
mod syntax;

use super::automaton::Automaton;

/// The automaton for the strings that match `pattern` as a whole.
pub fn compile(pattern: &str) -> Result<Automaton<bool>, String> {
    let expression = syntax::parse(pattern).map_err(|fault| format!("the pattern is ill-formed: {fault}"))?;
    subset::determinise(&expression).ok_or_else(|| "the pattern needs too large an automaton".to_owned())
}

/// For the patterns that the standards themselves give.
pub fn fixed(pattern: &'static str) -> Automaton<bool> {
    compile(pattern).expect("a built-in pattern is well-formed and small")
}

/// The tags that match `range` by the extended filtering of RFC 4647.
pub fn language_range(range: &str) -> Result<Automaton<bool>, String> {
    let mut pattern = String::new();
    for (index, subtag) in range.to_ascii_lowercase().split('-').enumerate() {
        let is_allowed = |byte: u8| byte.is_ascii_lowercase() || (index > 0 && byte.is_ascii_digit());
        match subtag {
            "*" if index == 0 => pattern.push_str("[a-z]+"),
            "*" => {}
            _ if !(1..=8).contains(&subtag.len()) || !subtag.bytes().all(is_allowed) => {
                return Err("expected a language range such as `en`, `de-*-CH` or `*`".to_owned());
            }
            _ if index == 0 => pattern.push_str(subtag),
            // Any subtag but a singleton may be skipped.
            _ => pattern.extend(["(-[a-z0-9]{2,})*-", subtag]),
        }
    }
    compile(&(pattern + "(-.*)?"))
}
