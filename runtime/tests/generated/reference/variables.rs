//! The variables of one path, and what an output does with them.

use std::collections::{BTreeMap, BTreeSet};

use super::text::{Entry, Text};
use crate::case::Output;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variables {
    pub starts: BTreeMap<char, usize>,
    pub ends: BTreeMap<char, usize>,
    pub captured: BTreeMap<char, String>,
    /// The output variables that are being filled.
    pub open: BTreeSet<char>,
    pub entry: Option<Entry>,
}

pub enum Effect {
    Write(String),
    Test(bool),
    /// A variable has no value. With whether the path may go on if such errors are ignored.
    Undefined(bool),
}

impl Variables {
    fn value(&self, name: char, text: &Text) -> Option<String> {
        match (name, self.starts.get(&name), self.ends.get(&name)) {
            ('d', ..) => self.entry.as_ref().map(|entry| entry.form.clone()),
            (_, Some(&start), Some(&end)) => (start <= end).then(|| text.slice(start..end)),
            _ => self.captured.get(&name).cloned(),
        }
    }

    pub fn effect(&self, output: &Output, text: &Text) -> Effect {
        let write = |value: Option<String>| value.map_or(Effect::Undefined(true), Effect::Write);
        match *output {
            Output::Text(text) => Effect::Write(text.into()),
            Output::Weight(_) | Output::KeepEntry => Effect::Test(true),
            Output::Value(name @ ('x' | 'y')) => write(self.value(name, text).filter(|value| !value.is_empty())),
            Output::Value(name) => write(self.value(name, text)),
            Output::Field(name, field @ ("SET" | "UNSET")) => {
                Effect::Test(self.value(name, text).is_some_and(|value| !value.is_empty()) == (field == "SET"))
            }
            Output::Field('d', field) => write(self.entry.as_ref().and_then(|entry| field_of(entry, field))),
            Output::Field(name, case) => write(self.value(name, text).map(|value| recased(&value, case))),
            Output::HasCode(code) => {
                self.entry.as_ref().map_or(Effect::Undefined(true), |entry| Effect::Test(entry.has(code)))
            }
            Output::Compare(name, relation, operand) => {
                let constant = operand.strip_prefix('#').map(String::from);
                let right = constant.or_else(|| self.value(operand.parse().unwrap(), text));
                let (Some(left), Some(right)) = (self.value(name, text), right) else {
                    return Effect::Undefined(false);
                };
                Effect::Test(match relation {
                    "EQUAL=" => left == right,
                    "UNEQUAL=" => left != right,
                    "EQUALcC=" => left.to_lowercase() == right.to_lowercase(),
                    "UNEQUALcC=" => left.to_lowercase() != right.to_lowercase(),
                    "SUBSTR." => !right.is_empty() && left.contains(&right),
                    _ => right.is_empty() || !left.contains(&right),
                })
            }
        }
    }
}

fn recased(value: &str, case: &str) -> String {
    let capitals = match case {
        "TO_LOWER" => 0,
        "TO_FIRSTUPPER" => 1,
        _ => usize::MAX,
    };
    let (head, tail) = (value.chars().take(capitals), value.chars().skip(capitals));
    head.flat_map(char::to_uppercase).chain(tail.flat_map(char::to_lowercase)).collect()
}

fn field_of(entry: &Entry, field: &str) -> Option<String> {
    Some(match field {
        "INFLECTED" => entry.form.clone(),
        "LEMMA" => entry.lemma.clone(),
        "CODE" => [&[entry.codes.join("+")], &entry.inflections[..]].concat().join(":"),
        "CODE.GRAM" => entry.codes[0].clone(),
        "CODE.SEM" => entry.codes[1..].join("+"),
        "CODE.FLEX" => entry.inflections.join(":"),
        _ => {
            let name = field.strip_prefix("CODE.ATTR=").unwrap();
            entry.codes.iter().find_map(|code| code.strip_prefix(name)?.strip_prefix('='))?.into()
        }
    })
}
