//! Counts the analyses of a forest: a sum over the alternatives of a node, of the product over their children.

use std::fmt;

use num_bigint::BigUint;

use super::Forest;

/// An exact number of analyses, of any size. It prints in decimal, or as `infinite`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count(Option<BigUint>);

impl Count {
    /// Whether the grammar can go round a cycle without reading.
    pub fn is_infinite(&self) -> bool {
        self.0.is_none()
    }

    /// The number, if it is small enough.
    pub fn to_u64(&self) -> Option<u64> {
        self.0.as_ref()?.try_into().ok()
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(Some(count.into()))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(count) => count.fmt(f),
            None => f.write_str("infinite"),
        }
    }
}

impl Forest {
    pub fn count(&self) -> Count {
        Count((!self.cyclic).then(|| self.small_count().map_or_else(|| self.large_count(), BigUint::from)))
    }

    /// Most counts fit a machine word, and need no allocation for each node.
    fn small_count(&self) -> Option<u64> {
        let mut counts = vec![0u64; self.len()];
        for &node in &self.order {
            counts[node as usize] = self.alternatives(node).iter().try_fold(0u64, |sum, alternative| {
                let mut children = self.children(alternative).iter();
                sum.checked_add(children.try_fold(1u64, |product, &child| product.checked_mul(counts[child as usize]))?)
            })?;
        }
        Some(counts[self.root as usize])
    }

    /// A count is dropped after its last use: 2^n analyses would otherwise take n² bits.
    fn large_count(&self) -> BigUint {
        let (mut counts, mut uses) = (vec![BigUint::ZERO; self.len()], vec![0u32; self.len()]);
        self.order.iter().flat_map(|&node| self.all_children(node)).for_each(|child| uses[child as usize] += 1);
        for &node in &self.order {
            let products = self.alternatives(node).iter().map(|alternative| {
                let factors = self.children(alternative).iter().map(|&child| {
                    let (count, uses) = (&mut counts[child as usize], &mut uses[child as usize]);
                    *uses -= 1;
                    if *uses == 0 { std::mem::take(count) } else { count.clone() }
                });
                factors.reduce(|product, factor| product * factor).unwrap_or_else(|| 1u32.into())
            });
            counts[node as usize] = products.reduce(|sum, product| sum + product).unwrap_or_default();
        }
        std::mem::take(&mut counts[self.root as usize])
    }
}
