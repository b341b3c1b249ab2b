//! The message loop.
//!
//! It replaces tower-lsp's own, which reorders edits, ends at a damaged frame, waits for more
//! input after `exit`, and goes silent after a panic.

mod frames;
mod normalize;
mod uris;

use std::io::{BufReader, Read, Write};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tower::Service;
use tower_lsp::jsonrpc::{Error, ErrorCode, Id, Request, Response};
use tower_lsp::lsp_types::MessageType;
use tower_lsp::{ClientSocket, LspService};

use crate::Ending;
use crate::internal_error::InternalError;
use crate::server::Server;
use uris::Spellings;

/// How long unfinished answers may delay the exit.
const EXIT_TIMEOUT: Duration = Duration::from_secs(1);
/// Messages that are read ahead of the loop.
const READ_AHEAD: usize = 64;

enum Outgoing {
    Request(Request),
    Response(Response),
    /// Dropped once all before it is written.
    End(oneshot::Sender<()>),
}

enum Incoming {
    Request(Request),
    Response(Response),
    Refused(Response),
}

pub(crate) async fn run(
    mut service: LspService<Server>,
    socket: ClientSocket,
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
) -> Ending {
    let spellings = Arc::new(Mutex::default());
    let mut inbox = start_reader(input, spellings.clone());
    let outbox = start_writer(output, spellings);
    let (mut to_client, mut from_client) = socket.split();
    let forward = outbox.clone();
    tokio::spawn(async move {
        while let Some(request) = to_client.next().await {
            let _ = forward.send(Outgoing::Request(request));
        }
    });

    let (mut ending, mut in_flight) = (Ending::Abrupt, JoinSet::new());
    while let Some(message) = inbox.recv().await {
        match message {
            Incoming::Request(request) if request.method() == "exit" => break,
            Incoming::Request(request) => {
                if request.method() == "shutdown" {
                    ending = Ending::Orderly;
                }
                let (id, outbox) = (request.id().cloned(), outbox.clone());
                let _ = std::future::poll_fn(|context| service.poll_ready(context)).await;
                let call = AssertUnwindSafe(service.call(request)).catch_unwind();
                let mut answer = Box::pin(call.map(move |outcome| {
                    let message = match outcome {
                        Ok(response) => response.ok().flatten().map(Outgoing::Response),
                        Err(panic) => Some(report_panic(id, InternalError::from_panic(panic))),
                    };
                    let _ = message.map(|message| outbox.send(message));
                }));
                // A handler runs up to its first `await` here, and so in the order of the messages.
                if (&mut answer).now_or_never().is_none() {
                    in_flight.spawn(answer);
                }
            }
            Incoming::Response(response) => drop(from_client.send(response).await),
            Incoming::Refused(response) => drop(outbox.send(Outgoing::Response(response))),
        }
        while in_flight.try_join_next().is_some() {}
    }

    let _ = timeout(EXIT_TIMEOUT, in_flight.join_all()).await;
    let (end, written) = oneshot::channel();
    let _ = outbox.send(Outgoing::End(end));
    let _ = timeout(EXIT_TIMEOUT, written).await;
    ending
}

fn report_panic(id: Option<Id>, fault: InternalError) -> Outgoing {
    match id {
        Some(id) => Outgoing::Response(Response::from_error(id, fault.into())),
        None => Outgoing::Request(
            Request::build("window/showMessage")
                .params(json!({"type": MessageType::ERROR, "message": fault.to_string()}))
                .finish(),
        ),
    }
}

fn lock(spellings: &Mutex<Spellings>) -> MutexGuard<'_, Spellings> {
    spellings.lock().unwrap_or_else(PoisonError::into_inner)
}

fn start_reader(
    input: impl Read + Send + 'static,
    spellings: Arc<Mutex<Spellings>>,
) -> mpsc::Receiver<Incoming> {
    let (sender, receiver) = mpsc::channel(READ_AHEAD);
    thread::spawn(move || {
        frames::Frames::new(BufReader::with_capacity(1 << 16, input)).try_for_each(|frame| {
            let message = frame.map_or_else(
                |problem| refuse(Id::Null, ErrorCode::ParseError, problem),
                |message| classify(message, &mut lock(&spellings)),
            );
            sender.blocking_send(message).ok()
        })
    });
    receiver
}

fn start_writer(
    mut output: impl Write + Send + 'static,
    spellings: Arc<Mutex<Spellings>>,
) -> mpsc::UnboundedSender<Outgoing> {
    let (sender, mut receiver) = mpsc::unbounded_channel();
    thread::spawn(move || {
        while let Some(message) = receiver.blocking_recv() {
            match message {
                Outgoing::Request(request) => {
                    let requests = lock(&spellings).write_request(request);
                    for request in &requests {
                        frames::write(&mut output, request).ok()?;
                    }
                }
                Outgoing::Response(response) => {
                    let response = lock(&spellings).write_response(response);
                    frames::write(&mut output, &response).ok()?;
                }
                Outgoing::End(end) => drop(end),
            }
        }
        Some(())
    });
    sender
}

fn classify(mut message: Value, spellings: &mut Spellings) -> Incoming {
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    let is_response = message.get("result").or(message.get("error")).is_some();
    let parsed = if message.get("method").is_some() {
        normalize::normalize(&mut message);
        spellings.read(&mut message);
        serde_json::from_value(message).map(Incoming::Request)
    } else if is_response {
        // A response gets no answer, even if it cannot be read.
        let unreadable = |_| Response::from_error(id, Error::parse_error());
        return Incoming::Response(serde_json::from_value(message).unwrap_or_else(unreadable));
    } else {
        Err(serde::de::Error::missing_field("method"))
    };
    parsed.unwrap_or_else(|error| refuse(id, ErrorCode::InvalidRequest, error.to_string()))
}

fn refuse(id: Id, code: ErrorCode, problem: String) -> Incoming {
    let error = Error {
        message: problem.into(),
        ..Error::new(code)
    };
    Incoming::Refused(Response::from_error(id, error))
}
