//! Makes the filters of compound words from the automaton of forms.
//!
//! Compound words are listed, unless there are millions. Those come from a few *tails* that follow many first tokens, as
//! "-lo-ia" follows every Portuguese verb. Each such tail is listed once, and passes after any first token.

use rustc_hash::{FxHashMap, FxHashSet};

use super::compounds::{ANY_FIRST_TOKEN, Pairs, Prefix, Prefixes};
use super::states::{StateId, States};
use crate::alphabet::Alphabet;
use crate::section::ArrayWriter;
use crate::unicode;

/// Up to this many compound words, none is reduced to its tail. Their filters then take a few megabytes at most.
const MANY_COMPOUNDS: u64 = 500_000;
/// Tails that follow fewer first tokens are listed with each: they would save little, and let more text through.
const MANY_FIRST_TOKENS: u64 = 16;

/// The content of a prefix filter and of a pair filter.
#[derive(Default)]
struct Keys {
    prefixes: Vec<(u64, bool)>,
    pairs: Vec<(u32, u32)>,
}

impl Keys {
    fn write(self, out: &mut ArrayWriter) {
        out.array(&Prefixes::build(self.prefixes));
        out.array(&Pairs::build(self.pairs));
    }
}

/// An arc that ends the first token of some forms, and so starts their tails.
type Boundary = (char, StateId);

/// Writes the two filters of whole compound words, then the two of tails.
pub(super) fn write(states: &States, start: StateId, alphabet: &Alphabet, out: &mut ArrayWriter) {
    let has_many_compounds = compound_count(states, start, alphabet) > MANY_COMPOUNDS;
    let shared = if has_many_compounds { shared_boundaries(states, start, alphabet) } else { FxHashSet::default() };
    let has_own_tails = states_with_own_tails(states, &shared, alphabet);
    let (mut is_visited, mut listed) = (vec![false; states.len()], FxHashSet::default());
    let (mut whole, mut tails) = (Keys::default(), Keys::default());
    let (mut path, mut form) = (vec![(states.arcs(start), Part::FirstToken)], String::new());
    while let Some((arcs, part)) = path.last_mut() {
        let Some((letter, target)) = arcs.next() else {
            path.pop();
            form.pop();
            continue;
        };
        let part = match *part {
            Part::FirstToken if continues_word(letter, alphabet) => {
                let was_visited = std::mem::replace(&mut is_visited[target.index()], true);
                if was_visited && !has_own_tails[target.index()] {
                    continue;
                }
                Part::FirstToken
            }
            Part::FirstToken if !form.is_empty() && shared.contains(&(letter, target)) => {
                if !listed.insert((letter, target)) {
                    continue;
                }
                Part::SharedTail
            }
            Part::FirstToken => Part::OwnTail,
            tail => tail,
        };
        form.push(letter);
        path.push((states.arcs(target), part));
        if states.list(target).is_none() {
            continue;
        }
        let (prefixes, pair) = (Prefix::all(&form, alphabet), first_pair(&form, alphabet));
        if part == Part::SharedTail {
            tails.prefixes.extend(prefixes.map(|(prefix, is_complete)| (prefix.tail, is_complete)));
            tails.pairs.extend(pair.map(|(_, second)| (ANY_FIRST_TOKEN, second)));
        } else {
            whole.prefixes.extend(prefixes.map(|(prefix, is_complete)| (prefix.whole, is_complete)));
            whole.pairs.extend(pair);
        }
    }
    whole.write(out);
    tails.write(out);
}

/// The part of a form in which a path ends.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    FirstToken,
    OwnTail,
    SharedTail,
}

/// Whether any run of such letters is one token.
fn continues_word(letter: char, alphabet: &Alphabet) -> bool {
    alphabet.is_letter(letter) && !alphabet.char_by_char()
}

fn first_pair(form: &str, alphabet: &Alphabet) -> Option<(u32, u32)> {
    let mut keys = alphabet.tokens(form).filter(|&token| token != " ").map(|token| Prefix::key(token, alphabet));
    keys.next().zip(keys.next())
}

/// For each state, whether a run of letters leads from it to a boundary that is not `shared`.
fn states_with_own_tails(states: &States, shared: &FxHashSet<Boundary>, alphabet: &Alphabet) -> Vec<bool> {
    let mut has_own_tails = Vec::new();
    for state in states.ids() {
        let leads_to_own_tail = |(letter, target): (char, StateId)| {
            if continues_word(letter, alphabet) {
                has_own_tails[target.index()]
            } else {
                !shared.contains(&(letter, target))
            }
        };
        has_own_tails.push(states.arcs(state).any(leads_to_own_tail));
    }
    has_own_tails
}

/// How many forms are not a run of letters.
fn compound_count(states: &States, start: StateId, alphabet: &Alphabet) -> u64 {
    let (mut form_counts, mut compound_counts) = (Vec::<u64>::new(), Vec::<u64>::new());
    for state in states.ids() {
        let (mut forms, mut compounds) = (u64::from(states.list(state).is_some()), 0u64);
        for (letter, target) in states.arcs(state) {
            let counted = if continues_word(letter, alphabet) { &compound_counts } else { &form_counts };
            compounds = compounds.saturating_add(counted[target.index()]);
            forms = forms.saturating_add(form_counts[target.index()]);
        }
        form_counts.push(forms);
        compound_counts.push(compounds);
    }
    compound_counts[start.index()]
}

/// The boundaries that many first tokens lead to.
fn shared_boundaries(states: &States, start: StateId, alphabet: &Alphabet) -> FxHashSet<Boundary> {
    // How many runs of letters lead to each state, and to each boundary.
    let (mut words, mut boundaries) = (vec![0u64; states.len()], FxHashMap::<Boundary, u64>::default());
    words[start.index()] = 1;
    for state in states.ids().rev() {
        let arriving = words[state.index()];
        for (letter, target) in states.arcs(state).filter(|_| arriving != 0) {
            if continues_word(letter, alphabet) {
                words[target.index()] = words[target.index()].saturating_add(arriving);
            } else if !unicode::is_extender(letter) {
                let count = boundaries.entry((letter, target)).or_default();
                *count = count.saturating_add(arriving);
            }
        }
    }
    boundaries.into_iter().filter(|&(_, count)| count >= MANY_FIRST_TOKENS).map(|(boundary, _)| boundary).collect()
}
