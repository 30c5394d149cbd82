//! The grammar of the command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use arbory::Shortcut;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgGroup, Args, Parser, Subcommand, ValueEnum};

const EXIT_STATUSES: &str = "\
Exit status:
  0  yes, or a table
  1  no: inconsistent, false, not entailed, invalid, violated, no plan
  2  bad input or usage
  3  unknown
  4  query or classify met an inconsistent knowledge base";

const MAX_SIZE: &str = "Search all databases of up to N elements, and no larger [default: what a fixed effort reaches]";

const NOT_FOR_PDDL: [&str; 5] = ["goal", "fresh", "max_steps", "keep_constraints", "max_size"];
const NO_DOMAIN: [&str; 3] = ["db", "from_some", "from_all"];

#[derive(Parser)]
#[command(version, about, after_help = EXIT_STATUSES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Tell whether a knowledge base is consistent
    #[command(after_help = "Example:\n  arbory check ontology.owl data.ttl")]
    Check(Check),
    /// Print the certain answers of queries
    #[command(after_help = "Example:\n  arbory query family.kb -e 'q(?x) :- parent+(?x, ?y), Deity(?y)'")]
    Query(Query),
    /// Tell whether the axioms and facts of a goal follow from a knowledge base
    #[command(after_help = "Example:\n  arbory entails ontology.owl --goal expected.ttl")]
    Entails(Entails),
    /// Print the hierarchy of the classes
    #[command(after_help = "Example:\n  arbory classify ontology.owl --format owl > inferred.ofn")]
    Classify(Classify),
    /// Run actions on a database, or validate it
    #[command(after_help = "Example:\n  arbory apply projects.kb --db staff.ttl --run 'finish(p1)' --out new.ttl")]
    Apply(Apply),
    /// Prove that actions keep the constraints of every database, or print a smallest one that they spoil
    #[command(after_help = "Example:\n  arbory verify projects.kb --action finish")]
    Verify(Verify),
    /// Print a shortest sequence of actions that reaches a goal
    #[command(
        after_help = "Example:\n  arbory plan projects.kb --db staff.kb --goal 'not ActivePrj(p1), Empl(e1)'\n  \
                            arbory plan ontology.owl --domain domain.pddl --problem problem.pddl"
    )]
    Plan(Plan),
    /// Rewrite a Horn ontology to Datalog for a query, or to standard PDDL for a planning task
    #[command(
        after_help = "Example:\n  arbory rewrite ontology.owl data.nt -q question.rq --to datalog --facts | clingo"
    )]
    Rewrite(Rewrite),
}

/// What every command takes.
#[derive(Args)]
pub struct Common {
    /// OWL in any syntax, RDF data or .kb text, gzipped or not; the files are merged
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Refuse an axiom outside the logic, instead of warning of it
    #[arg(long)]
    pub strict: bool,
    /// Go on without the imports that are not found
    #[arg(long)]
    pub ignore_imports: bool,
    /// Take different names to denote different individuals
    #[arg(long)]
    pub unique_names: bool,
    /// Answer `unknown` once the command has run this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` once the process holds this much memory, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = bytes, allow_negative_numbers = true)]
    pub memory: Option<u64>,
    /// Let this many threads work at once; the output is the same for any number [default: the available cores]
    #[arg(long, value_name = "N", value_parser = threads, allow_negative_numbers = true)]
    pub threads: Option<NonZeroUsize>,
    /// Switch these shortcuts off, which changes the time and never an answer
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = shortcuts())]
    pub without: Vec<&'static [Shortcut]>,
    /// Print the size and time of each stage on standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
pub struct Check {
    /// Count only finite models, and print a smallest one
    #[arg(long)]
    pub finite: bool,
    #[arg(long, value_name = "N", help = MAX_SIZE, requires = "finite")]
    pub max_size: Option<usize>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(group(ArgGroup::new("queries").required(true).multiple(true)))]
