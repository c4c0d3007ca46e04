//! Finds the heaviest analysis, by Bellman and Ford's rounds of improvement. Without a cycle, one round is enough.

use super::{Forest, NodeId, post_order};
use crate::error::Error;

impl Forest {
    /// Drops all analyses but one of the greatest weight.
    pub fn keep_best(&mut self) -> Result<(), Error> {
        let mut weights: Vec<Option<u64>> = vec![None; self.len()];
        let mut choices = vec![0; self.len()];
        while self.improve(&mut weights, &mut choices) && self.cyclic {
            // A choice changes only for a strictly better one, so a cycle of choices gains weight at each turn.
            let chosen = |node: NodeId| self.children(&self.alternatives(node)[choices[node as usize]]).iter().copied();
            if post_order(self.root, self.len(), chosen).1 {
                return Err(Error::grammar("no analysis is the best: a cycle that reads nothing adds weight"));
            }
        }
        for (node, choice) in self.parts.nodes.iter_mut().zip(choices) {
            let chosen = node.alternatives.start + choice as u32;
            node.alternatives = chosen..node.alternatives.end.min(chosen + 1);
        }
        self.sort();
        Ok(())
    }

    /// Whether some node became heavier.
    fn improve(&self, weights: &mut [Option<u64>], choices: &mut [usize]) -> bool {
        let mut improved = false;
        for &node in &self.order {
            for (index, alternative) in self.alternatives(node).iter().enumerate() {
                let add = |sum: u64, &child: &NodeId| Some(sum.saturating_add(weights[child as usize]?));
                let weight = self.children(alternative).iter().try_fold(alternative.weight.into(), add);
                if weight > weights[node as usize] {
                    (weights[node as usize], choices[node as usize], improved) = (weight, index, true);
                }
            }
        }
        improved
    }
}
