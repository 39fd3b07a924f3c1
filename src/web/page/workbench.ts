// The first view: a program on one side, and the prompt with its results on the other.

import { lineNumbers } from "@codemirror/view";

import { assistant, messageOf, session } from "./core.ts";
import { button, element, notify, type View } from "./dom.ts";
import { Editor } from "./editor.ts";
import { copyLink, download, openFiles } from "./files.ts";
import { Log } from "./log.ts";
import { Programs } from "./programs.ts";
import { Prompt } from "./prompt.ts";

export class Workbench implements View {
  readonly element: HTMLElement;
  readonly log = new Log();
  readonly programs: Programs;
  /** Whether the session began with a link or an example. Such a session does not replace the saved one. */
  isBorrowed = false;
  readonly #editor: Editor;

  constructor() {
    this.#editor = new Editor({
      label: "Program",
      before: () => "",
      onEdit: (text) => this.programs.save(text),
      onSubmit: () => this.run(),
      extensions: lineNumbers(),
    });
    this.programs = new Programs(this.#editor, () => void this.run());
    const toolbar = element(
      "div",
      "toolbar",
      button("Run", () => this.run(), { className: "primary", title: "Run it in a new session (Ctrl-Enter)" }),
      this.programs.menu,
      this.#fileMenu(),
      button("Copy link", () => copyLink("code", this.#editor.text), { title: "A link that carries this program" }),
    );
    this.element = element(
      "div",
      "workbench",
      element("section", { className: "program", ariaLabel: "Editor" }, toolbar, this.#editor.view.dom),
      element(
        "section",
        { className: "console", ariaLabel: "Session" },
        this.log.element,
        new Prompt(this.log).element,
      ),
    );
  }

  /** Runs a text, by default the editor's, in a new session. */
  async run(text = this.#editor.text): Promise<void> {
    session.stop();
    // What is stopped may still have something to say.
    await session.idle();
    this.isBorrowed = location.hash.startsWith("#code=");
    this.log.clear();
    await this.log.run(text, "program");
  }

  #fileMenu(): HTMLElement {
    const { programs } = this;
    const rename = () => {
      const name = window.prompt("Name of the program:", programs.name)?.trim();
      if (name) programs.rename(name);
    };
    const remove = () => {
      if (!programs.isSaved) notify("This program is not saved, so there is nothing to delete.");
      else if (confirm(`Delete “${programs.name}” from this browser?`)) programs.delete();
    };
    const items = element(
      "div",
      "items",
      button("New", () => programs.create("Untitled", "")),
      button("Open…", () => this.#openFiles()),
      button("Download", () => download(`${programs.name}.mog`, this.#editor.text)),
      button("Rename…", rename),
      button("Delete…", remove),
    );
    const menu = element("details", "menu", element("summary", {}, "File"), items);
    document.addEventListener("click", ({ target }) => target !== menu.firstChild && (menu.open = false));
    menu.addEventListener("keydown", ({ key }) => key === "Escape" && (menu.open = false));
    return menu;
  }

  async #openFiles(): Promise<void> {
    for (const name of await openFiles(true)) {
      try {
        this.programs.create(name.replace(/\.mog$/, ""), await assistant.ask("decode", name));
      } catch (failure) {
        notify(messageOf(failure), true);
      }
    }
  }
}
