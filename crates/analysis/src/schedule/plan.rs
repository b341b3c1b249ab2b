//! A scheduler that tries to end late, with the settings that the local search varies.

use std::collections::BinaryHeap;

use super::recorder::Recorder;
use crate::budget::Steps;
use crate::{Cores, Dag};

/// When a running node may lose its core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Preemption {
    Never,
    /// Whenever a node ends, and after this time slice. The time that a node has left adds to its priority,
    /// so nodes take turns and run out together, which keeps all cores busy for longest.
    Every(u64),
}

/// Everything that decides a run. Nodes are given by position.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) preemption: Preemption,
    /// Nodes that get a core only if no other wants it.
    pub(super) starved: Vec<bool>,
    /// Otherwise the highest goes first. At most twice [`crate::Time::MAX`].
    pub(super) priority: Vec<u64>,
    pub(super) times: Vec<u64>,
}

impl Plan {
    /// When `target` ends, or else the whole task. `None` if the steps run out.
    pub(super) fn run(
        &self,
        dag: &Dag,
        cores: Cores,
        target: Option<usize>,
        steps: &mut Steps,
        mut recorder: Option<&mut Recorder<'_>>,
    ) -> Option<u64> {
        steps.try_spend(dag.size() as usize)?;
        let cores = cores.get() as usize;
        let mut left = self.times.clone();
        // A heap entry: whether the node is not starved, then its priority, then its position.
        let entry = |node: u32, left: &[u64]| {
            let at = node as usize;
            let priority = match self.preemption {
                Preemption::Never => self.priority[at],
                Preemption::Every(_) => self.priority[at] + left[at],
            };
            u128::from(!self.starved[at]) << 96 | u128::from(priority) << 32 | u128::from(node)
        };
        let (mut waiting, sources) = dag.parents.counts_and_roots();
        let mut ready: BinaryHeap<u128> = sources.iter().map(|&v| entry(v, &left)).collect();
        let mut running: Vec<u32> = Vec::new();
        let mut now = 0;
        loop {
            let mut time = u64::MAX;
            if let Preemption::Every(time_slice) = self.preemption
                && running.len() + ready.len() > cores
            {
                steps.try_spend(4 * running.len())?;
                ready.extend(running.drain(..).map(|node| entry(node, &left)));
                time = time_slice;
            }
            while running.len() < cores
                && let Some(entry) = ready.pop()
            {
                running.push(entry as u32);
            }
            let Some(soonest) = running.iter().map(|&node| left[node as usize]).min() else {
                return Some(now);
            };
            steps.try_spend(4 + running.len())?;
            time = time.min(soonest);
            now += time;
            if let Some(recorder) = recorder.as_mut().filter(|_| time > 0) {
                recorder.run(&running, time);
            }
            let mut reached = false;
            running.retain(|&node| {
                let node = node as usize;
                left[node] -= time;
                if left[node] == 0 {
                    reached |= target == Some(node);
                    let children = &dag.children;
                    children.release(node, &mut waiting, |v| ready.push(entry(v, &left)));
                    recorder.iter_mut().for_each(|recorder| recorder.end(node));
                }
                left[node] > 0
            });
            if reached {
                return Some(now);
            }
        }
    }
}
