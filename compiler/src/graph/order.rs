//! Ranks the arcs of a network in the order in which Unitex tries them; `docs/graphs.md` says what depends on that.
//!
//! Unitex numbers each distinct label with its output, a *tag*, as it reads the boxes, and each graph as it meets its
//! first call. It tries the arcs of a state kind after kind, and within a kind by number, upwards or downwards.

use grammarc_formats::label::{Label, Test};
use grammarc_formats::network::{Arc, Input, NetworkData, OutputId, Rank, Reading};
use grammarc_formats::output::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use super::regions::Origin;
use super::{Options, Purpose};

/// The kinds of arcs, in the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// In preprocessing, an unquoted word. Those of a state are tried in the order of their trie.
    Word,
    /// In preprocessing, any other arc but a call.
    Other,
    /// The end of a row of a table, which stands for the end of its graph.
    RowEnd,
    Call,
    /// Meta-symbols, `<E>` with an output, `#`, `$*`, `$<` and `$>`.
    Meta,
    OpenOutput,
    CloseOutput,
    OpenInput,
    CloseInput,
    Ahead,
    NotAhead,
    /// A mask with a lemma, when it reads a compound word.
    CompoundLemma,
    Mask,
    /// A literal, or a mask with a lemma, which Unitex turns into the list of its forms.
    Token,
}

/// A kind, and a number that is complemented where the greatest comes first.
type Key = (Kind, u32);

/// The ranks of all arcs but plain epsilons, sorted; or none if the network has no output, for which order matters.
pub(super) fn ranks(network: &NetworkData, origins: &[Origin], options: &Options) -> Vec<Rank> {
    if network.graphs.iter().flat_map(|graph| &graph.arcs).all(|arc| arc.output == 0) {
        return Vec::new();
    }
    let ranker = Ranker { network, origins, options };
    let mut keys = FxHashMap::default();
    for (graph, origin) in network.graphs.iter().zip(origins) {
        let reading = if graph.letters { Reading::Letters } else { Reading::Token };
        // No arc is left of `$>`, so its rank goes by the name of a plain epsilon.
        if let Some(tag) = origin.closing_tag {
            keys.insert((Reading::Letters, Input::Epsilon.pack(), 0), ((Kind::Meta, !tag), None));
        }
        for (arc, &tag) in graph.arcs.iter().zip(&origin.tags).filter(|(arc, _)| !arc.is_plain_epsilon()) {
            keys.entry((reading, arc.input, arc.output)).or_insert_with(|| {
                // All `$<` are one tag, so the arcs inside decide among morphological regions that are not merged.
                let inside = if let Input::Letters(region) = arc.input() { ranker.first_key(region) } else { None };
                (ranker.key(arc, tag, graph.letters), inside)
            });
            if !graph.letters && ranker.label(arc).is_some_and(has_lemma) {
                keys.entry((Reading::Compound, arc.input, arc.output)).or_insert(((Kind::CompoundLemma, !tag), None));
            }
        }
    }
    let mut keyed: Vec<_> = keys.into_iter().map(|(arc, key)| (key, arc)).collect();
    keyed.sort_unstable();
    let rank = |((((kind, _), _), (reading, input, output)), rank): ((_, (_, _, OutputId)), _)| {
        let leaves_region = matches!(network.outputs[output as usize][..], [Op::LeaveZone(_)]);
        let rank = Rank::new(reading, input, output, rank, matches!(kind, Kind::Meta | Kind::Mask) && !leaves_region);
        if kind == Kind::Word { rank.in_trie() } else { rank }
    };
    let mut ranks: Vec<Rank> = keyed.into_iter().zip(0..).map(rank).collect();
    ranks.sort_unstable_by_key(Rank::key);
    ranks
}

/// Whether a lone name is a lemma depends on the dictionaries, which need not be at hand; codes start with a capital.
fn has_lemma(label: &Label) -> bool {
    let Test::Mask { mask, negated: false } = &label.test else { return false };
    mask.lemma.is_some() || mask.name.as_ref().is_some_and(|name| name.starts_with(char::is_lowercase))
}

struct Ranker<'a> {
    network: &'a NetworkData,
    origins: &'a [Origin],
    options: &'a Options<'a>,
}

impl Ranker<'_> {
    fn label(&self, arc: &Arc) -> Option<&Label> {
        let Input::Label(label) = arc.input() else { return None };
        Some(&self.network.labels[label as usize])
    }

    fn key(&self, arc: &Arc, tag: u32, letters: bool) -> Key {
        let label = self.label(arc);
        if self.options.purpose == Purpose::Preprocess {
            let is_word = |text: &str| text.starts_with(|c| self.options.alphabet.is_letter(c));
            return match (arc.input(), label.map(|label| &label.test)) {
                (Input::Call(_), _) => (Kind::Call, !tag),
                (_, Some(Test::Literal { text, exact_case: false })) if is_word(text) => (Kind::Word, !tag),
                _ => (Kind::Other, tag),
            };
        }
        match (arc.input(), label, &self.network.outputs[arc.output as usize][..]) {
            (Input::Call(_), ..) => (Kind::Call, tag),
            (_, _, [Op::Row(row), ..]) => (Kind::RowEnd, *row),
            (Input::Ahead(_), ..) => (Kind::Ahead, tag),
            (Input::NotAhead(_), ..) => (Kind::NotAhead, tag),
            (Input::Epsilon, _, [Op::OpenOutput(_)]) => (Kind::OpenOutput, !tag),
            (Input::Epsilon, _, [Op::CloseOutput(_)]) => (Kind::CloseOutput, !tag),
            (Input::Epsilon, _, [Op::OpenInput(_)]) => (Kind::OpenInput, !tag),
            (Input::Epsilon, _, [Op::CloseInput(_)]) => (Kind::CloseInput, !tag),
            (_, None | Some(Label { test: Test::Meta { .. }, .. }), _) => (Kind::Meta, !tag),
            _ if letters => (Kind::Token, tag),
            (_, Some(label @ Label { test: Test::Mask { .. }, .. }), _) if !has_lemma(label) => (Kind::Mask, !tag),
            _ => (Kind::Token, !tag),
        }
    }

    /// The key of the first arc that is tried in a morphological region.
    fn first_key(&self, region: u32) -> Option<Key> {
        let (graph, tags) = (&self.network.graphs[region as usize], &self.origins[region as usize].tags);
        let (mut keys, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![0]);
        while let Some(state) = pending.pop() {
            let arcs = graph.arcs_of(state);
            for (arc, &tag) in arcs.iter().zip(&tags[graph.arc_ends[state as usize] as usize - arcs.len()..]) {
                if !arc.is_plain_epsilon() {
                    keys.push(self.key(arc, tag, true));
                } else if seen.insert(arc.target) {
                    pending.push(arc.target);
                }
            }
        }
        keys.into_iter().min()
    }
}
