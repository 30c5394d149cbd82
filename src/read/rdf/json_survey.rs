//! A look at JSON-LD before it is parsed, which refuses what would exhaust the parser's stack or memory.
//!
//! The parser holds an object whole, and again for each object around it. It spells out every IRI of every statement,
//! and it follows the definitions of a context by recursion. Faults of syntax are left to it.

use std::borrow::Cow;
use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::read::Source;
use crate::read::source::check_namespace;
use crate::read::structure::{Result, excerpt};

const MAX_DEPTH: usize = 256;
/// How many terms of a context may be defined one through the next.
const MAX_CHAIN: usize = 32;

/// The parser may need this many bytes, and [`GROWTH`] times the size of the file. Dense data needs some 60 times.
const ALLOWANCE: u64 = 64 << 20;
const GROWTH: u64 = 200;
/// A gzipped file counts for at most so many times its packed size.
const PACKING: u64 = 25;

/// About how many bytes the parser takes for a token that it holds, and for a statement or a definition.
const TOKEN: u64 = 64;
const ENTRY: u64 = 500;

#[rustfmt::skip]
const KEYWORDS: [&str; 23] = [
    "base", "container", "context", "direction", "graph", "id", "import", "included", "index", "json", "language", "list",
    "nest", "none", "prefix", "propagate", "protected", "reverse", "set", "type", "value", "version", "vocab",
];

/// Checks the limits, and gives the keys that only look like keywords. `packed` is the size of a gzipped file.
pub fn survey(source: &Source, packed: Option<u64>) -> Result<Vec<String>> {
    let size = (source.text.len() as u64).min(packed.map_or(u64::MAX, |packed| PACKING * packed));
    let (most, id_keys) = (ALLOWANCE + GROWTH * size, FxHashSet::from_iter(["@id".into()]));
    let mut survey = Survey { source, at: 0, most, id_keys, misspelt: IndexSet::new() };
    survey.value(0)?;
    // A context may come after the keys that it defines.
    if survey.id_keys.len() > 1 {
        survey.at = 0;
        survey.value(0)?;
    }
    Ok(survey.misspelt.iter().map(|key| format!("`{key}`")).collect())
}

/// What a JSON value costs the parser.
#[derive(Clone, Copy, Default)]
struct Cost {
    tokens: u64,
    statements: u64,
    /// The bytes of the keys, identifiers and namespaces that its statements repeat.
    names: u64,
    /// The most bytes that are held at once in copies of tokens and contexts.
    held: u64,
    /// The most contexts that may be applied one within another.
    contexts: u64,
    height: u64,
}

impl Cost {
    fn add(&mut self, part: Self) {
        self.tokens += part.tokens;
        self.statements += part.statements;
        self.names += part.names;
        self.held = self.held.max(part.held);
        self.contexts = self.contexts.max(part.contexts);
        self.height = self.height.max(part.height);
    }

    fn bytes(self) -> u64 {
        // A statement has up to three IRIs, and is held in two forms.
        self.held + ENTRY * self.statements + 4 * self.names
    }
}

/// The strings that define each term of a context.
type Definitions<'a> = IndexMap<Cow<'a, str>, Vec<Cow<'a, str>>>;

/// What a `@context` holds, with those inside it.
#[derive(Default)]
struct Context<'a> {
    /// The most bytes that each term may stand for.
    lengths: FxHashMap<Cow<'a, str>, usize>,
    longest: usize,
    bytes: u64,
    is_scoped: bool,
}

struct Survey<'a> {
    source: &'a Source,
    at: usize,
    most: u64,
    /// `@id` and its aliases.
    id_keys: FxHashSet<Cow<'a, str>>,
    misspelt: IndexSet<Cow<'a, str>>,
}

