//! `arbory rewrite`: a Horn ontology for a Datalog engine or a classical planner.

use arbory::{Dialect, Export, Input};

use super::arguments::{Engine, Rewrite, Target};
use super::plan::pddl_task;
use super::{Outcome, Status, expect_file, fail, load, output, refuse, report};

pub fn run(arguments: &Rewrite) -> Outcome<Status> {
    let Rewrite { to, text, path, dialect, facts, domain, problem, out, common } = arguments;
    let others = [path, domain, problem].into_iter().flatten();
    others.clone().try_for_each(|path| expect_file(path))?;
    let query = text.as_ref().map(|text| Input::text("<query>", text)).or_else(|| path.as_ref().map(super::file));
    let task = pddl_task(domain.as_deref(), problem.as_deref());
    let dialect = if *dialect == Engine::Souffle { Dialect::Souffle } else { Dialect::Clingo };
    match to {
        Target::Pddl if task.is_none() || out.is_none() => {
            return Err(refuse("--to pddl needs --domain, --problem and --out"));
        }
        Target::Datalog if query.is_none() && !facts => {
            return Err(refuse("--to datalog needs a query, --facts or both"));
        }
        Target::Datalog if *facts && dialect == Dialect::Souffle && out.is_none() => {
            return Err(refuse("Soufflé reads its facts from a folder, so --facts needs --out"));
        }
        Target::Pddl | Target::Datalog => {}
    }

    let mut reasoner = load(common)?;
    let mut files = Vec::new();
    let outcome = (|| {
        files.extend(task.map(|task| reasoner.rewrite_pddl(task)).transpose()?.into_iter().flatten());
        files.extend(query.map(|query| reasoner.rewrite(query, dialect)).transpose()?);
        facts.then(|| reasoner.export_facts(dialect)).transpose().map(|facts| files.extend(facts.into_iter().flatten()))
    })();
    report::warnings(&reasoner.take_warnings());
    outcome.map_err(fail)?;
    let has = |what| *to == Target::Datalog && reasoner.stats().size(what).is_some_and(|count| count > 0);
    if !facts && has("facts") {
        report::note("the program has none of the facts in the files; --facts exports them");
    } else if text.is_none() && path.is_none() && has("axioms") {
        report::note(
            "axioms, and assertions of expressions or negations, are no facts; a program must be written from them",
        );
    }

    let Some(folder) = out else {
        output::print(|out| files.iter().try_for_each(|file| out.write_all(file.text.as_bytes())))?;
        return Ok(Status::Yes);
    };
    files.iter().try_for_each(|file| {
        output::expect_no_input(&folder.join(&file.name), common.files.iter().chain(others.clone()), "--out")
    })?;
    output::create_folder(folder)?;
    files.iter().try_for_each(|Export { name, text, .. }| {
        output::save(&folder.join(name), |out| out.write_all(text.as_bytes()))
    })?;
    Ok(Status::Yes)
}
