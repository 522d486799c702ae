//! Samples that are conditional on features, against values worked by hand.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;
use wdro::{Conditioning, Error, Features, Forecast, Mistake};

use crate::assert_close;

fn column(values: &[f64]) -> RandomVector {
    RandomVector::from_rows(values.chunks(1)).unwrap()
}

fn values(vector: &RandomVector) -> &[f64] {
    vector.samples().as_slice()
}

fn forecast(values: &[f64]) -> Features {
    Features::new().numeric("forecast", values.iter().copied())
}

/// The forecast has erred by -3, 1, 0 and 4.
fn wind() -> RandomVector {
    column(&[2.0, 9.0, 6.0, 7.0]).with_features(&forecast(&[5.0, 8.0, 6.0, 3.0])).unwrap()
}

fn by_forecast() -> Conditioning {
    Conditioning::residuals(Forecast::columns(["forecast"]))
}

#[test]
fn a_forecast_plus_its_past_errors_is_kept_within_the_support() {
    let ξ = wind().given(&forecast(&[1.0]), &by_forecast()).unwrap();
    assert_eq!(values(&ξ), [-2.0, 2.0, 1.0, 5.0]);
    let mut model = Model::new();
    model.minimize(expectation!(E[ξ[0]] over empirical()));
    assert_close(model.solve().unwrap().objective(), 1.5, 1e-12, "with no support");
    model.add(support!(ξ[0] >= 0));
    assert_close(model.solve().unwrap().objective(), 2.0, 1e-12, "cut off at 0");
    model.add(support!(ξ[0] <= 8));
    assert!(model.validate().unwrap_err().to_string().contains("sample 1 lies outside the support"));
}

#[test]
fn past_a_slanted_face_a_sample_goes_back_towards_its_own_outcome() {
    let known = Features::new().numeric("a", [1.0]).numeric("b", [1.0]);
    let past = RandomVector::from_rows([[2.0, 0.0]]).unwrap().with_features(&known).unwrap();
    let day = Features::new().numeric("b", [5.0]).numeric("a", [1.0]);
    let ξ = past.given(&day, &Conditioning::residuals(Forecast::columns(["a", "b"]))).unwrap();
    let mut model = Model::new();
    model.add(support!(ξ[0] + ξ[1] <= 5));
    model.minimize(expectation!(E[10 * ξ[0] + ξ[1]] over empirical()));
    assert_close(model.solve().unwrap().objective(), 23.0, 1e-12, "from (2, 4) to (2, 3)");
}

/// With one feature in standard deviations, the slope is the sum of products over the sum of squares and the penalty.
fn ridge_by_hand(x: &[f64], y: &[f64], penalty: f64, at: f64) -> f64 {
    let (count, mean) = (x.len() as f64, |all: &[f64]| all.iter().sum::<f64>() / all.len() as f64);
    let variance = x.iter().map(|own| (own - mean(x)).powi(2)).sum::<f64>() / (count - 1.0);
    let products: f64 = x.iter().zip(y).map(|(a, b)| (a - mean(x)) * (b - mean(y))).sum();
    mean(y) + if variance > 0.0 { products / variance / (count - 1.0 + penalty) * (at - mean(x)) } else { 0.0 }
}

#[test]
fn a_ridge_regression_has_its_errors_from_the_fifths_that_it_has_not_seen() {
    for seed in 0..20 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let [x, y] = [1 + seed as i32 % 4, 9].map(|most| [0; 10].map(|_| f64::from(rng.random_range(0..most))));
        let past = column(&y).with_features(&forecast(&x)).unwrap();
        let ξ = past.given(&forecast(&[2.5]), &Conditioning::residuals(Forecast::ridge(3.0))).unwrap();
        for (day, &found) in values(&ξ).iter().enumerate() {
            let others = |all: &[f64]| [&all[..day / 2 * 2], &all[day / 2 * 2 + 2..]].concat();
            let error = y[day] - ridge_by_hand(&others(&x), &others(&y), 3.0, x[day]);
            assert_close(found, ridge_by_hand(&x, &y, 3.0, 2.5) + error, 1e-9, (seed, day));
        }
    }
}

#[test]
fn a_function_that_learns_its_samples_by_heart_is_not_believed() {
    let by_heart = Forecast::function(|past, days| {
        let (known, asked) = (past.features().ok_or("no features")?.numbers("forecast")?, days.numbers("forecast")?);
        let recalled = |own: &f64| known.iter().position(|other| other == own).map_or(5.0, |at| values(past)[at]);
        Ok(DMatrix::from_iterator(asked.len(), 1, asked.iter().map(recalled)))
    });
    let ξ = wind().given(&forecast(&[8.0]), &Conditioning::residuals(by_heart)).unwrap();
    assert_eq!(values(&ξ), [6.0, 13.0, 10.0, 11.0]);
}

#[test]
fn scaled_errors_take_the_size_that_is_usual_on_the_day() {
    let errors: Vec<f64> = (0..400).map(|day| [1.0, -1.0, 5.0, -5.0][day % 4]).collect();
    let weather = (0..400).map(|day| ["calm", "storm"][day % 4 / 2]);
    let past = column(&errors).with_features(&forecast(&[0.0; 400]).categorical("weather", weather)).unwrap();
    for (weather, size) in [("calm", 1.0), ("storm", 5.0)] {
        let scaled = Conditioning::scaled_residuals(Forecast::columns(["forecast"]));
        let ξ = past.given(&forecast(&[20.0]).categorical("weather", [weather]), &scaled).unwrap();
        values(&ξ).iter().for_each(|value| assert_close((value - 20.0).abs(), size, 0.02, weather));
    }
}

