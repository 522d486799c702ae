//! Expressions over numbered columns, with like terms merged: what every later stage works on.

/// A coefficient of one column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    pub column: usize,
    pub value: f64,
}

impl Entry {
    pub fn new(column: usize, value: f64) -> Self {
        Self { column, value }
    }
}

/// `Σ value·x[column] + constant`. Columns ascend, none repeats, and no value is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Affine {
    pub entries: Vec<Entry>,
    pub constant: f64,
}

impl Affine {
    /// Sorts the entries, adds up those of one column, and drops zeros.
    pub fn new(mut entries: Vec<Entry>, constant: f64) -> Self {
        entries.sort_by_key(|entry| entry.column);
        entries.dedup_by(|next, kept| {
            let same = next.column == kept.column;
            if same {
                kept.value += next.value;
            }
            same
        });
        entries.retain(|entry| entry.value != 0.0);
        Self { entries, constant }
    }

    pub fn constant(constant: f64) -> Self {
        Self { entries: Vec::new(), constant }
    }

    pub fn column(column: usize) -> Self {
        Self { entries: vec![Entry::new(column, 1.0)], constant: 0.0 }
    }

    /// `Σ factor·part`.
    pub fn combine<'a>(parts: impl IntoIterator<Item = (f64, &'a Affine)>) -> Self {
        let (mut entries, mut constant) = (Vec::new(), 0.0);
        for (factor, part) in parts {
            entries.extend(part.entries.iter().map(|entry| Entry::new(entry.column, factor * entry.value)));
            constant += factor * part.constant;
        }
        Self::new(entries, constant)
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::combine([(factor, self)])
    }

    pub fn is_constant(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        self.is_constant() && self.constant == 0.0
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + self.entries.iter().map(|entry| entry.value * x[entry.column]).sum::<f64>()
    }

    /// The sum of the terms' absolute values, against which rounding and tolerances are measured.
    pub fn magnitude_at(&self, x: &[f64]) -> f64 {
        self.constant.abs() + self.entries.iter().map(|entry| (entry.value * x[entry.column]).abs()).sum::<f64>()
    }
}

/// The coefficient of one component of the random vector.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slope {
    pub component: usize,
    pub value: Affine,
}

/// `base(x) + Σ value(x)·ξ[component]`. Components ascend, none repeats, and no slope is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Form {
    pub base: Affine,
    pub normal: Vec<Slope>,
}
