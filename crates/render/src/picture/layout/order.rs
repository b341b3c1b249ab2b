//! The order within each layer, chosen for few crossings.

use super::Layers;

/// The visits to nodes and waypoints that the sweeps may make together.
const MAX_STEPS: usize = 120_000;

/// Starts from a depth-first order, and sorts each layer by the mean rank of its neighbours.
pub(super) fn reduce_crossings(layers: &mut Layers) {
    let mut rank = fill_rows(layers);
    let mut best = (crossings(layers, &rank), layers.rows.clone());
    for sweep in 0..(MAX_STEPS / (rank.len() + 1)).clamp(4, 24) {
        if best.0 == 0 {
            break;
        }
        let (count, is_forward) = (layers.rows.len(), sweep % 2 == 0);
        let links = if is_forward {
            &layers.before
        } else {
            &layers.after
        };
        for step in 0..count {
            let row = &mut layers.rows[if is_forward { step } else { count - 1 - step }];
            sort_row(row, links, &mut rank);
        }
        swap_neighbors(layers, &mut rank);
        let crossings = crossings(layers, &rank);
        if crossings < best.0 {
            best = (crossings, layers.rows.clone());
        }
    }
    layers.rows = best.1;
}

fn fill_rows(layers: &mut Layers) -> Vec<usize> {
    let mut rank = vec![usize::MAX; layers.layer_of.len()];
    let mut stack: Vec<usize> = (0..layers.node_count).rev().collect();
    while let Some(vertex) = stack.pop() {
        if rank[vertex] == usize::MAX {
            let row = &mut layers.rows[layers.layer_of[vertex]];
            rank[vertex] = row.len();
            row.push(vertex);
            stack.extend(layers.after[vertex].iter().rev().map(|link| link.0));
        }
    }
    rank
}

/// A vertex without a neighbour on this side stays where it is.
fn sort_row(row: &mut [usize], links: &[Vec<(usize, f64)>], rank: &mut [usize]) {
    let mean = |vertex: usize| {
        let sum: usize = links[vertex].iter().map(|link| rank[link.0]).sum();
        sum as f64 / links[vertex].len() as f64
    };
    let is_linked = |vertex: usize| !links[vertex].is_empty();
    let linked = row.iter().filter(|&&vertex| is_linked(vertex));
    let mut sorted: Vec<(f64, usize)> = linked.map(|&vertex| (mean(vertex), vertex)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let slots = row.iter_mut().filter(|vertex| is_linked(**vertex));
    slots
        .zip(sorted)
        .for_each(|(slot, (_, vertex))| *slot = vertex);
    for (at, &vertex) in row.iter().enumerate() {
        rank[vertex] = at;
    }
}

/// Swaps two neighbours in a layer wherever that saves crossings and is cheap to find out.
fn swap_neighbors(layers: &mut Layers, rank: &mut [usize]) {
    for row in &mut layers.rows {
        for at in 1..row.len() {
            let (left, right) = (row[at - 1], row[at]);
            let sides = [&layers.before, &layers.after].map(|links| (&links[left], &links[right]));
            if sides.iter().any(|(a, b)| a.len() * b.len() > 64) {
                continue;
            }
            let mut saved = 0;
            for (ours, theirs) in sides {
                for a in ours {
                    let crossed = theirs.iter().map(|b| rank[a.0].cmp(&rank[b.0]) as i32);
                    saved += crossed.sum::<i32>();
                }
            }
            if saved > 0 {
                row.swap(at - 1, at);
                rank.swap(left, right);
            }
        }
    }
}

/// Counts inversions between each two layers with a Fenwick tree.
fn crossings(layers: &Layers, rank: &[usize]) -> usize {
    let mut total = 0;
    for pair in layers.rows.windows(2) {
        let width = pair[1].len();
        let mut tree = vec![0; width + 1];
        for &vertex in &pair[0] {
            let ends = layers.after[vertex].iter().map(|link| width - rank[link.0]);
            for end in ends.clone() {
                let mut at = end - 1;
                while at > 0 {
                    total += tree[at];
                    at &= at - 1;
                }
            }
            for mut at in ends {
                while at <= width {
                    tree[at] += 1;
                    at += at & at.wrapping_neg();
                }
            }
        }
    }
    total
}
