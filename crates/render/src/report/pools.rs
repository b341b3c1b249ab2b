//! Each pool's load, and the tasks that make it up.

use dagc_compiler::{Load, Results, Share, count};

use super::note_omitted;
use crate::Page;
use crate::describe::{approximate, loads};
use crate::picture::bars::{Bar, Term};
use crate::picture::legend::Legend;
use crate::picture::markup::shorten;
use crate::picture::{NARROW, WIDE};

const MAX_POOLS: usize = 24;

pub(super) fn section(page: &mut Page, results: &Results) {
    let mut pools = Vec::from_iter(loads(results));
    // Without the tasks that have errors, a load would look lighter than it is.
    if pools.is_empty() || !results.model().is_well_formed {
        return;
    }
    pools.sort_by_key(|(_, load)| !load.is_overloaded);
    page.heading("Pools");
    for (name, load) in pools.iter().take(MAX_POOLS) {
        let bar = bar(results, *name, load);
        let badge = match load.is_overloaded {
            true => "<span class=\"pill missed\">✗ overloaded</span>",
            false => "",
        };
        page.figure_with_badge(&bar.draw(WIDE), "pool wide", badge);
        page.figure_with_badge(&bar.draw(NARROW), "pool narrow", badge);
    }
    note_omitted(
        page,
        pools.len().saturating_sub(MAX_POOLS),
        "pool",
        "Not drawn",
    );
}

fn bar(results: &Results, name: Option<&str>, pool: &Load) -> Bar {
    let base = results.model().base;
    let term = |share: &Share| {
        let (task, work) = (
            results.task(share.task).model(),
            base.rounded_up(share.work),
        );
        Term {
            name: task.name.clone(),
            outlined: 0.0,
            solid: share.load.map_or(0.0, |load| {
                100.0 * approximate(load) / pool.units.max(1) as f64
            }),
            label: share
                .load
                .map_or("no period".to_owned(), |load| load.percent_of(pool.units)),
            details: match task.period {
                Some(period) => format!("{work} every {}", base.rounded_down(period.value)),
                None => format!("{work} for each release"),
            },
        }
    };
    let is_known = pool.shares.iter().all(|share| share.load.is_some());
    Bar {
        title: match name {
            Some(name) => format!(
                "Load of {}: {}",
                shorten(name, 60),
                count(pool.units, "unit")
            ),
            None => format!("Load of the thread pool: {}", count(pool.units, "core")),
        },
        terms: pool.shares.iter().map(term).collect(),
        total: if is_known {
            pool.load.percent_of(pool.units)
        } else {
            "unknown".to_owned()
        },
        limit: 100.0,
        max_axis_end: f64::INFINITY,
        legend: Legend::default(),
        limit_label: "capacity".to_owned(),
        suffix: "%",
    }
}
