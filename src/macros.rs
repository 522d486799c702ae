//! The macros, documented here because their examples need this crate.

/// Declares variables in a model, and binds each to its name: a [`Var`](crate::Var), or a [`&Vars`](crate::Vars) for an
/// array.
///
/// A declaration is `lower <= name[index sets] <= upper: kind`, and all but the name may be left out. The kinds are
/// `integer` and `binary`. An index set is a range of `usize` or any other iterator, with `index in` before it if a
/// bound, a later set or an `if` filter needs the index.
///
/// `y[t in 0..n]: affine(ξ[s] for s in 0..t)` declares decision rules, as `&`[`Rules`](crate::Rules), and
/// `y: affine(ξ)` one rule, as a `&`[`BiAffine`](crate::BiAffine).
///
/// ```
/// # use wdro::prelude::*;
/// let (fleet, sites) = ([4, 6], ["north", "south"]);
/// let mut model = Model::new();
/// variables!(model;
///     ship[0..2, 0..3] >= 0,
///     open[sites]: binary,
///     0 <= trucks[f in 0..2] <= fleet[f]: integer,
///     swap[i in 0..3, j in 0..3 if i != j] >= 0,
///     reserve,
/// );
/// model.minimize(ship[(0, 2)] + open["north"] + trucks[1] + swap.sum() + reserve);
/// assert_eq!(swap.len(), 6);
/// ```
pub use wdro_macros::variables;

/// A sum over index sets: `sum!(term for pattern in iterator, … if filter)`. An empty sum is 0.
///
/// Here and in every other macro of wdro, `a[i, j]` means `a[(i, j)]`, later sets may use earlier indices, and `+`,
/// `-`, `*` and `/` work on real numbers: integers and floats mix, and `1 / 2` is a half.
///
/// ```
/// # use wdro::prelude::*;
/// let cost = wdro::nalgebra::DMatrix::from_row_slice(2, 2, &[1.0, 2.0, 3.0, 4.0]);
/// let mut model = Model::new();
/// variables!(model; ship[0..2, 0..2] >= 0);
/// model.minimize(sum!(cost[f, d] * ship[f, d] for f in 0..2, d in 0..2 if f != d));
/// assert!(model.to_string().starts_with("minimize 2 ship[0, 1] + 3 ship[1, 0]"));
/// ```
pub use wdro_macros::sum;

/// A [`Constraint`](crate::Constraint): one row, or one for each pass of a `for` clause.
///
/// It compares with `<=`, `>=` or `==`. A chain `lower <= e <= upper` makes two rows, and `;` separates comparisons
/// that share a name. Neither side may depend on the random vector.
///
/// ```
/// # use wdro::prelude::*;
/// let mut model = Model::new();
/// variables!(model; x[0..3]);
/// model.maximize(x[2]);
/// model.add(constraint!(x[0] == 1));
/// model.add(constraint!(-2 <= x[t] - x[t - 1] <= 2 for t in 1..3).named("ramp"));
/// assert!((model.solve()?.objective() - 5.0).abs() < 1e-6);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::constraint;

/// A [`SafetySet`](crate::SafetySet): the outcomes that meet every condition.
///
/// Conditions compare with `<`, `<=`, `>` or `>=`, may be chained, take a `for` clause each, and are separated by `;`.
///
/// `exists variables where conditions` makes an outcome safe if some values of those variables meet the conditions,
/// which may then be equations, and not strict. The variables are declared as in [`variables!`], are continuous, and
/// exist only within the macro. [`Solution::correction`](crate::Solution::correction) gives their values.
///
/// ```
/// # use wdro::prelude::*;
/// let ξ = RandomVector::from_rows([[3.0, 5.0], [4.0, 2.0]])?;
/// let mut model = Model::new();
/// variables!(model; x[0..2] >= 0);
/// let shared = safety_set!(exists -1 <= moved <= 1 where x[0] - moved >= ξ[0]; x[1] + moved >= ξ[1]);
/// model.add(chance_constraint!(P[ξ in shared] >= 0.99 over empirical()));
/// let covered = |x: &Vars| safety_set!(x[k] >= ξ[k] for k in 0..2; ξ[0] + ξ[1] < 20);
/// model.add(chance_constraint!(P[ξ in covered(x)] >= 0.9 over wasserstein(0.1, Norm::L2)));
/// model.validate()?;
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::safety_set;

