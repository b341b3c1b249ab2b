use super::*;

fn overlap(a: [Point; 2], b: [Point; 2]) -> bool {
    let meets =
        |a: [f64; 2], b: [f64; 2]| a[0].min(a[1]) < b[1] - 0.01 && b[0] + 0.01 < a[0].max(a[1]);
    meets(a.map(|p| p.0), b.map(|p| p.0)) && meets(a.map(|p| p.1), b.map(|p| p.1))
}

#[test]
fn nothing_overlaps_a_node() {
    let mut state = 1_u64;
    let mut below = |limit: u64| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) % limit
    };
    let mut ways = [0, 0];
    for case in 0..120 {
        let (count, percent) = (case % 30, [0, 6, 25, 100][case / 30]);
        let sizes: Vec<Point> = (0..count)
            .map(|_| (40.0 + below(150) as f64, 30.0 + below(20) as f64))
            .collect();
        let mut edges = Vec::new();
        for (from, to) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
            if below(100) < percent {
                edges.push(Edge {
                    from,
                    to,
                    is_dashed: below(5) == 0,
                    is_heavy: below(9) == 0,
                });
            }
        }
        let layout = lay_out(&sizes, assign_layers(count, &edges), &edges);
        ways[usize::from(layout.is_sideways)] += 1;
        let boxes: Vec<[Point; 2]> = (layout.centers.iter().zip(&sizes))
            .map(|(c, size)| [-0.5, 0.5].map(|side| (c.0 + side * size.0, c.1 + side * size.1)))
            .collect();
        for (index, &[low, high]) in boxes.iter().enumerate() {
            assert!(low.0 >= 0.0 && low.1 >= 0.0, "case {case}");
            assert!(
                high.0 <= layout.size.0 && high.1 <= layout.size.1,
                "case {case}"
            );
            assert!(
                !boxes[..index]
                    .iter()
                    .any(|&other| overlap(other, [low, high]))
            );
        }
        for (edge, route) in edges.iter().zip(&layout.routes) {
            // A curve stays within the box of its two ends.
            let points = route.as_flattened();
            for piece in points.windows(2) {
                let hit = boxes
                    .iter()
                    .any(|&node| overlap([piece[0], piece[1]], node));
                assert!(!hit, "case {case}");
            }
            for (node, (x, y)) in [(edge.from, points[0]), (edge.to, points[points.len() - 1])] {
                assert!(overlap(
                    [(x - 1.0, y - 1.0), (x + 1.0, y + 1.0)],
                    boxes[node]
                ));
            }
        }
    }
    assert!(ways[0] > 10 && ways[1] > 10, "{ways:?}");
}
