//! The task and the nodes that a flag names.

use anyhow::bail;
use dagc_analysis::NodeId;
use dagc_compiler::{Results, TaskModel, TaskResults};
use dagc_syntax::quote_string;

const LISTED: usize = 12;
/// The characters of a name that a message shows, and that a comparison looks at.
const LONGEST_NAME: usize = 100;

fn start(name: &str) -> String {
    name.chars().take(LONGEST_NAME).collect()
}

/// The task of this name or, without a name, the only one.
pub(crate) fn task<'a>(
    results: &'a Results,
    name: Option<&str>,
) -> anyhow::Result<TaskResults<'a>> {
    let tasks = &results.model().tasks;
    match (name, tasks.len()) {
        (_, 0) => bail!("the file has no task"),
        (None, 1) => return Ok(results.task(0)),
        _ => {}
    }
    if let Some(index) = tasks
        .iter()
        .position(|task| Some(task.name.as_str()) == name)
    {
        return Ok(results.task(index));
    }
    let mut names: Vec<String> = tasks.iter().map(|task| start(&task.name)).collect();
    if let Some(name) = name.map(start) {
        names.sort_by_cached_key(|other| strsim::osa_distance(&name, other));
    }
    let mut list = format!("`{}`", names[..names.len().min(LISTED)].join("`, `"));
    if names.len() > LISTED {
        list += &format!(" and {} more", names.len() - LISTED);
    }
    match name {
        Some(name) => bail!("there is no task `{name}`; the file has {list}"),
        None => bail!("choose a task with `--task`: {list}"),
    }
}

/// A node, all copies of an array, or the copy `name[2]`. The name may be bare or in quotes.
pub(crate) fn nodes(task: &TaskModel, written: &str) -> anyhow::Result<Vec<NodeId>> {
    let (nodes, all) = (&task.nodes, task.nodes.declarations());
    let quoted = |name: &str| {
        let spells = |declared: &&_| quote_string(&nodes.declared_name(declared)) == name;
        all.iter().filter(|_| name.starts_with('"')).find(spells)
    };
    let find = |name: &str| quoted(name).or_else(|| nodes.find(name));
    let copy = written
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['));
    // As in a file, `a[1]` is a copy if there is such an array, and `"a[1]"` never is.
    let is_copy = copy
        .and_then(|copy| find(copy.0))
        .is_some_and(|declared| declared.is_array);
    if let Some(declaration) = find(written).filter(|_| !is_copy) {
        return Ok(declaration.ids().collect());
    }
    if let Some((name, index)) = copy
        && let Some(declaration) = find(name)
    {
        if !declaration.is_array {
            bail!("`{name}` is a single node, not an array");
        }
        return match index.parse().ok().and_then(|at| declaration.ids().nth(at)) {
            Some(node) => Ok(vec![node]),
            None => bail!(
                "there is no `{written}`; the copies of `{name}` run from 0 to {}",
                declaration.ids().len().saturating_sub(1)
            ),
        };
    }
    let wanted = start(copy.map_or(written, |copy| copy.0));
    let names = all
        .iter()
        .map(|declared| start(&nodes.declared_name(declared)));
    let nearest = names.min_by_key(|name| strsim::osa_distance(&wanted, name));
    let hint = nearest.map(|name| format!("; the nearest is `{name}`"));
    bail!(
        "`{}` has no node `{written}`{}",
        start(&task.name),
        hint.unwrap_or_default()
    )
}
