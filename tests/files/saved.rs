//! One table, saved in many ways, gives the same samples.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fixture::{assert_noted, read, rows};

const CLEAN: &str = "café,rate\n1234.5,0.07\n-20,0.011\n3,0.5\n";

#[track_caller]
fn assert_clean(content: impl AsRef<[u8]>) -> wdro::RandomVector {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let ξ = read(content).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    assert_eq!(rows(&ξ), [[1234.5, 0.07], [-20.0, 0.011], [3.0, 0.5]], "{shown}");
    assert_eq!(ξ.names().unwrap(), ["café", "rate"], "{shown}");
    ξ
}

#[test]
fn a_clean_file_needs_no_note() {
    assert_eq!(assert_clean(CLEAN).to_string(), "3 samples of 2 components\n  names: \"café\", \"rate\"");
}

#[test]
fn encodings() {
    assert_clean(format!("\u{feff}{CLEAN}"));
    for mark in ["\u{feff}", ""] {
        let units = || mark.encode_utf16().chain(CLEAN.encode_utf16());
        assert_clean(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_clean(units().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    assert_noted(&assert_clean(CLEAN.chars().map(|c| c as u8).collect::<Vec<_>>()), "Windows-1252");
}

#[test]
fn delimiters_padding_and_line_ends() {
    for delimiter in [";", "\t", "|", " , ", ",\t", "   "] {
        for end in ["\n", "\r\n", "\r", "\r\r\n"] {
            assert_clean(CLEAN.replace(',', delimiter).replace('\n', end));
        }
    }
    assert_clean(CLEAN.replace('\n', ",\n"));
    assert_clean(CLEAN.trim_end());
    assert_clean(format!("sep=:\n{}", CLEAN.replace(',', ":")));
    assert_clean("\"café\", \"rate\"\n \"1,234.5\" , \"0.07\"\n-20,0.011\n3,0.5\n");
}

#[test]
fn spellings_of_numbers() {
    assert_clean("café;rate\n1.234,5;0,07\n-20;0,011\n3;0,5\n");
    assert_clean("café,rate\n\"1234,5\",\"0,07\"\n-20,\"0,011\"\n3,\"0,5\"\n");
    assert_clean("café\trate\n1\u{a0}234,50 €\t7 %\n−20,00 €\t1,1 %\n3,00 €\t50 %\n");
    assert_noted(&assert_clean("café,rate\n\"$1,234.50\",7%\n(20),1.1%\n+3,5E-1\n"), "2 values with a percent sign");
}

#[test]
fn whatever_is_skipped_is_noted() {
    let cases = [
        (format!("Sales\n{CLEAN}"), "above the table: row 1 (\"Sales\")"),
        (format!("Sales,\n,\n{CLEAN}"), "row 1"),
        (format!("Sales, by day\n\n{CLEAN}"), "row 1"),
        (format!("# made today, by hand\n# in euros\n{CLEAN}"), "row 2"),
        (format!("{CLEAN}\nSource: our tills\n"), "below the table: row 6"),
        (CLEAN.replace("-20", "\n,\n-20"), "2 blank rows, the first of them row 3"),
        (CLEAN.replace(',', ",,"), "empty: column 2"),
        (",Sales,\n,café,rate\n,1234.5,0.07\n,-20,0.011\n,3,0.5\n".into(), "empty: column 1"),
    ];
    for (content, note) in cases {
        assert_noted(&assert_clean(content), note);
    }
}

#[test]
fn a_leading_column_becomes_the_labels() {
    let cases = [
        ("date,", ["2024-01-05", "2024-01-06", "2024-01-07"]),
        ("Tag,", ["05.01.2024", "06.01.2024", "07.01.2024"]),
        ("shop,", ["north", "south", "NA"]),
        ("when,", ["20240105", "20240106", "20240107"]),
        ("Year,", ["2021", "2022", "2023"]),
        (",", ["0", "1", "2"]),
        ("Unnamed: 0,", ["7", "2", "5"]),
    ];
    for (corner, labels @ [a, b, c]) in cases {
        let ξ = assert_clean(format!("{corner}café,rate\n{a},1234.5,0.07\n{b},-20,0.011\n{c},3,0.5\n"));
        assert_eq!(ξ.labels().unwrap(), labels);
        assert_noted(&ξ, "labels are taken from");
    }
}

#[test]
fn row_names_need_no_heading() {
    let ξ = assert_clean("\"café\" \"rate\"\n\"1\" 1234.5 0.07\n\"2\" -20 0.011\n\"3\" 3 0.5\n");
    assert_eq!(ξ.labels().unwrap(), ["1", "2", "3"]);
}

#[test]
fn totals_are_no_sample() {
    let ξ = assert_clean("day,café,rate\nMon,1234.5,0.07\nTue,-20,0.011\nWed,3,0.5\nTotal,1217.5,0.581\n");
    assert_noted(&ξ, "row 5, which holds the totals");
    assert_eq!(ξ.labels().unwrap().len(), 3);
}

#[test]
fn files_without_a_header_keep_their_first_row() {
    assert_eq!(rows(&read("1,2,3\n4,5,6\n").unwrap()), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    assert_eq!(rows(&read("1,2\n3,4\n").unwrap()), [[1.0, 2.0], [3.0, 4.0]]);
    assert_eq!(rows(&read("Mon,1,2\nTue,3,4\n").unwrap()), [[1.0, 2.0], [3.0, 4.0]]);
    assert_eq!(rows(&read("7").unwrap()), [[7.0]]);
    assert_eq!(rows(&read("0\n1.5\n2.5\n7.5\n").unwrap()).len(), 4);
}

#[test]
fn headers_with_numbers_in_them() {
    let cases: [(&str, &[&str]); 5] = [
        (",0,1\n0,5.5,6\n1,7,8\n", &["0", "1"]),
        ("date,101,205\n2024-01-01,5,6\n2024-01-02,7,8\n", &["101", "205"]),
        ("north,south,3\n5,6,7\n", &["north", "south", "3"]),
        ("# a,b\n5,6\n", &["a", "b"]),
        ("EU,NA\n5,6\n", &["EU", "NA"]),
    ];
    for (content, names) in cases {
        assert_eq!(read(content).unwrap().names().unwrap(), names);
    }
}

#[test]
fn one_column_with_decimal_commas() {
    assert_eq!(rows(&read("demand\n12,5\n9\n13,25\n").unwrap()), [[12.5], [9.0], [13.25]]);
    assert_eq!(rows(&read("demand\n12,05\n13,25\n").unwrap()), [[12.05], [13.25]]);
    assert_eq!(rows(&read("\"12,5\"\n\"13,25\"\n").unwrap()), [[12.5], [13.25]]);
}

#[test]
fn random_tables_come_back_bit_for_bit() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let (count, dim) = (rng.random_range(1..12), rng.random_range(1..5));
        let mut value = || rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-8..9));
        let table: Vec<Vec<f64>> = (0..count).map(|_| (0..dim).map(|_| value()).collect()).collect();
        let (delimiter, mark) = [(",", "."), (";", "."), (";", ","), ("\t", ","), ("\t", ".")][rng.random_range(0..5)];
        let (has_header, has_labels) = (rng.random_bool(0.5), rng.random_bool(0.5) || (dim == 1 && mark == ","));
        let line = |label: String, cells: Vec<String>| {
            has_labels.then_some(label).into_iter().chain(cells).collect::<Vec<_>>().join(delimiter) + "\r\n"
        };
        let mut content = String::new();
        if has_header {
            content += &line("when".into(), (0..dim).map(|k| format!("item {k}")).collect());
        }
        for (i, row) in table.iter().enumerate() {
            content +=
                &line(format!("3/{}/24", i + 1), row.iter().map(|x| format!("{x:?}").replace('.', mark)).collect());
        }
        let ξ = read(&content).unwrap_or_else(|error| panic!("{error}\n{content}"));
        assert_eq!((rows(&ξ), ξ.names().is_some(), ξ.labels().is_some()), (table, has_header, has_labels), "{content}");
    }
}
