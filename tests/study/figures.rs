use wdro::prelude::*;
use wdro::{Figure, Series};

use crate::fixture::{demand, kitchen, shop};

fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| !line.starts_with('<')).collect()
}

#[test]
fn a_users_text_stays_text() {
    let name = "<script>&\u{1}";
    let figure = Figure::new(name).x_label(name).y_label(name).series(Series::line(name, [[0.0, 1.0]]));
    let svg = figure.to_svg();
    assert!(!svg.contains("<script") && !svg.contains('\u{1}'));
    assert_eq!(svg.matches(r"&lt;script&gt;&amp;\u{1}").count(), 5);
}

#[test]
fn any_numbers_can_be_drawn() {
    let values = [0.0, -1.0, 1.0, 1.0 + 1e-15, 5e-324, 1e-300, 1e300, -1e300, f64::MAX, f64::INFINITY, f64::NAN];
    for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
        let series = [Series::line("a", [[a, b], [b, a]]).ranges([a..=b]), Series::region("b", [[a, a], [b, b]])];
        let figure = series.into_iter().fold(Figure::new(""), Figure::series).series(Series::level("c", a));
        for svg in [figure.to_svg(), figure.log_x().log_y().to_svg()] {
            assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN") && svg.len() < 100_000, "{a}, {b}");
        }
    }
    let svg = Figure::new("").log_y().series(Series::line("a", [[1.0, 0.0], [2.0, 1.0]])).to_svg();
    assert!(texts(&svg).contains(&"a (1 not shown)"));
}

#[test]
fn a_sweep_shows_radius_zero_and_where_it_ends() {
    let (model, service, _) = shop();
    let sweep = model.sweep_radius(service, [0.0, 0.01, 0.1, 1.0, 10.0], &Options::new()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    Figure::cost_against_radius(&sweep).y_label("stock (kg)").write(folder.path().join("cost.svg")).unwrap();
    let svg = std::fs::read_to_string(folder.path().join("cost.svg")).unwrap();
    for text in ["radius 0", "optimum", "no solution at 10", "stock (kg)", "0.01", "0.1"] {
        assert!(texts(&svg).contains(&text), "{text}");
    }
}

#[test]
fn each_method_has_one_line() {
    let (model, service, _) = shop();
    let seen = model.solve().unwrap().evaluate(service, &demand(50, 1, 0)).unwrap();
    let svg = Figure::safety_against_samples([("a", 20, seen), ("b", 20, seen), ("a", 10, seen)], 0.1).to_svg();
    assert!(texts(&svg).ends_with(&["target 90%", "a", "b"]));
}

/// At risk 0.2, the worst case makes 4.6 of 23 samples unsafe, so one is moved in part; of 20 it makes just 4 unsafe.
#[test]
fn transport_is_drawn_in_two_dimensions_only() {
    let drawn = |ξ: RandomVector| {
        let (model, service) = kitchen(&ξ);
        Figure::worst_case_transport(model.solve().unwrap().certificate(service))
    };
    let svg = drawn(demand(23, 2, 0).with_names(["fish", "steak"]).unwrap()).unwrap().to_svg();
    for text in ["Worst-case violation 0.2000 at radius 0.01", "fish", "steak", "safety set", "moved in part"] {
        assert!(texts(&svg).contains(&text), "{text}");
    }
    for seed in 0..8 {
        assert!(!drawn(demand(20, 2, seed)).unwrap().to_svg().contains("moved in part"), "seed {seed}");
    }
    assert!(drawn(demand(23, 3, 0)).unwrap_err().to_string().contains("2 components, not 3"));
}

#[test]
fn many_points_make_a_small_file() {
    let points = (0..200_000).map(|i| [f64::from(i % 40), f64::from(i % 31)]);
    assert!(Figure::new("").series(Series::points("a", points)).to_svg().len() < 400_000);
}
