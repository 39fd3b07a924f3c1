// The one kind of editor that programs, the prompt, terms and answers share.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { searchKeymap } from "@codemirror/search";
import { Annotation, EditorState, type Extension, Prec } from "@codemirror/state";
import { EditorView, keymap, tooltips } from "@codemirror/view";

import { assistance, type Surroundings } from "./assistance.ts";
import { highlighting } from "./syntax.ts";

interface Options extends Surroundings {
  /** For a screen reader. */
  label: string;
  text?: string;
  /** Not for changes that the page makes. */
  onEdit?(text: string): void;
  /** Ctrl-Enter */
  onSubmit?(): unknown;
  extensions?: Extension;
}

const byPage = Annotation.define<true>();

export class Editor {
  readonly view: EditorView;
  readonly #extensions: Extension;

  constructor(options: Options) {
    const submit = () => {
      options.onSubmit?.();
      return true;
    };
    this.#extensions = [
      options.extensions ?? [],
      Prec.highest(keymap.of([{ key: "Mod-Enter", run: submit }])),
      assistance(options),
      highlighting,
      history(),
      bracketMatching(),
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap]),
      tooltips({ parent: document.getElementById("tooltips") ?? document.body }),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": options.label }),
      EditorView.updateListener.of(({ transactions }) => {
        if (transactions.some((each) => each.docChanged && !each.annotation(byPage))) options.onEdit?.(this.text);
      }),
    ];
    this.view = new EditorView({ doc: options.text ?? "", extensions: this.#extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Changes only what differs, so that the cursor stays where it is. */
  set text(text: string) {
    const old = this.text;
    if (old === text) return;
    const shortest = Math.min(old.length, text.length);
    let from = 0;
    while (from < shortest && old[from] === text[from]) from++;
    let shared = 0;
    while (shared < shortest - from && old.at(-1 - shared) === text.at(-1 - shared)) shared++;
    const changes = { from, to: old.length - shared, insert: text.slice(from, text.length - shared) };
    this.view.dispatch({ changes, annotations: byPage.of(true) });
  }

  /** Shows another document, which undoing cannot turn back into the last. */
  open(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
  }

  moveToEnd(): void {
    this.view.dispatch({ selection: { anchor: this.view.state.doc.length }, scrollIntoView: true });
  }
}
