//! Files of the other tools that use the `.dag` extension.

use crate::{Span, SyntaxError};

/// The one error for a file that is not meant for dagc at all.
pub(super) fn recognise(text: &str) -> Option<SyntaxError> {
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let span = Span::from(start..start + line.trim_end().len());
        start += line.len();
        let mut words = line.split_whitespace();
        let Some(first) = words.next().filter(|word| !word.starts_with('#')) else {
            continue;
        };
        let tool = if first.trim_end_matches([':', '{']) == "module_config" {
            "an Apollo Cyber RT module configuration"
        } else if is_dagman_command(first)
            && words
                .next()
                .is_some_and(|word| !word.starts_with(['-', '=', ':']))
        {
            "an HTCondor DAGMan workflow"
        } else {
            return None;
        };
        let error = SyntaxError::new(span, format!("this is {tool}, not a dagc task graph"));
        return Some(
            error.with_help("both use the `.dag` extension; leave this file out of the check"),
        );
    }
    None
}

fn is_dagman_command(word: &str) -> bool {
    const COMMANDS: &str = "JOB PARENT SUBDAG SPLICE SCRIPT VARS RETRY CONFIG DOT FINAL INCLUDE MAXJOBS \
        NODE_STATUS_FILE JOBSTATE_LOG SUBMIT-DESCRIPTION SET_JOB_ATTR PROVISIONER SERVICE ENV CATEGORY";
    // Any letter case is DAGMan's too, but `include "a.dag"` is more likely a typo for `import`.
    ["job", "parent"]
        .iter()
        .any(|command| word.eq_ignore_ascii_case(command))
        || COMMANDS.split_whitespace().any(|command| command == word)
}
