//! Follows the brackets and the namespaces of Turtle ahead of its parser, which sets no limit on either.

use std::ops::Range;

use memchr::{memchr, memchr2};
use oxiri::IriRef;

use crate::read::source::{MAX_DATA_NESTING, check_namespace};

/// The bytes that open a token in which brackets mean nothing, and the brackets.
const IS_SPECIAL: [bool; 256] = {
    let (mut table, mut bytes) = ([false; 256], b"<\"'#\\()[]".as_slice());
    while let [byte, rest @ ..] = bytes {
        (table[*byte as usize], bytes) = (true, rest);
    }
    table
};

/// A message, and the bytes of the line that it is about.
pub type Excess = (String, Range<usize>);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Next {
    #[default]
    Term,
    Namespace,
    Base,
}

#[derive(Default)]
pub struct Bounds {
    depth: usize,
    /// The quote of a string in triple quotes that is still open.
    long_quote: Option<u8>,
    /// What an IRI would be here.
    next: Next,
    /// The most bytes that the declared base may have.
    base: usize,
}

impl Bounds {
    /// Takes the next line. Faults of syntax are left to the parser.
    pub fn check(&mut self, line: &str) -> Result<(), Excess> {
        let bytes = line.as_bytes();
        let mut at = self.long_quote.map_or(0, |quote| self.long_string(bytes, 0, quote));
        while at < bytes.len() {
            let plain = bytes[at..].iter().position(|&byte| IS_SPECIAL[usize::from(byte)]);
            let start = plain.map_or(bytes.len(), |length| at + length);
            self.words(bytes[at..start].trim_ascii_end());
            at = start + 1;
            match bytes[start..] {
                [] | [b'#', ..] => break,
                [b'<', ..] => {
                    at = memchr(b'>', &bytes[at..]).map_or(bytes.len(), |length| at + length + 1);
                    self.iri(&line[start..at]).map_err(|message| (message, start..at))?;
                }
                [b'(' | b'[', ..] if self.depth == MAX_DATA_NESTING => {
                    return Err((format!("brackets may nest at most {MAX_DATA_NESTING} deep"), start..at));
                }
                [b'(' | b'[', ..] => self.depth += 1,
                [b')' | b']', ..] => self.depth = self.depth.saturating_sub(1),
                [b'\\', ..] => at += 1,
                [quote, second, third, ..] if [second, third] == [quote; 2] => {
                    at = self.long_string(bytes, start + 3, quote);
                }
                [quote, ..] => at = after_quote(bytes, at, quote).unwrap_or(bytes.len()),
            }
            self.next = Next::Term;
        }
        Ok(())
    }

    /// Notes whether `text` ends like the head of a directive.
    fn words(&mut self, text: &[u8]) {
        self.next = match text {
            [] => return,
            [.., b':'] => Next::Namespace,
            [before @ .., b'b' | b'B', b'a' | b'A', b's' | b'S', b'e' | b'E']
                if before.iter().rfind(|byte| matches!(byte, 0..=b' ' | b':' | b'@')) != Some(&b':') =>
            {
                Next::Base
            }
            _ => Next::Term,
        };
    }

    fn iri(&mut self, bracketed: &str) -> Result<(), String> {
        if self.next == Next::Term {
            return Ok(());
        }
        let iri = bracketed[1..].trim_end_matches('>');
        let length = iri.len() + if IriRef::parse_unchecked(iri).is_absolute() { 0 } else { self.base };
        if self.next == Next::Base {
            self.base = length;
        }
        check_namespace(length)
    }

    /// Where a string in triple quotes ends, or else the line.
    fn long_string(&mut self, line: &[u8], mut at: usize, quote: u8) -> usize {
        while let Some(after) = after_quote(line, at, quote) {
            if line[after..].starts_with(&[quote; 2]) {
                self.long_quote = None;
                return after + 2;
            }
            at = after;
        }
        self.long_quote = Some(quote);
        line.len()
    }
}

/// The place after the next `quote` that is not escaped.
fn after_quote(line: &[u8], mut at: usize, quote: u8) -> Option<usize> {
    loop {
        at += memchr2(quote, b'\\', line.get(at..)?)? + 1;
        if line[at - 1] == quote {
            return Some(at);
        }
        at += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_brackets_of_the_syntax_count() {
        let text = r#":a :p [ :q ( <urn:(> "(\")" '' '(' :x\( :y\) # )
            """ ) " "" \""" )
            ) \\""" ( ''')''' "#;
        let mut bounds = Bounds::default();
        text.split_inclusive('\n').for_each(|line| bounds.check(line).unwrap());
        assert_eq!((bounds.depth, bounds.long_quote), (3, None));
    }

    #[test]
    fn only_namespaces_are_bounded() {
        let check = |text: &str| {
            let (text, mut bounds) = (text.replace('~', &"a/".repeat(600)), Bounds::default());
            text.split_inclusive('\n').try_for_each(|line| bounds.check(line))
        };
        for text in ["@prefix p: # so\n<urn:~~> .", "BASE <urn:~~>", "@base <~> . @base<~> .", "base <~> prefix : <~>"]
        {
            assert!(check(text).is_err(), "{text}");
        }
        for text in [":a :base <data:~~>, <data:~~> .", "@base <urn:~> . @base <urn:~> . <~~> a :A ."] {
            assert!(check(text).is_ok(), "{text}");
        }
    }
}
