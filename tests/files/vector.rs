//! Names, labels and subsets of a random vector.

use wdro::{Error, Mistake, RandomVector};

use crate::fixture::rows;

fn menu() -> RandomVector {
    let ξ = RandomVector::from_rows([[6.0, 36.0], [8.0, 30.0], [5.0, 16.0]]).unwrap();
    ξ.with_names(["fish", "steak"]).unwrap().with_labels(2021..=2023).unwrap()
}

#[test]
fn rows_come_in_any_container() {
    let nested = vec![vec![1.0, 2.0], vec![3.0, 4.0]];
    assert_eq!(rows(&RandomVector::from_rows(&nested).unwrap()), nested);
    assert_eq!(rows(&RandomVector::from_rows([1.0, 3.0].map(|x| [x, x + 1.0])).unwrap()), nested);
}

#[test]
fn a_name_finds_its_component() {
    let ξ = menu();
    assert!(std::ptr::eq(&ξ["steak"], &ξ[1]) && std::ptr::eq(&ξ[&ξ.names().unwrap()[0]], &ξ[0]));
}

#[test]
#[should_panic(expected = "no component is named \"lamb\"; the names are \"fish\", \"steak\"")]
fn an_absent_name_lists_the_others() {
    let _ = menu()["lamb"];
}

#[test]
fn a_subset_keeps_names_and_labels() {
    let ξ = menu().select([2, 0, 2]).unwrap();
    assert_eq!(rows(&ξ), [[5.0, 16.0], [6.0, 36.0], [5.0, 16.0]]);
    assert_eq!(ξ.labels().unwrap(), ["2023", "2021", "2023"]);
    assert_eq!(ξ.names().unwrap(), ["fish", "steak"]);
    assert_eq!(rows(&menu().select((0..3).filter(|i| i % 2 == 1)).unwrap()), [[8.0, 30.0]]);
}

#[test]
fn mistakes_have_their_kind() {
    let cases = [
        (menu().select(1..1), Mistake::NoSamples),
        (menu().select(1..), Mistake::Key),
        (menu().with_names(["a"]), Mistake::Dimension),
        (menu().with_names(["a", "a"]), Mistake::Key),
        (menu().with_labels(0..), Mistake::Dimension),
    ];
    for (result, expected) in cases {
        let error = result.unwrap_err();
        assert!(
            matches!(error, Error::Invalid { mistake, location, .. } if mistake == expected && location.file() == file!()),
            "{error}"
        );
    }
}
