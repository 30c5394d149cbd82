//! The general entities that a DOCTYPE declares. None is ever fetched, and their expansion is bounded.

use std::borrow::Cow;
use std::rc::Rc;

use quick_xml::escape::unescape;
use rustc_hash::FxHashMap;

use crate::read::structure::excerpt;

/// All expansions together may come to this many bytes, and [`GROWTH`] times the size of the document.
const ALLOWANCE: usize = 1 << 20;
const GROWTH: usize = 10;
const MAX_DEPTH: usize = 32;

pub struct Entities {
    /// The replacement text of each entity. An external one has none.
    values: FxHashMap<String, Option<Rc<str>>>,
    bytes_left: usize,
}

impl Entities {
    pub fn new(document_size: usize) -> Self {
        Self { values: FxHashMap::default(), bytes_left: ALLOWANCE + GROWTH.saturating_mul(document_size) }
    }

    /// Raises the bound for `size` more bytes of a document that is read as a stream.
    pub fn allow_for(&mut self, size: usize) {
        self.bytes_left = self.bytes_left.saturating_add(GROWTH.saturating_mul(size));
    }

    pub fn declare_all<'a>(&mut self, doctype: &'a str) {
        let after = |text: &'a str, end: &str| text.split_once(end).map_or("", |(_, rest)| rest);
        let mut rest = doctype;
        while let Some(found) = rest.find(['<', '"', '\'']) {
            let (opening, inside) = rest[found..].split_at(1);
            rest = if opening != "<" {
                after(inside, opening)
            } else if let Some(comment) = inside.strip_prefix("!--") {
                after(comment, "-->")
            } else {
                if let Some(declaration) = inside.strip_prefix("!ENTITY") {
                    self.declare(declaration);
                }
                inside
            };
        }
    }

    fn declare(&mut self, declaration: &str) {
        let Some((name, definition)) = declaration.trim_start().split_once(char::is_whitespace) else { return };
        let value = match definition.trim_start().split_at_checked(1) {
            Some((quote @ ("\"" | "'"), rest)) => rest.split_once(quote).map(|(value, _)| value),
            _ => None,
        };
        // In XML the first declaration binds.
        self.values.entry(name.to_owned()).or_insert(value.map(Rc::from));
    }

    /// Replaces the references in `text`. The error is a message.
    pub fn expand<'t>(&mut self, text: &'t str) -> Result<Cow<'t, str>, String> {
        if !text.contains('&') {
            return Ok(text.into());
        }
        let mut expanded = String::new();
        self.append(text, 0, &mut expanded)?;
        Ok(expanded.into())
    }

    fn append(&mut self, mut text: &str, depth: usize, out: &mut String) -> Result<(), String> {
        while let Some(start) = text.find('&') {
            out.push_str(&text[..start]);
            let length = text[start..].find(';').ok_or("`&` must be written `&amp;` unless it starts a reference")?;
            let reference = &text[start..=start + length];
            match self.values.get(&reference[1..length]).cloned() {
                _ if let Ok(character) = unescape(reference) => out.push_str(&character),
                Some(Some(value)) => {
                    self.charge(reference, &value, depth)?;
                    self.append(&value, depth + 1, out)?;
                }
                Some(None) => {
                    return Err(format!("`{}` is an external entity, which is never read", excerpt(reference)));
                }
                None => return Err(format!("`{}` is no declared entity and no character", excerpt(reference))),
            }
            text = &text[start + length + 1..];
        }
        out.push_str(text);
        Ok(())
    }

    fn charge(&mut self, reference: &str, value: &str, depth: usize) -> Result<(), String> {
        let problem = if depth == MAX_DEPTH {
            "refers to itself, or nests too deep"
        } else if value.len() > self.bytes_left {
            "expands to far more text than the document holds"
        } else if value.contains('<') {
            "holds markup, which is not supported"
        } else {
            self.bytes_left -= value.len();
            return Ok(());
        };
        Err(format!("the entity `{}` {problem}", excerpt(reference)))
    }
}
