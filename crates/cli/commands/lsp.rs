use anyhow::Context;
use clap::Args;
use dagc_lsp::Ending;

use crate::Status;

#[derive(Args)]
pub(crate) struct Lsp {
    /// Use standard input and output (the default; some editors pass this flag)
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub(super) fn run(self) -> anyhow::Result<Status> {
        // In huge pages, the scraps that edits leave behind would hold over three times the memory.
        #[cfg(target_os = "linux")]
        let _ = rustix::thread::disable_transparent_huge_pages(true);
        let ending = dagc_lsp::serve(std::io::stdin(), std::io::stdout())
            .context("cannot start the language server")?;
        Ok(match ending {
            Ending::Orderly => Status::Fine,
            Ending::Abrupt => Status::Findings,
        })
    }
}
