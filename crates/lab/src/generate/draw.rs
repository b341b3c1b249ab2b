//! The graphs, deadlines and task sets of one sample.

use dagc_analysis::{Cores, Dag, NodeId, Time};

use super::Generator;
use crate::Interval;
use crate::interval::ONE;
use crate::random::{NodeSet, Purpose, Random, SampleId};

impl Generator {
    /// A task's graph, with times in millionths of a tick.
    pub(crate) fn graph(&self, id: SampleId, task: usize) -> Dag {
        let (mut random, times, pf) = self.draw_nodes(id, task);
        let mut edges = Vec::new();
        let add =
            |parent, children: NodeSet| edges.extend(children.map(|child| edge(parent, child)));
        self.shape.draw(&mut random, times.len(), pf, add);
        build(times, &edges)
    }

    /// [`Self::graph`] without the edges that others imply. Those change no path's length and no
    /// schedule, and in a dense graph they are 99% of all edges. It takes n² bits.
    pub(crate) fn reduced_graph(&self, id: SampleId, task: usize) -> Dag {
        let (mut random, times, pf) = self.draw_nodes(id, task);
        let (nodes, words) = (times.len(), times.len().div_ceil(64));
        let mut rows = vec![0u64; nodes * words];
        let add = |parent, children: NodeSet| rows[parent * words + children.word] |= children.mask;
        self.shape.draw(&mut random, nodes, pf, add);

        // From the last node back, each row of children becomes a row of descendants.
        let (mut edges, mut reached) = (Vec::with_capacity(4 * nodes), vec![0u64; words]);
        for parent in (0..nodes).rev() {
            reached.fill(0);
            for word in parent / 64..words {
                let children = rows[parent * words + word];
                while children & !reached[word] != 0 {
                    let lowest = (children & !reached[word]).trailing_zeros() as usize;
                    let child = 64 * word + lowest;
                    edges.push(edge(parent, child));
                    reached[word] |= 1 << lowest;
                    let further = reached.iter_mut().zip(&rows[child * words..]);
                    further.for_each(|(own, more)| *own |= more);
                }
            }
            rows[parent * words..][..words].copy_from_slice(&reached);
        }
        build(times, &edges)
    }

    /// The graph's random stream, its nodes' times, and its edge probability.
    fn draw_nodes(&self, id: SampleId, task: usize) -> (Random, Vec<Time>, u64) {
        let mut random = Random::new(id, task, Purpose::Graph);
        let (nodes, pf) = (random.whole(self.nodes), random.millionths(self.pf));
        let times = (0..nodes).map(|_| Time::new(random.whole(self.wcet) * ONE));
        let times = times.collect();
        (random, times, pf)
    }

    /// L + α(C − L), which is exact because times are whole ticks. It is the period too.
    pub(crate) fn deadline(&self, id: SampleId, task: usize, dag: &Dag) -> Time {
        let alpha = Random::new(id, task, Purpose::Deadline).millionths(self.alpha);
        let (volume, length) = (dag.volume().get(), dag.length().get());
        Time::new(length + (volume - length) / ONE * alpha)
    }
}

fn edge(parent: usize, child: usize) -> (NodeId, NodeId) {
    (NodeId::new(parent as u32), NodeId::new(child as u32))
}

fn build(times: Vec<Time>, edges: &[(NodeId, NodeId)]) -> Dag {
    Dag::new(times, edges).expect("edges lead to higher nodes, and the sizes were validated")
}

/// The utilization that a task set may still add, in fixed point with 64 fractional bits.
pub(crate) struct SpareUtilization(u128);

impl SpareUtilization {
    pub(crate) fn draw(id: SampleId, utilization: Interval, cores: Cores) -> SpareUtilization {
        let share = Random::new(id, 0, Purpose::Utilization).millionths(utilization);
        let total = u128::from(share * u64::from(cores.get()));
        SpareUtilization((total << 64) / u128::from(ONE))
    }

    /// Subtracts the task's utilization. Returns false, and subtracts nothing, if too little is left.
    pub(crate) fn try_take(&mut self, dag: &Dag, period: Time) -> bool {
        let utilization = (u128::from(dag.volume().get()) << 64).div_ceil(period.get().into());
        let left = self.0.checked_sub(utilization);
        self.0 = left.unwrap_or(self.0);
        left.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;

    #[test]
    fn the_reduced_graph_lacks_exactly_the_redundant_edges() {
        for shape in [Shape::ErdosRenyi, Shape::Layered, Shape::ForkJoin] {
            let generator = Generator {
                shape,
                nodes: "1..140".parse().unwrap(),
                pf: "0..1".parse().unwrap(),
                ..Generator::default()
            };
            for sample in 0..40 {
                let id = SampleId { seed: 3, sample };
                let (full, reduced) = (generator.graph(id, 0), generator.reduced_graph(id, 0));
                let redundant = full.redundant_edges();
                let needed = |edge: &_| redundant.binary_search(edge).is_err();
                assert!(full.edges().filter(needed).eq(reduced.edges()));
                assert_eq!(full.volume(), reduced.volume());
                assert_eq!(full.length(), reduced.length());
            }
        }
    }

    #[test]
    fn layers_and_blocks_have_their_shapes() {
        for sample in 0..200 {
            let graph = |shape, pf: &str| {
                let generator = Generator {
                    shape,
                    nodes: "1..60".parse().unwrap(),
                    wcet: "1".parse().unwrap(),
                    pf: pf.parse().unwrap(),
                    ..Generator::default()
                };
                generator.graph(SampleId { seed: 4, sample }, 0)
            };
            let dag = graph(Shape::Layered, "0..1");
            let depth = |node| dag.length_to(node).get() / ONE;
            assert!(dag.edges().all(|(from, to)| depth(to) == depth(from) + 1));
            assert!(dag.topological_order().is_sorted_by_key(|&v| depth(v)));

            let dag = graph(Shape::ForkJoin, "0..1");
            let nodes = || dag.topological_order().iter().copied();
            assert_eq!(nodes().filter(|&v| dag.parents(v).len() == 0).count(), 1);
            assert_eq!(nodes().filter(|&v| dag.children(v).len() == 0).count(), 1);
            let mut forks: Vec<_> = nodes().map(|v| dag.children(v).len()).collect();
            let mut joins: Vec<_> = nodes().map(|v| dag.parents(v).len()).collect();
            forks.sort_unstable();
            joins.sort_unstable();
            assert_eq!(forks, joins);

            let chain = graph(Shape::ForkJoin, "1");
            assert_eq!(chain.length(), chain.volume());
        }
    }
}
