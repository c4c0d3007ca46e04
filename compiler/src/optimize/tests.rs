//! Seeded properties: optimization keeps the relation, and reaches the size that rustfst reaches.

use std::collections::BTreeSet;

use grammarc_formats::label::Test;
use grammarc_formats::network::Input;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use rustfst::algorithms::{connect, determinize::determinize, minimize, rm_epsilon::rm_epsilon};
use rustfst::prelude::{ExpandedFst, MutableFst, Semiring, Tr, TropicalWeight, VectorFst};

use super::{Arc, Budget, GraphData, NetworkData, Op, Transition, close_state, reach};

const LETTERS: u32 = 2;
/// Paths are compared up to this many labelled arcs.
const LENGTH: usize = 4;

/// (source, input, output, target)
type Edge = (u32, Input, u32, u32);
type Language = BTreeSet<Vec<String>>;

fn optimize(network: NetworkData) -> Result<NetworkData, super::TooLarge> {
    super::optimize(network, super::Inlining::Small)
}

fn check<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let test = |value| {
        property(value);
        Ok(())
    };
    runner.run(&strategy, test).unwrap();
}

fn graph(finals: &[bool], edges: &[Edge]) -> GraphData {
    let mut graph = GraphData::default();
    for (state, &is_final) in finals.iter().enumerate() {
        let own = edges.iter().filter(|edge| edge.0 == state as u32);
        graph.arcs.extend(own.map(|&(_, input, output, target)| Arc::new(input, output, target)));
        close_state(&mut graph, is_final);
    }
    graph
}

/// Output 1 is a text and output 2 a weight.
fn network(graphs: Vec<GraphData>) -> NetworkData {
    let labels = (0..LETTERS).map(|n| Test::Literal { text: n.to_string(), exact_case: false }.into()).collect();
    let outputs = vec![Vec::new(), vec![Op::Text("x".into())], vec![Op::Weight(1)]];
    NetworkData { graphs, labels, outputs, ..NetworkData::default() }
}

/// A graph that may call the first `callees` graphs.
fn any_graph(states: u32, callees: u32) -> impl Strategy<Value = GraphData> {
    let step = (0..LETTERS + 1 + callees, 0..12u32).prop_map(|(kind, output)| match kind.checked_sub(LETTERS) {
        None => (Input::Label(kind), output.saturating_sub(9)),
        Some(0) => (Input::Epsilon, output.saturating_sub(9)),
        Some(callee) => (Input::Call(callee - 1), 0),
    });
    let edge = (0..states, step, 0..states).prop_map(|(from, (input, output), to)| (from, input, output, to));
    let finals = vec(prop::bool::weighted(0.35), states as usize);
    (finals, vec(edge, 0..3 * states as usize)).prop_map(|(finals, edges)| graph(&finals, &edges))
}

/// The short paths of the main graph, as the least fixed point of the network's equations.
fn language(network: &NetworkData) -> Language {
    let of_state = |&is_final: &bool| is_final.then(Vec::new).into_iter().collect();
    let mut sets: Vec<Vec<Language>> = network.graphs.iter().map(|g| g.finals.iter().map(of_state).collect()).collect();
    loop {
        let before = sets.clone();
        for (id, graph) in network.graphs.iter().enumerate() {
            for (source, arc) in reach::sourced_arcs(graph) {
                let output = &network.outputs[arc.output as usize];
                let heads = match arc.input() {
                    Input::Call(callee) => before[callee as usize][0].clone(),
                    Input::Label(label) => [vec![format!("{:?}{output:?}", network.labels[label as usize])]].into(),
                    _ => [output.iter().map(|op| format!("{op:?}")).collect()].into(),
                };
                for head in &heads {
                    let tails = before[id][arc.target as usize].iter().filter(|t| head.len() + t.len() <= LENGTH);
                    sets[id][source].extend(tails.map(|tail| [&head[..], tail].concat()));
                }
            }
        }
        if sets == before {
            return sets.swap_remove(0).swap_remove(0);
        }
    }
}

