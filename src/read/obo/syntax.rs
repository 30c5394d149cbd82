//! The lines of an OBO file: a header, then frames, each made of `tag: value {qualifiers} ! comment`.

use crate::diagnostic::Diagnostic;
use crate::logic::Kind;
use crate::read::Source;
use crate::read::structure::{Result, Span, excerpt};

/// The tags whose value ends in an identifier.
const REFERRING_TAGS: &str = "id alt_id is_a relationship intersection_of union_of equivalent_to disjoint_from domain \
    range inverse_of transitive_over holds_over_chain equivalent_to_chain instance_of replaced_by consider";

pub struct File<'a> {
    pub header: Vec<Clause<'a>>,
    pub frames: Vec<Frame<'a>>,
}

pub struct Frame<'a> {
    /// A class for `[Term]`, an object property for `[Typedef]`, an individual for `[Instance]`.
    pub kind: Kind,
    pub id: String,
    pub span: Span,
    /// All but the `id`.
    pub clauses: Vec<Clause<'a>>,
}

pub struct Clause<'a> {
    source: &'a Source,
    pub tag: &'a str,
    value: &'a str,
    pub span: Span,
}

/// A value, taken apart. Its list of cross-references, which only annotates, is left out.
#[derive(Default)]
pub struct Parts {
    pub words: Vec<Word>,
    qualifiers: Vec<(String, String)>,
}

pub struct Word {
    pub text: String,
    pub is_quoted: bool,
}

pub fn parse(source: &Source) -> Result<File<'_>> {
    let mut header = Vec::new();
    let mut frames: Vec<(Kind, Span, Vec<Clause<'_>>)> = Vec::new();
    let mut end = 0;
    for whole in source.text.split_inclusive('\n') {
        let (line, start) = (whole.trim(), end + whole.len() - whole.trim_start().len());
        let span = start..start + line.len();
        end += whole.len();
        if line.is_empty() || line.starts_with(['!', '#']) {
            continue;
        }
        let expected = |what| source.fault(span.clone(), format!("expected {what}, found `{}`", excerpt(line)));
        if line.starts_with('[') {
            let kind = match line.split('!').next().unwrap_or_default().trim_end() {
                "[Term]" => Kind::Class,
                "[Typedef]" => Kind::ObjectProperty,
                "[Instance]" => Kind::Individual,
                _ => return Err(expected("`[Term]`, `[Typedef]` or `[Instance]`")),
            };
            frames.push((kind, span, Vec::new()));
            continue;
        }
        let pair = line.split_once(':').map(|(tag, value)| (tag.trim_end(), value.trim_start()));
        let pair = pair.filter(|(tag, _)| !tag.is_empty() && !tag.contains(char::is_whitespace));
        let (tag, value) = pair.ok_or_else(|| expected("`tag: value`"))?;
        frames.last_mut().map_or(&mut header, |(.., clauses)| clauses).push(Clause { source, tag, value, span });
    }
    if let Some(last) = frames.last().and_then(|(.., clauses)| clauses.last())
        && REFERRING_TAGS.split(' ').any(|tag| tag == last.tag)
        && last.value.ends_with(':')
        && !last.value.contains('!')
    {
        return Err(last.fault("the file is cut short in an identifier"));
    }
    let frames = frames.into_iter().map(|(kind, span, clauses)| {
        let (ids, clauses): (Vec<_>, _) = clauses.into_iter().partition(|clause| clause.tag == "id");
        match &ids[..] {
            [id] => id.identifiers().map(|[id]| Frame { kind, id, span, clauses }),
            [] => Err(source.fault(span, "expected `id:` in this frame")),
            [_, second, ..] => Err(second.fault("a frame has a second `id:`; expected a line such as `[Term]` first")),
        }
    });
    Ok(File { header, frames: frames.collect::<Result<_>>()? })
}

