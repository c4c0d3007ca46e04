//! Moves the entries of a compressed dictionary into a lexicon, state by state wherever that is possible.
//!
//! A form is *regular* if the lexicon takes it as it is, and if its line of the `.inf` file already gives each lemma as the
//! shortest edit of its end. A state below which all forms are regular is converted once, however many prefixes lead to
//! it. Other forms are listed. Either way, endings and codes reach the lexicon in the order of a list of all entries.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Entry;
use grammarc_formats::lexicon::{BadForm, LexiconBuilder, MAX_FORM_LEN, Reading, StateId};
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, State};
use super::{Fault, MAX_FORMS, inf};

/// A UTF-16 unit is at most three bytes of UTF-8, so a form with no more units than this is short enough.
const MAX_REGULAR_UNITS: usize = MAX_FORM_LEN / 3;
/// A state with more conditions is converted again for each prefix, which bounds the cost of keeping them.
const MAX_CONDITIONS: usize = 256;

/// What a prefix must be like for an edit to be the shortest that gives its lemma.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Condition {
    /// How many units of the prefix the edit strips. The prefix must have so many.
    stripped: usize,
    /// The first unit that the edit appends. It must differ from the first that is stripped.
    appended: Option<u16>,
}

impl Condition {
    fn holds(self, prefix: &[u16]) -> bool {
        let first_stripped = prefix.len().checked_sub(self.stripped).and_then(|at| prefix.get(at));
        first_stripped.is_some_and(|&unit| Some(unit) != self.appended)
    }

    /// What is left of it for the prefix less its last unit.
    fn shortened(self) -> Option<Self> {
        (self.stripped > 1).then(|| Self { stripped: self.stripped - 1, ..self })
    }
}

/// What a prefix is made of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Spelling {
    /// Neutral characters, none of which is a hyphen.
    Word,
    /// Neutral characters, with a hyphen. The recipes of an `.inf` file see several tokens there.
    Hyphenated,
    Irregular,
}

/// The regular forms below a state, and the prefixes for which they are so.
struct Converted {
    id: StateId,
    conditions: Vec<Condition>,
    /// The length of the longest suffix, in units.
    height: usize,
}

/// A state of the current path.
struct Visit {
    state: State,
    spelling: Spelling,
    /// The part of the output that is written since the last final state: a line of codes starts afresh after each.
    line: std::ops::Range<usize>,
    readings: Vec<Reading>,
    arcs: Vec<(char, StateId)>,
    conditions: Vec<Condition>,
    height: usize,
    /// Whether the result so far would do for another prefix that meets the conditions.
    is_reusable: bool,
}

impl Visit {
    fn new(state: State, spelling: Spelling, line: std::ops::Range<usize>) -> Self {
        let (readings, arcs, conditions) = Default::default();
        let is_reusable = spelling != Spelling::Irregular;
        Self { state, spelling, line, readings, arcs, conditions, height: 0, is_reusable }
    }

    fn add_arc(&mut self, unit: u16, target: &Converted) {
        // Half of a surrogate pair is irregular, and so leads to no form here.
        self.arcs.extend(char::from_u32(unit.into()).map(|letter| (letter, target.id)));
        self.height = self.height.max(target.height + 1);
        if self.is_reusable {
            self.conditions.extend(target.conditions.iter().filter_map(|condition| condition.shortened()));
        }
    }
}

pub(super) struct Transfer<'t> {
    pub lexicon: &'t mut LexiconBuilder,
    pub rank: u16,
    /// The lines of the `.inf` file.
    pub lists: &'t [Vec<inf::Reading>],
    pub alphabet: &'t Alphabet,
    /// See [`crate::entries::Fitter::is_neutral`].
    pub is_neutral: &'t dyn Fn(char) -> bool,
    /// Adds an entry whose form is not regular.
    pub list: &'t mut dyn FnMut(&mut LexiconBuilder, &Entry) -> Result<(), BadForm>,
}