impl<'a> Survey<'a> {
    fn value(&mut self, depth: usize) -> Result<Cost> {
        let Some(open) = self.open(depth)? else {
            self.scalar();
            return Ok(Cost { tokens: 1, statements: 1, ..Cost::default() });
        };
        let is_object = &self.source.text[open.clone()] == "{";
        let (mut cost, mut context, mut longest) = (Cost::default(), Context::default(), 0);
        while self.has_more() {
            let key = if is_object { self.key() } else { Cow::default() };
            if key == "@context" {
                self.context(depth + 1, &mut context)?;
                continue;
            }
            let start = self.at;
            cost.add(self.value(depth + 1)?);
            cost.tokens += u64::from(is_object);
            longest = longest.max(if is_object && self.id_keys.contains(&key) { self.at - start } else { key.len() });
            self.check(cost.bytes(), &open)?;
        }
        cost.tokens += 2;
        if is_object {
            // A scoped context may be applied anew at each level.
            cost.height += 1;
            cost.contexts = if context.is_scoped { 2 * cost.height } else { cost.contexts } + context.bytes.min(1);
            cost.held += TOKEN * cost.tokens + context.bytes * cost.contexts;
            cost.names = cost.names.max(cost.statements * longest.max(context.longest) as u64);
            cost.statements += 1;
        }
        self.check(cost.bytes(), &open).map(|()| cost)
    }

    /// A context, or a list of them.
    fn context(&mut self, depth: usize, context: &mut Context<'a>) -> Result<()> {
        context.bytes += ENTRY;
        let Some(open) = self.open(depth)? else {
            self.scalar();
            return Ok(());
        };
        let mut definitions = Definitions::new();
        while self.has_more() {
            if &self.source.text[open.clone()] == "[" {
                self.context(depth + 1, context)?;
            } else {
                let term = self.key();
                let strings = definitions.entry(term.clone()).or_default();
                self.definition(depth + 1, context, strings)?;
                if strings.iter().any(|string| self.id_keys.contains(string)) && !term.starts_with('@') {
                    self.id_keys.insert(term);
                }
            }
            self.check(context.bytes, &open)?;
        }
        let mut measured = FxHashMap::default();
        // The parser passes over a key such as `@comment`.
        definitions.retain(|term, _| term.strip_prefix('@').is_none_or(|word| KEYWORDS.contains(&word)));
        for term in definitions.keys() {
            let fault = |message| self.source.fault(open.clone(), message);
            let (length, _) = measure(term, &definitions, &context.lengths, &mut measured, 0).ok_or_else(|| {
                fault(format!("the term `{}` is defined through itself or over {MAX_CHAIN} others", excerpt(term)))
            })?;
            check_namespace(length).map_err(fault)?;
            context.longest = context.longest.max(length);
            context.bytes += (term.len() + length) as u64;
        }
        context.lengths.extend(definitions.keys().map(|term| (term.clone(), measured[&**term].0)));
        Ok(())
    }

    fn definition(&mut self, depth: usize, context: &mut Context<'a>, strings: &mut Vec<Cow<'a, str>>) -> Result<()> {
        context.bytes += ENTRY;
        let Some(open) = self.open(depth)? else {
            strings.push(self.scalar());
            return Ok(());
        };
        while self.has_more() {
            let key = if &self.source.text[open.clone()] == "{" { self.key() } else { Cow::default() };
            match &*key {
                "@context" => {
                    context.is_scoped = true;
                    self.context(depth + 1, context)?;
                }
                "@id" | "@reverse" | "@type" | "@index" | "@language" => {
                    self.definition(depth + 1, context, strings)?
                }
                _ => context.bytes += TOKEN * self.value(depth + 1)?.tokens,
            }
            self.check(context.bytes, &open)?;
        }
        Ok(())
    }

    fn check(&self, bytes: u64, open: &Range<usize>) -> Result<()> {
        if bytes <= self.most {
            return Ok(());
        }
        let message = format!("reading this JSON-LD would take more than {GROWTH} times its size in memory");
        Err(self.source.fault(open.clone(), message).note("unpack it if it is gzipped, or convert it to Turtle"))
    }

