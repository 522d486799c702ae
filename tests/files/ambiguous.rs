//! A file with two likely readings is refused, and the option that the message names settles it.

use wdro::SampleReader;

use crate::fixture::{assert_noted, assert_refused, read, read_with, rows};

#[track_caller]
fn settles(content: &str, place: (usize, usize), option: &str, reader: SampleReader, first_component: &[f64]) {
    assert_refused(read(content), place, option);
    let ξ = read_with(reader, content).unwrap();
    assert_eq!(ξ.samples().column(0).as_slice(), first_component);
}

#[test]
fn decimals_or_thousands() {
    let mark = |mark| SampleReader::new().decimal_mark(mark);
    settles("a;b\n1,234;5\n", (2, 1), "decimal_mark('.')", mark('.'), &[1234.0]);
    settles("a;b\n1.234;5\n", (2, 1), "decimal_mark(',')", mark(','), &[1234.0]);
    settles("a,b\n\"1,234\",5\n", (2, 1), "decimal_mark(',')", mark(','), &[1.234]);
    settles("a\tb\n1.234\t5\n987\t6\n", (2, 1), "decimal_mark(',')", mark(','), &[1234.0, 987.0]);
    assert_eq!(rows(&read("a,b\n1.234,5\n987,6\n").unwrap())[0], [1.234, 5.0]);
    assert_noted(&read("a,b\n\"1,234\",5\n987,6\n").unwrap(), "\"1,234\" was read as 1234");
}

#[test]
fn one_column_or_two() {
    let split = |delimiter| SampleReader::new().delimiter(delimiter);
    settles("demand\n12,5\n13,25\n", (2, 0), "delimiter(';')", split(';'), &[12.5, 13.25]);
    settles("12,5\n9\n", (1, 0), "delimiter(';')", split(';'), &[12.5, 9.0]);
    settles("100 200\n300 400\n", (1, 0), "delimiter(' ')", split(' '), &[100.0, 300.0]);
    assert_noted(&read("12,5\n13,25\n").unwrap(), "\"12,5\" was read as several numbers");
}

#[test]
fn header_or_sample() {
    let header = |present| SampleReader::new().header(present);
    settles("1.5,x,3\n4,5,6\n", (1, 2), "header(true)", header(true), &[4.0]);
    settles("1O\n20\n", (1, 1), "header(true)", header(true), &[20.0]);
    settles("about 1.5\n20\n", (1, 1), "header(true)", header(true), &[20.0]);
    settles("2019,2020\n5,6\n7,8\n", (1, 1), "header(true)", header(true), &[5.0, 7.0]);
    settles("shop,2019,2020\nnorth,5,6\nsouth,7,8\n", (1, 2), "header(true)", header(true), &[5.0, 7.0]);
    settles("0,1\n0.5,0.1\n0.2,0.3\n0.7,0.9\n", (1, 1), "header(false)", header(false), &[0.0, 0.5, 0.2, 0.7]);
}

#[test]
fn label_or_bad_cell() {
    settles("a,b\n1,2\nx,4\n5,6\n", (3, 1), "labels(true)", SampleReader::new().labels(true), &[2.0, 4.0, 6.0]);
    assert_refused(read("a,b\noops,2\n"), (2, 1), "not a number");
    assert_refused(read("Mon,,\nTue,1,2\nWed,3,4\n"), (1, 2), "is blank");
    assert_refused(read("day,a\nMon,1,234\nTue,2,345\n"), (2, 0), "quote a cell that holds a comma");
    assert_refused(read("x,2\n3,4\n5,6\n"), (1, 1), "not a number");
    assert_refused(read("weight,b\n12 kg,2\n13 kg,4\n"), (2, 1), "a unit belongs in the header");
}

#[test]
fn summary_or_sample() {
    let footer = |count| SampleReader::new().skip_footer(count);
    settles("day,a\nMon,1\nTue,3\nMean,2\n", (4, 1), "skip_footer", footer(1), &[1.0, 3.0]);
    settles("a,b\n1,5\n3,6\n4,7\n8,18\n", (5, 1), "skip_footer(0)", footer(0), &[1.0, 3.0, 4.0, 8.0]);
    settles("a,b\n1,5\n3,6\nTotal,11\n", (4, 1), "skip_footer(1)", footer(1), &[1.0, 3.0]);
}

#[test]
fn title_or_header() {
    settles("Sales\ndemand\n1\n2\n", (2, 1), "skip_rows", SampleReader::new().skip_rows(1), &[1.0, 2.0]);
}
