//! One number for all that a study's results depend on, so that records of two studies are never mixed.
//!
//! It is part of the records' format. A model is taken in as the JSON of its description, without names.

use serde::Serialize;

use super::digest::Digest;
use crate::data::RandomVector;
use crate::description::Description;
use crate::model::Checked;
use crate::search::Tree;
use crate::solve::{Method, Options};

#[derive(Default)]
pub(in crate::study) struct Fingerprint {
    current: Digest,
    /// What records of format 1 have for the same study.
    format_1: Digest,
}

impl Fingerprint {
    /// The number of threads plays no part.
    pub fn new(study: &str, options: &Options) -> Self {
        let mut this = Self::default();
        this.take(|digest| {
            digest.word(study);
            digest.count(match options.method {
                Method::Exact => 0,
                Method::BigM => 1,
                Method::Cvar => 2,
                Method::Bonferroni => 3,
            });
            digest.number(options.gap);
            digest.each(&options.time_limit, |digest, limit| digest.number(limit.as_secs_f64()));
            digest.each(&options.parameters, |digest, own| digest.word(&format!("{}={}", own.name, own.value)));
            match options.tree {
                Tree::Auto => {}
                Tree::Own => digest.word("own tree"),
                Tree::Scip => digest.word("SCIP's tree"),
            }
        });
        this
    }

    pub fn finish(&self) -> u64 {
        self.current.finish()
    }

    pub fn matches(&self, stored: u64) -> bool {
        [self.current.finish(), self.format_1.finish()].contains(&stored)
    }

    pub fn positions(&mut self, positions: &[usize]) {
        self.take(|digest| digest.each(positions, |digest, &position| digest.count(position)));
    }

    pub fn numbers(&mut self, numbers: &[f64]) {
        self.take(|digest| digest.numbers(numbers));
    }

    pub fn samples(&mut self, vector: &RandomVector) {
        self.take(|digest| digest.samples(vector));
    }

    /// For what no record of format 1 can have.
    pub fn data(&mut self, data: &impl Serialize) {
        // A digest takes any bytes.
        self.take(|digest| _ = serde_json::to_writer(digest, data));
    }

    /// `checked` is the same model.
    pub fn model(&mut self, mut description: Description, checked: &Checked) {
        self.current.each(std::mem::take(&mut description.vectors), |digest, samples| digest.samples(&samples.0));
        // A digest takes any bytes.
        _ = serde_json::to_writer(&mut self.current, &description.anonymous());
        self.format_1.model_as_in_format_1(checked);
    }

    fn take(&mut self, take: impl Fn(&mut Digest)) {
        take(&mut self.current);
        take(&mut self.format_1);
    }
}