impl Frame<'_> {
    pub fn all(&self, tag: &str) -> impl Iterator<Item = &Clause<'_>> {
        self.clauses.iter().filter(move |clause| clause.tag == tag)
    }

    /// Whether the frame says `tag: true`.
    pub fn is(&self, tag: &str) -> Result<bool> {
        self.all(tag).next().map_or(Ok(false), Clause::boolean)
    }
}

impl Clause<'_> {
    /// The value of a tag that takes free text, in which quotes and brackets mean nothing.
    pub fn text(&self) -> String {
        let uncommented = self.value.split(" !").next().unwrap_or_default().trim_end();
        let qualified = uncommented.rsplit_once(" {").filter(|(_, rest)| rest.ends_with('}') && rest.contains('='));
        unescape(qualified.map_or(uncommented, |(text, _)| text.trim_end()))
    }

    /// The whole value, with no comment or qualifier looked for.
    pub fn verbatim(&self) -> String {
        unescape(self.value)
    }

    pub fn parts(&self) -> Result<Parts> {
        let mut parts = Parts::default();
        let mut rest = self.value;
        while let Some(first) = rest.chars().next().filter(|&first| first != '!') {
            let enclosed = |close| {
                let inside = &rest[1..];
                let end = find(inside, |c| c == close).ok_or_else(|| self.expected(&format!("a closing `{close}`")))?;
                Ok((&inside[..end], &inside[end + 1..]))
            };
            let (inside, after) = match first {
                '"' => enclosed('"')?,
                '[' => enclosed(']')?,
                '{' => enclosed('}')?,
                _ => rest.split_at(find(rest, |c| c.is_whitespace() || c == '!' || c == '{').unwrap_or(rest.len())),
            };
            match first {
                '[' => {}
                '{' => parts.qualifiers.extend(self.qualifiers(inside)?),
                _ => parts.words.push(Word { text: unescape(inside), is_quoted: first == '"' }),
            }
            rest = after.trim_start();
        }
        Ok(parts)
    }

    pub fn identifiers<const N: usize>(&self) -> Result<[String; N]> {
        let words: Vec<String> = self.parts()?.words.into_iter().map(|word| word.text).collect();
        words.try_into().map_err(|_| self.expected(if N == 1 { "one identifier" } else { "two identifiers" }))
    }

    pub fn boolean(&self) -> Result<bool> {
        let [word] = self.identifiers().unwrap_or_default();
        word.to_ascii_lowercase().parse().map_err(|_| self.expected("`true` or `false`"))
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        self.fault(format!("expected {what} after `{}:`, found `{}`", excerpt(self.tag), excerpt(self.value)))
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.source.fault(self.span.clone(), message)
    }

    fn qualifiers(&self, mut rest: &str) -> Result<Vec<(String, String)>> {
        let mut qualifiers = Vec::new();
        while !rest.trim().is_empty() {
            let (qualifier, after) = rest.split_at(find(rest, |c| c == ',').unwrap_or(rest.len()));
            let (name, value) = qualifier.split_once('=').ok_or_else(|| self.expected("`{name=\"value\", …}`"))?;
            qualifiers.push((name.trim().to_owned(), unescape(value.trim().trim_matches('"'))));
            rest = after.strip_prefix(',').unwrap_or(after);
        }
        Ok(qualifiers)
    }
}

impl Parts {
    pub fn qualifier(&self, name: &str) -> Option<&str> {
        self.qualifiers.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }
}

/// The first `wanted` character that is neither escaped nor between quotes.
fn find(text: &str, wanted: impl Fn(char) -> bool) -> Option<usize> {
    let (mut characters, mut in_quotes) = (text.char_indices(), false);
    while let Some((place, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            _ if !in_quotes && wanted(character) => return Some(place),
            '"' => in_quotes = !in_quotes,
            _ => {}
        }
    }
    None
}

fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    let next = || match characters.next()? {
        '\\' => Some(match characters.next().unwrap_or('\\') {
            'n' => '\n',
            't' => '\t',
            'W' => ' ',
            other => other,
        }),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect()
}
