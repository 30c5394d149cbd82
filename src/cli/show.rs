//! `arbory show` and `arbory game`.

use arbory::{Notation, View, solve_game};

use super::arguments::{Drawing, Game, Show};
use super::findings::counted;
use super::{Outcome, Status, fail, limits, load, output, refuse, report};

pub fn run(Show { stage, query, format, max_states, common }: &Show) -> Outcome<Status> {
    if *format == Drawing::Pgsolver && *stage != View::Game {
        return Err(refuse("only `show game` can be written for PGSolver"));
    }
    if stage.needs_query() && query.text.is_none() && query.path.is_none() {
        return Err(refuse(format!("`show {}` needs a query: give -e TEXT or -q FILE", stage.name())));
    }
    let topic = query.topic()?;
    let mut reasoner = load(common)?;
    let diagram = reasoner.show(*stage, topic, max_states.get());
    report::warnings(&reasoner.take_warnings());
    let diagram = diagram.map_err(fail)?;
    let (notation, diagram) = match format {
        Drawing::Text => (Notation::Text, diagram),
        Drawing::Dot => (Notation::Dot, diagram),
        Drawing::Svg => (Notation::Svg, diagram.drawable()),
        Drawing::Json => (Notation::Json, diagram),
        Drawing::Pgsolver => (Notation::PgSolver, diagram),
    };
    output::print(|out| diagram.write(notation, out))?;
    if let Some(cut) = diagram.omission() {
        report::note(&format!("the stage is {cut}; see --max-states"));
    }
    Ok(Status::Yes)
}

pub fn game(Game { file, bounds }: &Game) -> Outcome<Status> {
    let solution = solve_game(super::file(file), &limits(bounds)).map_err(fail)?;
    output::print(|out| write!(out, "{solution}"))?;
    let (all, even) = (solution.nodes().len(), solution.nodes().filter(|&(_, is_even, _)| is_even).count());
    report::note(&format!(
        "Even (0) wins {} and Odd (1) wins {}; both strategies are verified",
        counted(even, "node"),
        all - even
    ));
    Ok(Status::Yes)
}
