//! The language server of dagc.
//!
//! The message loop only stores edits. A request, and each round of diagnostics, works on another
//! thread with a snapshot of the open documents, and compiles them as `dagc check` would.

mod analysis;
mod capabilities;
mod context;
mod document;
mod features;
mod figures;
mod internal_error;
mod paths;
mod project;
mod publish;
mod server;
mod snapshot;
mod transport;
mod watch;

use std::io::{self, Read, Write};

/// The stack size of a main thread, so that the server compiles whatever `dagc check` does.
const STACK_BYTES: usize = 8 << 20;

/// How the client ended the connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It asked for a shutdown first.
    Orderly,
    /// It did not, for which the protocol wants exit status 1.
    Abrupt,
}

/// Serves one client until it sends `exit` or closes `input`.
///
/// A thread may still be waiting on `input` when this returns.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
) -> io::Result<Ending> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(STACK_BYTES)
        .build()?;
    let ending = runtime.block_on(async {
        let (service, socket) = server::service();
        transport::run(service, socket, input, output).await
    });
    runtime.shutdown_background();
    Ok(ending)
}
