// The language server's diagnostics, fixes, hover and completion, as extensions of an editor.

import { acceptCompletion, autocompletion, type CompletionContext } from "@codemirror/autocomplete";
import { type Diagnostic, forEachDiagnostic, linter, lintKeymap } from "@codemirror/lint";
import type { Extension, Text } from "@codemirror/state";
import { activateHover, type EditorView, hoverTooltip, keymap, type Tooltip } from "@codemirror/view";

import { assistant } from "./core.ts";
import { element } from "./dom.ts";
import type { Fix, Place } from "./protocol.ts";
import { coloured } from "./syntax.ts";

export interface Surroundings {
  /** The entries that come before the editor's text. */
  before(): string;
  /** Whether a diagnostic is worth showing here. */
  shows?(code: string): boolean;
  /** Whether completions wait for Tab. */
  isQuiet?: boolean;
}

/** An editor's text, after the entries that it can use. */
class Whole {
  readonly text: string;
  readonly start: number;

  constructor(surroundings: Surroundings, doc: Text) {
    const before = surroundings.before();
    this.start = before === "" ? 0 : before.length + 2;
    this.text = (before === "" ? "" : `${before}\n\n`) + doc.toString();
  }

  inEditor({ from, to }: Place): Place {
    return { from: Math.max(0, from - this.start), to: Math.max(0, to - this.start) };
  }
}

/** In the core's messages, code stands between backticks. */
export function withCode(message: string): (Node | string)[] {
  return message.split(/`([^`\n]+)`/).map((piece, index) => (index % 2 === 1 ? element("code", {}, piece) : piece));
}

async function diagnose(view: EditorView, surroundings: Surroundings): Promise<Diagnostic[]> {
  const { doc } = view.state;
  const whole = new Whole(surroundings, doc);
  const found = doc.length === 0 ? [] : await assistant.ask("diagnostics", whole.text).catch(() => []);
  const action = ({ title, edits }: Fix) => ({
    name: title.replaceAll("`", ""),
    apply: () => {
      // The places are those of the text that was checked.
      if (!view.state.doc.eq(doc)) return;
      view.dispatch({ changes: edits.map(({ place, text }) => ({ ...whole.inEditor(place), insert: text })) });
      view.focus();
    },
  });
  return found
    .filter(({ place, code }) => place.from >= whole.start && (surroundings.shows?.(code) ?? true))
    .map(({ place, code, isWarning, message, fixes }) => ({
      ...whole.inEditor(place),
      severity: isWarning ? "warning" : "error",
      source: `[${code}]`,
      message,
      renderMessage: () => element("span", {}, ...withCode(message)),
      actions: fixes.filter(({ edits }) => edits.every((edit) => edit.place.from >= whole.start)).map(action),
    }));
}

async function hover(view: EditorView, at: number, surroundings: Surroundings): Promise<Tooltip | null> {
  const whole = new Whole(surroundings, view.state.doc);
  const selection = view.state.selection.main;
  const { from, to } = selection.from <= at && at <= selection.to ? selection : { from: at, to: at };
  const found = await assistant.ask("hover", [whole.text, whole.start + from, whole.start + to]).catch(() => null);
  if (!found) return null;
  const dom = element(
    "div",
    "hover",
    element("pre", {}, coloured(found.signature)),
    ...found.details.flatMap(([heading, code]) => [element("h4", {}, heading), element("pre", {}, coloured(code))]),
    found.documentation !== "" && element("p", {}, ...withCode(found.documentation)),
  );
  const place = whole.inEditor(found.place);
  return { pos: place.from, end: place.to, create: () => ({ dom }) };
}

async function complete(context: CompletionContext, surroundings: Surroundings) {
  if (!context.explicit && !context.matchBefore(/[\p{L}_][\p{L}\p{N}_']+|[\p{L})]\.|^:\w*/u)) return null;
  const whole = new Whole(surroundings, context.state.doc);
  const found = await assistant.ask("complete", [whole.text, whole.start + context.pos]).catch(() => null);
  if (!found) return null;
  const options = found.items.map(({ label, text, detail, documentation }, rank) => ({
    label,
    apply: text,
    detail,
    boost: -Math.min(99, rank / 10),
    ...(documentation !== "" && { info: documentation }),
  }));
  return { from: whole.inEditor(found.place).from, options };
}

function applyFix(view: EditorView): boolean {
  const line = view.state.doc.lineAt(view.state.selection.main.head);
  const fixes: (() => void)[] = [];
  forEachDiagnostic(view.state, ({ actions }, from, to) => {
    const first = actions?.[0];
    if (first && from <= line.to && line.from <= to) fixes.push(() => first.apply(view, from, to));
  });
  fixes[0]?.();
  return fixes.length > 0;
}

function showHover(view: EditorView): boolean {
  activateHover(view, view.state.selection.main.from, 1, {
    until: (change) => change.docChanged || !!change.selection,
  });
  return true;
}

export function assistance(surroundings: Surroundings): Extension {
  return [
    linter((view) => diagnose(view, surroundings), { delay: surroundings.isQuiet ? 900 : 400 }),
    hoverTooltip((view, at) => hover(view, at, surroundings), { hideOnChange: true }),
    autocompletion({
      override: [(context) => complete(context, surroundings)],
      activateOnTyping: !surroundings.isQuiet,
      // Enter begins a new line unless an item has been chosen with the arrows.
      selectOnOpen: surroundings.isQuiet ?? false,
      icons: false,
    }),
    keymap.of([
      { key: "Tab", run: acceptCompletion },
      { key: "Mod-.", run: applyFix },
      { key: "Mod-i", run: showHover },
      ...lintKeymap,
    ]),
  ];
}
