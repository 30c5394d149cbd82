//! `arbory plan`: a step a line. Every other line is a comment.

use arbory::{Finding, Input, Task};

use super::arguments::Plan;
use super::findings::Sheet;
use super::{Outcome, Status, expect_file, fail, load_with, report};

pub fn run(arguments: &Plan) -> Outcome<Status> {
    let Plan { db, from_some, from_all, goal, fresh, max_steps, keep_constraints, max_size, format, common } =
        arguments;
    let task = match (from_some, from_all, *max_steps) {
        (Some(pre), _, Some(steps)) => Task::from_some(pre, goal, steps),
        (_, Some(pre), Some(steps)) => Task::from_all(pre, goal, steps),
        _ => max_steps.iter().copied().fold(Task::from_database(goal, fresh.unwrap_or(0)), Task::max_steps),
    };
    db.iter().try_for_each(|path| expect_file(path))?;
    let mut reasoner =
        load_with(common, *max_size, |loader| db.iter().fold(loader, |it, db| it.database(Input::file(db))))?;
    let finding = reasoner.plan(&task.keep_constraints(*keep_constraints));
    report::warnings(&reasoner.take_warnings());
    let sheet = match finding.map_err(fail)? {
        Finding::None => Sheet::new("no plan", Status::No),
        Finding::Found(plan) => found(&plan),
        Finding::Unknown { reason, ruled_out, .. } => Sheet::unknown(&reason, ruled_out, "plan", "step"),
    };
    sheet.print(*format)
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
