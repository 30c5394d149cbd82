//! Rewrites a pattern of XML Schema in the syntax of `regex-syntax`, which parses it and knows the Unicode categories.

use std::iter::Peekable;
use std::str::Chars;

use regex_syntax::hir::Hir;

const NAME_START: &str = concat!(
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF",
    r"\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF",
);
const NAME_REST: &str = r"\-.0-9\xB7\u0300-\u036F\u203F\u2040";

type Input<'a> = Peekable<Chars<'a>>;

pub fn parse(pattern: &str) -> Result<Hir, String> {
    let mut input = pattern.chars().peekable();
    let mut rewritten = String::new();
    while let Some(character) = input.next() {
        rewritten += &match character {
            '(' => "(?:".to_owned(),
            '.' => r"[^\n\r]".to_owned(),
            '[' => class(&mut input)?,
            '\\' => escape(&mut input)?.rewritten(),
            '^' | '$' => Item::Character(character).rewritten(),
            ']' => return Err("a `]` closes no class".to_owned()),
            _ => character.to_string(),
        };
    }
    regex_syntax::parse(&rewritten).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => error.kind().to_string(),
        regex_syntax::Error::Translate(error) => error.kind().to_string(),
        error => error.to_string(),
    })
}

enum Item {
    Character(char),
    Class(String),
}

impl Item {
    fn rewritten(self) -> String {
        match self {
            Self::Character(character) => format!(r"\x{{{:X}}}", u32::from(character)),
            Self::Class(class) => class,
        }
    }
}

/// After a `[`. A class may end by subtracting another, as in `[a-z-[aeiou]]`.
fn class(input: &mut Input<'_>) -> Result<String, String> {
    let mut rewritten = String::new();
    let mut depth = 0;
    loop {
        depth += 1;
        rewritten += &format!("[{}", group(input)?);
        if input.next_if_eq(&'-').and_then(|_| input.next()).is_none() {
            break;
        }
        rewritten += "--";
    }
    for _ in 0..depth {
        rewritten.push(input.next_if_eq(&']').ok_or("expected `]` after a subtracted class")?);
    }
    Ok(rewritten)
}

/// The characters, ranges and escapes up to a `]` or a `-[`.
fn group(input: &mut Input<'_>) -> Result<String, String> {
    let negation = input.next_if_eq(&'^').map_or("", |_| "^");
    let mut items = String::new();
    let ahead = |input: &Input<'_>| (input.clone().next(), input.clone().nth(1));
    while !matches!(ahead(input), (Some(']'), _) | (Some('-'), Some('['))) {
        let first = item(input)?;
        let is_range = matches!(first, Item::Character(_))
            && matches!(ahead(input), (Some('-'), Some(next)) if next != '[' && next != ']')
            && !input.clone().take(3).eq("--[".chars());
        items += &first.rewritten();
        if is_range {
            items.extend(input.next());
            let last @ Item::Character(_) = item(input)? else { return Err("a range ends in a class".to_owned()) };
            items += &last.rewritten();
        }
    }
    if items.is_empty() { Err("a class is empty".to_owned()) } else { Ok(format!("[{negation}{items}]")) }
}

fn item(input: &mut Input<'_>) -> Result<Item, String> {
    match input.next().ok_or("a class is not closed")? {
        '\\' => escape(input),
        '[' => Err(r"expected `\[` for a bracket in a class".to_owned()),
        character => Ok(Item::Character(character)),
    }
}

/// After a backslash. A capital letter gives the complement.
fn escape(input: &mut Input<'_>) -> Result<Item, String> {
    let letter = input.next().ok_or("it ends in a backslash")?;
    let members = match letter {
        'n' => return Ok(Item::Character('\n')),
        'r' => return Ok(Item::Character('\r')),
        't' => return Ok(Item::Character('\t')),
        _ if letter.is_ascii_punctuation() => return Ok(Item::Character(letter)),
        's' | 'S' => r"\x20\t\n\r".to_owned(),
        'd' | 'D' => r"\p{Nd}".to_owned(),
        'w' | 'W' => r"[^\p{P}\p{Z}\p{C}]".to_owned(),
        'i' | 'I' => NAME_START.to_owned(),
        'c' | 'C' => [NAME_START, NAME_REST].concat(),
        'p' | 'P' => property(input)?,
        _ => return Err(format!(r"XML Schema has no escape `\{letter}`")),
    };
    Ok(Item::Class(format!("[{}{members}]", if letter.is_ascii_uppercase() { "^" } else { "" })))
}

fn property(input: &mut Input<'_>) -> Result<String, String> {
    let expected = r"expected a category or block in braces, as in `\p{Lu}` or `\p{IsBasicLatin}`";
    input.next_if_eq(&'{').ok_or(expected)?;
    let name: String = std::iter::from_fn(|| input.next_if(|&c| c.is_ascii_alphanumeric() || c == '-')).collect();
    input.next_if_eq(&'}').ok_or(expected)?;
    match name.strip_prefix("Is") {
        Some(name) => block(name).ok_or_else(|| format!("Unicode has no block `{name}`")),
        None => Ok(format!(r"\p{{gc={name}}}")),
    }
}

fn block(name: &str) -> Option<String> {
    // XML Schema keeps the names that these had in Unicode 3.1.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => return Some(r"\uE000-\uF8FF\U000F0000-\U0010FFFD".to_owned()),
        name => name,
    };
    let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
    let block = blocks.find(|block| block.name().chars().filter(|&c| c != ' ').eq(name.chars()))?;
    Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()))
}