pub struct Query {
    /// A query, as a rule or in SPARQL; may be repeated
    #[arg(short = 'e', long = "expression", value_name = "TEXT", group = "queries")]
    pub texts: Vec<String>,
    /// A file that holds a query; may be repeated
    #[arg(short = 'q', long = "query", value_name = "FILE", group = "queries")]
    pub paths: Vec<PathBuf>,
    /// How to write the results [default: table on a terminal, else tsv]
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Style>,
    /// Write the result of each -q FILE to DIR/<stem>.<format>
    #[arg(long, value_name = "DIR", requires = "paths")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Entails {
    /// What should follow, in any syntax; its blank nodes are existential
    #[arg(long, value_name = "FILE")]
    pub goal: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Classify {
    /// Also give the most specific classes of each individual
    #[arg(long)]
    pub individuals: bool,
    /// How to write the hierarchy [default: tree on a terminal, else tsv]
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Layout>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Apply {
    /// The database: facts, as .kb text or RDF
    #[arg(long, value_name = "FILE")]
    pub db: PathBuf,
    /// The calls to run, such as 'hire(ann, p1); finish(p2)' [default: only validate]
    #[arg(long, value_name = "CALLS")]
    pub run: Option<String>,
    /// Write the new database to this file; .ttl, .nt and .rdf choose a syntax of RDF
    #[arg(long, value_name = "FILE", requires = "run")]
    pub out: Option<PathBuf>,
    /// Replace the database by the new one, if that is valid
    #[arg(long, requires = "run", conflicts_with = "out")]
    pub in_place: bool,
    /// How to write the report
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    pub format: Report,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Verify {
    /// Verify only this action [default: each]
    #[arg(long, value_name = "NAME", conflicts_with = "run")]
    pub action: Option<String>,
    /// Verify this sequence of calls, such as 'unlock(?d); open(?d)'
    #[arg(long, value_name = "CALLS")]
    pub run: Option<String>,
    /// Assume this of the database before, beside the constraints
    #[arg(long, value_name = "FORMULA")]
    pub pre: Option<String>,
    /// What must hold afterwards [default: the constraints]
    #[arg(long, value_name = "FORMULA")]
    pub post: Option<String>,
    /// Also print the weakest precondition
    #[arg(long)]
    pub show_precondition: bool,
    #[arg(long, value_name = "N", help = MAX_SIZE)]
    pub max_size: Option<usize>,
    /// Also write a counterexample to this file, as a database for `apply`
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// How to write the result
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    pub format: Report,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(group(ArgGroup::new("start").required(true)), mut_arg("files", optional_beside_domain))]
pub struct Plan {
    /// Start from this database
    #[arg(long, value_name = "FILE", group = "start")]
    pub db: Option<PathBuf>,
    /// Start from some valid database that meets this formula, and print it
    #[arg(long, value_name = "FORMULA", group = "start", requires = "max_steps")]
    pub from_some: Option<String>,
    /// Find one plan for every valid database that meets this formula
    #[arg(long, value_name = "FORMULA", group = "start", requires = "max_steps")]
    pub from_all: Option<String>,
    /// What must hold at the end
    #[arg(long, value_name = "FORMULA", required_unless_present = "domain")]
    pub goal: Option<String>,
    /// Plan in this PDDL domain, with the files as its ontology
    #[arg(long, value_name = "FILE", group = "start", requires = "problem", conflicts_with_all = NOT_FOR_PDDL)]
    pub domain: Option<PathBuf>,
    /// The PDDL problem
    #[arg(long, value_name = "FILE", conflicts_with_all = NO_DOMAIN)]
    pub problem: Option<PathBuf>,
    /// Find a shortest plan for the PDDL problem; the other kinds of plan always are
    #[arg(long)]
    pub optimal: bool,
    /// Do not plan, but tell whether this is a plan for the PDDL problem
    #[arg(long, value_name = "FILE", conflicts_with_all = NO_DOMAIN, conflicts_with = "optimal")]
    pub replay: Option<PathBuf>,
    /// Let the database gain up to K elements [default: 0]
    #[arg(long, value_name = "K", conflicts_with_all = ["from_some", "from_all"])]
    pub fresh: Option<usize>,
    /// Admit no plan of more than K steps
    #[arg(long, value_name = "K")]
    pub max_steps: Option<usize>,
    /// Admit only plans whose every state meets the constraints
    #[arg(long)]
    pub keep_constraints: bool,
    #[arg(long, value_name = "N", help = MAX_SIZE, conflicts_with = "db")]
    pub max_size: Option<usize>,
    /// How to write the result
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    pub format: Report,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(mut_arg("files", optional_beside_domain))]
pub struct Rewrite {
    /// What to write
    #[arg(long, value_enum, ignore_case = true)]
    pub to: Target,
    /// The query, as a rule or in SPARQL
    #[arg(short = 'e', long = "expression", value_name = "TEXT", conflicts_with = "path")]
    pub text: Option<String>,
    /// A file that holds the query
    #[arg(short = 'q', long = "query", value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// The engine that will run the Datalog
    #[arg(long, value_enum, ignore_case = true, default_value = "clingo")]
    pub dialect: Engine,
    /// Write the facts of the files, as the Datalog program reads them
    #[arg(long)]
    pub facts: bool,
    /// The PDDL domain
    #[arg(long, value_name = "FILE", requires = "problem", conflicts_with_all = ["text", "path", "dialect", "facts"])]
    pub domain: Option<PathBuf>,
    /// The PDDL problem
    #[arg(long, value_name = "FILE", requires = "domain")]
    pub problem: Option<PathBuf>,
    /// Write files in this folder [default: Datalog goes to standard output]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Target {
    Datalog,
    Pddl,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Clingo,
    Souffle,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Report {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Layout {
    Tree,
    Tsv,
    Owl,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Style {
    Table,
    Tsv,
    Csv,
    Json,
    Xml,
}

/// A PDDL task needs no ontology.
fn optional_beside_domain(files: Arg) -> Arg {
    files.required(false).required_unless_present("domain")
}

/// The shortcut of a name, or all of them.
fn shortcuts() -> impl TypedValueParser<Value = &'static [Shortcut]> {
    let names = Shortcut::ALL.iter().map(|shortcut| shortcut.name()).chain(["all"]);
    let named = |name: String| Shortcut::ALL.iter().find(|shortcut| shortcut.name() == name);
    PossibleValuesParser::new(names).map(move |name| named(name).map_or(Shortcut::ALL, std::slice::from_ref))
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.trim().parse().map_err(|_| "expected a whole number above 0")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = positive(text).ok_or("expected a number of seconds above 0, such as 30 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size above 0, such as 500M or 2G";
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 1,
        "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        "T" | "TB" | "TIB" => 4,
        _ => return Err(EXPECTED),
    };
    Ok((positive(number).ok_or(EXPECTED)? * 1024_f64.powi(power)) as u64)
}

fn positive(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|&number| number > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_count_in_powers_of_1024() {
        for (text, size) in [("4096", 4096), ("2k", 2048), ("300 MB", 300 << 20), ("1.5GiB", 3 << 29), ("1T", 1 << 40)]
        {
            assert_eq!(bytes(text), Ok(size));
        }
        for text in ["", "G", "0", "-1M", "5X", "5é", "NaN", "1,5G"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_timeout_is_a_positive_number() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("1e300"), Ok(Duration::MAX));
        for text in ["", "0", "-1", "NaN", "soon"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }
}
