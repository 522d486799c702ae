//! Says in the user's words why a proof could not be finished, and what to change.

use crate::reformulate::Block;
use crate::search::{Context, Doubt, Span, widest_span};
use crate::tolerance::FAR;

pub(super) fn explain_doubt(context: &Context) -> String {
    match context.doubt() {
        Some(Doubt::TooWideForScip(span)) => format!("SCIP's bound is not trusted, since {}", describe(span)),
        Some(Doubt::Direction) => {
            "The objective may have no finite optimum: an LP was unbounded, but along no direction \
                                   that passes the checks. Give the variables finite bounds."
                .to_owned()
        }
        Some(Doubt::ScipFailed) => format!("SCIP ran into numerical trouble. {}", likeliest_cause(context)),
        None => format!("The LPs were too inexact to prove a better bound. {}", likeliest_cause(context)),
    }
}

fn likeliest_cause(context: &Context) -> String {
    let (problem, program) = (context.problem, &context.problem.program);
    let range = |column| context.reach().of(&context.skeleton, column);
    if let Some((block, sample)) = problem.blocks.iter().find_map(|block| Some((block, wild_sample(block)?))) {
        return format!("Sample {sample} of {} lies far outside the rest. Correct it, or cap its values.", block.name);
    }
    if let Some(span) = widest_span(program, range, 0.0).filter(|span| span.ratio > FAR) {
        return format!("Most likely that is since {}", describe(&span));
    }
    match (0..problem.declared).find(|&column| range(column).magnitude() > FAR) {
        Some(column) => format!(
            "Nothing keeps {} near the size of the data. Give it realistic bounds.",
            program.columns[column].name
        ),
        None => "A wider gap may help, or a radius that is 0 or not tiny.".to_owned(),
    }
}

fn wild_sample(block: &Block) -> Option<usize> {
    let is_wild = |sample: &usize| {
        let mut numbers = block.conditions.iter().flat_map(|c| c.loads(*sample).iter().chain([&c.offsets[*sample]]));
        numbers.any(|number| number.abs() > FAR)
    };
    (0..block.samples).find(is_wild)
}

fn describe(Span { row, largest, smallest, ratio }: &Span) -> String {
    match row {
        None => format!(
            "the cost of {largest} is {ratio:.0e} times that of {smallest}, for values of their likely sizes. Lower that \
             cost to what it really is, or replace it by a constraint."
        ),
        Some(row) => format!(
            "in {row} the term in {largest} is {ratio:.0e} times that in {smallest}, for values of their likely sizes. \
             Use a smaller big-M, or give {smallest} realistic bounds."
        ),
    }
}
