//! Second stages in safety sets, against the cuts of a flow network, which are all its conditions.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::Error;
use wdro::prelude::*;

use crate::{assert_close, public, seeds, tight};

/// Node 0 supplies the others, each of which has a demand.
#[derive(Debug)]
struct Network {
    nodes: usize,
    /// From, to, capacity and cost.
    arcs: Vec<(usize, usize, f64, f64)>,
    samples: Vec<Vec<f64>>,
}

impl Network {
    fn new(seed: u64, nodes: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let pairs = (0..nodes).flat_map(|from| (1..nodes).map(move |to| (from, to)));
        let pairs = pairs.filter(|&(from, to)| from != to && (from == 0 || from.abs_diff(to) <= 2));
        let arc = |(from, to)| {
            (
                from,
                to,
                f64::from(rng.random_range(2..=6) * if from == 0 { 4 } else { 1 }),
                f64::from(rng.random_range(1..=9) * if from == 0 { 3 } else { 1 }),
            )
        };
        let arcs = pairs.map(arc).collect();
        let samples = (0..10).map(|_| (1..nodes).map(|_| f64::from(rng.random_range(0..=6))).collect()).collect();
        Self { nodes, arcs, samples }
    }

    /// By Gale's theorem, no set of nodes may need more than can enter it.
    fn cuts(&self, ξ: &RandomVector, capacity: &[Linear]) -> SafetySet {
        let has = |set: usize, node: usize| node > 0 && set >> (node - 1) & 1 == 1;
        safety_set!(
            sum!(capacity[a] for (a, arc) in self.arcs.iter().enumerate() if !has(set, arc.0) && has(set, arc.1))
                >= sum!(ξ[node - 1] for node in 1..self.nodes if has(set, node))
            for set in 1..1_usize << (self.nodes - 1);
            own >= 0 for own in capacity
        )
    }

    fn flows(&self, ξ: &RandomVector, capacity: &[Linear]) -> SafetySet {
        let inward = |a: usize, node: usize| f64::from(self.arcs[a].1 == node) - f64::from(self.arcs[a].0 == node);
        safety_set!(exists flow[0..self.arcs.len()] >= 0 where
            flow[a] <= capacity[a] for a in 0..self.arcs.len();
            sum!(inward(a, node) * flow[a] for a in 0..self.arcs.len()) >= ξ[node - 1] for node in 1..self.nodes
        )
    }

    fn state(&self, set: Set, ball: &Ambiguity, is_binary: bool, unit: f64) -> (Model, ChanceId, RandomVector, Vars) {
        let rows = self.samples.iter().map(|row| row.iter().map(|demand| demand * unit).collect::<Vec<_>>());
        let (ξ, mut model) = (RandomVector::from_rows(rows).unwrap(), Model::new());
        variables!(model; 0 <= built[0..self.arcs.len()] <= 1);
        built.iter().filter(|_| is_binary).for_each(|var| model.set_integer(var));
        model.minimize(built.dot(self.arcs.iter().map(|arc| arc.3)));
        let capacity: Vec<Linear> = self.arcs.iter().zip(built).map(|(arc, var)| unit * arc.2 * var).collect();
        let served = model.add(chance_constraint!(P[ξ in set(self, &ξ, &capacity)] >= 0.75 over { ball }));
        (model, served, ξ, built.clone())
    }
}

type Set = fn(&Network, &RandomVector, &[Linear]) -> SafetySet;

fn balls(unit: f64) -> [Ambiguity; 9] {
    [
        Ambiguity::empirical(),
        Ambiguity::wasserstein(0.2 * unit, Norm::L1),
        Ambiguity::wasserstein(0.1 * unit, Norm::LInf),
        Ambiguity::wasserstein(0.1 * unit, Norm::L2),
        Ambiguity::wasserstein_inf(unit, Norm::L1),
        Ambiguity::wasserstein_p(2, 0.3 * unit, Norm::L1),
        Ambiguity::wasserstein(0.1, Norm::L1.standardized()),
        Ambiguity::wasserstein(0.0, Norm::L1),
        Ambiguity::kl(0.02),
    ]
}

