//! The requests that ask about a text, and change nothing.

use std::rc::Rc;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse,
    CompletionTextEdit, CompletionTriggerKind, DocumentHighlight, DocumentHighlightParams,
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Documentation,
    GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverContents, InlayHint, InlayHintKind,
    InlayHintParams, Location, PrepareRenameResponse, ReferenceParams, RenameParams, SemanticToken,
    SemanticTokens, SemanticTokensParams, SemanticTokensResult, SymbolInformation, SymbolKind,
    TextDocumentPositionParams, TextEdit, WorkspaceEdit, WorkspaceSymbolParams,
    WorkspaceSymbolResponse,
};
use serde_json::{Value, from_value};

use super::capabilities::TOKEN_TYPES;
use super::{Answer, Server, convert, invalid};
use crate::analysis::{Analysis, Class, Completion, CompletionKind, Usage};

/// `textDocument/hover`, whose parameters may have a `range` beside the `position`: the selection.
pub enum HoverOnRange {}

impl lsp_types::request::Request for HoverOnRange {
    type Params = Value;
    type Result = Option<Hover>;
    const METHOD: &'static str = lsp_types::request::HoverRequest::METHOD;
}

impl Server {
    /// The analysis of a buffer, and a position in it as a byte.
    pub(super) fn place(
        &mut self,
        place: &TextDocumentPositionParams,
    ) -> Answer<(Rc<Analysis>, usize)> {
        let analysis = self.workspace.analysis(&place.text_document.uri)?;
        let offset = convert::offset(analysis.document(), place.position);
        Ok((analysis, offset))
    }

    pub(super) fn hover(&mut self, parameters: Value) -> Answer<Option<Hover>> {
        let selection = parameters.get("range").cloned().unwrap_or_default();
        let selection: Option<lsp_types::Range> = from_value(selection).map_err(invalid)?;
        let (analysis, offset) = self.place(&from_value(parameters).map_err(invalid)?)?;
        let document = analysis.document();
        let bytes = selection.map_or(offset..offset, |range| convert::bytes(document, range));
        Ok(analysis.hover(bytes).map(|hover| Hover {
            contents: HoverContents::Markup(self.markup(&hover)),
            range: Some(convert::range(document, &hover.range)),
        }))
    }

    pub(super) fn completion(
        &mut self,
        parameters: CompletionParams,
    ) -> Answer<Option<CompletionResponse>> {
        let (analysis, offset) = self.place(&parameters.text_document_position)?;
        let mut completions = analysis.complete(offset);
        // The dot of a lambda and the colon of an annotation should open no list.
        let trigger = parameters.context.map(|context| context.trigger_kind);
        if trigger == Some(CompletionTriggerKind::TRIGGER_CHARACTER) {
            let is_meant = |item: &Completion| {
                matches!(item.kind, CompletionKind::Field | CompletionKind::Command)
            };
            completions.items.retain(is_meant);
        }
        let range = convert::range(analysis.document(), &completions.range);
        let items = completions.items.into_iter().enumerate();
        Ok(Some(CompletionResponse::List(CompletionList {
            is_incomplete: false,
            items: items
                .map(|(rank, item)| completion_item(item, rank, range))
                .collect(),
        })))
    }

    pub(super) fn definition(
        &mut self,
        parameters: GotoDefinitionParams,
    ) -> Answer<Option<GotoDefinitionResponse>> {
        let (analysis, offset) = self.place(&parameters.text_document_position_params)?;
        let location = analysis
            .definition(offset)
            .and_then(|found| self.location(&found));
        Ok(location.map(GotoDefinitionResponse::Scalar))
    }