#[test]
fn similar_days_are_measured_in_deviations_and_keep_their_ties() {
    let known = forecast(&[0.0, 100.0, 200.0]).categorical("weekday", [1, 2, 2]).numeric("always", [7.0; 3]);
    let past = column(&[10.0, 20.0, 30.0]).with_labels(["a", "b", "c"]).unwrap().with_features(&known).unwrap();
    let day = |at: f64| forecast(&[at]).numeric("weekday", [2.0]).numeric("always", [9.0]).numeric("unused", [1.0]);
    assert_eq!(values(&past.given(&day(0.0), &Conditioning::neighbours(1)).unwrap()), [20.0]);
    assert_eq!(past.given(&day(150.0), &Conditioning::neighbours(1)).unwrap().labels().unwrap(), ["b", "c"]);
    assert_eq!(past.given(&day(0.0), &Conditioning::neighbours(9)).unwrap().sample_count(), 3);
    // The squared distances are 2, 1 and 4.
    let ξ = past.given(&day(0.0), &Conditioning::kernel(2.0)).unwrap();
    let weights = ξ.weights().unwrap();
    assert_close(weights[0] / weights[1], (-1.0_f64 / 8.0).exp(), 1e-12, "the other weekday");
    assert_close(weights[2] / weights[1], (-3.0_f64 / 8.0).exp(), 1e-12, "the far day");
}

#[test]
fn what_cannot_be_conditioned_says_why() {
    let past =
        column(&[1.0, 2.0, 3.0]).with_features(&Features::new().categorical("day", ["Mon", "Tue", "Tue"])).unwrap();
    let on = |day: &str| Features::new().categorical("day", [day]);
    let says = |result: wdro::Result<RandomVector>, words: &str| {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("conditional.rs"), "{message}");
    };
    let near = Conditioning::neighbours(1);
    says(past.given(&on("Sun"), &near), r#"no past sample has "Sun" for the feature "day"; they have "Mon", "Tue""#);
    says(past.given(&Features::new().categorical("dya", ["Mon"]), &near), r#"the feature "day" is missing"#);
    says(past.given(past.features().unwrap(), &near), "needs one row of features, not 3");
    says(past.given(&on("Mon"), &Conditioning::kernel(0.0)), "must be positive");
    says(past.given(&on("Mon"), &Conditioning::residuals(Forecast::columns(["day"]))), "is not numeric");
    says(past.given(&on("Mon"), &near).unwrap().with_names(["x"]), "before calling `given`");
    says(column(&[1.0]).given(&on("Mon"), &near), "these samples have no features");
    says(column(&[1.0, 2.0]).with_features(&on("Mon")), "the features have 1 row, for 2 samples");
    says(column(&[1.0]).with_features(&forecast(&[f64::NAN])), "must be a finite number");
    let wrong = Forecast::function(|_, _| Ok(DMatrix::zeros(7, 7)));
    says(
        past.given(&on("Mon"), &Conditioning::residuals(wrong)),
        "has 7 rows and 7 columns, for 1 day and 1 component",
    );

    let (ξ, mut model) = (past.given(&on("Tue"), &near).unwrap(), Model::new());
    let service = model.add(chance_constraint!(P[ξ[0] <= 9] >= 0.5 over empirical()));
    assert!(model.validate().is_ok());
    model.set_risk(service, 0.1);
    let Err(Error::Invalid { mistake: Mistake::TooFewSamples, message, .. }) = model.validate() else { panic!() };
    assert!(message.contains("needs 10 samples, but with 1 neighbour those that are left count as 2; take more"));
}

#[test]
fn features_come_from_the_same_file_or_from_another() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let expected =
        Features::new().categorical("sky", ["sun", "none"]).numeric("rain", [0.5, 2.0]).categorical("day", [1, 2]);
    let reader = SampleReader::new().features(["sky", "rain"]).categories(["day"]);
    let same = write("same.csv", "date;day;fish;sky;rain\n2024-01-01;1;6,5;sun;0,5\n2024-01-02;2;8;none;2\n");
    let ξ = reader.read(same).unwrap();
    assert_eq!(
        (ξ.names().unwrap(), values(&ξ), ξ.features()),
        (&["fish".to_owned()][..], &[6.5, 8.0][..], Some(&expected))
    );

    let other = "date,sky,rain,day,fish\n2024-01-03,sun,9,3,\n2024-01-02,none,2,2,\n2024-01-01,sun,0.5,1,\n";
    let known = reader.read_features(write("other.csv", other)).unwrap();
    let dated = |dates: [&str; 2]| column(&[6.5, 8.0]).with_labels(dates).unwrap().with_features(&known);
    assert_eq!(dated(["2024-01-01", "2024-01-02"]).unwrap().features(), Some(&expected));
    assert!(dated(["2024-01-01", "2024-02-02"]).unwrap_err().to_string().contains(r#"("2024-02-02") has no row"#));
    let only_words = Features::from_csv(folder.path().join("other.csv"), ["sky"]).unwrap();
    assert_eq!(column(&[1.0, 2.0, 3.0]).with_features(&only_words).unwrap().labels().unwrap()[0], "2024-01-03");

    for (cells, words) in [
        ("sun,", "row 3, column 4"),
        ("sun,2 mm", "is not a number"),
        (",2", r#""sky" is blank"#),
        ("Sun.,2", r#"has both "sun" and "Sun.""#),
    ] {
        let path = write("bad.csv", &format!("fish,day,sky,rain\n1,1,sun,0\n2,2,{cells}\n3,3,sun,1\n"));
        let message = reader.read(path).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
