//! `arbory apply`: runs actions on a database, or validates it.

use std::io::{self, Write};
use std::path::Path;

use arbory::{Breach, Error, RdfSyntax};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::arguments::{Apply, Report};
use super::findings::{Sheet, breach_lines, counted};
use super::{Outcome, Status, expect_file, fail, load_with, output, refuse, report};

pub fn run(arguments: &Apply) -> Outcome<Status> {
    let Apply { db, run, out, in_place, format, common } = arguments;
    expect_file(db)?;
    if *in_place && super::is_stdin(db) {
        return Err(refuse("standard input cannot be replaced; give --out"));
    }
    if let Some(path) = out {
        output::expect_no_input(path, common.files.iter().chain([db]), "--out; `--in-place` replaces the database")?;
    }
    let target = if *in_place { Some(db) } else { out.as_ref() };
    let syntax = out.as_deref().and_then(rdf_syntax);
    let mut reasoner = load_with(common, None, |loader| loader.database(super::file(db)))?;
    let unfinished = |error| match error {
        Error::Unfinished(reason) => Sheet::unknown(&reason, None, "", "").print(*format),
        error => Err(fail(error)),
    };
    let Some(run) = run else {
        return reasoner.validate().map_or_else(unfinished, |breaches| verdict(&breaches).print(*format));
    };
    let applied = reasoner.apply(run, syntax);
    report::warnings(&reasoner.take_warnings());
    let applied = match applied {
        Ok(applied) => applied,
        Err(error) => return unfinished(error),
    };

    let mut sheet = verdict(&applied.breaches);
    match target {
        Some(path) if *in_place && !applied.breaches.is_empty() => {
            report::note(&format!("{} is left as it was; `--out` writes a database that is invalid", path.display()));
        }
        Some(path) if !in_place && applied.is_rdf && path.extension().is_some_and(|ending| ending == "kb") => {
            return Err(refuse(
                "a database in RDF cannot be written as `.kb` text; let --out end in .ttl, .nt or .rdf",
            ));
        }
        Some(path) => {
            output::save(path, |out| write(&applied.text, path, out))?;
            let [added, removed] =
                [&applied.change.added, &applied.change.removed].map(|facts| counted(facts.len(), "fact"));
            report::note(&format!("wrote {}: {added} added, {removed} removed", path.display()));
        }
        None if *format == Report::Text => {
            output::print(|out| out.write_all(applied.text.as_bytes()))?;
            if applied.breaches.is_empty() {
                return Ok(Status::Yes);
            }
            report::error("the new database is invalid");
            sheet.lines[1..].iter().for_each(|line| report::say(line));
            return Ok(Status::No);
        }
        None => sheet.set("text", applied.text),
    }
    sheet.change(&applied.change);
    sheet.print(*format)
}

fn verdict(breaches: &[Breach]) -> Sheet {
    let mut sheet =
        if breaches.is_empty() { Sheet::new("valid", Status::Yes) } else { Sheet::new("invalid", Status::No) };
    sheet.lines.extend(breaches.iter().flat_map(breach_lines).map(|line| output::visible(&line).into_owned()));
    sheet.breaches(breaches);
    sheet
}

/// What the ending of a file's name asks for, before any `.gz`.
fn rdf_syntax(path: &Path) -> Option<RdfSyntax> {
    let path = if is_gzip(path) { Path::new(path.file_stem()?) } else { path };
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "ttl" => Some(RdfSyntax::Turtle),
        "nt" => Some(RdfSyntax::NTriples),
        "rdf" => Some(RdfSyntax::RdfXml),
        _ => None,
    }
}

fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"))
}

fn write(text: &str, path: &Path, out: &mut dyn Write) -> io::Result<()> {
    if !is_gzip(path) {
        return out.write_all(text.as_bytes());
    }
    let mut packer = GzEncoder::new(out, Compression::fast());
    packer.write_all(text.as_bytes())?;
    packer.finish().map(drop)
}