    /// Gives `answer` the uses of the name at a place, in the buffers and in the editor's folders.
    fn with_usage<T>(
        &mut self,
        place: &TextDocumentPositionParams,
        answer: impl FnOnce(&Server, Usage) -> Answer<T>,
    ) -> Answer<Option<T>> {
        let (analysis, offset) = self.place(place)?;
        let Some((symbol, _)) = analysis.symbol_at(offset) else {
            return Ok(None);
        };
        // A file that loads none shares nothing, unless another loads it.
        let all = self.workspace.analyses(|text| text.contains(":l"))?;
        let others = all.iter().filter(|other| !Rc::ptr_eq(other, &analysis));
        let usage = Usage::of(symbol, &analysis, others.map(Rc::as_ref).collect());
        answer(self, usage).map(Some)
    }

    pub(super) fn references(
        &mut self,
        parameters: ReferenceParams,
    ) -> Answer<Option<Vec<Location>>> {
        self.with_usage(&parameters.text_document_position, |server, usage| {
            let references = usage.references.iter();
            let wanted = references
                .filter(|each| parameters.context.include_declaration || !each.is_declaration);
            Ok(wanted
                .filter_map(|each| server.location(&each.location))
                .collect())
        })
    }

    pub(super) fn highlights(
        &mut self,
        parameters: DocumentHighlightParams,
    ) -> Answer<Option<Vec<DocumentHighlight>>> {
        let (analysis, offset) = self.place(&parameters.text_document_position_params)?;
        let Some((symbol, _)) = analysis.symbol_at(offset) else {
            return Ok(None);
        };
        let document = analysis.document();
        let locations = analysis
            .references(&symbol)
            .into_iter()
            .map(|each| each.location);
        let here = locations.filter(|location| location.document.path == document.path);
        let highlights = here.map(|location| DocumentHighlight {
            range: convert::range(document, &location.range),
            kind: None,
        });
        Ok(Some(highlights.collect()))
    }

    pub(super) fn prepare_rename(
        &mut self,
        place: TextDocumentPositionParams,
    ) -> Answer<Option<PrepareRenameResponse>> {
        let (analysis, offset) = self.place(&place)?;
        let Some((symbol, bytes)) = analysis.symbol_at(offset) else {
            return Ok(None);
        };
        symbol.check_renamable()?;
        let range = convert::range(analysis.document(), &bytes);
        Ok(Some(PrepareRenameResponse::Range(range)))
    }

    pub(super) fn rename(&mut self, parameters: RenameParams) -> Answer<Option<WorkspaceEdit>> {
        self.with_usage(&parameters.text_document_position, |server, usage| {
            let mut changes = Vec::new();
            for file in usage.rename(&parameters.new_name)? {
                let unnamed = || format!("`{}` has no URI", file.document.path.display());
                let uri = server
                    .workspace
                    .uri_of(&file.document)
                    .ok_or_else(unnamed)?;
                changes.push((uri, convert::edits(&file.document, &file.edits)));
            }
            Ok(WorkspaceEdit::new(changes.into_iter().collect()))
        })
    }

