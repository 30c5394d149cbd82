//! The limits that keep spargebra and spareval within their stack and their time. Neither polls a budget while it
//! parses or plans.

use super::outline::{Class, Outline, Token};
use crate::diagnostic::Diagnostic;
use crate::read::MAX_NESTING;
use crate::read::source::check_namespace;

/// The algebra of a flat list is a tree as deep as the list is long, and spargebra recurses over it.
pub const MAX_TOKENS: usize = 100_000;

/// The optimiser's time grows with a power of their number.
const OPERATORS: [&str; 6] = ["OPTIONAL", "MINUS", "FILTER", "BIND", "VALUES", "SELECT"];
const MAX_OPERATORS: usize = 1000;

/// The parser reads what these and `!` enclose twice, so its work doubles with each level of them.
const READ_TWICE: [&str; 4] = ["REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT"];
const MAX_READINGS: u64 = 1 << 23;

/// Whether a token only looks like an IRI, as in `?a<(1+2)&&?b>2`, for all that its form tells.
fn may_be_expression(token: &Token) -> bool {
    let has_host = |(scheme, _): (&str, _)| scheme[1..].bytes().all(|byte| byte.is_ascii_alphanumeric());
    token.class == Class::Iri && !token.text.split_once("://").is_some_and(has_host)
}

/// How many tokens this may be to the parser.
pub fn weight(token: &Token) -> usize {
    1 + if may_be_expression(token) { token.text.matches(['+', '-', '*', '/', '&', '!', ',']).count() } else { 0 }
}

pub fn check(outline: &Outline) -> Result<(), Diagnostic> {
    for (index, _) in outline.tokens.iter().enumerate().filter(|(_, token)| token.is_among(&["PREFIX", "BASE"])) {
        if let Some(iri) = outline.tokens[index..].iter().take(3).find(|token| token.class == Class::Iri) {
            check_namespace(iri.text.len() - "<>".len()).map_err(|message| outline.fault(iri.span, message))?;
        }
    }
    if let Some(token) = outline.tokens.iter().filter(|token| token.is_among(&OPERATORS)).nth(MAX_OPERATORS) {
        return Err(
            outline.fault(token.span, format!("a query may have at most {MAX_OPERATORS} of {}", OPERATORS.join(", ")))
        );
    }
    // For each open bracket, how often the parser reads what it holds.
    let (mut open, mut readings, mut doubles) = (Vec::<u64>::new(), 0, false);
    for token in &outline.tokens {
        let is_doubtful = may_be_expression(token);
        for byte in token.text.bytes().take(if token.class == Class::Symbol || is_doubtful { usize::MAX } else { 1 }) {
            let times = open.last().copied().unwrap_or(1);
            match byte {
                b'(' | b'[' | b'{' if open.len() == MAX_NESTING => {
                    return Err(outline.fault(token.span, format!("brackets may nest at most {MAX_NESTING} deep")));
                }
                b'(' | b'[' | b'{' => open.push(times << u32::from(std::mem::take(&mut doubles) || is_doubtful)),
                b')' | b']' | b'}' => drop(open.pop()),
                _ => {}
            }
            readings += times - 1;
            if readings > MAX_READINGS {
                let message = "`!`, REGEX, REPLACE, SUBSTR and GROUP_CONCAT may nest at most about 20 deep";
                return Err(outline.fault(token.span, message).note("give the inner part a name with BIND"));
            }
        }
        let is_name = matches!(token.class, Class::Word | Class::Prefixed | Class::Iri);
        doubles = token.text == "!" || token.is_among(&READ_TWICE) || doubles && is_name;
    }
    Ok(())
}
