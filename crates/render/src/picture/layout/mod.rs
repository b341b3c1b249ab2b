//! A layered layout of a graph without cycles.
//!
//! Each layer is a band, and an edge that spans layers gets a waypoint of its own in every band that
//! it crosses. Edges bend only between bands, so none can run through a node. Every phase makes a
//! fixed number of sweeps.

mod order;
mod place;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub(super) type Point = (f64, f64);

/// How strongly a heavy edge pulls its ends into line. A plain edge has weight 1.
const HEAVY_WEIGHT: f64 = 40.0;
const MARGIN: f64 = 16.0;
/// The size that a drawing should fit, which decides the way that it flows.
const VIEW: Point = (1060.0, 1300.0);

/// An edge from a node to a later one.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) is_dashed: bool,
    /// Whether to keep it straight before others.
    pub(super) is_heavy: bool,
}

impl Edge {
    /// Whether it looks like most others, and so may share a line with them.
    pub(super) fn is_plain(&self) -> bool {
        !self.is_dashed && !self.is_heavy
    }
}

pub(super) struct Layout {
    pub(super) size: Point,
    /// Whether it flows to the right rather than down.
    pub(super) is_sideways: bool,
    pub(super) centers: Vec<Point>,
    /// For each edge, pairs of points: the straight segment in each band. Curves join the pairs.
    pub(super) routes: Vec<Vec<[Point; 2]>>,
}

/// Nodes and, after them, the waypoints where edges cross a band.
struct Layers {
    node_count: usize,
    layer_of: Vec<usize>,
    /// The neighbours in the layers before and after, each with a weight.
    before: Vec<Vec<(usize, f64)>>,
    after: Vec<Vec<(usize, f64)>>,
    rows: Vec<Vec<usize>>,
    /// The waypoints of each bundle of edges, in the order of their layers.
    lanes: Vec<Range<usize>>,
}

/// Each node's layer: the earliest, unless a later one makes its edges shorter. `edges` is sorted.
pub(super) fn assign_layers(node_count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut layer_of = vec![0; node_count];
    let mut parents = vec![0; node_count];
    for edge in edges {
        layer_of[edge.to] = layer_of[edge.to].max(layer_of[edge.from] + 1);
        parents[edge.to] += 1;
    }
    for outgoing in edges.chunk_by(|a, b| a.from == b.from).rev() {
        let node = outgoing[0].from;
        let first_child = outgoing.iter().map(|edge| layer_of[edge.to]).min();
        if let Some(layer) = first_child.filter(|_| outgoing.len() > parents[node]) {
            layer_of[node] = layer - 1;
        }
    }
    layer_of
}

impl Layers {
    /// Also returns the waypoints on each edge. Long edges that share an end share a lane: it either
    /// only splits or only merges, so it shows no edge that is not there.
    fn new(layer_of: Vec<usize>, edges: &[Edge]) -> (Layers, Vec<Range<usize>>) {
        let node_count = layer_of.len();
        let crossed = |edge: &Edge| layer_of[edge.from] + 1..layer_of[edge.to];
        let mut long_ends = vec![(0, 0); node_count];
        for edge in edges.iter().filter(|edge| !crossed(edge).is_empty()) {
            long_ends[edge.from].0 += 1;
            long_ends[edge.to].1 += 1;
        }
        let mut bundle_at = FxHashMap::default();
        let mut bundles: Vec<Range<usize>> = Vec::new();
        let mut bundle_of = Vec::new();
        for edge in edges {
            let ends = match (
                edge.is_plain(),
                long_ends[edge.from].0 >= long_ends[edge.to].1,
            ) {
                (false, _) => (Some(edge.from), Some(edge.to)),
                (true, true) => (Some(edge.from), None),
                (true, false) => (None, Some(edge.to)),
            };
            let span = crossed(edge);
            let index = *bundle_at.entry(ends).or_insert(bundles.len());
            match bundles.get_mut(index) {
                Some(bundle) => *bundle = bundle.start.min(span.start)..bundle.end.max(span.end),
                None => bundles.push(span),
            }
            bundle_of.push(index);
        }

        let mut all_layers = layer_of.clone();
        let mut lanes = Vec::new();
        for bundle in &bundles {
            lanes.push(all_layers.len()..all_layers.len() + bundle.len());
            all_layers.extend(bundle.clone());
        }
        let mut layers = Layers {
            node_count,
            before: vec![Vec::new(); all_layers.len()],
            after: vec![Vec::new(); all_layers.len()],
            rows: vec![Vec::new(); layer_of.iter().max().map_or(0, |last| last + 1)],
            layer_of: all_layers,
            lanes,
        };
        let mut waypoints = Vec::new();
        for (edge, &bundle) in edges.iter().zip(&bundle_of) {
            let span = crossed(edge);
            let first = layers.lanes[bundle].start + span.start - bundles[bundle].start;
            let mut last = edge.from;
            for next in (first..first + span.len()).chain([edge.to]) {
                layers.link(last, next, edge.is_heavy);
                last = next;
            }
            waypoints.push(first..first + span.len());
        }
        (layers, waypoints)
    }

