//! What the server and the editor tell each other at the start. This is plain JSON: the protocol's types for it are
//! some hundreds, and reading and writing them would add many seconds to a build.

use std::path::PathBuf;

use lsp_types::notification::{DidChangeWatchedFiles, Notification};
use lsp_types::{
    Registration, RegistrationParams, SemanticTokenModifier, SemanticTokenType,
    TextDocumentSyncKind, Uri,
};
use serde_json::{Value, json};

use super::actions::COMMANDS;
use super::uris::path_of;
use crate::analysis::Class;
use crate::support::Sorting;

/// A token's type is its position here.
pub const TOKEN_TYPES: [(Class, SemanticTokenType); 13] = [
    (Class::Function, SemanticTokenType::FUNCTION),
    (Class::Variable, SemanticTokenType::VARIABLE),
    (Class::Parameter, SemanticTokenType::PARAMETER),
    (Class::Type, SemanticTokenType::TYPE),
    (Class::TypeVariable, SemanticTokenType::TYPE_PARAMETER),
    (Class::Label, SemanticTokenType::PROPERTY),
    (Class::Tag, SemanticTokenType::ENUM_MEMBER),
    (Class::Keyword, SemanticTokenType::KEYWORD),
    (Class::Command, SemanticTokenType::MACRO),
    (Class::Number, SemanticTokenType::NUMBER),
    (Class::Text, SemanticTokenType::STRING),
    (Class::Operator, SemanticTokenType::OPERATOR),
    (Class::Comment, SemanticTokenType::COMMENT),
];

/// What the editor can do.
#[derive(Default)]
pub struct Client {
    pub reads_markdown: bool,
    pub nests_symbols: bool,
    pub refreshes_lenses: bool,
    pub watches_files: bool,
    /// Whether it shows a command's result itself, as the extension for VS Code does.
    pub shows_results: bool,
}

impl Client {
    pub fn of(parameters: &Value) -> Client {
        let has = |path| parameters.pointer(path) == Some(&Value::Bool(true));
        let formats = parameters.pointer("/capabilities/textDocument/hover/contentFormat/0");
        Client {
            reads_markdown: formats.is_some_and(|first| first == "markdown"),
            nests_symbols: has(
                "/capabilities/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
            ),
            refreshes_lenses: has("/capabilities/workspace/codeLens/refreshSupport"),
            watches_files: has("/capabilities/workspace/didChangeWatchedFiles/dynamicRegistration"),
            shows_results: has("/initializationOptions/showsResults"),
        }
    }
}

/// The folders that the editor has open. Older editors send only `rootUri`.
pub fn roots(parameters: &Value) -> Vec<PathBuf> {
    let folders = parameters["workspaceFolders"]
        .as_array()
        .into_iter()
        .flatten();
    let uris = folders
        .map(|folder| &folder["uri"])
        .chain([&parameters["rootUri"]]);
    let path = |uri: &Value| Some(path_of(&uri.as_str()?.parse::<Uri>().ok()?));
    let mut roots: Vec<_> = uris.filter_map(path).collect();
    roots.order();
    roots.dedup();
    roots
}

pub fn of_server() -> Value {
    let legend = json!({
        "tokenTypes": TOKEN_TYPES.map(|(_, name)| name),
        "tokenModifiers": [SemanticTokenModifier::DECLARATION, SemanticTokenModifier::DEFAULT_LIBRARY],
    });
    json!({
        "capabilities": {
            "textDocumentSync": {"openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true},
            "hoverProvider": true,
            "completionProvider": {"triggerCharacters": [".", ":"]},
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": {"prepareProvider": true},
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "semanticTokensProvider": {"legend": legend, "full": true},
            "inlayHintProvider": true,
            "codeActionProvider": true,
            "codeLensProvider": {"resolveProvider": false},
            "executeCommandProvider": {"commands": COMMANDS},
        },
        "serverInfo": {"name": "moggi", "version": env!("CARGO_PKG_VERSION")},
    })
}

/// A loaded file may be changed by another program.
pub fn watched_files() -> RegistrationParams {
    let registration = Registration {
        id: "sources".into(),
        method: DidChangeWatchedFiles::METHOD.into(),
        register_options: Some(json!({"watchers": [{"globPattern": "**/*.mog"}]})),
    };
    RegistrationParams {
        registrations: vec![registration],
    }
}
