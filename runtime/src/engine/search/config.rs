//! What changes the speed and the memory of a matcher, and never its results. Only tests depart from the defaults.

/// How many bytes each cache may take. One that passes its limit keeps its earliest entries, up to half of it.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub classes: usize,
    /// The strings of outputs.
    pub strings: usize,
    pub first_sets: usize,
    pub dfa_states: usize,
    pub dfa_stacks: usize,
    pub signatures: usize,
    /// The memo with its templates.
    pub memo: usize,
}

impl Default for Limits {
    fn default() -> Self {
        const MB: usize = 1 << 20;
        Self {
            classes: 24 * MB,
            strings: 16 * MB,
            first_sets: 16 * MB,
            dfa_states: 16 * MB,
            dfa_stacks: 8 * MB,
            signatures: 8 * MB,
            memo: 16 * MB,
        }
    }
}

/// The shortcuts that are switched off. Outside tests, the methods are constants.
#[derive(Clone, Copy, Debug, Default)]
pub struct Switches {
    pub no_prefilter: bool,
    pub no_dfa: bool,
    pub no_memo: bool,
}

impl Switches {
    #[inline]
    pub fn uses_prefilter(self) -> bool {
        !(cfg!(test) && self.no_prefilter)
    }

    #[inline]
    pub fn uses_dfa(self) -> bool {
        !(cfg!(test) && self.no_dfa)
    }

    #[inline]
    pub fn uses_memo(self) -> bool {
        !(cfg!(test) && self.no_memo)
    }
}
