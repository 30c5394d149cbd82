//! Runs arbory beside other reasoners, checks every answer, and reports time and memory. See `docs/benchmarks.md`.

mod answer;
mod change;
mod convert;
mod corpus;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../families.rs"]
mod families;
mod headlines;
mod measure;
mod plot;
mod process;
mod systems;
mod table;
mod tptp;
mod work;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use measure::{Outcome, Row};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Run arbory beside other reasoners, check every answer, and report time and peak memory
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench compare --")]
struct Options {
    /// Run only the work whose name contains one of these, such as `lubm` or `classify/galen`
    filter: Vec<String>,
    /// The folder that holds lubm/, uobm/, ontologies/, modal/ and ekab/
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// The binary to measure
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_arbory"))]
    arbory: PathBuf,
    /// The Python that has the packages of the peers
    #[arg(long, value_name = "PATH", default_value = "python3")]
    python: PathBuf,
    /// Leave a peer out
    #[arg(long, value_name = "PEER", value_delimiter = ',', ignore_case = true, value_parser = systems::peer_names())]
    skip: Vec<String>,
    /// The time limit of one process
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// How often to run each process. The median counts
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    /// The size of the graph for path queries
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    edges: usize,
    /// The folder for results.md and results.svg
    #[arg(long, value_name = "DIR", default_value = "target/compare")]
    out: PathBuf,
    /// Passed by `cargo bench`, and not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    if !options.bench {
        return ExitCode::SUCCESS;
    }
    match compare(&options) {
        Ok(rows) if rows.iter().any(|row| matches!(row.outcomes[0], Outcome::Wrong(_) | Outcome::Failed(_))) => {
            eprintln!("error: arbory failed or gave a wrong answer");
            ExitCode::FAILURE
        }
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn compare(options: &Options) -> Result<Vec<Row>> {
    process::check_tools()?;
    let mut notes = Vec::new();
    let mut works = work::list(options.corpus.as_deref(), options.edges, &mut notes)?;
    works.retain(|work| options.filter.is_empty() || options.filter.iter().any(|part| work.name.contains(part)));
    if works.is_empty() {
        return Err(format!("no work has a name that contains `{}`", options.filter.join("` or `")).into());
    }
    fs::create_dir_all(&options.out).map_err(|error| format!("{}: {error}", options.out.display()))?;
    let drivers = tempfile::tempdir()?;
    let systems = systems::find(options, drivers.path(), &mut notes)?;
    notes.iter().for_each(|note| eprintln!("{note}"));

    let names: Vec<_> = systems.iter().map(|(name, _)| *name).collect();
    let mut rows = Vec::new();
    for work in &works {
        rows.push(measure::row(work, &systems, options).map_err(|error| format!("{}: {error}", work.name))?);
        // Written after each row, so that an interrupted run leaves what it has measured.
        fs::write(options.out.join("results.md"), table::markdown(&names, &rows, &notes, options))?;
        fs::write(options.out.join("results.svg"), plot::svg(&names, &rows))?;
    }
    print!("{}", table::markdown(&names, &rows, &notes, options));
    eprintln!("Wrote results.md and results.svg in {}", options.out.display());
    Ok(rows)
}