/// A [`ChanceConstraint`](crate::ChanceConstraint): `P[event] >= 1 - risk over ambiguity set`.
///
/// The event is `ξ in set`, or conditions as in [`safety_set!`], which must hold together. A `for` clause after the
/// ambiguity set makes a [`ChanceFamily`](crate::ChanceFamily) of separate constraints instead.
///
/// | After `over` | [`Ambiguity`](crate::Ambiguity) |
/// |---|---|
/// | `wasserstein(θ, metric)`, `wasserstein_inf(θ, metric)` | a ball in a [`Norm`](crate::Norm) or [`Metric`](crate::Metric) |
/// | `wasserstein_p(p, θ, metric)` | the same, where a move costs its length to the power p |
/// | `moments()`, `gaussian()` | every distribution, or the normal one, with the samples' mean and covariance |
/// | `empirical()` | the samples alone |
/// | `kl(d)`, `chi_squared(d)`, `variation(d)` | a divergence ball; `kl(d, kde(h))` centres it on a [`Kde`](crate::Kde) |
/// | `{ expression }` | any value, chosen at run time |
///
/// ```
/// # use wdro::prelude::*;
/// let ξ = RandomVector::from_rows([[3.0, 5.0], [4.0, 2.0], [6.0, 4.0], [5.0, 3.0]])?;
/// let (ε, θ) = (0.25, 0.1);
/// let mut model = Model::new();
/// variables!(model; x[0..2] >= 0);
/// model.minimize(x.sum());
/// let joint = model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 1-ε over wasserstein(θ, Norm::L2)));
/// let each = model.add(chance_constraint!(P[x[k] >= ξ[k]] >= 0.75 over empirical() for k in 0..2));
///
/// let solution = model.solve()?;
/// assert!(solution.certificate(joint).worst_case_violation() <= ε);
/// assert_eq!(solution.certificate(each[1]).worst_case_violation(), 0.0);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::chance_constraint;

/// The norm of a vector of linear expressions, as a [`Convex`](crate::Convex) term: `norm!(norm, entries)`.
///
/// Entries are separated by `,`. A `for` clause repeats the entry before it, and runs to the next `;`.
///
/// ```
/// # use wdro::prelude::*;
/// let centre = [3.0, 4.0];
/// let mut model = Model::new();
/// variables!(model; x[0..2]);
/// model.minimize(norm!(Norm::L1, x[0], x[1]));
/// model.add(constraint!(norm!(Norm::L2, x[i] - centre[i] for i in 0..2) <= 1));
/// model.validate()?;
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::norm;

/// The absolute value of a linear expression, as a [`Convex`](crate::Convex) term. That of a term in ξ is
/// [`Piecewise`](crate::Piecewise).
///
/// ```
/// # use wdro::prelude::*;
/// let mut model = Model::new();
/// variables!(model; x);
/// model.minimize(sum!(abs!(x - seen) for seen in [1, 2, 9]));
/// assert_eq!(model.solve()?.value(x), 2.0);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::abs;

/// The square of a linear expression, as a [`Convex`](crate::Convex) term.
///
/// ```
/// # use wdro::prelude::*;
/// let mut model = Model::new();
/// variables!(model; x);
/// model.maximize(6 * x - square!(x));
/// assert!((model.solve()?.value(x) - 3.0).abs() < 1e-6);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::square;

/// The sum of the squares of linear expressions, as a [`Convex`](crate::Convex) term. They are listed as the entries of
/// [`norm!`] are.
///
/// ```
/// # use wdro::prelude::*;
/// let mut model = Model::new();
/// variables!(model; x);
/// model.minimize(sum_squares!(x - seen for seen in [1, 2, 9]));
/// assert!((model.solve()?.value(x) - 4.0).abs() < 1e-6);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::sum_squares;

/// The greatest of linear expressions, as a [`Convex`](crate::Convex) term. They are listed as the entries of [`norm!`]
/// are. If any has ξ, it is [`Piecewise`](crate::Piecewise) instead, for a loss or a safety set.
///
/// ```
/// # use wdro::prelude::*;
/// let mut model = Model::new();
/// variables!(model; x);
/// model.minimize(max!(0, 2 * x; seen - x for seen in [3, 9]));
/// assert_eq!(model.solve()?.value(x), 3.0);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::max;

/// The least of linear expressions. It is concave, so it can be maximised or bounded from below. All else is as for
/// [`max!`].
///
/// ```
/// # use wdro::prelude::*;
/// let mut model = Model::new();
/// variables!(model; x);
/// model.maximize(min!(2 * x, 9 - x));
/// assert_eq!(model.solve()?.objective(), 6.0);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::min;

