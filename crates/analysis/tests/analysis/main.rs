//! Tests of the public API against exhaustive search, brute force and simulation.

mod bounds;
mod federated;
mod finish;
mod graph;
mod headroom;
mod oracle;
mod schedule;
mod search;
mod shared_cores;
mod simulation;
mod sporadic;
mod support;
mod tighten;
mod workload;
