//! Pieces of messages.

const LONGEST_NAME: usize = 100;
const PATH_ENDS: usize = 4;

/// "1 core", "3 cores".
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "1 core proves", "3 cores prove".
pub(crate) fn cores_prove(cores: u64) -> String {
    format!(
        "{} prove{}",
        count(cores, "core"),
        if cores == 1 { "s" } else { "" }
    )
}

fn shorten(name: &str) -> String {
    match name.char_indices().nth(LONGEST_NAME) {
        Some((cut, _)) => format!("{}…", &name[..cut]),
        None => name.to_owned(),
    }
}

/// A name in backticks, cut short enough for a message.
pub(crate) fn cite(name: &str) -> String {
    format!("`{}`", shorten(name))
}

/// "a, b and c", or "a, b and 7 more" if there are more than `most`. `None` if there are none.
pub(crate) fn list<T>(items: &[T], most: usize, name: impl Fn(&T) -> String) -> Option<String> {
    let mut names: Vec<String> = items.iter().take(most).map(name).collect();
    if items.len() > most {
        names.pop();
        names.push(format!("{} more", items.len() - names.len()));
    }
    let last = names.pop()?;
    Some(match names.is_empty() {
        true => last,
        false => format!("{} and {last}", names.join(", ")),
    })
}

/// `a -> b -> c`, with the middle of a long path left out.
pub(crate) fn arrows<T>(path: &[T], name: impl Fn(&T) -> String) -> String {
    let join = |part: &[T]| {
        part.iter()
            .map(|step| shorten(&name(step)))
            .collect::<Vec<_>>()
            .join(" -> ")
    };
    if path.len() <= 2 * PATH_ENDS + 1 {
        return join(path);
    }
    let hidden = path.len() - 2 * PATH_ENDS;
    format!(
        "{} -> … {hidden} more … -> {}",
        join(&path[..PATH_ENDS]),
        join(&path[PATH_ENDS + hidden..])
    )
}

/// A command in backticks that a shell would run as it stands.
pub(crate) fn command(name: &str, path: &std::path::Path, arguments: &[&str]) -> String {
    let path = path.to_string_lossy().replace("<stdin>", "-");
    let words = std::iter::once(&*path)
        .chain(arguments.iter().copied())
        .map(|word| {
            let word = if word.len() > 4 * LONGEST_NAME {
                shorten(word)
            } else {
                word.to_owned()
            };
            shlex::try_quote(&word).map_or(String::new(), Into::into)
        });
    format!("`dagc {name} {}`", words.collect::<Vec<_>>().join(" "))
}

/// "`a`, `b` or `c`".
pub(crate) fn one_of<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let mut words: Vec<String> = words.map(cite).collect();
    match words.pop().unwrap_or_default() {
        last if words.is_empty() => last,
        last => format!("{} or {last}", words.join(", ")),
    }
}
