// The prompt: Enter runs an entry once it is complete, and the arrows go through earlier ones.

import { acceptCompletion, completionStatus, startCompletion } from "@codemirror/autocomplete";
import { insertNewlineKeepIndent } from "@codemirror/commands";
import { type EditorView, keymap, placeholder } from "@codemirror/view";

import { assistant, session } from "./core.ts";
import { button, element } from "./dom.ts";
import { Editor } from "./editor.ts";
import { openFiles } from "./files.ts";
import type { Log } from "./log.ts";
import { readList, write } from "./storage.ts";

const HISTORY = "history";
const MOST_REMEMBERED = 300;
const LONGEST_REMEMBERED = 5000;

/** The entries of the session, for checking text that comes after them. */
export function sessionText(): string {
  return session.journal.join("\n\n");
}

/** Tab completes a word. Anywhere else it moves on, as it does on any page. */
function completeWord(view: EditorView): boolean {
  if (completionStatus(view.state) === "active") return acceptCompletion(view);
  const { head } = view.state.selection.main;
  return /[^\s]$|^:\w+ $/.test(view.state.sliceDoc(Math.max(0, head - 20), head)) && startCompletion(view);
}

export class Prompt {
  readonly element: HTMLElement;
  readonly #editor: Editor;
  readonly #log: Log;
  /** How far back in the history it is, and what was being typed before. */
  #recalled = 0;
  #draft = "";
  /** Lines that were entered faster than the core could say whether they are complete. */
  #lines: string[] = [];

  constructor(log: Log) {
    this.#log = log;
    const keys = keymap.of([
      { key: "Enter", run: () => this.#enter(), shift: insertNewlineKeepIndent },
      { key: "ArrowUp", run: () => this.#recall(1) },
      { key: "ArrowDown", run: () => this.#recall(-1) },
      { key: "Tab", run: completeWord },
    ]);
    const submit = () => this.#submit(this.#take());
    this.#editor = new Editor({
      label: "Prompt",
      before: sessionText,
      shows: (code) => code !== "syntax" && code !== "command",
      isQuiet: true,
      onSubmit: submit,
      extensions: [keys, placeholder("a term, or :help")],
    });
    const clear = button("Clear", () => log.clear(), { className: "quiet", title: "Clear the results" });
    this.element = element("div", "prompt", this.#editor.view.dom, clear);
  }

  #take(): string {
    const { text } = this.#editor;
    this.#editor.open("");
    this.#recalled = 0;
    return text;
  }

  #enter(): boolean {
    if (this.#lines.push(this.#take()) === 1) void this.#readLines();
    return true;
  }

  async #readLines(): Promise<void> {
    let text: string | undefined;
    for (const line of this.#lines) {
      text = text === undefined ? line : `${text}\n${line}`;
      if (/^:l(o|oa|oad)?$/.test(text.trim()) || (await assistant.ask("isComplete", text).catch(() => true))) {
        void this.#submit(text);
        text = undefined;
      }
    }
    this.#lines = [];
    if (text === undefined) return;
    this.#editor.text = `${text}\n${this.#editor.text}`;
    this.#editor.moveToEnd();
  }

  async #submit(written: string): Promise<void> {
    const text = written.trimEnd();
    if (text === "") return;
    // It is read afresh, since another tab may have added to it.
    const others = (readList(HISTORY) ?? []).filter((earlier) => earlier !== text);
    if (text.length <= LONGEST_REMEMBERED) write(HISTORY, [...others, text].slice(-MOST_REMEMBERED));
    const load = /^:l(?:o|oa|oad)?(?: +"?([^"\n]*)"?)?$/.exec(text);
    await (load ? this.#load(load[1] ?? "") : this.#log.run(text, "prompt"));
  }

  /** A page can read only the files that the user picks. */
  async #load(path: string): Promise<void> {
    const wanted = path.split("/").at(-1) ?? "";
    if (session.hasFile(wanted)) {
      await this.#log.run(`:load ${path}`, "prompt");
      this.#log.note("That is the copy which the page already had. :load alone opens a file afresh.");
      return;
    }
    const names = await openFiles(true);
    if (names.length === 0) this.#log.note("No file was opened.");
    for (const name of names.includes(wanted) ? [wanted] : names) await this.#log.run(`:load ${name}`, "prompt");
  }

  #recall(further: number): boolean {
    const { doc, selection } = this.#editor.view.state;
    const history = readList(HISTORY) ?? [];
    const wanted = this.#recalled + further;
    const isAtEdge = doc.lineAt(selection.main.head).number === (further > 0 ? 1 : doc.lines);
    if (!isAtEdge || wanted < 0 || wanted > history.length) return false;
    if (this.#recalled === 0) this.#draft = this.#editor.text;
    this.#recalled = wanted;
    this.#editor.text = wanted === 0 ? this.#draft : (history.at(-wanted) ?? "");
    this.#editor.moveToEnd();
    return true;
  }
}
