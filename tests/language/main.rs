//! What the language means, and the mistakes that it reports at run time.

mod forms;
mod mistakes;
mod pairing;
mod printing;
mod properties;
mod variables;

use wdro::prelude::*;

fn samples() -> RandomVector {
    RandomVector::from_rows([[1.0, 5.0], [2.0, 3.0], [4.0, 4.0], [3.0, 9.0]]).unwrap()
}

/// Asserts that a valid model's text holds each part, whatever its line breaks.
#[track_caller]
fn assert_shows(model: &Model, parts: &[&str]) {
    model.validate().unwrap();
    let text = model.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    for part in parts {
        assert!(text.contains(part), "no {part:?} in\n{model}");
    }
}
