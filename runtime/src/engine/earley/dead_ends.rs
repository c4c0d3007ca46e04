//! Remembers, for one text, the items from which an attempt found no match, so that later attempts stop there.
//!
//! The DFA takes tests, and some contexts, as passed. Where one of those refuses all that a loop reads, the parser would
//! read the loop to its end from each position. But soon after their starts those attempts have the same items, apart
//! from the values of variables that no test compares.
//!
//! Only the items just after every [`STRIDE`]th token of the text are kept, and only there do attempts ask.

use std::cell::OnceCell;
use std::hash::Hash;

use grammarc_formats::network::Graph;
use grammarc_formats::output::Variable;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3Default;

use super::chart::{CallId, Chart, Item};
use super::outputs::OutputTable;
use super::variables::{Binding, EnvironmentId, Environments};
use crate::text::position::Pos;

/// Tests have short texts.
const STRIDE: u32 = if cfg!(test) { 3 } else { 32 };
/// One label reads a space and a token, so nearly every path has an item within two tokens of any place.
const KEPT_PER_STRIDE: u32 = 2;
/// The set is emptied when it has this many keys.
const MAX_KEYS: usize = 1 << 19;
/// An item within more calls than this is not kept.
const MAX_DEPTH: usize = 16;

/// The chart of an attempt, and where in the text that began.
#[derive(Clone, Copy)]
pub struct PlacedChart<'a, 'm> {
    pub chart: &'a Chart<'m>,
    pub environments: &'a Environments,
    pub outputs: &'a OutputTable<'m>,
    pub origin: u32,
}

#[derive(Default)]
pub struct DeadEnds {
    /// Hashes of all that decides whether an item leads to a match. Two that differ are equal with odds of 2^-128.
    keys: FxHashSet<u128>,
    /// No item that was kept is past this token of the text.
    furthest: u32,
    /// See [`OutputTable::compared_variables`].
    compared: OnceCell<Option<Vec<Variable>>>,
}

impl DeadEnds {
    /// Must come before each text.
    pub fn clear(&mut self) {
        self.keys = FxHashSet::default();
        self.furthest = 0;
    }

    /// The first token of an attempt, from `least` on, after which it is worth asking for dead ends.
    #[inline]
    pub fn next_stop(&self, origin: u32, least: u32) -> Option<u32> {
        let stop = origin.checked_add(least.max(STRIDE))?.checked_next_multiple_of(STRIDE)?;
        (stop < self.furthest).then_some(stop - origin)
    }

    /// Whether `item` is known to lead to no match. Its call, and those around it, must have all their callers.
    pub fn contains(&self, item: Item, attempt: PlacedChart) -> bool {
        self.key(item, attempt).is_some_and(|key| self.keys.contains(&key))
    }

    /// Keeps items that lie past all matches of an attempt, which has looked at `tokens_seen` and left no item aside.
    #[inline]
    pub fn learn(&mut self, attempt: PlacedChart, tokens_seen: u32) {
        if tokens_seen <= STRIDE {
            return;
        }
        let PlacedChart { chart, origin, .. } = attempt;
        if self.keys.len() > MAX_KEYS {
            self.clear();
        }
        let last_end = chart.results(CallId::MAIN).map(|result| chart.item(result).pos.token).fold(STRIDE, u32::max);
        for (_, item) in chart.items().filter(|(_, item)| item.pos.token > last_end) {
            let token = origin + item.pos.token;
            if (token - 1) % STRIDE < KEPT_PER_STRIDE
                && let Some(key) = self.key(item, attempt)
            {
                self.keys.insert(key);
                self.furthest = self.furthest.max(token);
            }
        }
    }

    /// `None` if the future of `item` depends on more than a key holds.
    fn key(&self, item: Item, attempt: PlacedChart) -> Option<u128> {
        let PlacedChart { chart, origin, .. } = attempt;
        let mut hasher = Xxh3Default::new();
        (origin + item.pos.token, item.pos.byte, item.state).hash(&mut hasher);
        // The item, and then the caller of each call around it.
        let mut frame = item;
        for _ in 0..MAX_DEPTH {
            self.hash_environment(frame.environment, item.pos, attempt, &mut hasher)?;
            if frame.call == CallId::MAIN {
                // A left recursion may call the main graph where the attempt began, and go on after its results.
                return chart.callers(frame.call).next().is_none().then(|| hasher.digest128());
            }
            let call = chart.call(frame.call);
            // A result that leads to no match may still outweigh one that does.
            let is_weighted = chart.network.graph(call.graph).flags & Graph::WEIGHTED != 0;
            let mut callers = chart.callers(frame.call);
            let (caller, arc) = callers.next()?;
            if is_weighted || call.context.is_some() || callers.next().is_some() {
                return None;
            }
            (arc.target, call.is_span, call.ignores_variables).hash(&mut hasher);
            frame = chart.item(caller);
        }
        None
    }

    /// Hashes what outputs can learn of `environment` from `now` on, on their way to passing or failing.
    fn hash_environment(
        &self,
        environment: EnvironmentId,
        now: Pos,
        PlacedChart { environments, outputs, origin, .. }: PlacedChart,
        hasher: &mut Xxh3Default,
    ) -> Option<()> {
        let compared = self.compared.get_or_init(|| outputs.compared_variables());
        let bindings = environments.bindings(environment);
        bindings.len().hash(hasher);
        for binding in bindings {
            binding.key().hash(hasher);
            match *binding {
                Binding::Start(variable, pos) | Binding::End(variable, pos) => {
                    // Of any other variable, it only matters whether it has a value, and whether that is empty.
                    let is_compared = compared.as_ref().is_none_or(|compared| compared.contains(&variable));
                    (is_compared || pos >= now).then_some((origin + pos.token, pos.byte)).hash(hasher);
                    let order_to_start = bindings.iter().find_map(|other| match *other {
                        Binding::Start(opened, start) if opened == variable => Some(pos.cmp(&start)),
                        _ => None,
                    });
                    order_to_start.hash(hasher);
                }
                Binding::SpanExit(exit) => exit.hash(hasher),
                Binding::MatchStart(_) | Binding::Capturing(_) => {}
                // These hold numbers that mean nothing to another attempt.
                Binding::Captured(..) | Binding::Entry(..) => return None,
            }
        }
        Some(())
    }
}
