//! `moggi lsp`: the Language Server Protocol over standard input and output. All the answers come from `analysis`.
//!
//! Messages are handled in their order. Diagnostics are made whenever none is waiting, so a burst of changes is
//! checked once.

mod actions;
mod capabilities;
mod convert;
mod files;
mod queries;
mod transport;
mod uris;
mod workspace;

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::TryRecvError;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as notice, Notification as Notice};
use lsp_types::request::{self, Request as Method};
use lsp_types::{MessageType, PublishDiagnosticsParams, ShowMessageParams};
use serde_json::Value;

use super::status::Status;
use crate::analysis::Analyser;
use crate::session::Session;
use crate::support::{Halt, Watcher};
use capabilities::Client;
use transport::{Flag, Incoming, send};
use workspace::Workspace;

/// For one request, or one check of a text, unless `--timeout` says otherwise.
const PATIENCE: Duration = Duration::from_secs(20);

/// Why a request has no result.
struct Refusal(ErrorCode, String);

type Answer<T> = Result<T, Refusal>;

impl Refusal {
    fn cancelled() -> Refusal {
        Refusal(ErrorCode::RequestCanceled, "it was cancelled".into())
    }
}

impl From<String> for Refusal {
    fn from(reason: String) -> Refusal {
        Refusal(ErrorCode::RequestFailed, reason)
    }
}

/// Ends the work in hand once it is not wanted, or has taken too long.
struct Task {
    is_unwanted: RefCell<Flag>,
    began: Cell<Instant>,
    timeout: Duration,
    heap_available: usize,
}

impl Task {
    fn start(&self, is_unwanted: &Flag) {
        self.is_unwanted.replace(is_unwanted.clone());
        self.began.set(Instant::now());
    }
}

impl Watcher for Task {
    fn poll(&self, _work: usize) -> Result<(), Halt> {
        if self.is_unwanted.borrow().load(SeqCst) {
            Err(Halt::Interrupted)
        } else if self.began.get().elapsed() > self.timeout {
            Err(Halt::TimedOut)
        } else {
            Ok(())
        }
    }

    fn heap_available(&self) -> usize {
        self.heap_available
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    client: Client,
    workspace: Workspace,
    task: Rc<Task>,
    /// How many requests the server itself has sent.
    asked: i32,
}

/// Serves until the editor says `exit` or closes the input. Each text begins as `session` did.
pub fn serve(session: &Session, timeout: Option<Duration>) -> Status {
    let task = Rc::new(Task {
        is_unwanted: RefCell::default(),
        began: Cell::new(Instant::now()),
        timeout: timeout.unwrap_or(PATIENCE),
        heap_available: session.watcher.heap_available(),
    });
    let mut server = Server {
        phase: Phase::Starting,
        client: Client::default(),
        workspace: Workspace::new(Analyser::new(session, task.clone())),
        task,
        asked: 0,
    };
    let is_stale = Flag::default();
    let messages = transport::listen(is_stale.clone());
    loop {
        is_stale.store(false, SeqCst);
        let incoming = match messages.try_recv() {
            Err(TryRecvError::Empty) if server.publish_next(&is_stale) => continue,
            Err(_) => messages.recv().ok(),
            Ok(incoming) => Some(incoming),
        };
        match incoming {
            Some(Incoming::Request(request, is_cancelled)) => {
                server.respond(request, &is_cancelled)
            }
            Some(Incoming::Notification(exit)) if exit.method == notice::Exit::METHOD => break,
            Some(Incoming::Notification(notification)) => {
                guarded(|| server.take_note(notification));
            }
            Some(Incoming::Malformed(id, code, reason)) => transport::send_error(id, code, &reason),
            None => break,
        }
    }
    Status::failed_if(server.phase != Phase::ShutDown)
}

/// A bug costs one answer, and not the server.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn notify<N: Notice>(parameters: N::Params) {
    send(Notification::new(N::METHOD.into(), parameters));
}

fn show(message: &str) {
    notify::<notice::ShowMessage>(ShowMessageParams {
        typ: MessageType::INFO,
        message: message.into(),
    });
}

