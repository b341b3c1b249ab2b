//! Warnings about a deadline that is met: with too little time to spare, or on too many cores.

use dagc_analysis::Time;

use super::{Context, set_cores};
use crate::words::{cite, cores_prove};
use crate::{Code, Diagnostic, TaskResults};

pub(super) fn excess_cores(task: TaskResults<'_>, context: Context<'_>) -> Option<Diagnostic> {
    let (model, excess) = (task.model(), task.checks().excess_cores.as_ref()?);
    let (setting, enough) = (model.cores?, excess.enough.get());
    let what = match model
        .assertions
        .iter()
        .any(|it| it.on.is_none() && it.measure.is_timing())
    {
        true => "its deadline and assertions",
        false => "its deadline",
    };
    let message = format!(
        "{} has {} cores, but {} {what}",
        cite(&model.name),
        setting.value.get(),
        cores_prove(enough.into())
    );
    let response = context.base.rounded_up(excess.response);
    let diagnostic = Diagnostic::new(Code::ExcessCores, setting.statement, message).with_help(
        format!("with `cores: {enough}` it takes at most {response}"),
    );
    Some(diagnostic.with_fix(set_cores(setting, excess.enough)))
}

pub(super) fn tight_slack(task: TaskResults<'_>, context: Context<'_>) -> Option<Diagnostic> {
    let (model, base) = (task.model(), context.base);
    let (limit, slack, response) = (
        model.limit()?,
        task.slack().ok()?,
        task.response().ok()?.time,
    );
    let has_work = model.graph().volume() > Time::ZERO;
    (has_work && u128::from(slack.get()) * 20 < limit.value.get().into()).then(|| {
        let spare = match slack {
            Time::ZERO => "nothing".to_owned(),
            _ => format!("only {}", base.rounded_down(slack)),
        };
        let message = format!(
            "{} has {spare} to spare, under 5% of its {}",
            cite(&model.name),
            model.limit_name()
        );
        Diagnostic::new(Code::TightSlack, limit.statement, message).with_caption(format!(
            "the task may take up to {}",
            base.rounded_up(response)
        ))
    })
}
