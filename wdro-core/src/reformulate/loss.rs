//! The worst case of a loss, as columns, rows and cones.
//!
//! The worst-case mean of `max_l piece_l(x, ξ)` over a support `σ_c(ξ) ≥ 0` is the least `λθ + Σ p_i·s_i` with
//!
//! ```text
//! s_i ≥ piece_l(x, ξ_i) + Σ_c γ_ilc·σ_c(ξ_i),    ‖normal_l(x) + Σ_c γ_ilc·normal(σ_c)‖* ≤ λ,    γ ≥ 0,
//! ```
//!
//! by Lagrangian duality on the transport budget and on the support. The conditional value-at-risk is the least
//! `τ + E[max(loss − τ, 0)]/risk`, which is a mean of the same kind. `support.rs` says which samples share their γ.
//!
//! At order 2 the norm is not limited by λ. Its square times `θ/4λ` is added to the piece instead.

use std::sync::Arc;

use super::abbreviations::{Abbreviations, SHORT};
use super::convex::add_norm;
use super::support::{Charge, Class, Detail, charged_for_rooms, classes, faces};
use super::units::power_of_two;
use crate::ambiguity::Exponent;
use crate::data::RandomVector;
use crate::expr::{Affine, Entry, Form};
use crate::model::{Domain, Loss, Measure};
use crate::program::{Cone, ConeShape, Maxima, Program, Row};

/// How a loss is to be written.
pub(super) struct Plan<'a> {
    loss: &'a Loss,
    faces: Vec<Vec<usize>>,
    classes: Vec<Class>,
    /// A class with more samples than this becomes a cone, and not rows.
    most_rows: usize,
}

/// Where a loss stands in a program.
#[derive(Debug)]
pub(crate) struct LossColumns {
    /// The worst case when minimised, and at least that unless the loss [is relaxed](Self::is_relaxed).
    pub value: Affine,
    pub classes: Vec<Class>,
    /// For each piece, the faces that it is charged for.
    faces: Vec<Vec<usize>>,
    /// For each class, the first of its multipliers. They go piece by piece.
    multipliers: Vec<usize>,
}

impl LossColumns {
    pub fn has_multipliers(&self) -> bool {
        self.faces.iter().any(|faces| !faces.is_empty())
    }

    pub fn is_relaxed(&self) -> bool {
        self.classes.iter().any(|class| class.rooms.is_some())
    }

    /// Each piece's charges in one class. `multiplier` is given a column.
    pub fn charges(&self, class: usize, multiplier: impl Fn(usize) -> Affine) -> Vec<Vec<Charge>> {
        let mut columns = self.multipliers[class]..;
        let of_piece = |faces: &Vec<usize>| {
            let charge = |(&face, column)| Charge { face, multiplier: multiplier(column) };
            faces.iter().zip(columns.by_ref()).map(charge).collect()
        };
        self.faces.iter().map(of_piece).collect()
    }
}

impl<'a> Plan<'a> {
    pub fn new(program: &Program, loss: &'a Loss, detail: Detail, most_rows: usize) -> Self {
        let faces = faces(program, loss);
        Self { loss, classes: classes(loss, &faces, detail), faces, most_rows }
    }

    /// Roughly how many coefficients each sample will take.
    pub fn coefficients_each(&self) -> usize {
        let (loss, size) = (self.loss, |form: &Form| 2 + form.base.entries.len() + form.normal.len());
        if self.classes[0].samples.len() > self.most_rows {
            return 0;
        }
        let faces = self.faces.iter().flatten().map(|&face| &loss.support.faces[face]);
        loss.pieces.iter().chain(faces).map(size).sum()
    }

    pub fn write(self, program: &mut Program, abbreviations: &mut Abbreviations) -> LossColumns {
        let (loss, name) = (self.loss, &self.loss.label.name);
        let (share, quantile) = match loss.measure {
            Measure::Cvar { risk } if !loss.is_linear() => {
                (risk, Some(Affine::column(program.add_column(format!("{name}.quantile"), Domain::FREE))))
            }
            _ => (1.0, None),
        };
        let price = (loss.radius > 0.0 && !loss.is_linear())
            .then(|| Affine::column(program.add_column(format!("{name}.price"), Domain::NONNEGATIVE)));
        let mut parts: Vec<Affine> = quantile.iter().cloned().collect();
        parts.extend(price.as_ref().map(|price| price.times(loss.radius / share)));

        let mut columns =
            LossColumns { value: Affine::default(), classes: self.classes, faces: self.faces, multipliers: Vec::new() };
        for position in 0..columns.classes.len() {
            let prefix = if columns.classes.len() == 1 { String::new() } else { format!("{position}, ") };
            columns.multipliers.push(program.columns.len());
            for (l, c) in columns.faces.iter().enumerate().flat_map(|(l, faces)| faces.iter().map(move |c| (l, c))) {
                program.add_column(format!("{name}.multiplier[{prefix}{l}, {c}]"), Domain::NONNEGATIVE);
            }
            let (Class { samples, rooms }, mut pieces) = (&columns.classes[position], Vec::new());
            for (l, (piece, charges)) in loss.pieces.iter().zip(columns.charges(position, Affine::column)).enumerate() {
                let charged = loss.charged(piece, &charges);
                let slope = format!("{name}.slope[{prefix}{l}]");
                let lift =
                    price.as_ref().map(|price| priced(program, &slope, loss, &charged, price)).unwrap_or_default();
                let mut piece = rooms.as_ref().map_or(charged, |rooms| charged_for_rooms(piece, &charges, rooms));
                let quantile_terms = quantile.iter().map(|own| (-1.0, own));
                piece.base = Affine::combine(quantile_terms.chain([(1.0, &piece.base), (1.0, &lift)]));
                if samples.len() > SHORT && loss.pieces.len() + usize::from(quantile.is_some()) > 1 {
                    let slopes = piece.normal.iter_mut().map(|slope| &mut slope.value);
                    for (k, term) in [&mut piece.base].into_iter().chain(slopes).enumerate() {
                        abbreviations.shorten(program, term, || format!("{name}.term[{prefix}{l}, {k}]"));
                    }
                }
                pieces.push(piece);
            }
            let mass = share * loss.vector.masses().total();
            let sum = Sum { name, pieces, has_zero: quantile.is_some(), vector: &loss.vector, samples, mass };
            parts.push(match sum.pieces.len() + usize::from(sum.has_zero) {
                1 => sum.as_expression(),
                _ if samples.len() <= self.most_rows => sum.as_rows(program),
                _ => sum.as_cone(program),
            });
        }
        LossColumns { value: Affine::combine(parts.iter().map(|part| (1.0, part))), ..columns }
    }
}

