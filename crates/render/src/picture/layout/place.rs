//! Positions within each layer, chosen for short and straight edges.

use super::{HEAVY_WEIGHT, Layers};

const GAP: f64 = 14.0;
/// The visits to nodes and waypoints that the sweeps may make together.
const MAX_STEPS: usize = 150_000;

/// The middle of each node and waypoint, from zero, and the breadth of the whole.
pub(super) fn positions(layers: &Layers, breadths: &[f64]) -> (Vec<f64>, f64) {
    let mut placer = Placer {
        layers,
        breadths,
        at: vec![0.0; breadths.len()],
        rank: vec![0; breadths.len()],
    };
    for row in &layers.rows {
        for (rank, &vertex) in row.iter().enumerate() {
            placer.rank[vertex] = rank;
        }
        placer.place_row(row, |_, _| (0.0, 1.0));
    }
    for _ in 0..(MAX_STEPS / (breadths.len() + 1)).clamp(4, 40) / 2 {
        for row in layers.rows.iter().chain(layers.rows.iter().rev()) {
            placer.place_row(row, Placer::preferred_position);
        }
    }
    for _ in 0..3 {
        placer.straighten();
    }
    let sides = |sign: f64| {
        placer
            .at
            .iter()
            .zip(breadths)
            .map(move |(at, b)| at + sign * b / 2.0)
    };
    let low = sides(-1.0).reduce(f64::min).unwrap_or_default();
    let high = sides(1.0).reduce(f64::max).unwrap_or_default();
    (placer.at.iter().map(|at| at - low).collect(), high - low)
}

struct Placer<'a> {
    layers: &'a Layers,
    breadths: &'a [f64],
    at: Vec<f64>,
    rank: Vec<usize>,
}

impl Placer<'_> {
    fn distance(&self, a: usize, b: usize) -> f64 {
        let breadth = self.breadths[a] + self.breadths[b];
        breadth / 2.0 + if breadth == 0.0 { GAP * 0.6 } else { GAP }
    }

    /// The weighted mean of its neighbours' positions, and their total weight.
    fn preferred_position(&self, vertex: usize) -> (f64, f64) {
        let links = self.layers.before[vertex]
            .iter()
            .chain(&self.layers.after[vertex]);
        let (sum, weight) = links.fold((self.at[vertex] * 0.01, 0.01), |(sum, total), link| {
            (sum + self.at[link.0] * link.1, total + link.1)
        });
        (sum / weight, weight)
    }

    /// The positions nearest to the preferred ones that keep order and distance: an isotonic regression,
    /// by merging neighbours that would collide.
    fn place_row(&mut self, row: &[usize], preferred: impl Fn(&Self, usize) -> (f64, f64)) {
        // A block's first rank, its preferred start of the row, and its weight.
        let mut blocks: Vec<(usize, f64, f64)> = Vec::with_capacity(row.len());
        let mut offsets = Vec::with_capacity(row.len());
        for (rank, &vertex) in row.iter().enumerate() {
            let last = offsets.last();
            let offset = last.map_or(0.0, |last| last + self.distance(row[rank - 1], vertex));
            offsets.push(offset);
            let (target, weight) = preferred(self, vertex);
            let mut block = (rank, target - offset, weight);
            while let Some(last) = blocks.pop_if(|last| last.1 > block.1) {
                let weight = last.2 + block.2;
                block = (
                    last.0,
                    (last.1 * last.2 + block.1 * block.2) / weight,
                    weight,
                );
            }
            blocks.push(block);
        }
        let mut end = row.len();
        for &(first, start, _) in blocks.iter().rev() {
            (first..end).for_each(|rank| self.at[row[rank]] = start + offsets[rank]);
            end = first;
        }
    }

    /// How far it can move without moving anything else.
    fn free_range(&self, vertex: usize) -> (f64, f64) {
        let (row, rank) = (
            &self.layers.rows[self.layers.layer_of[vertex]],
            self.rank[vertex],
        );
        let limit = |other: Option<&usize>, sign: f64| {
            other.map_or(-sign * f64::INFINITY, |&other| {
                self.at[other] + sign * self.distance(vertex, other)
            })
        };
        (
            limit(row[..rank].last(), 1.0),
            limit(row.get(rank + 1), -1.0),
        )
    }

    /// Removes the slight bends that averaging leaves.
    fn straighten(&mut self) {
        let layers = self.layers;
        for &vertex in layers.rows.iter().flatten() {
            let (low, high) = self.free_range(vertex);
            let heaviest = layers.before[vertex]
                .iter()
                .max_by(|a, b| a.1.total_cmp(&b.1));
            let target = heaviest.map(|link| self.at[link.0]);
            let is_near = |target: &f64| (target - self.at[vertex]).abs() < 1.5 * GAP;
            if let Some(target) = target
                .filter(is_near)
                .filter(|at| (low..=high).contains(at))
            {
                self.at[vertex] = target;
            }
        }
        let heavy = |vertex: &usize| {
            layers.after[*vertex]
                .iter()
                .find(|link| link.1 == HEAVY_WEIGHT)
                .map(|link| link.0)
        };
        let start = (0..layers.node_count).find(|node| heavy(node).is_some());
        self.align(&Vec::from_iter(std::iter::successors(start, heavy)));
        for lane in layers.lanes.iter().filter(|lane| lane.len() > 1) {
            self.align(&Vec::from_iter(lane.clone()));
        }
    }

    /// Makes a path straight, in runs that are as long as there is room for.
    fn align(&mut self, mut path: &[usize]) {
        while !path.is_empty() {
            let (mut low, mut high, mut count) = (f64::NEG_INFINITY, f64::INFINITY, 0);
            for &vertex in path {
                let (from, to) = self.free_range(vertex);
                if count > 0 && low.max(from) > high.min(to) {
                    break;
                }
                (low, high, count) = (low.max(from), high.min(to), count + 1);
            }
            let middle = self.at[path[count / 2]].max(low).min(high);
            path[..count]
                .iter()
                .for_each(|&vertex| self.at[vertex] = middle);
            path = &path[count..];
        }
    }
}
