//! The names of a vector's components.

use std::collections::HashMap;

use crate::error::{Fault, Mistake};
use crate::text::plain;

/// Distinct names, in order.
#[derive(Clone)]
pub(super) struct ComponentNames {
    list: Vec<String>,
    positions: HashMap<String, usize>,
}

impl ComponentNames {
    pub fn new(list: Vec<String>) -> Result<Self, Fault> {
        let mut positions = HashMap::with_capacity(list.len());
        for (position, name) in list.iter().enumerate() {
            if let Some(first) = positions.insert(name.clone(), position) {
                let message = format!("components {first} and {position} are both named {}", quoted(name));
                return Err(Fault::new(Mistake::Key, message));
            }
        }
        Ok(Self { list, positions })
    }

    pub fn list(&self) -> &[String] {
        &self.list
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }
}

/// A user's text inside a message, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}…\"", plain(&text[..end])),
        None => format!("\"{}\"", plain(text)),
    }
}

/// The first few items, and how many more there are.
pub(super) fn listed(items: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>) -> String {
    const SHOWN: usize = 12;
    let items = items.into_iter();
    let more = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}

/// `1 sample`, `2 samples`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