    #[allow(
        deprecated,
        reason = "the protocol's types still have the field `deprecated`"
    )]
    pub(super) fn document_symbols(
        &mut self,
        parameters: DocumentSymbolParams,
    ) -> Answer<Option<DocumentSymbolResponse>> {
        let analysis = self.workspace.analysis(&parameters.text_document.uri)?;
        if !self.client.nests_symbols {
            return Ok(Some(self.flat_symbols(&analysis).into()));
        }
        let document = analysis.document();
        let symbols = analysis
            .declarations()
            .into_iter()
            .map(|declaration| DocumentSymbol {
                name: declaration.name,
                detail: Some(declaration.detail),
                kind: symbol_kind(declaration.class),
                tags: None,
                deprecated: None,
                range: convert::range(document, &declaration.entry_range),
                selection_range: convert::range(document, &declaration.name_range),
                children: None,
            });
        Ok(Some(DocumentSymbolResponse::Nested(symbols.collect())))
    }

    #[allow(
        deprecated,
        reason = "the protocol's types still have the field `deprecated`"
    )]
    fn flat_symbols(&self, analysis: &Analysis) -> Vec<SymbolInformation> {
        let document = analysis.document();
        let Some(uri) = self.workspace.uri_of(document) else {
            return Vec::new();
        };
        let symbols = analysis
            .declarations()
            .into_iter()
            .map(|declaration| SymbolInformation {
                name: declaration.name,
                kind: symbol_kind(declaration.class),
                tags: None,
                deprecated: None,
                location: Location::new(
                    uri.clone(),
                    convert::range(document, &declaration.name_range),
                ),
                container_name: None,
            });
        symbols.collect()
    }

    pub(super) fn workspace_symbols(
        &mut self,
        parameters: WorkspaceSymbolParams,
    ) -> Answer<Option<WorkspaceSymbolResponse>> {
        let query = parameters.query.to_lowercase();
        let matches = |text: &str| text.to_lowercase().contains(&query);
        let analyses = self.workspace.analyses(matches)?;
        let symbols = analyses
            .iter()
            .flat_map(|analysis| self.flat_symbols(analysis));
        let found = symbols.filter(|symbol| matches(&symbol.name));
        Ok(Some(WorkspaceSymbolResponse::Flat(found.collect())))
    }

    pub(super) fn semantic_tokens(
        &mut self,
        parameters: SemanticTokensParams,
    ) -> Answer<Option<SemanticTokensResult>> {
        let analysis = self.workspace.analysis(&parameters.text_document.uri)?;
        let mut data = Vec::new();
        let mut previous = lsp_types::Position::default();
        for word in analysis.words() {
            let lsp_types::Range { start, end } = convert::range(analysis.document(), &word.range);
            let indent = if start.line == previous.line {
                previous.character
            } else {
                0
            };
            let token_type = TOKEN_TYPES
                .iter()
                .position(|(class, _)| *class == word.class);
            data.push(SemanticToken {
                delta_line: start.line - previous.line,
                delta_start: start.character - indent,
                length: end.character - start.character,
                token_type: token_type.unwrap_or_default() as u32,
                token_modifiers_bitset: u32::from(word.is_declaration)
                    | u32::from(word.is_predefined) << 1,
            });
            previous = start;
        }
        let result_id = None;
        Ok(Some(SemanticTokens { result_id, data }.into()))
    }

    pub(super) fn inlay_hints(
        &mut self,
        parameters: InlayHintParams,
    ) -> Answer<Option<Vec<InlayHint>>> {
        let analysis = self.workspace.analysis(&parameters.text_document.uri)?;
        let document = analysis.document();
        let hints = analysis.hints(convert::bytes(document, parameters.range));
        let hints = hints.into_iter().map(|hint| InlayHint {
            position: convert::position(document, hint.offset),
            label: hint.text.into(),
            kind: Some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: None,
            padding_left: Some(hint.is_spaced),
            padding_right: None,
            data: None,
        });
        Ok(Some(hints.collect()))
    }
}

fn symbol_kind(class: Class) -> SymbolKind {
    match class {
        Class::Function => SymbolKind::FUNCTION,
        Class::Type => SymbolKind::STRUCT,
        _ => SymbolKind::CONSTANT,
    }
}

fn completion_item(item: Completion, rank: usize, range: lsp_types::Range) -> CompletionItem {
    let kind = match item.kind {
        CompletionKind::Variable => CompletionItemKind::VARIABLE,
        CompletionKind::Definition => CompletionItemKind::FUNCTION,
        CompletionKind::Type => CompletionItemKind::STRUCT,
        CompletionKind::Field => CompletionItemKind::FIELD,
        CompletionKind::Tag => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Keyword | CompletionKind::Command => CompletionItemKind::KEYWORD,
        CompletionKind::Argument => CompletionItemKind::VALUE,
        CompletionKind::Symbol => CompletionItemKind::OPERATOR,
    };
    let unless_empty = |text: String| (!text.is_empty()).then_some(text);
    CompletionItem {
        filter_text: Some(item.label.clone()),
        label: item.label,
        kind: Some(kind),
        detail: unless_empty(item.detail),
        documentation: unless_empty(item.documentation).map(Documentation::String),
        sort_text: Some(format!("{rank:06}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, item.text))),
        ..Default::default()
    }
}
