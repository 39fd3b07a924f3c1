// Which program is in the editor. A link or an example is only shown, and its first edit saves it under a new name.

import { examples, welcome } from "moggi:built";

import { element } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { hashOf } from "./files.ts";
import { namesUnder, onOtherTab, readText, remove, write } from "./storage.ts";

const PROGRAM = "program/";
/** The name of the program that the page opens with. */
const LATEST = "latest";
const LINKED = "From a link";
const WELCOME = "Welcome";

function unusedName(wanted: string): string {
  const taken = namesUnder(PROGRAM);
  let name = wanted;
  for (let number = 2; taken.includes(name); number++) name = `${wanted} ${number}`;
  return name;
}

export class Programs {
  readonly menu = element("select", { ariaLabel: "Programs and examples" });
  readonly #editor: Editor;
  name = WELCOME;
  isSaved = false;

  constructor(editor: Editor, onExample: () => void) {
    this.#editor = editor;
    this.menu.addEventListener("change", () => {
      const [kind, rest = ""] = this.menu.value.split(/:(.*)/s);
      const example = kind === "example" ? (examples[Number(rest)] ?? { title: WELCOME, text: welcome }) : undefined;
      if (kind === "saved") this.#choose(rest);
      if (!example) return;
      this.#show(example.title, example.text, false);
      history.replaceState(null, "", hashOf("code", example.text));
      onExample();
    });
    onOtherTab(() => this.#catchUp());
  }

  /** Says whether there was any saved work. */
  openLatest(): boolean {
    const names = [readText(LATEST), ...namesUnder(PROGRAM).filter((name) => !name.startsWith(LINKED))];
    if (names.some((name) => name !== undefined && this.openSaved(name))) return true;
    this.#show(WELCOME, welcome, false);
    return false;
  }

  openSaved(name: string): boolean {
    const text = readText(PROGRAM + name);
    if (text !== undefined) this.#show(name, text, true);
    return text !== undefined;
  }

  openLinked(text: string): void {
    this.#show(examples.find((example) => example.text === text)?.title ?? LINKED, text, false);
  }

  create(wanted: string, text: string): void {
    const name = unusedName(wanted);
    write(PROGRAM + name, text);
    this.#choose(name);
  }

  rename(wanted: string): void {
    const old = this.isSaved ? this.name : undefined;
    if (wanted === old) return;
    this.create(wanted, this.#editor.text);
    if (old !== undefined) remove(PROGRAM + old);
    this.#list();
  }

  delete(): void {
    remove(PROGRAM + this.name);
    history.replaceState(null, "", "#program");
    this.openLatest();
  }

  /** After an edit. */
  save(text: string): void {
    const isNew = !this.isSaved;
    if (isNew) this.name = unusedName(this.name);
    this.isSaved = true;
    write(PROGRAM + this.name, text);
    // Playing with someone's link must not change what the page opens with.
    if (!this.name.startsWith(LINKED)) write(LATEST, this.name);
    if (!isNew) return;
    history.replaceState(null, "", hashOf("program", this.name));
    this.#list();
  }

  #choose(name: string): void {
    this.openSaved(name);
    write(LATEST, name);
    history.replaceState(null, "", hashOf("program", name));
  }

  #show(name: string, text: string, isSaved: boolean): void {
    this.name = name;
    this.isSaved = isSaved;
    this.#editor.open(text);
    this.#list();
  }

  #catchUp(): void {
    const text = readText(PROGRAM + this.name);
    if (this.isSaved && text !== undefined) this.#editor.text = text;
    else if (this.isSaved) this.isSaved = false;
    else if (this.name === WELCOME && text !== undefined) this.openSaved(WELCOME);
    this.#list();
  }

  #list(): void {
    const saved = namesUnder(PROGRAM).map((name) => new Option(name, `saved:${name}`));
    const pages = Map.groupBy(examples.entries(), ([, example]) => example.page);
    const groups = [...pages].map(([label, entries]) =>
      element("optgroup", { label }, ...entries.map(([index, { title }]) => new Option(title, `example:${index}`))),
    );
    this.menu.replaceChildren(
      ...(this.isSaved ? [] : [new Option(this.name, "shown")]),
      ...(saved.length > 0 ? [element("optgroup", { label: "Your programs" }, ...saved)] : []),
      element("optgroup", { label: "Start here" }, new Option("A first example", "example:welcome")),
      ...groups,
    );
    this.menu.value = this.isSaved ? `saved:${this.name}` : "shown";
  }
}