    fn link(&mut self, from: usize, to: usize, is_heavy: bool) {
        let waypoints = [from, to].map(|end| end >= self.node_count);
        if waypoints != [false; 2] && self.before[to].iter().any(|link| link.0 == from) {
            return;
        }
        let weight = match (is_heavy, waypoints) {
            (true, _) => HEAVY_WEIGHT,
            (false, [true, true]) => 6.0,
            _ => 1.0,
        };
        self.after[from].push((to, weight));
        self.before[to].push((from, weight));
    }
}

/// Lays out boxes of these sizes in the layers of [`assign_layers`].
pub(super) fn lay_out(sizes: &[Point], layer_of: Vec<usize>, edges: &[Edge]) -> Layout {
    let (mut layers, waypoints) = Layers::new(layer_of, edges);
    order::reduce_crossings(&mut layers);
    let [sideways, down] = [true, false].map(|way| Frame::new(&layers, sizes, way));
    let frame = if sideways.fit() >= down.fit() {
        sideways
    } else {
        down
    };
    let segment = |vertex: usize, from: f64, to: f64| {
        let (start, depth) = frame.bands[layers.layer_of[vertex]];
        [from, to].map(|share| frame.orient((frame.across[vertex], start + depth * share)))
    };
    let half = |node: usize| {
        let depth = frame.bands[layers.layer_of[node]].1;
        frame.orient(sizes[node]).1 / depth / 2.0
    };
    let route = |(edge, waypoints): (&Edge, Range<usize>)| {
        let mut route = vec![segment(edge.from, 0.5 + half(edge.from), 1.0)];
        route.extend(waypoints.map(|waypoint| segment(waypoint, 0.0, 1.0)));
        route.push(segment(edge.to, 0.0, 0.5 - half(edge.to)));
        route
    };
    Layout {
        size: frame.size,
        is_sideways: frame.is_sideways,
        centers: (0..sizes.len())
            .map(|node| segment(node, 0.5, 0.5)[0])
            .collect(),
        routes: edges.iter().zip(waypoints).map(route).collect(),
    }
}

/// Positions across the flow and along it.
struct Frame {
    is_sideways: bool,
    across: Vec<f64>,
    /// Where each layer starts, and its depth.
    bands: Vec<(f64, f64)>,
    size: Point,
}

impl Frame {
    fn new(layers: &Layers, sizes: &[Point], is_sideways: bool) -> Frame {
        let mut frame = Frame {
            is_sideways,
            across: Vec::new(),
            bands: Vec::new(),
            size: (0.0, 0.0),
        };
        let extents: Vec<Point> = (0..layers.layer_of.len())
            .map(|vertex| {
                sizes
                    .get(vertex)
                    .map_or((0.0, 1.0), |&size| frame.orient(size))
            })
            .collect();
        let breadths: Vec<f64> = extents.iter().map(|extent| extent.0).collect();
        let breadth;
        (frame.across, breadth) = place::positions(layers, &breadths);
        frame.across.iter_mut().for_each(|at| *at += MARGIN);
        let mut along = MARGIN;
        let offset_per_gap = if is_sideways { 5.0 } else { 14.0 };
        for row in &layers.rows {
            let offsets = row.iter().flat_map(|&vertex| {
                let (links, across) = (layers.before[vertex].iter(), &frame.across);
                links.map(move |link| (across[link.0] - across[vertex]).abs())
            });
            // Edges that go far to the side need room to be told apart.
            along += offsets
                .reduce(f64::max)
                .map_or(0.0, |offset| (30.0 + offset / offset_per_gap).min(240.0));
            let depth = row
                .iter()
                .map(|&vertex| extents[vertex].1)
                .fold(1.0, f64::max);
            frame.bands.push((along.round(), depth));
            along += depth;
        }
        frame.size = frame.orient((breadth + 2.0 * MARGIN, along + MARGIN));
        frame
    }

    /// Converts (x, y) to (across, along), or back.
    fn orient(&self, (a, b): Point) -> Point {
        if self.is_sideways { (b, a) } else { (a, b) }
    }

    fn fit(&self) -> f64 {
        (VIEW.0 / self.size.0).min(VIEW.1 / self.size.1).min(1.0)
    }
}

#[cfg(test)]
mod tests;
