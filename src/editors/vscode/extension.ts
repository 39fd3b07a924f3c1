// Starts `moggi lsp`. Beyond the protocol, it sends the selection with a hover, and shows what a lens has run.

import * as vscode from "vscode";
import {
  ExecuteCommandRequest,
  HoverRequest,
  LanguageClient,
  type Middleware,
} from "vscode-languageclient/node";

let client: LanguageClient | undefined;

function middleware(results: vscode.OutputChannel): Middleware {
  return {
    async provideHover(document, position, token, next) {
      const editor = vscode.window.activeTextEditor;
      const selection = editor?.document === document ? editor.selection : undefined;
      if (!client || !selection || selection.isEmpty || !selection.contains(position)) {
        return next(document, position, token);
      }
      const { code2ProtocolConverter: toProtocol, protocol2CodeConverter: toCode } = client;
      const parameters = {
        ...toProtocol.asTextDocumentPositionParams(document, position),
        range: toProtocol.asRange(selection),
      };
      return toCode.asHover(await client.sendRequest(HoverRequest.type, parameters, token));
    },

    async executeCommand(command, commandArguments) {
      const progress = { location: vscode.ProgressLocation.Notification, title: "Moggi", cancellable: true };
      const output: unknown = await vscode.window.withProgress(progress, async (_, token) => {
        try {
          const parameters = { command, arguments: commandArguments };
          return await client?.sendRequest(ExecuteCommandRequest.type, parameters, token);
        } catch (error) {
          return token.isCancellationRequested ? undefined : String(error);
        }
      });
      if (typeof output === "string") {
        results.replace(`${output}\n`);
        results.show(true);
      }
    },
  };
}

async function restart(results: vscode.OutputChannel): Promise<void> {
  await deactivate();
  const settings = vscode.workspace.getConfiguration("moggi");
  const command = settings.get("path", "moggi");
  const server = { command, args: ["lsp", ...settings.get<string[]>("flags", [])] };
  client = new LanguageClient("moggi", "Moggi Server", server, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "moggi" })),
    initializationOptions: { showsResults: true },
    middleware: middleware(results),
  });
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(
      `"${command} lsp" could not be started. Install moggi, or give its place in the setting moggi.path.`,
    );
  }
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const results = vscode.window.createOutputChannel("Moggi");
  context.subscriptions.push(
    results,
    vscode.commands.registerCommand("moggi.restart", () => restart(results)),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("moggi")) {
        await restart(results);
      }
    }),
  );
  await restart(results);
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) {
    await stopping.dispose();
  }
}
