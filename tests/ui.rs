//! Malformed models fail to compile, each with one message. `TRYBUILD=overwrite` renews the snapshots.

use std::fs;
use std::path::Path;

#[test]
fn malformed_models_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn each_mistake_has_one_message_and_a_place_in_the_book() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let gallery = fs::read_to_string(root.join("book/src/compile-errors.md")).unwrap();
    let files = fs::read_dir(root.join("tests/ui")).unwrap().map(|entry| entry.unwrap().path());
    let snapshots: Vec<_> = files.filter(|path| path.extension().unwrap() == "stderr").collect();
    assert!(snapshots.len() >= 35);
    for path in snapshots {
        let (name, text) = (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let messages = text.lines().filter(|line| line.starts_with("error") || line.starts_with("warning"));
        assert_eq!(messages.count(), 1, "{name}");
        assert!(!text.contains("other types implement") && !text.contains("$RUST"), "{name}");
        assert!(gallery.contains(&format!("tests/ui/{name}")), "{name} is not in the book");
    }
}
