//! The `dagc` command line: arguments, files and exit codes.

mod args;
mod commands;
mod console;
mod diff;
mod discover;
mod input;
mod output;
mod pick;
mod rewrite;
mod traces;
mod tracked;

use std::process::ExitCode;

use clap::Parser;

use console::Console;

/// It asks the system for memory in large pages, which saves most page faults on a large file.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// How a command ended. Scripts rely on the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    /// The input has errors, or differs from what it should be.
    Findings = 1,
    /// The command could not do its job.
    Trouble = 2,
}

fn main() -> ExitCode {
    let args::Cli { command, color } = args::Cli::parse();
    // A write past the limit on file size then fails like one to a full disk, and is cleaned up after.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let run = || {
        let mut console = Console::new(color);
        let status = command
            .run(&mut console)
            .and_then(|status| console.flush().map(|()| status));
        status.unwrap_or_else(|error| {
            console.error(&error);
            Status::Trouble
        })
    };
    let status = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).unwrap_or_else(|_| {
        Console::new(color).error(&anyhow::anyhow!(
            "this is a bug in dagc, and nothing was proved"
        ));
        Status::Trouble
    });
    ExitCode::from(status as u8)
}