/// Three nodes have few enough conditions to list, and seven have them generated.
#[test]
fn flows_cost_what_their_cuts_do() {
    for seed in seeds(32) {
        let (is_binary, is_large, unit) = (seed & 8 != 0, seed & 16 != 0, [1.0, 1e5, 1e-3][seed as usize % 3]);
        let (network, ball) = (Network::new(seed, if is_large { 7 } else { 3 }), &balls(unit)[seed as usize % 8]);
        let [(flows, served, ξ, built), (cuts, listed, _, own)] =
            [Network::flows, Network::cuts].map(|set| network.state(set, ball, is_binary, unit));
        let (found, optimum) = match (flows.solve_with(&tight()), cuts.solve_with(&tight())) {
            (Ok(found), Ok(optimum)) => (found, optimum.objective()),
            (Err(Error::Infeasible { .. }), Err(Error::Infeasible { .. })) => continue,
            other => panic!("{seed}: {other:?}"),
        };
        let decision = || built.iter().map(|var| found.value(var));
        let (claimed, truth) = (found.certificate(served), cuts.certify(listed, own.iter().zip(decision())).unwrap());
        assert!(
            truth.worst_case_violation() <= claimed.worst_case_violation() + 1e-7 && claimed.holds(),
            "{seed}: {truth}"
        );
        assert!(found.is_optimal(), "{seed}: {found}");
        assert_close(found.objective(), optimum, (seed, &found));
        let again = flows.certify(served, built.iter().zip(decision())).unwrap();
        for certificate in [claimed, &again] {
            assert_close(certificate.worst_case_violation(), truth.worst_case_violation(), seed);
            let pairs = certificate.distances().into_iter().zip(truth.distances());
            pairs.filter(|_| !matches!(seed % 8, 0 | 7)).for_each(|(own, other)| {
                assert!((own - other).abs() <= 1e-6 * (other + unit.min(1.0)), "{seed}: {own} {other}")
            });
        }

        let later = RandomVector::from_matrix(
            ξ.samples().map_with_location(|i, k, value| value + unit * ((i * k) % 3) as f64 * 0.7),
        )
        .unwrap();
        let share = truth.violation_on(&later).unwrap();
        assert_eq!(found.violation_on(served, &later).unwrap(), share, "{seed}");
        let corrections: Vec<_> = (0..10).map(|sample| found.correction(served, &later, sample).unwrap()).collect();
        assert_eq!(corrections.iter().filter(|own| own.is_none()).count() as f64 / 10.0, share, "{seed}");
        for (sample, correction) in corrections.iter().enumerate().filter_map(|(i, own)| Some((i, own.as_ref()?))) {
            let sent = correction.array("flow").unwrap().iter().zip(&network.arcs).filter(|(_, arc)| arc.0 == 0);
            assert_close(
                sent.map(|(flow, _)| flow / unit).sum(),
                later.samples().row(sample).sum() / unit,
                (seed, correction),
            );
        }
    }
}

/// Every design is judged by the closed form on the cuts, with no search at all.
#[test]
fn a_design_is_the_cheapest_of_all() {
    for seed in seeds(8) {
        let (network, ball) = (Network::new(seed, 4), &balls(1.0)[seed as usize % 8]);
        let (cuts, listed, _, built) = network.state(Network::cuts, ball, true, 1.0);
        let designs = (0..1_usize << built.len())
            .map(|bits| (0..built.len()).map(|a| (bits >> a & 1) as f64).collect::<Vec<_>>());
        let safe = designs.filter(|design| cuts.certify(listed, built.iter().zip(design)).unwrap().holds());
        let least = safe
            .map(|design| design.iter().zip(&network.arcs).map(|(on, arc)| on * arc.3).sum::<f64>())
            .reduce(f64::min);
        let solution = network.state(Network::flows, ball, true, 1.0).0.solve().ok();
        assert_eq!(solution.map(|own| (own.objective(), own.is_optimal())), least.map(|cost| (cost, true)), "{seed}");
    }
}

