// A derivation or a reduction graph, with the whole page to itself.

import { button, coalesced, debounced, element, type View } from "./dom.ts";
import { Editor } from "./editor.ts";
import { copyLink } from "./files.ts";
import { Log } from "./log.ts";
import { sessionText } from "./prompt.ts";
import { onOtherTab, readText, write } from "./storage.ts";

const KEY = "picture";

const SAMPLES = {
  "A derivation": ":derive (\\p: {x: Int}. p.x) {x = 1, y = true}",
  "One that fails": ":derive (\\p: {x: Int}. p.x) {x = true}",
  "A graph": ":graph (\\x: Int. x * x) (1 + 2)",
};

export class Pictures implements View {
  readonly element: HTMLElement;
  readonly #editor: Editor;
  readonly #log = new Log();

  readonly draw = coalesced(async () => {
    this.#log.clear();
    const { text } = this.#editor;
    await this.#log.run(/^:/m.test(text) || text.trim() === "" ? text : `:derive ${text}`, "aside");
  });

  constructor() {
    const drawSoon = debounced(600, this.draw);
    this.#editor = new Editor({
      label: "A command that draws a picture",
      text: readText(KEY) ?? SAMPLES["A derivation"],
      before: sessionText,
      onEdit: (text) => {
        write(KEY, text);
        drawSoon();
      },
      onSubmit: this.draw,
    });
    onOtherTab(() => (this.#editor.text = readText(KEY) ?? this.#editor.text));
    const samples = Object.entries(SAMPLES).map(([label, text]) =>
      button(label, () => this.show(text), { className: "quiet" }),
    );
    const toolbar = element(
      "div",
      "toolbar",
      button("Draw", this.draw, { className: "primary" }),
      ...samples,
      element("span", "spacer"),
      button("Copy link", () => copyLink("picture", `${sessionText()}\n${this.#editor.text}`.trim())),
    );
    this.element = element(
      "div",
      "pictures",
      element("div", "field", this.#editor.view.dom),
      toolbar,
      this.#log.element,
    );
  }

  async show(text: string | undefined): Promise<void> {
    if (text !== undefined) this.#editor.text = text;
    await this.draw();
  }
}
