// Entries and what came of them.

import { drawPicture, type Picture } from "../../render/export/pictures.js";
import { Death, messageOf, session } from "./core.ts";
import { button, columnsOf, element } from "./dom.ts";
import { download, hashOf, lend } from "./files.ts";
import type { Event, Role, Run } from "./protocol.ts";
import { coloured } from "./syntax.ts";

/** Beyond these, the oldest is dropped, so that endless output cannot slow the page down. */
const MOST_BLOCKS = 1500;
const MOST_TEXT = 1_200_000;
const MOST_LINES = 2000;
const MOST_RUNNING_TEXT = 20_000;

/** Of a program's entries, the log repeats only the start. */
function heading(entry: string, isWhole: boolean): string {
  const start = isWhole ? entry.slice(0, 5000) : (entry.split("\n", 1)[0] ?? "").slice(0, 200);
  return start.length < entry.length ? `${start} …` : start;
}

function tail(text: string, most: number): string {
  let start = text.length;
  for (let lines = 0; lines < MOST_LINES && start > 0; lines++) start = text.lastIndexOf("\n", start - 1);
  start = Math.max(start, text.length - most);
  return start > 0 ? `…${text.slice(start)}` : text;
}

export class Log {
  readonly element = element("div", { className: "log", role: "log", ariaLabel: "Results" });
  /** The block that more text of the same role joins. */
  #open: { role: Role; text: string; block: HTMLElement } | undefined;
  #entry = "";
  /** Pictures are measured as they are drawn, so they wait until the log is visible. */
  #undrawn: (() => void)[] = [];
  #isScrollDue = false;

  constructor() {
    new ResizeObserver(() => this.#drawPictures()).observe(this.element);
  }

  clear(): void {
    this.#open = undefined;
    this.element.replaceChildren();
  }

  note(...message: (Node | string)[]): void {
    this.#add(element("p", "note", ...message));
  }

  async run(text: string, place: Run["place"]): Promise<void> {
    const show = (event: Event) => this.#show(event, place);
    try {
      await session.ask("run", { text, place, width: columnsOf(this.element) }, show);
    } catch (failure) {
      this.#write("diagnostic", messageOf(failure));
      if (failure instanceof Death) this.note("The core was restarted, with the session as it was before this entry.");
    }
    this.#close();
    this.#scroll();
  }

  #show(event: Event, place: Run["place"]): void {
    if (event.kind === "entry") {
      this.#entry = event.text;
      if (place !== "aside") this.#add(element("pre", "entry", coloured(heading(event.text, place === "prompt"))));
    } else if (event.kind === "text") {
      this.#write(event.role, event.text);
    } else if (event.kind === "picture") {
      this.#addPicture(event.picture, place !== "aside");
    } else if (event.kind === "step") {
      const href = hashOf("step", event.term);
      this.note(element("a", { href }, "Open this in the stepper"));
      if (place === "prompt") location.hash = href;
    } else if (event.kind === "file") {
      const save = () => download(event.name, event.text);
      lend(event.name, new TextEncoder().encode(event.text));
      // A program may have come from a link, and must not fill the user's folder unasked.
      if (place === "prompt") save();
      this.note(button(`Download ${event.name}`, save));
    }
  }

  #write(role: Role, text: string): void {
    if (this.#open?.role !== role || role === "diagnostic") {
      const block = element("pre", /^\[[\w-]+\] Warning/.test(text) ? `${role} warning` : role);
      this.#add(block);
      this.#open = { role, text: "", block };
    }
    this.#open.text = tail(this.#open.text + text, MOST_TEXT);
    this.#open.block.textContent = tail(this.#open.text, MOST_RUNNING_TEXT);
    this.#scroll();
  }

  #close(): void {
    if (!this.#open) return;
    const { role, text, block } = this.#open;
    this.#open = undefined;
    // Output that was cut as it ran stays cut, since laying it all out would stall the page.
    if (role === "result") block.textContent = text;
    if (role === "diagnostic") {
      const [first = "", ...rest] = text.trimEnd().split("\n");
      block.replaceChildren(element("strong", {}, first), rest.join("\n"));
    }
  }

  #addPicture(picture: Picture, canEnlarge: boolean): void {
    const place = element("div");
    const href = hashOf("picture", this.#entry);
    const isOwn = /^:(der|gr)/.test(this.#entry);
    this.#add(place);
    this.#undrawn.push(() => {
      const tools = drawPicture(picture, place);
      if (canEnlarge && isOwn) tools.append(button("Enlarge", () => (location.hash = href)));
    });
    this.#drawPictures();
  }

  #drawPictures(): void {
    if (this.element.clientWidth > 0) this.#undrawn.splice(0).forEach((draw) => draw());
  }

  #add(block: HTMLElement): void {
    this.#close();
    this.element.append(block);
    if (this.element.childElementCount > MOST_BLOCKS) this.element.firstChild?.remove();
    this.#scroll();
  }

  #scroll(): void {
    if (this.#isScrollDue) return;
    this.#isScrollDue = true;
    requestAnimationFrame(() => {
      this.#isScrollDue = false;
      this.element.scrollTop = this.element.scrollHeight;
    });
  }
}