fn is_deterministic(graph: &GraphData) -> bool {
    let ascends = |arcs: &[Arc]| arcs.is_sorted_by(|a, b| (a.input, a.output) < (b.input, b.output));
    (0..graph.finals.len() as u32).all(|state| ascends(graph.arcs_of(state)))
}

fn has_plain_epsilon(graph: &GraphData) -> bool {
    graph.arcs.iter().any(Arc::is_plain_epsilon)
}

#[test]
fn optimization_keeps_the_relation() {
    check(400, vec(any_graph(4, 3), 3), |graphs| {
        let source = network(graphs);
        let optimized = optimize(source.clone()).unwrap();
        assert_eq!(language(&optimized), language(&source));
        assert!(optimized.graphs.iter().all(|graph| is_deterministic(graph) && !has_plain_epsilon(graph)));
    });
}

#[test]
fn minimization_reaches_the_state_count_of_rustfst() {
    check(400, any_graph(9, 0), |graph| {
        let mut fst = VectorFst::<TropicalWeight>::new();
        fst.add_states(graph.finals.len());
        fst.set_start(0).unwrap();
        for state in (0..graph.finals.len()).filter(|&state| graph.finals[state]) {
            fst.set_final(state as u32, TropicalWeight::one()).unwrap();
        }
        for (source, arc) in reach::sourced_arcs(&graph) {
            let letter = if let Input::Label(label) = arc.input() { label + 1 } else { 0 };
            let pair = 3 * letter + arc.output;
            fst.add_tr(source as u32, Tr::new(pair, pair, TropicalWeight::one(), arc.target)).unwrap();
        }
        rm_epsilon(&mut fst).unwrap();
        connect(&mut fst).unwrap();
        let mut fst: VectorFst<TropicalWeight> = determinize(&fst).unwrap();
        minimize(&mut fst).unwrap();
        // An empty language has no state there, and a lone start here.
        assert_eq!(optimize(network(vec![graph])).unwrap().graphs[0].finals.len(), fst.num_states().max(1));
    });
}

#[test]
fn a_long_cycle_folds_to_its_period() {
    let states = 1_000_000;
    let finals: Vec<bool> = (0..states).map(|state| state % 250_000 == 0).collect();
    let transitions: Vec<_> =
        (0..states).map(|source| Transition { source, symbol: 0, target: (source + 1) % states }).collect();
    assert_eq!(super::minimize::classes(&finals, &transitions).into_iter().max(), Some(249_999));
}

#[test]
fn a_graph_with_exponentially_many_subsets_stays_small() {
    // The 40th letter from the end is 0.
    let mut edges = vec![(0, Input::Label(0), 0, 0), (0, Input::Label(1), 0, 0), (0, Input::Label(0), 0, 1)];
    edges.extend((1..40).flat_map(|state| [0, 1].map(|letter| (state, Input::Label(letter), 0, state + 1))));
    edges.push((40, Input::Epsilon, 0, 41));
    let source = graph(&(0..42).map(|state| state == 41).collect::<Vec<_>>(), &edges);
    assert!(super::determinize(&source, Budget::DETERMINIZE.of(&source)).is_none());
    let optimized = &optimize(network(vec![source])).unwrap().graphs[0];
    assert_eq!((optimized.finals.len(), optimized.arcs.len(), has_plain_epsilon(optimized)), (41, 81, false));
}

#[test]
fn weighted_graphs_stay_calls_and_merge_when_identical() {
    let calls = [(0, Input::Call(1), 0, 1), (1, Input::Call(2), 0, 2), (2, Input::Call(3), 0, 3)];
    let leaf = |output| graph(&[false, true], &[(0, Input::Label(0), output, 1)]);
    let optimized = optimize(network(vec![graph(&[false, false, false, true], &calls), leaf(2), leaf(1), leaf(2)]));
    let graphs = optimized.unwrap().graphs;
    let inputs: Vec<_> = graphs[0].arcs.iter().map(Arc::input).collect();
    assert_eq!((graphs.len(), inputs), (2, vec![Input::Call(1), Input::Label(0), Input::Call(1)]));
}
