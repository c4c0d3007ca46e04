//! Finds the literals that a network cannot tell apart, so that a list of a thousand words makes one class of tokens.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::{Arc, Input, LabelId};
use crate::label::{Label, Test};

/// For each literal, the first one whose arcs have the same sources, outputs and targets; for another label, itself.
///
/// The arcs of a label are compared by the sum of their 128-bit hashes. Among a million labels, two that differ have the
/// same sum with odds below 2^-88.
///
/// `ends` tells where the arcs of each state end.
pub(super) fn of(labels: &[Label], ends: &[u32], arcs: &[Arc]) -> Vec<LabelId> {
    let mut signatures = vec![0u128; labels.len()];
    let mut start = 0;
    for (source, &end) in (0u32..).zip(ends) {
        for arc in &arcs[std::mem::replace(&mut start, end as usize)..end as usize] {
            if let Input::Label(label) = arc.input() {
                let hash = xxh3_128(bytemuck::cast_slice(&[source, arc.output, arc.target]));
                signatures[label as usize] = signatures[label as usize].wrapping_add(hash);
            }
        }
    }
    let mut firsts = FxHashMap::default();
    let first = |(id, label): (LabelId, &Label)| match label.test {
        Test::Literal { exact_case, .. } if label.filter.is_none() => {
            *firsts.entry((signatures[id as usize], exact_case)).or_insert(id)
        }
        _ => id,
    };
    (0..).zip(labels).map(first).collect()
}