    /// Takes the bracket that opens an object or an array, if one is next.
    fn open(&mut self, depth: usize) -> Result<Option<Range<usize>>> {
        let (Some(b'{' | b'['), span) = (self.peek(), self.at..self.at + 1) else { return Ok(None) };
        if depth == MAX_DEPTH {
            return Err(self.source.fault(span, format!("JSON-LD may nest at most {MAX_DEPTH} deep")));
        }
        self.at += 1;
        Ok(Some(span))
    }

    /// Whether the open object or array goes on. If not, its closing bracket is taken.
    fn has_more(&mut self) -> bool {
        let next = self.peek();
        self.at += usize::from(matches!(next, Some(b'}' | b']')));
        !matches!(next, None | Some(b'}' | b']'))
    }

    fn key(&mut self) -> Cow<'a, str> {
        let key = self.scalar();
        if key.strip_prefix('@').is_some_and(|word| !KEYWORDS.contains(&word)) {
            self.misspelt.insert(key.clone());
        }
        key
    }

    /// Takes a string or another simple value, and gives the content of a string.
    fn scalar(&mut self) -> Cow<'a, str> {
        let is_string = self.peek() == Some(b'"');
        let rest = &self.source.text[self.at..];
        if !is_string {
            self.at += rest.bytes().position(|byte| b",:{}[]\"".contains(&byte)).unwrap_or(rest.len());
            return Cow::default();
        }
        let mut is_escaped = true;
        let end = rest.bytes().position(|byte| {
            let is_end = !is_escaped && byte == b'"';
            is_escaped = !is_escaped && byte == b'\\';
            is_end
        });
        self.at += end.map_or(rest.len(), |end| end + 1);
        match end {
            Some(end) if rest[..end].contains('\\') => {
                serde_json::from_str::<String>(&rest[..=end]).unwrap_or_default().into()
            }
            _ => rest[1..end.unwrap_or(1)].into(),
        }
    }

    /// The next byte that is no space or separator.
    fn peek(&mut self) -> Option<u8> {
        let rest = &self.source.text.as_bytes()[self.at..];
        let skipped = rest.iter().take_while(|byte| matches!(byte, 0..=b' ' | b',' | b':')).count();
        self.at += skipped;
        rest.get(skipped).copied()
    }
}

/// The most bytes that `term` stands for, and through how many terms. There is none if those are too many.
fn measure<'d>(
    term: &'d str,
    definitions: &'d Definitions<'_>,
    earlier: &FxHashMap<Cow<'_, str>, usize>,
    measured: &mut FxHashMap<&'d str, (usize, usize)>,
    depth: usize,
) -> Option<(usize, usize)> {
    if let Some(&known) = measured.get(term) {
        return Some(known);
    }
    if depth > MAX_CHAIN {
        return None;
    }
    let (mut length, mut chain) = (0, 0);
    for string in definitions[term].iter().map(|string| &**string).chain([term]) {
        // A string may be a term, have one as its prefix, or go on from the earlier `@vocab` or `@base`.
        let stems = match string.split_once(':') {
            Some((_, rest)) if rest.starts_with("//") => [string, string],
            Some((prefix, _)) => [string, prefix],
            None => [string, if matches!(term, "@vocab" | "@base") && string != term { term } else { string }],
        };
        for stem in stems {
            let (stem_length, links) = if stem != term && !stem.starts_with('@') && definitions.contains_key(stem) {
                measure(stem, definitions, earlier, measured, depth + 1).map(|(length, links)| (length, links + 1))?
            } else if stem == term && (string == term || !term.starts_with('@')) {
                (0, 0)
            } else {
                (earlier.get(stem).copied().unwrap_or(0), 0)
            };
            length = length.max(stem_length + string.len());
            chain = chain.max(links);
        }
    }
    measured.insert(term, (length, chain));
    (chain <= MAX_CHAIN).then_some((length, chain))
}
