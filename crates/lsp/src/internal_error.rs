//! A panic becomes an error that the user sees, and the server goes on.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tower_lsp::jsonrpc;

#[derive(Clone, Debug)]
pub(crate) struct InternalError(String);

impl InternalError {
    pub(crate) fn from_panic(panic: Box<dyn Any + Send>) -> InternalError {
        let cause = (panic.downcast_ref::<String>().map(String::as_str))
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("a panic");
        InternalError(format!(
            "this is a bug in dagc, and nothing was proved: {cause}"
        ))
    }
}

impl fmt::Display for InternalError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl From<InternalError> for jsonrpc::Error {
    fn from(InternalError(message): InternalError) -> Self {
        jsonrpc::Error {
            message: message.into(),
            ..jsonrpc::Error::internal_error()
        }
    }
}

pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, InternalError> {
    catch_unwind(AssertUnwindSafe(work)).map_err(InternalError::from_panic)
}

/// Runs `work` on another thread than the message loop.
pub(crate) async fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> jsonrpc::Result<T> {
    let outcome = tokio::task::spawn_blocking(|| catch_panic(work)).await;
    Ok(outcome.map_err(|_| jsonrpc::Error::internal_error())??)
}
