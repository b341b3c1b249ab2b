//! Where the time of each `latency` assertion goes.

use dagc_compiler::{AssertionResult, Compilation, Figure, Results, StepResult, Verdict};

use super::{note_omitted, verdict_badge};
use crate::Page;
use crate::picture::bars::{Bar, Term};
use crate::picture::legend::Legend;
use crate::picture::markup::{Text, put, shorten};
use crate::picture::time_axis::TimeUnit;
use crate::picture::{NARROW, WIDE};

const MAX_CHAINS: usize = 24;

pub(super) fn section(page: &mut Page, compilation: &Compilation) {
    let results = compilation.results();
    let mut chains = Vec::from_iter(
        results
            .assertions()
            .iter()
            .filter(|it| !it.steps.is_empty()),
    );
    if chains.is_empty() {
        return;
    }
    chains.sort_by_key(|chain| chain.verdict == Verdict::Met);
    page.heading("Latency");
    page.note(
        "An output can just miss the next task's read, so each step may wait a whole period for its release.",
    );
    for chain in chains.iter().take(MAX_CHAINS) {
        let names = chain
            .steps
            .iter()
            .map(|step| results.model().step_name(step.step));
        let title = shorten(&Vec::from_iter(names).join(" → "), 120);
        let badge = verdict_badge(results, Some(chain.verdict));
        match bar(results, chain, &title) {
            Some(bar) => {
                page.figure_with_badge(&bar.draw(WIDE), "latency wide", &badge);
                page.figure_with_badge(&bar.draw(NARROW), "latency narrow", &badge);
            }
            None => {
                put!(
                    page.body,
                    "<figure><figcaption><h3>{}</h3>{badge}</figcaption>",
                    Text(&title)
                );
                page.note(&why_unbounded(results, chain));
                page.body.push_str("</figure>\n");
            }
        }
    }
    note_omitted(
        page,
        chains.len().saturating_sub(MAX_CHAINS),
        "latency assertion",
        "Not drawn",
    );
}

/// `None` if a step has no bound: a bar without it would look shorter than the truth.
fn bar(results: &Results, chain: &AssertionResult, title: &str) -> Option<Bar> {
    let base = results.model().base;
    let (Figure::Time(total), Figure::Time(limit)) = (chain.value?, chain.model.limit) else {
        return None;
    };
    let unit = TimeUnit::reaching(base, total);
    let term = |step: &StepResult| {
        let (wait, finish) = step.wait.zip(step.finish)?;
        let [wait_text, finish_text] = [wait, finish].map(|time| base.rounded_up(time));
        Some(Term {
            name: results.model().step_name(step.step),
            outlined: unit.of(wait),
            solid: unit.of(finish),
            label: format!("{wait_text} + {finish_text}"),
            details: format!(
                "waits up to {wait_text} for a release, then finishes within {finish_text}"
            ),
        })
    };
    let mut legend = Legend::default();
    legend.add_block("tint0 stroke0", "wait for a release");
    legend.add_block("fill0", "time to finish");
    Some(Bar {
        title: title.to_owned(),
        terms: chain.steps.iter().map(term).collect::<Option<_>>()?,
        total: base.rounded_up(total),
        limit: unit.of(limit),
        // A limit far above the total would leave no room to see the steps.
        max_axis_end: 10.0 * unit.of(total),
        legend,
        limit_label: format!("limit {}", base.rounded_down(limit)),
        suffix: unit.suffix,
    })
}

fn why_unbounded(results: &Results, chain: &AssertionResult) -> String {
    let culprit = chain
        .steps
        .iter()
        .find(|step| step.wait.zip(step.finish).is_none());
    match culprit {
        Some(step) => format!(
            "There is no bound, because `{}` has none.",
            shorten(&results.model().step_name(step.step), 120)
        ),
        None => "There is no bound.".to_owned(),
    }
}
