//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::PARTS;

pub const USAGE: &str = "\
usage: cargo run --release --example paper -- --out DIR [--quick | --full] [--part NAME].. [--threads N]

  --out DIR    where the tables and figures go
  --quick      a few instances of everything, in a few minutes (the default)
  --full       the paper's counts; run it again to go on after an interruption
  --part NAME  only reliability, portfolios, times, regions or safety
  --threads N  how many instances are solved at once, each on one thread (default: all cores)";

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Quick,
    Full,
}

pub struct Arguments {
    pub out: PathBuf,
    pub size: Size,
    /// Empty for all of them.
    pub parts: Vec<&'static str>,
    pub threads: Option<NonZeroUsize>,
}

impl Arguments {
    /// `None` if help is asked for.
    pub fn parse(mut words: impl Iterator<Item = OsString>) -> Result<Option<Self>, String> {
        let (mut out, mut size, mut parts, mut threads) = (None, None, Vec::new(), None);
        while let Some(word) = words.next() {
            let word = word.to_string_lossy();
            let mut value = || {
                let next = words.next().filter(|next| !next.as_encoded_bytes().starts_with(b"--"));
                next.ok_or_else(|| format!("{word} needs a value"))
            };
            match &*word {
                "--help" | "-h" => return Ok(None),
                "--out" => out = Some(PathBuf::from(value()?)),
                "--quick" | "--full" => {
                    let asked = if word == "--full" { Size::Full } else { Size::Quick };
                    if size.replace(asked).is_some_and(|earlier| earlier != asked) {
                        return Err("give --quick or --full, not both".to_owned());
                    }
                }
                "--part" => {
                    let name = value()?;
                    let part = PARTS.iter().find(|part| name == part.name);
                    parts.push(part.ok_or_else(|| format!("there is no part {name:?}"))?.name);
                }
                "--threads" => {
                    let count = value()?.to_string_lossy().parse();
                    threads = Some(count.map_err(|_| "--threads needs a whole number of 1 or more")?);
                }
                _ => return Err(format!("{word:?} is not an option")),
            }
        }
        Ok(Some(Self { out: out.ok_or("--out is missing")?, size: size.unwrap_or(Size::Quick), parts, threads }))
    }
}
