//! `grammar-run`, run as a user runs it, on images built from small sources.

mod acceleration;
mod adjoining;
mod adversaries;
mod cascades;
mod corners;
mod deduction;
mod dictionaries;
mod examples;
mod failures;
mod graphs;
mod index;
mod languages;
mod lattices;
mod masks;
mod offsets;
mod order;
mod parsing;
mod random_rules;
mod range_examples;
mod scale;
mod support;
mod tables;
mod transduction;
mod transformations;
mod verbs;
mod zones;
