//! The grammar of the command line.

use std::net::IpAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use arbory::{Input, Shortcut, Topic, View};
use clap::{Arg, ArgGroup, Args, Parser, Subcommand, ValueEnum};

use super::values::{address, bytes, positive_count, seconds, shortcuts, views};
use super::{Outcome, expect_file, file};

const EXIT_STATUSES: &str = "\
Exit status:
  0  yes, or a table
  1  no: inconsistent, false, not entailed, invalid, violated, no plan
  2  bad input or usage
  3  unknown
  4  query or classify met an inconsistent knowledge base";

const MAX_SIZE: &str = "Search all databases of up to N elements, and no larger [default: what a fixed effort reaches]";

const NAMED_ONLY: &str = "Bind every variable and blank node of a query to a name, as the W3C's entailment regime does";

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
                            arbory plan ontology.kb --domain domain.pddl --problem problem.pddl"
    )]
    Plan(Plan),
    /// Rewrite a Horn ontology to Datalog for a query, or to standard PDDL for a planning task
    #[command(
        after_help = "Example:\n  arbory rewrite ontology.owl data.nt -q question.rq --to datalog --facts | clingo"
    )]
    Rewrite(Rewrite),
    /// Check a model that --model has written, with code that shares nothing with the search
    #[command(after_help = "Example:\n  arbory certify family.kb -e 'q() :- Deity(perseus)' --model model.json")]
    Certify(Certify),
    /// Print a stage of the pipeline: an automaton, the game or the strategy
    #[command(after_help = "Example:\n  arbory show game family.kb -e 'q() :- Deity(?x)' --format svg > game.svg")]
    Show(Show),
    /// Solve and verify a parity game in the format of PGSolver
    #[command(after_help = "Example:\n  arbory game game.pg")]
    Game(Game),
    /// Serve a SPARQL endpoint, and the workbench, a page for trying things out and for teaching
    #[command(after_help = "Example:\n  arbory serve family.kb")]
    Serve(Serve),
    /// Print the script with which a shell completes commands and options
    #[command(after_help = "Example:\n  arbory completions bash > arbory.bash")]
    Completions {
        /// The shell
        #[arg(value_enum, ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

/// What every command takes.
#[derive(Args)]
pub struct Common {
    /// OWL in any syntax, RDF data or .kb text, gzipped or not, a folder, or - for standard input; all are merged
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
    #[command(flatten)]
    pub bounds: Bounds,
    /// Let this many threads work at once; the output is the same for any number [default: the available cores]
    #[arg(long, value_name = "N", value_parser = positive_count, allow_negative_numbers = true)]
    pub threads: Option<NonZeroUsize>,
    /// Switch these shortcuts off, which changes the time and never an answer
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = shortcuts())]
    pub without: Vec<&'static [Shortcut]>,
    /// Print the size and time of each stage on standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args, Clone)]
pub struct Bounds {
    /// Answer `unknown` once the command has run this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` once the process holds this much memory, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = bytes, allow_negative_numbers = true)]
    pub memory: Option<u64>,
}

const MOST_EXPLANATIONS: &str = "Explain at most N rows, classes or statements of a goal";

#[derive(Args, Clone)]
pub struct Evidence {
    /// Also print why: a minimal set of statements and the walks of a match, or a model
    #[arg(long)]
    pub explain: bool,
    #[arg(long, value_name = "N", default_value_t = 10, help = MOST_EXPLANATIONS)]
    pub max_explanations: usize,
    /// Write the model that shows the result; the ending .json, .dot or .svg chooses the format
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
}

/// A query, if there is one.
#[derive(Args)]
pub struct OneQuery {
    /// The query, as a rule or in SPARQL
    #[arg(short = 'e', long = "expression", value_name = "TEXT", group = "queries")]
    pub text: Option<String>,
    /// A file that holds the query
    #[arg(short = 'q', long = "query", value_name = "FILE", group = "queries")]
    pub path: Option<PathBuf>,
    /// Ask about this row only, such as 'ann, 42' or '?x = ann, ?y = 42'
    #[arg(long, visible_alias = "why-not", value_name = "ROW", requires = "queries", allow_negative_numbers = true)]
    pub row: Option<String>,
}

impl OneQuery {
    pub(super) fn topic(&self) -> Outcome<Topic> {
        self.path.iter().try_for_each(|path| expect_file(path))?;
        let query = self.text.as_ref().map(|text| Input::text("<query>", text)).or(self.path.as_ref().map(file));
        Ok(match (query, &self.row) {
            (Some(query), Some(row)) => Topic::row(query, row),
            (Some(query), None) => Topic::query(query),
            (None, _) => Topic::consistency(),
        })
    }
}

#[derive(Args)]
pub struct Check {
    /// Count only finite models, and print a smallest one
    #[arg(long, conflicts_with_all = ["explain", "model"])]
    pub finite: bool,
    #[arg(long, value_name = "N", help = MAX_SIZE, requires = "finite")]
    pub max_size: Option<usize>,
    #[command(flatten)]
    pub evidence: Evidence,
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
    /// Tell whether this row is an answer, and why or why not: 'ann, 42' or '?x = ann, ?y = 42'
    #[arg(long, visible_alias = "why", value_name = "ROW", allow_negative_numbers = true)]
    pub why_not: Option<String>,
    #[arg(long, help = NAMED_ONLY, conflicts_with_all = ["explain", "model", "why_not"])]
    pub named_only: bool,
    #[command(flatten)]
    pub evidence: Evidence,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Entails {
    /// What should follow, in any syntax; its blank nodes are existential
    #[arg(long, value_name = "FILE")]
    pub goal: PathBuf,
    #[command(flatten)]
    pub evidence: Evidence,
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
    /// Also print why each unsatisfiable class is so
    #[arg(long)]
    pub explain: bool,
    #[arg(long, value_name = "N", default_value_t = 10, help = MOST_EXPLANATIONS)]
    pub max_explanations: usize,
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

#[derive(Args)]
pub struct Certify {
    /// The model, as JSON
    #[arg(long, value_name = "FILE")]
    pub model: PathBuf,
    #[command(flatten)]
    pub query: OneQuery,
    /// A goal of `entails`, which must be false in the model
    #[arg(long, value_name = "FILE", conflicts_with = "queries")]
    pub goal: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Show {
    /// What to show
    #[arg(value_parser = views())]
    pub stage: View,
    #[command(flatten)]
    pub query: OneQuery,
    /// How to write it
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    pub format: Drawing,
    /// Cut the stage after this many states
    #[arg(long, value_name = "N", default_value = "200", value_parser = positive_count, allow_negative_numbers = true)]
    pub max_states: NonZeroUsize,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Game {
    /// The game, gzipped or not
    pub file: PathBuf,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
#[command(
    mut_arg("files", |files| files.required(false)),
    mut_arg("timeout", |it| it.help("The time that one request may take [default: 20]")),
    mut_arg("memory", |it| it.help("The memory that one request may take [default: 1G]"))
)]
pub struct Serve {
    /// Listen on this address
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", value_parser = address)]
    pub host: IpAddr,
    /// Listen on this port; 0 takes any that is free
    #[arg(long, default_value_t = 8710)]
    pub port: u16,
    /// Also answer to this host name; may be repeated
    #[arg(long, value_name = "NAME")]
    pub allow_host: Vec<String>,
    #[arg(long, help = NAMED_ONLY)]
    pub named_only: bool,
    /// Be the process for one request
    #[arg(long, hide = true)]
    pub worker: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Drawing {
    Text,
    Dot,
    Svg,
    Json,
    Pgsolver,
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
