//! How `apply`, `verify`, `plan` and `check --finite` show their results, as text or as JSON.

use arbory::{Breach, Change, Database, Reason};
use itertools::Itertools;
use serde_json::{Value, json};

use super::arguments::Report;
use super::{Outcome, Status, output, report};

/// How many elements at fault the text lists for one constraint. JSON has them all.
const SHOWN: usize = 10;

/// A verdict and what goes with it, in both forms.
pub struct Sheet {
    status: Status,
    pub lines: Vec<String>,
    json: Value,
}

impl Sheet {
    pub fn new(verdict: &str, status: Status) -> Self {
        Self { status, lines: vec![verdict.to_owned()], json: json!({ "verdict": verdict }) }
    }

    /// Says why on standard error. No `thing` exists of up to `ruled_out` of the `unit`.
    pub fn unknown(reason: &Reason, ruled_out: Option<usize>, thing: &str, unit: &str) -> Self {
        report::note(&reason.to_string());
        if let Some(size) = ruled_out.filter(|&size| size > 0) {
            report::note(&format!("there is no {thing} of up to {}", counted(size, unit)));
        }
        let mut sheet = Self::new("unknown", Status::Unknown);
        sheet.set("reason", reason.to_string());
        sheet.set("ruled_out", ruled_out);
        sheet
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.json[key] = value.into();
    }

    /// A line break in a name or a path must not end the comment.
    pub fn comment(&mut self, text: &str) {
        self.lines.push(format!("# {}", output::visible(text)));
    }

    pub fn size(&mut self, database: &Database) {
        if !database.is_smallest {
            report::note("a smaller database was not ruled out");
        }
        self.lines.push(format!("elements: {}", database.elements));
        self.database(database);
    }

    pub fn database(&mut self, database: &Database) {
        self.set("elements", database.elements);
        self.set("smallest", database.is_smallest);
        self.set("database", &database.statements[..]);
    }

    pub fn values(&mut self, values: &[(String, String)]) {
        if !values.is_empty() {
            self.comment(&format!(
                "with: {}",
                values.iter().map(|(variable, value)| format!("{variable} = {value}")).join(", ")
            ));
        }
        self.set("values", Value::from_iter(values.iter().cloned()));
    }

    pub fn change(&mut self, change: &Change) {
        self.set("added", &change.added[..]);
        self.set("removed", &change.removed[..]);
    }

    pub fn breaches(&mut self, breaches: &[Breach]) {
        let breach = |Breach { constraint, faults, .. }: &Breach| json!({ "constraint": constraint.text(), "file": constraint.file(), "line": constraint.line(), "faults": faults });
        self.set("breaches", breaches.iter().map(breach).collect_vec());
    }

    pub fn print(&self, format: Report) -> Outcome<Status> {
        output::print(|out| match format {
            Report::Text => self.lines.iter().try_for_each(|line| writeln!(out, "{line}")),
            Report::Json => writeln!(out, "{:#}", self.json),
        })?;
        Ok(self.status)
    }
}

/// The constraint, and below it where it fails.
pub fn breach_lines(Breach { constraint, faults, .. }: &Breach) -> Vec<String> {
    let fault =
        |fault: &Vec<String>| if let [only] = &fault[..] { only.clone() } else { format!("({})", fault.join(", ")) };
    let mut list = faults.iter().take(SHOWN).map(fault).join(", ");
    if faults.len() > SHOWN {
        list += &format!(" and {} more", faults.len() - SHOWN);
    }
    [format!("breaks: {constraint}")].into_iter().chain((!list.is_empty()).then(|| format!("  at: {list}"))).collect()
}

pub fn counted(count: usize, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}