/// Conditions carry over to other days and balls. They must not carry over to other capacities.
#[test]
fn a_start_from_another_day_or_network_costs_what_the_cuts_do() {
    for seed in seeds(3) {
        let (mut network, is_binary) = (Network::new(seed, 7), seed % 2 == 0);
        network.arcs.iter_mut().for_each(|arc| arc.2 *= 2.0);
        let state =
            |network: &Network, set: Set, day: usize| network.state(set, &balls(1.0)[day % 2], is_binary, 1.0).0;
        let mut earlier = state(&network, Network::flows, 0).solve_with(&tight()).unwrap();
        for (day, new) in Network::new(seed + 1000, 7).samples.into_iter().enumerate().take(4) {
            network.samples[day] = new;
            if day == 3 {
                network.arcs.iter_mut().for_each(|arc| arc.2 *= 3.0);
            }
            earlier = state(&network, Network::flows, day).solve_from(&earlier, &tight()).unwrap();
            let by_cuts = state(&network, Network::cuts, day).solve_with(&tight()).unwrap();
            assert!(earlier.is_optimal(), "{earlier}");
            assert_close(earlier.objective(), by_cuts.objective(), (seed, day));
        }
    }
}

#[test]
fn the_approximations_are_safe_and_a_limit_leaves_a_decision_or_none() {
    let (network, ball) = (Network::new(1, 7), &balls(1.0)[1]);
    let [(flows, _, _, built), (cuts, listed, _, own)] =
        [Network::flows, Network::cuts].map(|set| network.state(set, ball, false, 1.0));
    let optimum = cuts.solve_with(&tight()).unwrap().objective();
    let minute = std::time::Duration::from_secs(60);
    for (method, status) in
        [(Method::Cvar, Status::Conservative), (Method::BigM, Status::Optimal), (Method::Exact, Status::Optimal)]
    {
        let found = flows.solve_with(&tight().method(method).time_limit(minute)).unwrap();
        let truth = cuts.certify(listed, own.iter().zip(found.values(&built).to_vec())).unwrap();
        assert!(found.status() == status && truth.worst_case_violation() <= 0.25 + 1e-7, "{found}");
        assert!(
            found.objective() >= optimum - 1e-5 && (method == Method::Cvar || found.objective() <= optimum + 1e-4),
            "{found}"
        );
    }
    let answer = flows.solve_with(&tight().time_limit(std::time::Duration::ZERO));
    assert!(matches!(answer, Err(Error::LimitReached { .. })), "{answer:?}");
}

/// With no conditions yet, nothing limits the sales.
#[test]
fn a_relaxation_that_is_unbounded_says_nothing_of_the_model() {
    let network = Network::new(2, 7);
    let ξ = RandomVector::from_rows(&network.samples).unwrap();
    let solve = |set: Set, slope: f64| {
        let mut model = Model::new();
        variables!(model; sold);
        model.maximize(sold);
        let capacity: Vec<Linear> =
            network.arcs.iter().map(|arc| arc.2 - slope * f64::from(arc.0 == 0) * sold).collect();
        model.add(chance_constraint!(P[ξ in set(&network, &ξ, &capacity)] >= 0.75 over wasserstein(0.1, Norm::L1)));
        model.solve_with(&tight()).map(|solution| solution.objective())
    };
    assert_close(solve(Network::flows, 1.0).unwrap(), solve(Network::cuts, 1.0).unwrap(), "sales");
    assert!(matches!(solve(Network::flows, -1.0), Err(Error::Unbounded { .. })));
}

