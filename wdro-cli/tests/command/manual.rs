//! The sessions that the README and the book show.

use crate::Folder;

/// In a `console` block, each line with a `$` is run, and must print the lines after it. `…` stands for any text.
#[test]
fn each_session_prints_what_is_shown() {
    for page in ["README.md", "book/src/own-model.md", "book/src/side-information.md", "book/src/findings.md"] {
        let text = std::fs::read_to_string(format!("{}/../{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let (folder, blocks) = (Folder::new(), text.split("```console\n").skip(1));
        let calls: Vec<&str> =
            blocks.flat_map(|block| block.split_once("```").unwrap().0.split("$ ").skip(1)).collect();
        assert!(!calls.is_empty(), "{page} shows no session");
        for (line, shown) in calls.into_iter().map(|call| call.split_once('\n').unwrap()) {
            let printed = match line.split_once(' ').unwrap() {
                ("wdro", arguments) => Some(folder.run(arguments)).map(|ran| ran.err + &ran.out).unwrap(),
                ("cat" | "head", file) => folder.read(file),
                _ => continue,
            };
            let mut rest = printed.as_str();
            for part in shown.split('…') {
                let Some((_, after)) = rest.split_once(part) else {
                    panic!("{page} shows\n{shown}\nbut {line} prints\n{printed}")
                };
                rest = after;
            }
        }
    }
}
