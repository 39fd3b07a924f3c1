//! What the server and the editor tell each other at the start.

use std::path::PathBuf;

use lsp_types::notification::{DidChangeWatchedFiles, Notification};
use lsp_types::{
    CodeLensOptions, CompletionOptions, ExecuteCommandOptions, InitializeParams, InitializeResult,
    OneOf, Registration, RegistrationParams, RenameOptions, SemanticTokenModifier,
    SemanticTokenType, SemanticTokensFullOptions, SemanticTokensLegend, SemanticTokensOptions,
    ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::{Value, json};

use super::actions::COMMANDS;
use super::uris::path_of;
use crate::analysis::Class;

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
    pub fn of(parameters: &InitializeParams) -> Client {
        let all = serde_json::to_value(parameters).unwrap_or_default();
        let has = |path| all.pointer(path) == Some(&Value::Bool(true));
        let formats = all.pointer("/capabilities/textDocument/hover/contentFormat/0");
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

/// The folders that the editor has open.
#[allow(deprecated, reason = "older editors send only `rootUri`")]
pub fn roots(parameters: &InitializeParams) -> Vec<PathBuf> {
    let folders = parameters.workspace_folders.iter().flatten();
    let uris = folders
        .map(|folder| &folder.uri)
        .chain(&parameters.root_uri);
    let mut roots: Vec<_> = uris.map(path_of).collect();
    roots.sort();
    roots.dedup();
    roots
}

pub fn of_server() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: SemanticTokensLegend {
            token_types: TOKEN_TYPES.map(|(_, name)| name).into(),
            token_modifiers: vec![
                SemanticTokenModifier::DECLARATION,
                SemanticTokenModifier::DEFAULT_LIBRARY,
            ],
        },
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let capabilities = ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into(), ":".into()]),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(tokens.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions {
            resolve_provider: Some(false),
        }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: COMMANDS.map(String::from).into(),
            ..Default::default()
        }),
        ..Default::default()
    };
    let server_info = Some(ServerInfo {
        name: "moggi".into(),
        version: Some(env!("CARGO_PKG_VERSION").into()),
    });
    InitializeResult {
        capabilities,
        server_info,
    }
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
