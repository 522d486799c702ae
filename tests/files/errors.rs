//! One thing at a time is broken in a valid file.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::{Error, Missing, RandomVector, SampleReader};

use crate::fixture::{assert_refused, read, read_with};

const VALID: &str = "Sales\r\n\r\nday,fish,steak\r\n\"Mon\r\nday\",6.5,36\r\n\r\nTue,8,30\r\nWed,5,16\r\n";

#[test]
fn a_fault_is_placed_as_a_spreadsheet_shows_it() {
    assert_eq!(read(VALID).unwrap().sample_count(), 3);
    let cases = [
        ("30", "3O", (6, 3), "\"3O\" is not a number"),
        ("30", "", (6, 3), "is blank"),
        ("30", "NaN", (6, 3), "says \"NaN\""),
        ("30", "-inf", (6, 3), "not a finite number"),
        ("30", "#DIV/0!", (6, 3), "not a finite number"),
        ("30", "1e20", (6, 3), "too large"),
        ("30", "1e999", (6, 3), "too large"),
        ("30", "\"3,5\"", (6, 3), "another decimal mark than \"6.5\" in row 4, column 2"),
        ("30", "1,030", (6, 0), "has 4 cells, but row 3 has 3"),
        (",30", "", (6, 0), "has 2 cells, but row 3 has 3"),
        ("30", "\"30", (6, 0), "never closed"),
        ("steak", "fish", (3, 3), "also the name of column 2"),
        ("fish", "", (3, 2), "no name"),
    ];
    for (good, bad, place, words) in cases {
        assert_refused(read(VALID.replace(good, bad)), place, words);
    }
}

#[test]
fn a_missing_value_in_one_column_is_no_blank_row() {
    assert_refused(read("demand\n1\n\"\"\n3\n"), (3, 1), "is blank (1 missing value");
    assert_eq!(read("Sales\n\"\"\ndemand\n1\n3\n").unwrap().sample_count(), 2);
}

#[test]
fn files_that_hold_no_table() {
    assert_refused(read(" \n\n"), (0, 0), "the file is empty");
    assert_refused(read("fish,steak\n"), (0, 0), "nothing follows");
    assert_refused(read(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), (0, 0), "not a text file");
    assert_refused(read(b"\xd0\xcf\x11\xe0"), (0, 0), "Excel");
    assert_refused(read(b"PK\x03\x04"), (0, 0), "xlsx");
    assert_refused(read(b"\xef\xbb\xbfa\n1\n\xff\n"), (3, 0), "not valid UTF-8");
}

#[test]
fn an_error_names_the_file_and_the_calling_line() {
    let (error, line) = (RandomVector::from_csv("absent.csv").unwrap_err(), line!());
    assert!(error.to_string().starts_with(&format!("{}:{line}: absent.csv: cannot be read", file!())), "{error}");
}

#[test]
fn limits_are_stated() {
    assert_refused(read("1,".repeat(200_000)), (1, 0), "more columns than the limit of 100000");
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(5_000_000_000).unwrap();
    assert_refused(RandomVector::from_csv(&file), (0, 0), "larger than the limit");
}

#[test]
fn debris_gives_finite_samples_or_an_error() {
    let pieces = [
        "1", "0", "2.5", "1,234", "a", "é", "Total", "date", "#", "%", "-", "\"", " ", ",", ",", ";", "\t", "\n", "\n",
        "\n",
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut readable = 0;
    for _ in 0..4000 {
        let content: String = (0..rng.random_range(0..16)).map(|_| *pieces.choose(&mut rng).unwrap()).collect();
        let missing = [Missing::Error, Missing::DropSample, Missing::Mean][rng.random_range(0..3)];
        let reader = SampleReader::new().missing(missing);
        let reader = match rng.random_range(0..6) {
            0 => reader.transpose(),
            1 => reader.labels(true),
            2 => reader.columns(["a"]),
            _ => reader,
        };
        match read_with(reader, &content) {
            Ok(ξ) => readable += usize::from(ξ.samples().iter().all(|value| value.is_finite())),
            Err(error) => assert!(matches!(error, Error::File { .. } | Error::Invalid { .. }), "{content:?}: {error}"),
        }
    }
    assert!(readable > 100, "only {readable} files got past the first checks");
}
