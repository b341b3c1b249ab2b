//! How people write lists and missing values.

/// pandas writes a list as `['a', 'b']` or `('a', 'b')`.
pub(crate) const LIST_WRAPPING: [char; 9] = ['[', ']', '{', '}', '(', ')', '\'', '"', ' '];

/// Whether it stands for "no predecessors" or "no value".
pub(crate) fn is_nothing(text: &str) -> bool {
    const NOTHING: [&str; 10] = ["", "-", "--", "–", "—", "none", "n/a", "na", "null", "nan"];
    NOTHING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether a value names the hardware that a node runs on.
pub(crate) fn is_device(text: &str) -> bool {
    const DEVICES: [&str; 13] = [
        "cpu",
        "gpu",
        "igpu",
        "dgpu",
        "cuda",
        "dsp",
        "fpga",
        "npu",
        "tpu",
        "dla",
        "pva",
        "dma",
        "accelerator",
    ];
    let name = text
        .trim()
        .trim_end_matches(|c: char| c.is_ascii_digit() || c == ':');
    DEVICES
        .iter()
        .any(|device| device.eq_ignore_ascii_case(name))
}

/// Whether a label gives a number for timing, as in `deadline = 5` or `delay 2ms`.
pub(crate) fn states_timing(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    ["deadline", "period", "delay", "lag"].iter().any(|word| {
        let after = text.split(word).skip(1);
        after
            .filter(|rest| rest.starts_with([' ', ':', '=']))
            .any(|rest| {
                (rest.trim_start_matches([' ', ':', '='])).starts_with(|c: char| c.is_ascii_digit())
            })
    })
}