impl Transfer<'_> {
    pub fn run(mut self, automaton: &Automaton) -> Result<(), Fault> {
        if automaton.forms > MAX_FORMS {
            return Err(Fault::TooMany);
        }
        let (mut prefix, mut output) = (Vec::new(), Vec::new());
        let mut reusable = FxHashMap::<(usize, Spelling), Converted>::default();
        // The readings of a `.bin2` depend on the whole path.
        let spelling = if automaton.has_outputs { Spelling::Irregular } else { Spelling::Word };
        let mut visit = Visit::new(automaton.state(automaton.start)?, spelling, 0..0);
        let mut ancestors = Vec::new();
        loop {
            output.truncate(visit.line.end);
            let Some((unit, target)) = automaton.follow(&mut visit.state, &mut output)? else {
                let Some((parent, unit)) = ancestors.pop().zip(prefix.pop()) else { break };
                let Visit { state, spelling, readings, arcs, mut conditions, height, is_reusable, .. } =
                    std::mem::replace(&mut visit, parent);
                conditions.sort_unstable();
                conditions.dedup();
                let is_reusable = is_reusable && conditions.len() <= MAX_CONDITIONS;
                let converted = Converted { id: self.lexicon.state(&readings, &arcs), conditions, height };
                visit.is_reusable &= is_reusable;
                visit.add_arc(unit, &converted);
                if is_reusable {
                    reusable.insert((state.offset, spelling), converted);
                }
                continue;
            };
            prefix.push(unit);
            if prefix.len() > MAX_FORM_LEN {
                return Err(Fault::Form);
            }
            let spelling = self.spelling(visit.spelling, unit, prefix.len());
            if let Some(converted) = reusable.get(&(target.offset, spelling))
                && prefix.len() + converted.height <= MAX_REGULAR_UNITS
                && converted.conditions.iter().all(|condition| condition.holds(&prefix))
            {
                visit.add_arc(unit, converted);
                prefix.pop();
                continue;
            }
            let mut next = Visit::new(target, spelling, visit.line.start..output.len());
            if let Some(index) = next.state.index {
                let line = &output[std::mem::replace(&mut next.line.start, output.len())..];
                let spelled = automaton.has_outputs.then(|| inf::parse_line(&String::from_utf16_lossy(line)));
                let readings = spelled.as_ref().map_or(self.lists.get(index), Option::as_ref);
                if readings.and_then(|readings| self.keep(&prefix, readings, &mut next)).is_none() {
                    next.is_reusable = false;
                    self.list_entries(&prefix, readings)?;
                }
            }
            ancestors.push(std::mem::replace(&mut visit, next));
        }
        self.lexicon.add_forms(&visit.arcs);
        Ok(())
    }

    /// That of a prefix of `len` units, given its last one and the spelling of the others.
    fn spelling(&self, before: Spelling, unit: u16, len: usize) -> Spelling {
        match char::from_u32(unit.into()) {
            _ if before == Spelling::Irregular || len > MAX_REGULAR_UNITS => Spelling::Irregular,
            Some('-') if (self.is_neutral)('-') => Spelling::Hyphenated,
            Some(letter) if (self.is_neutral)(letter) => before,
            _ => Spelling::Irregular,
        }
    }

    /// Gives `visit` the readings of `form`, unless that is not regular.
    fn keep(&mut self, form: &[u16], readings: &[inf::Reading], visit: &mut Visit) -> Option<()> {
        let edit_of = match visit.spelling {
            Spelling::Word => inf::Reading::word_edit,
            Spelling::Hyphenated => inf::Reading::whole_edit,
            Spelling::Irregular => return None,
        };
        let mut edits = Vec::with_capacity(readings.len());
        for reading in readings {
            let (strip, ending) = edit_of(reading)?;
            if !ending.chars().all(self.is_neutral) || self.alphabet.plain_lemma(&reading.codes) != reading.codes {
                return None;
            }
            if strip > 0 {
                let condition = Condition { stripped: strip.into(), appended: ending.encode_utf16().next() };
                visit.conditions.push(Some(condition).filter(|condition| condition.holds(form))?);
            }
            edits.push((strip, ending, &reading.codes));
        }
        let number =
            |(strip, ending, codes): (u16, &str, &String)| self.lexicon.reading(self.rank, strip, ending, codes);
        visit.readings = edits.into_iter().map(number).collect();
        Some(())
    }

    /// `readings` is `None` if the line of the form is missing or cannot be read.
    fn list_entries(&mut self, units: &[u16], readings: Option<&Vec<inf::Reading>>) -> Result<(), Fault> {
        let (form, mut lemma) = (String::from_utf16(units).map_err(|_| Fault::Form)?, String::new());
        for reading in readings.ok_or_else(|| Fault::Codes(form.clone()))? {
            lemma.clear();
            reading.write_lemma(&form, &mut lemma).ok_or_else(|| Fault::Codes(form.clone()))?;
            let entry = Entry { form: (&form).into(), lemma: (&lemma).into(), codes: (&reading.codes).into() };
            (self.list)(self.lexicon, &entry).map_err(|BadForm| Fault::Form)?;
        }
        Ok(())
    }
}
