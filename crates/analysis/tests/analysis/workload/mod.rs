//! Tests of the analysis of whole systems.

mod case;
mod exhaustive;
mod failures;
mod figures;
mod headroom;
mod hostile;
mod machine;
mod properties;
mod soundness;

/// How many random cases a test draws. `DAGC_TEST_SCALE` multiplies it, for a long run.
fn cases(count: u64) -> std::ops::Range<u64> {
    let scale = std::env::var("DAGC_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    0..count * scale
}
