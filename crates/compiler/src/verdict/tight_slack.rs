//! The warning for a deadline that is only just met.

use dagc_analysis::Time;

use crate::words::cite;
use crate::{Code, Diagnostic, Task, TimeBase, Verdict};

pub(super) fn tight_slack(task: &Task, base: TimeBase) -> Option<Diagnostic> {
    let (deadline, response) = task
        .deadline
        .zip(task.response)
        .filter(|_| task.verdict == Some(Verdict::Met))?;
    let slack = deadline.value.get() - response.get();
    let has_work = task.analysis.dag().volume() > Time::ZERO;
    (has_work && u128::from(slack) * 20 < deadline.value.get().into()).then(|| {
        let spare = if slack == 0 {
            "nothing".to_owned()
        } else {
            format!("only {}", base.rounded_down(Time::new(slack)))
        };
        let message = format!(
            "{} has {spare} to spare, under 5% of its deadline",
            cite(&task.name)
        );
        Diagnostic::new(Code::TightSlack, deadline.statement, message).with_caption(format!(
            "the task may take up to {}",
            base.rounded_up(response)
        ))
    })
}