/// The total shortage is at most 2 if no set of items is short by more. Yields multiply the stock.
#[test]
fn a_sum_of_maxima_with_random_yields_and_a_box() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for items in [2, 7] {
        let ξ =
            RandomVector::from_rows((0..8).map(|_| (0..items).map(|_| rng.random_range(0.6..1.0)).collect::<Vec<_>>()))
                .unwrap();
        let mut model = Model::new();
        variables!(model; 0 <= x[0..items] <= 20);
        model.minimize(sum!((3 + k) * x[k] for k in 0..items));
        model.add(support!(0.59 <= ξ[k] <= 1 for k in 0..items));
        let summed = safety_set!(sum!(max!(5 - ξ[k] * x[k], 0) for k in 0..items) <= 2);
        let listed = safety_set!(sum!(5 - ξ[k] * x[k] for k in 0..items if set >> k & 1 == 1) <= 2 for set in 1..1_usize << items);
        let radius = if items == 2 { 0.03 } else { 0.0 };
        let [found, optimum] = [summed, listed].map(|set| {
            let mut model = model.clone();
            model.add(chance_constraint!(P[ξ in set] >= 0.7 over wasserstein(radius, Norm::L2)));
            model.solve().unwrap()
        });
        assert!(
            found.is_optimal() && (found.objective() / optimum.objective() - 1.0).abs() < 2e-4,
            "{found}\n{optimum}"
        );
    }
}

/// Ten items have 1,023 conditions, which are too many to list.
#[test]
fn a_round_ball_is_surrounded_where_it_cannot_be_exact() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let ξ = RandomVector::from_rows((0..20).map(|_| [(); 10].map(|()| rng.random_range(0.0..9.0)))).unwrap();
    for metric in [Metric::from(Norm::L2), Norm::Lp(3.0).standardized(), Metric::mahalanobis()] {
        let mut model = Model::new();
        variables!(model; x[0..10]);
        model.minimize(x.sum());
        let (mut cuts, ball) = (model.clone(), Ambiguity::wasserstein(0.05, metric));
        let served =
            model.add(chance_constraint!(P[sum!(max!(ξ[k] - x[k], 0) for k in 0..10) <= 6] >= 0.8 over { ball }));
        let listed = safety_set!(sum!(ξ[k] - x[k] for k in 0..10 if set >> k & 1 == 1) <= 6 for set in 1..1024);
        let listed = cuts.add(chance_constraint!(P[ξ in listed] >= 0.8 over { ball }));
        let found = model.solve().unwrap();
        assert!(
            found.status() == Status::Conservative
                && found.bound().is_some_and(|bound| bound <= found.objective())
                && found.to_string().contains("surrounds")
        );
        let truth = cuts.certify(listed, x.iter().zip(found.values(x).to_vec())).unwrap();
        let pairs = found.certificate(served).distances().into_iter().zip(truth.distances());
        assert!(
            truth.holds() && pairs.into_iter().all(|(own, other)| own <= other + 1e-7 && other <= 5.0 * own + 1e-7),
            "{truth}"
        );
    }
}

#[path = "../../benches/solver/networks/design.rs"]
mod design;

/// The first four are by enumeration, and the last is published by Wouda, Romeijnders and Ursavas.
#[test]
#[ignore = "needs public data"]
fn known_optima_of_networks_with_several_goods() {
    for (name, radius, optimum) in [
        ("tiny", 0.0, 98.0),
        ("tiny", 0.05, 116.0),
        ("tiny", 0.3, 121.0),
        ("tiny", 1.0, 162.0),
        ("r04-7-16", 0.0, 6528.0),
    ] {
        let path = public::data(&format!("networks/{name}.ndp"));
        let design = design::Design::read(&path).unwrap();
        let solution = design.model(radius).solve().unwrap();
        assert_eq!((solution.objective(), solution.is_optimal()), (optimum, true), "{name} {radius}");
    }
}
