//! The text of a shard's record. Formats 1 and 2 differ only in the study's fingerprint. The book's page on clusters
//! describes them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::hash::Hasher;

use fnv::FnvHasher;

use crate::error::{Diagnosis, Error, Fault, Mistake, Result, Source};
use crate::evidence::Evidence;
use crate::solve::Status;
use crate::text::plain;

const FIRST_WORDS: &str = "wdro shard record\t";
const FORMAT: &str = "2";
const STATUSES: [(Status, &str); 4] = [
    (Status::Optimal, "optimal"),
    (Status::Conservative, "conservative"),
    (Status::LimitReached, "limit_reached"),
    (Status::Unproven, "unproven"),
];

/// What a study keeps of a solve that found a decision.
#[derive(Clone, Debug)]
pub(in crate::study) struct Solved {
    pub status: Status,
    pub objective: f64,
    /// The study says what they mean.
    pub lists: Vec<Vec<f64>>,
}

pub(super) struct Record {
    pub study: u64,
    /// By the solve's position in the whole study.
    pub solves: BTreeMap<usize, Result<Solved>>,
}

/// Why a text is no record.
pub(super) enum Flaw {
    Foreign,
    Later(String),
    Damaged,
}

impl Record {
    /// Numbers are written with the digits that give them back exactly.
    pub fn to_text(&self) -> String {
        let mut text = format!("{FIRST_WORDS}{FORMAT}\nstudy\t{:016x}\n", self.study);
        for (position, fields) in self.solves.iter().filter_map(|(at, result)| Some((at, fields(result)?))) {
            _ = writeln!(text, "{position}\t{}", fields.join("\t"));
        }
        format!("{text}end\t{}\n", checksum(text.lines()))
    }

    pub fn from_text(text: &str) -> Result<Self, Flaw> {
        let lines: Vec<&str> = text.lines().collect();
        match lines.first().and_then(|line| line.strip_prefix(FIRST_WORDS)) {
            Some("1" | FORMAT) => Self::from_lines(&lines).ok_or(Flaw::Damaged),
            Some(format) => Err(Flaw::Later(format.to_owned())),
            None => Err(Flaw::Foreign),
        }
    }

    fn from_lines(lines: &[&str]) -> Option<Self> {
        let (end, summed) = lines.split_last()?;
        let [_, study, solves @ ..] = summed else { return None };
        if end.strip_prefix("end\t")? != checksum(summed.iter().copied()) {
            return None;
        }
        let solve = |line: &&str| {
            let (position, rest) = line.split_once('\t')?;
            Some((position.parse().ok()?, result(&rest.split('\t').collect::<Vec<_>>())?))
        };
        let study = u64::from_str_radix(study.strip_prefix("study\t")?, 16).ok()?;
        Some(Self { study, solves: solves.iter().map(solve).collect::<Option<_>>()? })
    }
}

/// Line endings play no part, so a record survives a copy that changes them.
fn checksum<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut hasher = FnvHasher::default();
    for line in lines {
        hasher.write(line.as_bytes());
        hasher.write(b"\n");
    }
    format!("{:016x}", hasher.finish())
}

/// `None` for a solve that was cut short, which is no result.
pub(super) fn fields(result: &Result<Solved>) -> Option<Vec<String>> {
    let words = |words: &[&str]| Some(words.iter().map(|word| plain(word)).collect());
    match result {
        Ok(Solved { status, objective, lists }) => {
            let list = |list: &Vec<f64>| list.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(" ");
            let name = STATUSES.iter().find(|(own, _)| own == status)?.1;
            Some([name.to_owned(), format!("{objective:?}")].into_iter().chain(lists.iter().map(list)).collect())
        }
        Err(Error::Infeasible { diagnosis }) => match diagnosis.evidence {
            Some(Evidence::Checked) => words(&["infeasible", "checked"]),
            _ => words(&["infeasible", "trusted"]),
        },
        Err(Error::TooConservative { message }) => words(&["too_conservative", message]),
        Err(Error::Unbounded {}) => words(&["unbounded"]),
        Err(Error::LimitReached {}) => words(&["no_decision"]),
        Err(Error::Solver { message }) => words(&["failed", message]),
        Err(Error::Invalid { mistake: Mistake::TooFewSamples, message, .. }) => words(&["too_few_samples", message]),
        Err(_) => None,
    }
}

fn result(fields: &[&str]) -> Option<Result<Solved>> {
    let infeasible = |own| Error::Infeasible { diagnosis: Diagnosis { evidence: Some(own), ..Diagnosis::default() } };
    Some(match fields {
        ["infeasible", "checked"] => Err(infeasible(Evidence::Checked)),
        ["infeasible", "trusted"] => Err(infeasible(Evidence::Trusted)),
        ["too_conservative", message] => Err(Error::TooConservative { message: (*message).to_owned() }),
        ["unbounded"] => Err(Error::Unbounded {}),
        ["no_decision"] => Err(Error::LimitReached {}),
        ["failed", message] => Err(Error::solver(*message)),
        ["too_few_samples", message] => Err(Fault::new(Mistake::TooFewSamples, *message).at(Source::here())),
        [name, objective, lists @ ..] => {
            let list = |list: &&str| list.split_whitespace().map(|value| value.parse().ok()).collect();
            let status = STATUSES.iter().find(|(_, own)| own == name)?.0;
            Ok(Solved {
                status,
                objective: objective.parse().ok()?,
                lists: lists.iter().map(list).collect::<Option<_>>()?,
            })
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_result_comes_back_and_any_changed_byte_is_noticed() {
        let lists = vec![vec![], vec![0.1 + 0.2, -1e-300, f64::INFINITY], vec![]];
        let solved = STATUSES.map(|(status, _)| Ok(Solved { status, objective: 1.0 / 3.0, lists: lists.clone() }));
        let diagnosis = |evidence| Diagnosis { evidence: Some(evidence), ..Diagnosis::default() };
        let failed = [
            Error::Infeasible { diagnosis: diagnosis(Evidence::Checked) },
            Error::Infeasible { diagnosis: diagnosis(Evidence::Trusted) },
            Error::TooConservative { message: "a\tb\nend".to_owned() },
            Error::Unbounded {},
            Error::LimitReached {},
            Error::solver("=1+1"),
        ];
        let record = Record { study: 7, solves: solved.into_iter().chain(failed.map(Err)).enumerate().collect() };
        let text = record.to_text();
        let read = Record::from_text(&text.replace('\n', "\r\n")).ok().unwrap();
        assert_eq!(format!("{:?}", read.solves), format!("{:?}", record.solves));
        assert_eq!(read.to_text(), text);
        for at in 0..text.len() - 1 {
            assert!(Record::from_text(&text[..at]).is_err(), "cut at {at}");
            assert!(Record::from_text(&format!("{}#{}", &text[..at], &text[at + 1..])).is_err(), "changed at {at}");
        }
    }
}