impl Server {
    fn respond(&mut self, request: Request, is_cancelled: &Flag) {
        let id = request.id.clone();
        self.task.start(is_cancelled);
        let mut answer = None;
        if !is_cancelled.load(SeqCst) {
            answer = guarded(|| self.answer(request));
            if is_cancelled.load(SeqCst) {
                // What was cut short must not be taken for the whole answer next time.
                self.workspace.forget_analyses();
            }
        }
        let answer = match answer {
            _ if is_cancelled.load(SeqCst) => Err(Refusal::cancelled()),
            Some(answer) => answer,
            None => Err(Refusal(
                ErrorCode::InternalError,
                "moggi itself failed".into(),
            )),
        };
        send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, reason)) => Response::new_err(id, code as i32, reason),
        });
    }

    fn answer(&mut self, request: Request) -> Answer<Value> {
        macro_rules! methods {
            ($($method:ident => $handler:ident,)*) => {
                match request.method.as_str() {
                    $(request::$method::METHOD => self.call::<request::$method>(request.params, Server::$handler),)*
                    other => Err(Refusal(ErrorCode::MethodNotFound, format!("there is no method `{other}`"))),
                }
            };
        }
        let refusal = |code, reason: &str| Err(Refusal(code, reason.into()));
        match (self.phase, request.method.as_str()) {
            (Phase::Starting, request::Initialize::METHOD) => self.initialize(&request.params),
            (Phase::Starting, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, request::Initialize::METHOD) => {
                refusal(ErrorCode::InvalidRequest, "`initialize` comes once")
            }
            (_, request::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            // It may have a range, which the protocol's own type lacks.
            (_, request::HoverRequest::METHOD) => {
                self.call::<queries::HoverOnRange>(request.params, Server::hover)
            }
            _ => methods! {
                Completion => completion,
                GotoDefinition => definition,
                References => references,
                DocumentHighlightRequest => highlights,
                PrepareRenameRequest => prepare_rename,
                Rename => rename,
                DocumentSymbolRequest => document_symbols,
                WorkspaceSymbolRequest => workspace_symbols,
                SemanticTokensFullRequest => semantic_tokens,
                InlayHintRequest => inlay_hints,
                CodeActionRequest => code_actions,
                CodeLensRequest => code_lenses,
                ExecuteCommand => execute,
            },
        }
    }

    fn call<M: Method>(
        &mut self,
        parameters: Value,
        handler: fn(&mut Server, M::Params) -> Answer<M::Result>,
    ) -> Answer<Value> {
        let result = handler(self, serde_json::from_value(parameters).map_err(invalid)?)?;
        serde_json::to_value(result).map_err(invalid)
    }

    fn initialize(&mut self, parameters: &Value) -> Answer<Value> {
        if !parameters["capabilities"].is_object() {
            return Err(invalid("`initialize` needs the editor's `capabilities`"));
        }
        self.client = Client::of(parameters);
        self.workspace.roots = capabilities::roots(parameters);
        self.phase = Phase::Serving;
        Ok(capabilities::of_server())
    }

    /// The response is not waited for.
    fn ask<M: Method>(&mut self, parameters: M::Params) {
        self.asked = self.asked.wrapping_add(1);
        let id = RequestId::from(self.asked);
        send(Request::new(id, M::METHOD.into(), parameters));
    }

    /// One that is malformed, or comes at the wrong time, is dropped.
    fn take_note(&mut self, notification: Notification) -> serde_json::Result<()> {
        use serde_json::from_value;
        if self.phase != Phase::Serving {
            return Ok(());
        }
        let Notification { method, params } = notification;
        match method.as_str() {
            notice::Initialized::METHOD if self.client.watches_files => {
                self.ask::<request::RegisterCapability>(capabilities::watched_files());
            }
            notice::DidOpenTextDocument::METHOD => self.workspace.open(from_value(params)?),
            notice::DidChangeTextDocument::METHOD => self.workspace.change(from_value(params)?),
            notice::DidCloseTextDocument::METHOD => {
                let closed: lsp_types::DidCloseTextDocumentParams = from_value(params)?;
                let uri = closed.text_document.uri;
                self.workspace.close(&uri);
                let cleared = PublishDiagnosticsParams::new(uri, Vec::new(), None);
                notify::<notice::PublishDiagnostics>(cleared);
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => {
                self.workspace.outdate_all();
            }
            _ => {}
        }
        Ok(())
    }

    /// Sends the diagnostics of one text that lacks fresh ones. Says whether there was such a text.
    fn publish_next(&mut self, is_stale: &Flag) -> bool {
        if self.phase != Phase::Serving {
            return false;
        }
        let Some(uri) = self.workspace.unpublished() else {
            return false;
        };
        self.task.start(is_stale);
        let diagnostics = guarded(|| {
            let analysis = self.workspace.analysis(&uri).ok()?;
            let convert = |each| self.diagnostic(&analysis, each, &uri);
            Some(analysis.diagnostics().iter().map(convert).collect())
        });
        // An interrupted check is made again, after the change that interrupted it.
        if !matches!(diagnostics, Some(None)) {
            let version = self.workspace.mark_published(&uri);
            let diagnostics = diagnostics.flatten().unwrap_or_default();
            notify::<notice::PublishDiagnostics>(PublishDiagnosticsParams::new(
                uri,
                diagnostics,
                version,
            ));
        }
        true
    }
}

fn invalid(error: impl ToString) -> Refusal {
    Refusal(ErrorCode::InvalidParams, error.to_string())
}