/// The worst-case mean of a loss, as a [`WorstCase`](crate::WorstCase): `E[max(pieces)] over wasserstein(θ, metric)`.
///
/// The pieces are bi-affine, and are listed as the entries of [`norm!`] are. One piece needs no `max`. A piece may also
/// add up [`max!`], [`abs!`] and [`recourse!`] terms. The ball may be `wasserstein_inf` or of order 2 too. `over empirical()` gives
/// the sample mean, which for one piece is linear and can be maximised too.
///
/// ```
/// # use wdro::prelude::*;
/// let ξ = RandomVector::from_rows([[12.0], [17.0], [9.0]])?;
/// let (holding, shortage) = (1, 4);
/// let mut model = Model::new();
/// variables!(model; x >= 0);
/// model.minimize(expectation!(E[max(holding * (x - ξ[0]), shortage * (ξ[0] - x))] over wasserstein(1, Norm::L1)));
/// model.validate()?;
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::expectation;

/// The worst-case conditional value-at-risk of a loss, as a [`WorstCase`](crate::WorstCase):
/// `CVaR[max(pieces)] at risk over wasserstein(θ, metric)`.
///
/// `at 0.05` takes the mean of the worst 5% of outcomes. All else is as for [`expectation!`].
///
/// ```
/// # use wdro::prelude::*;
/// let ξ = RandomVector::from_rows([[0.02, -0.01], [-0.03, 0.04], [0.01, 0.01]])?;
/// let mut model = Model::new();
/// variables!(model; x[0..2] >= 0);
/// model.add(constraint!(x.sum() == 1));
/// model.add(constraint!(cvar!(CVaR[-ξ.dot(x)] at 0.05 over wasserstein(0.001, Norm::L2)) <= 0.03));
/// model.validate()?;
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::cvar;

/// A [`Support`](crate::Support): a polyhedron that one random vector is known to lie in, and any norm balls.
///
/// Conditions are written as in [`constraint!`], over components and numbers only, or as `norm!(..) <= radius`. They
/// may limit [`abs!`] and [`max!`] from above, and [`min!`] from below. [`robust!`] keeps to any support, a worst-case
/// loss to a polyhedron, and a chance constraint to a box. Beyond that they are conservative.
///
/// ```
/// # use wdro::prelude::*;
/// let ξ = RandomVector::from_rows([[12.0, 0.5], [17.0, -0.2]])?;
/// let mut model = Model::new();
/// model.add(support!(0 <= ξ[0] <= 70; ξ[k] >= -1 for k in 1..ξ.dim()));
/// model.validate()?;
///
/// model.add(support!(ξ[0] <= 15));
/// assert!(model.validate().unwrap_err().to_string().contains("sample 1 lies outside the support"));
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::support;

/// A [`Constraint`](crate::Constraint) that holds for every ξ in its [`support!`]. It is written as [`constraint!`] is,
/// and its sides are affine in the decisions and in ξ.
///
/// ```
/// # use wdro::prelude::*;
/// let ξ = RandomVector::from_rows([[1.0, 1.0], [2.0, 0.0]])?;
/// let mut model = Model::new();
/// variables!(model; x);
/// model.add(support!(norm!(Norm::L2, ξ[0], ξ[1]) <= 2));
/// model.add(robust!(x >= 3 * ξ[0] + 4 * ξ[1]));
/// model.minimize(x);
/// assert!((model.solve()?.objective() - 10.0).abs() < 1e-6);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::robust;

/// The optimum of a linear program that is solved once ξ is known, as a [`Piecewise`](crate::Piecewise) term for a loss
/// or a safety set.
///
/// It is `minimize cost over variables where conditions`, or `maximize`. The variables are declared as in
/// [`variables!`], are continuous, and exist only within the macro.
///
/// ```
/// # use wdro::prelude::*;
/// let ξ = RandomVector::from_rows([[4.0], [9.0]])?;
/// let mut model = Model::new();
/// variables!(model; 0 <= stock <= 5);
/// let later = recourse!(minimize 2 * near + 5 * far over 0 <= near <= 3, far >= 0 where stock + near + far >= ξ[0]);
/// model.minimize(stock + expectation!(E[later] over empirical()));
/// assert!((model.solve()?.objective() - 10.5).abs() < 1e-9);
/// # Ok::<(), wdro::Error>(())
/// ```
pub use wdro_macros::recourse;
