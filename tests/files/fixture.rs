//! Reads bytes as if they were a user's file.

use wdro::{Error, RandomVector, SampleReader};

pub fn read_with(reader: SampleReader, content: impl AsRef<[u8]>) -> wdro::Result<RandomVector> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    reader.read(&file)
}

pub fn read(content: impl AsRef<[u8]>) -> wdro::Result<RandomVector> {
    read_with(SampleReader::new(), content)
}

pub fn rows(ξ: &RandomVector) -> Vec<Vec<f64>> {
    ξ.samples().row_iter().map(|row| row.iter().copied().collect()).collect()
}

#[track_caller]
pub fn assert_noted(ξ: &RandomVector, words: &str) {
    assert!(ξ.notes().iter().any(|note| note.contains(words)) && ξ.to_string().contains(words), "no {words:?} in {ξ}");
}

/// A row or column of 0 stands for none.
#[track_caller]
pub fn assert_refused(result: wdro::Result<RandomVector>, place: (usize, usize), words: &str) {
    match result {
        Err(Error::File { row, column, message, .. }) => {
            assert_eq!((row.unwrap_or(0), column.unwrap_or(0)), place, "{message}");
            assert!(message.contains(words), "no {words:?} in: {message}");
        }
        Err(other) => panic!("expected {words:?}, got {other}"),
        Ok(ξ) => panic!("expected {words:?}, read {ξ}\n{:?}", rows(&ξ)),
    }
}
