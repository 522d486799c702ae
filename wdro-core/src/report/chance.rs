//! A report's sections on the chance constraints.

use super::html::ROWS;
use super::page::{Cell, Page, foremost, four_digits, percent};
use crate::ambiguity::Certificate;
use crate::data::ranked;
use crate::explain::{ExplainedSample, Explanation};
use crate::solve::Solution;

/// So many chance constraints get a section of their own.
const SECTIONS: usize = 6;
/// Rows of each table within a section.
const SECTION_ROWS: usize = 25;
const QUANTILES: [f64; 8] = [0.0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 1.0];

impl Solution {
    pub(super) fn report_chances(&self, page: &mut Page) {
        let count = self.certificates.len();
        let has_room = |at: usize| self.certificates[at].worst_case_violation() < 0.999 * self.certificates[at].risk();
        let detailed = foremost(count, SECTIONS, has_room);
        if count > 1 {
            page.heading(2, "Chance constraints");
            let row = |position: usize| {
                let own = &self.certificates[position];
                let shares = [own.risk(), own.worst_case_violation(), own.empirical_violation()].map(Cell::share);
                [Cell::Code(self.model.chances[position].label.name.clone())].into_iter().chain(shares).collect()
            };
            let headers = ["Chance constraint", "Risk allowed", "Worst-case violation", "On the samples"];
            page.table(&headers, foremost(count, ROWS, has_room).into_iter().map(row));
            page.abridgement(ROWS, count, "chance constraints. Those that use all their risk were taken first");
            page.abridgement(detailed.len(), count, "chance constraints have a section below");
        }
        detailed.into_iter().for_each(|position| self.report_chance(page, position));
    }

    fn report_chance(&self, page: &mut Page, position: usize) {
        let (chance, certificate) = (&self.model.chances[position], &self.certificates[position]);
        page.heading(2, &format!("Chance constraint: {}", chance.label.name));
        page.paragraph(&format!("Certified in closed form over {}.", certificate.ball));
        if chance.shares_its_risk() {
            page.paragraph("Each condition gets an equal share of the risk, so this is safe but may be conservative.");
        }
        if let Some(cause) = self.why_support_is_ignored(position) {
            page.paragraph(&format!(
                "The declared support is not used in full, so this is safe but may be conservative. Mass may leave it, since {cause}."
            ));
        }
        let mut facts = vec![
            ("Risk allowed", Cell::share(certificate.risk())),
            ("Worst-case violation", Cell::share(certificate.worst_case_violation())),
            ("Violation on the samples", Cell::share(certificate.empirical_violation())),
        ];
        if certificate.radius() > 0.0 && self.examine_in_full(position).is_ok() {
            facts.extend(certificate.largest_radius().map(|radius| ("Largest radius withstood", Cell::number(radius))));
        }
        // A finite difference has no more than four digits.
        let price = self.price_of_radius(position, chance.label.origin.caller);
        facts.extend(price.map(|price| ("Objective per unit of radius", Cell::number(four_digits(price)))));
        page.facts(facts);

        let Ok(explanation) = self.explanation(position) else {
            return page.note("The report was stopped before it came to this constraint's conditions and samples.");
        };
        conditions(page, &explanation);
        let count = certificate.slacks().len();
        let (given_up, near) = (explanation.given_up(), explanation.nearly_unsafe());
        page.heading(3, &format!("Samples given up: {} of {count}", given_up.len()));
        samples(page, given_up, &explanation, "Breaks worst");
        page.heading(3, &format!("Samples nearly unsafe: {} of {count}", near.len()));
        page.note("These are safe, but lie on the boundary or are carried to it in the worst case.");
        samples(page, near, &explanation, "Nearest to breaking");
        slacks(page, certificate);
        #[cfg(feature = "plot")]
        super::figures::draw(page, certificate, &explanation);
        #[cfg(not(feature = "plot"))]
        page.note("There are no figures, because wdro was built without its feature “plot”.");
    }
}

fn conditions(page: &mut Page, explanation: &Explanation) {
    let all = explanation.conditions();
    let binding = all.iter().filter(|condition| condition.binds()).count();
    page.heading(3, &format!("Conditions binding: {binding} of {}", all.len()));
    page.note("A condition binds if the constraint would fail were it any tighter.");
    let shown = foremost(all.len(), SECTION_ROWS, |at| (!all[at].binds(), all[at].broken_by() == 0));
    let row = |&at: &usize| {
        let binds = Cell::Words(if all[at].binds() { "yes" } else { "no" }.to_owned());
        vec![Cell::Code(all[at].text().to_owned()), binds, Cell::Number(all[at].broken_by().to_string())]
    };
    page.table(&["Condition", "Binds", "Samples that break it"], shown.iter().map(row));
    page.abridgement(shown.len(), all.len(), "conditions. Those that bind were taken first");
}

fn samples(page: &mut Page, samples: &[ExplainedSample], explanation: &Explanation, relation: &str) {
    let conditions = explanation.conditions();
    let row = |sample: &ExplainedSample| {
        let mut cells = vec![Cell::Words(sample.label().to_owned()), Cell::number(sample.slack())];
        cells.extend((conditions.len() > 1).then(|| Cell::Code(conditions[sample.condition()].text().to_owned())));
        cells
    };
    page.table(&["Sample", "Slack", relation], samples.iter().take(SECTION_ROWS).map(row));
    page.abridgement(SECTION_ROWS, samples.len(), "samples, those with the least slack");
}

fn slacks(page: &mut Page, certificate: &Certificate) {
    page.heading(3, "Distribution of the slack");
    let norm = &certificate.ball.ground;
    page.note(&format!(
        "A sample's slack is its distance to the boundary in the {norm}, and negative if it is unsafe."
    ));
    let masses = certificate.ball.masses();
    let row = |share: f64| {
        let lowest = masses.lowest(ranked(certificate.slacks().iter().copied()), share * masses.total() - 1e-9);
        let slack = lowest.next.or(lowest.within.last().copied()).map_or(f64::NAN, |own| own.value);
        let name = match share {
            0.0 => "least".to_owned(),
            1.0 => "greatest".to_owned(),
            _ => percent(share),
        };
        vec![Cell::Words(name), Cell::number(slack)]
    };
    page.table(&["Quantile", "Slack"], QUANTILES.map(row));
}
