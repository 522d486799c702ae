//! Every Rust listing of the README and the book is a doctest of this crate. `pages.rs` finds the pages.

include!(concat!(env!("OUT_DIR"), "/pages.rs"));

#[cfg(test)]
struct Page {
    path: &'static str,
    text: &'static str,
}

#[test]
fn every_page_is_in_the_summary() {
    let summary = include_str!("../src/SUMMARY.md");
    for name in PAGES.iter().filter_map(|page| page.path.strip_prefix("src/")).filter(|&name| name != "SUMMARY.md") {
        assert!(summary.contains(&format!("({name})")), "SUMMARY.md does not list {name}");
    }
}

#[test]
fn no_listing_escapes_the_tests() {
    for page in PAGES {
        for (index, line) in page.text.lines().enumerate() {
            let escapes = line.trim_start().starts_with("```") && (line.contains("ignore") || line.contains("no_run"));
            assert!(!escapes, "{}:{}: this listing would not be run", page.path, index + 1);
        }
    }
}
