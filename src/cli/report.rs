//! Messages on standard error, in the manner of a compiler.

use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::AutoStream;
use anstream::adapter::strip_str;
use arbory::{Conflict, Diagnostic};
use itertools::Itertools;

use super::output::visible;

/// A conflict that is not minimal may be most of the knowledge base.
const MAX_CITATIONS: usize = 40;
/// How many characters are shown of the text at fault, and on either side of it.
const CONTEXT: usize = 60;
/// A terminal width that no line reaches once it is cut to that context.
const NEVER_CUT: usize = 10_000;

pub fn fault(diagnostic: &Diagnostic) {
    emit(located(Level::ERROR, diagnostic));
}

pub fn warnings(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| emit(located(Level::WARNING, diagnostic)));
}

pub fn error(message: &str) {
    emit(titled(Level::ERROR, message));
}

pub fn note(message: &str) {
    emit(titled(Level::NOTE, message));
}

pub fn conflict(conflict: &Conflict) {
    error("the knowledge base is inconsistent, so everything follows from it");
    let citations = conflict.citations();
    if citations.is_empty() {
        return note("a limit was reached before the statements at fault were found");
    }
    let (heading, shown) = if conflict.is_minimal() {
        ("these statements have no model, and each of them is needed for that", citations.len())
    } else {
        ("these statements have no model; the search was cut short, so the set may not be minimal", MAX_CITATIONS)
    };
    note(heading);
    let mut lines = citations.iter().take(shown).map(|citation| visible(&citation.to_string()).into()).collect_vec();
    if citations.len() > shown {
        lines.push(format!("and {} more", citations.len() - shown));
    }
    say(&format!("  {}", lines.join("\n  ")));
}

fn titled(level: Level<'static>, message: &str) -> Group<'static> {
    Group::with_title(level.primary_title(visible(message).into_owned()))
}

fn located(level: Level<'static>, diagnostic: &Diagnostic) -> Group<'static> {
    let mut group = titled(level, diagnostic.message());
    if let Some(file) = diagnostic.file() {
        let origin = Origin::path(visible(file).into_owned());
        group = match (diagnostic.line().map(|line| line as usize), diagnostic.excerpt()) {
            (Some(line), Some((text, span))) => {
                let column = text[..span.start].chars().count() + 1;
                group.element(origin.line(line).char_column(column)).element(snippet(text, span).line_start(line))
            }
            (Some(line), None) => group.element(origin.line(line)),
            (None, _) => group.element(origin),
        };
    }
    group.elements(diagnostic.notes().map(|note| Level::NOTE.message(note.lines().map(visible).join("\n"))))
}

/// A long line is cut here, since the renderer misplaces the mark when it cuts wide characters.
fn snippet(line: &str, span: Range<usize>) -> Snippet<'static, Annotation<'static>> {
    let [before, at_fault, after] = [&line[..span.start], &line[span.clone()], &line[span.end..]];
    let ending = |text: &str| match text.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) => format!("...{}", visible(&text[cut..])),
        None => visible(text).into_owned(),
    };
    let beginning = |text: &str| match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}...", visible(&text[..cut])),
        None => visible(text).into_owned(),
    };
    let (before, at_fault, after) = (ending(before), beginning(at_fault), beginning(after));
    let mark = AnnotationKind::Primary.span(before.len()..before.len() + at_fault.len());
    Snippet::source([before, at_fault, after].concat()).annotation(mark)
}

fn render(group: Group<'_>) -> String {
    let text = Renderer::styled().term_width(NEVER_CUT).render(&[group]);
    // A snippet has no path of its own, as its columns are not those of the file. That leaves an empty heading.
    text.lines().filter(|line| strip_str(line).to_string().trim() != ":::").join("\n")
}

fn emit(group: Group<'_>) {
    say(&render(group));
}

/// Colours are kept only where the terminal wants them. If standard error fails, there is nowhere left to say so.
pub fn say(text: &str) {
    let _ = writeln!(AutoStream::auto(io::stderr().lock()), "{text}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_span_of_any_line_is_drawn_briefly() {
        let alphabet = ['a', ' ', '\t', 'é', '東', '😀', '\u{301}', '\u{200d}', '\u{1b}', '\u{9b}'];
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut piece = || {
                let (length, letters) =
                    ([0, 1, 5, 70, 150, 1000][random.usize(..6)], random.choose_multiple(alphabet, 3));
                (0..length).map(|_| letters[random.usize(..3)]).collect::<String>()
            };
            let (before, at_fault, after) = (piece(), piece(), piece());
            let drawn = snippet(&format!("{before}{at_fault}{after}"), before.len()..before.len() + at_fault.len())
                .path("file");
            let text = strip_str(&render(titled(Level::ERROR, "here").element(Origin::path("file")).element(drawn)))
                .to_string();
            assert!(text.lines().all(|line| line.chars().count() < 20 * CONTEXT), "{text}");
            assert!(text.contains('^'), "{text}");
        }
    }
}
