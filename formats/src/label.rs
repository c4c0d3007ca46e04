//! What a transition asks of the token, compound word or lexical tag that it reads.

use bincode::{Decode, Encode};

use crate::dela::Codes;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct Label {
    pub test: Test,
    pub filter: Option<Filter>,
    /// `<MOT>`, `<MIN>`, `<MAJ>` or `<PRE>`. Each means what its new name does, but has its own place in the order of
    /// paths.
    pub old_name: bool,
}

impl From<Test> for Label {
    fn from(test: Test) -> Self {
        Self { test, filter: None, old_name: false }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Test {
    /// One token, `{S}` included. In morphological mode, a run of characters, which may be a space.
    Literal {
        text: String,
        exact_case: bool,
    },
    Meta {
        meta: Meta,
        negated: bool,
    },
    /// A lexical mask, or a tag such as `{am,be.V}`, which sets all three parts of one.
    Mask {
        mask: Mask,
        negated: bool,
    },
    /// In a generalization graph, any of the forms that a cascade has tagged so far.
    Tagged(Tagged),
}

/// The forms of the tags whose first code is `category`; or of the tags inside those whose first code is `inner`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct Tagged {
    pub category: String,
    pub inner: Option<String>,
}

impl Tagged {
    /// A text that differs for each, and is no token.
    pub fn name(&self) -> String {
        format!("$G {}/{}", self.inner.as_deref().unwrap_or_default(), self.category)
    }
}

/// The meta-symbols that read text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Meta {
    Token,
    /// `<WORD>`, `<MOT>`
    Word,
    /// `<LOWER>`, `<MIN>`
    Lower,
    /// `<UPPER>`, `<MAJ>`
    Upper,
    /// `<FIRST>`, `<PRE>`
    First,
    /// `<NB>`; its arcs are [`crate::network::Input::Number`].
    Number,
    /// `<LETTER>`; `<L>` in preprocessing graphs
    Letter,
    Dic,
    /// `<SDIC>`
    SimpleDic,
    /// `<CDIC>`
    CompoundDic,
    /// `<TDIC>`
    TagDic,
    /// `<PNC>`, in preprocessing graphs
    Punctuation,
    /// `<^>`, in preprocessing graphs
    Newline,
}

/// Conditions on one reading of a word, all of which must hold. Strings are free of escapes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct Mask {
    pub form: Option<String>,
    pub lemma: Option<String>,
    /// `<be>`, `<V>`: a lone name. It is a code, and also a lemma unless a dictionary has it as a code.
    pub name: Option<String>,
    pub required: Vec<String>,
    pub forbidden: Vec<String>,
    /// Alternatives: one inflection of the reading must hold every character of one of these.
    pub inflections: Vec<String>,
}

impl Mask {
    /// Tests `required`, `forbidden` and `inflections`.
    pub fn accepts_codes(&self, codes: Codes) -> bool {
        let has = |code: &String| codes.semantic().any(|own| own == code.as_str());
        let fits = |wanted: &String| codes.inflections().any(|own| wanted.chars().all(|c| own.contains(c)));
        self.required.iter().all(has)
            && !self.forbidden.iter().any(has)
            && (self.inflections.is_empty() || self.inflections.iter().any(fits))
    }
}

/// A morphological filter: `<<pattern>>`, or `<<pattern>>_f_` for exact case.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct Filter {
    /// A POSIX extended regular expression, as the graph has it.
    pub pattern: String,
    pub exact_case: bool,
}