/// What a sample's best move adds to a piece, at this price of moving. At order 1 the price must make that nothing.
fn priced(program: &mut Program, name: &str, loss: &Loss, piece: &Form, price: &Affine) -> Affine {
    let (exponent, entries) = (loss.ground.dual_exponent(), loss.ground.dual_entries(&piece.normal));
    if !loss.ground.order().is_higher() {
        add_norm(program, name, exponent, &entries, price);
        return Affine::default();
    }
    if entries.is_empty() {
        return Affine::default();
    }
    let mut column = |role: &str| Affine::column(program.add_column(format!("{name}.{role}"), Domain::NONNEGATIVE));
    let (slope, gain) = (column("length"), column("gain"));
    add_norm(program, name, exponent, &entries, &slope);
    // slope² ≤ 4·gain·price, as a second-order cone.
    let with_price = |sign: f64| Affine::combine([(1.0, &gain), (sign, price)]);
    add_norm(program, &format!("{name}.cone"), Exponent::TWO, &[slope, with_price(-1.0)], &with_price(1.0));
    gain.times(loss.radius)
}

/// `Σ_i w_i·max_l piece_l(x, ξ_i) / mass` over some samples. Each way to write it returns an expression that is at
/// least that.
struct Sum<'a> {
    name: &'a str,
    pieces: Vec<Form>,
    /// Whether 0 is one more piece.
    has_zero: bool,
    vector: &'a RandomVector,
    samples: &'a [usize],
    mass: f64,
}

impl Sum<'_> {
    fn as_expression(&self) -> Affine {
        let masses = self.vector.masses();
        let (piece, share) = (&self.pieces[0], masses.sum(self.samples.iter().copied()) / self.mass);
        let total = |column: &[f64]| self.samples.iter().map(|&sample| masses.of(sample) * column[sample]).sum::<f64>();
        let terms =
            piece.normal.iter().map(|slope| (total(self.vector.column(slope.component)) / self.mass, &slope.value));
        Affine::combine(terms.chain([(share, &piece.base)]))
    }

    fn as_rows(&self, program: &mut Program) -> Affine {
        let (name, domain) = (self.name, if self.has_zero { Domain::NONNEGATIVE } else { Domain::FREE });
        let mut outcomes = Vec::new();
        for &i in self.samples {
            let outcome = program.add_column(format!("{name}.outcome[{i}]"), domain);
            for (l, piece) in self.pieces.iter().enumerate() {
                let row = Affine::combine([(1.0, &Affine::column(outcome)), (-1.0, &piece.on(self.vector, i))]);
                program.rows.push(Row::nonnegative(format!("{name}.piece[{i}, {l}]"), row));
            }
            outcomes.push(Entry::new(outcome, self.vector.masses().of(i) / self.mass));
        }
        Affine::new(outcomes, 0.0)
    }

    /// The data's first column is 1, for the bases. Each component is brought near 1, and its slopes take its size. A
    /// sample's whole row is multiplied by its mass, and so its greatest piece is.
    fn as_cone(&self, program: &mut Program) -> Affine {
        let mut components: Vec<usize> =
            self.pieces.iter().flat_map(|piece| &piece.normal).map(|slope| slope.component).collect();
        components.sort_unstable();
        components.dedup();
        let (width, size) = (1 + components.len(), |component| power_of_two(self.vector.magnitude(component)));
        let scaled: Vec<_> = components.iter().map(|&own| (self.vector.column(own), size(own).recip())).collect();
        let mut data = Vec::with_capacity(width * self.samples.len());
        for &sample in self.samples {
            let mass = self.vector.masses().of(sample);
            data.push(mass);
            data.extend(scaled.iter().map(|(column, factor)| mass * column[sample] * factor));
        }

        let (mut entries, mut columns) = (Vec::new(), Vec::new());
        for piece in &self.pieces {
            entries.push(piece.base.clone());
            entries.extend(piece.normal.iter().map(|slope| slope.value.times(size(slope.component))));
            let own = piece.normal.iter().map(|slope| 1 + components.partition_point(|&own| own < slope.component));
            columns.push([0].into_iter().chain(own).collect());
        }
        columns.extend(self.has_zero.then(Vec::new));
        let name = format!("{}.outcomes", self.name);
        let bound = Affine::column(program.add_column(name.clone(), Domain::FREE));
        let shape = ConeShape::Maxima(Arc::new(Maxima::new(data, width, columns, self.mass)));
        program.cones.push(Cone { name, shape, entries, bound: bound.clone() });
        bound
    }
}
