//! `arbory plan`: a step a line. Every other line is a comment.

use std::path::Path;

use arbory::{Error, Finding, Pddl, Reasoner, Task};

use super::arguments::Plan;
use super::findings::Sheet;
use super::{Outcome, Status, expect_file, fail, load_with, output, report};

pub fn run(arguments: &Plan) -> Outcome<Status> {
    let Plan { db, domain, problem, optimal, replay, max_size, format, common, .. } = arguments;
    [db, domain, problem, replay].into_iter().flatten().try_for_each(|path| expect_file(path))?;
    let mut reasoner =
        load_with(common, *max_size, |loader| db.iter().fold(loader, |it, db| it.database(super::file(db))))?;
    let pddl = pddl_task(domain.as_deref(), problem.as_deref());
    let sheet = match (pddl, replay) {
        (Some(pddl), Some(plan)) => replayed(&mut reasoner, pddl, plan),
        (Some(pddl), None) => reasoner.plan_pddl(pddl, *optimal).map(verdict),
        (None, _) => reasoner.plan(&task(arguments)).map(verdict),
    };
    report::warnings(&reasoner.take_warnings());
    sheet.map_err(fail)?.print(*format)
}

pub fn pddl_task(domain: Option<&Path>, problem: Option<&Path>) -> Option<Pddl> {
    Some(Pddl::new(super::file(domain?), super::file(problem?)))
}

fn task(Plan { from_some, from_all, goal, fresh, max_steps, keep_constraints, .. }: &Plan) -> Task {
    let goal = goal.as_deref().unwrap_or_default();
    let task = match (from_some, from_all, *max_steps) {
        (Some(pre), _, Some(steps)) => Task::from_some(pre, goal, steps),
        (_, Some(pre), Some(steps)) => Task::from_all(pre, goal, steps),
        _ => max_steps.iter().copied().fold(Task::from_database(goal, fresh.unwrap_or(0)), Task::max_steps),
    };
    task.keep_constraints(*keep_constraints)
}

fn verdict(finding: Finding<arbory::Plan>) -> Sheet {
    match finding {
        Finding::None => Sheet::new("no plan", Status::No),
        Finding::Found(plan) => found(&plan),
        Finding::Unknown { reason, ruled_out, .. } => Sheet::unknown(&reason, ruled_out, "plan", "step"),
    }
}

fn replayed(reasoner: &mut Reasoner, task: Pddl, plan: &Path) -> Result<Sheet, Error> {
    match reasoner.replay_pddl(task, super::file(plan)) {
        Ok(None) => Ok(Sheet::new("valid", Status::Yes)),
        Ok(Some(flaw)) => {
            let mut sheet = Sheet::new("invalid", Status::No);
            sheet.lines.push(output::visible(&flaw.reason).into_owned());
            sheet.set("taken", flaw.taken);
            sheet.set("reason", flaw.reason);
            Ok(sheet)
        }
        Err(Error::Unfinished(reason)) => Ok(Sheet::unknown(&reason, None, "", "")),
        Err(error) => Err(error),
    }
}

fn found(plan: &arbory::Plan) -> Sheet {
    let mut sheet = Sheet::new("plan", Status::Yes);
    sheet.lines.extend_from_slice(&plan.steps);
    sheet.set("steps", &plan.steps[..]);
    sheet.values(&plan.values);
    if !plan.fresh.is_empty() {
        sheet.comment(&format!("fresh: {}", plan.fresh.join(", ")));
    }
    sheet.set("fresh", &plan.fresh[..]);
    if let Some(start) = &plan.start {
        sheet.comment("from this database:");
        start.statements.iter().for_each(|statement| sheet.comment(&format!("  {statement}")));
        sheet.database(start);
    }
    sheet
}
