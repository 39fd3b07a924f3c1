// The list of labs, and opening one: a shipped one by its name, or a teacher's file beside the page.

import { assistant, messageOf } from "../core.ts";
import { counted, element, type View } from "../dom.ts";
import { hashOf } from "../files.ts";
import type { LabFile } from "../protocol.ts";
import { namesUnder, onOtherTab, readText, write } from "../storage.ts";
import { LabPage } from "./lab.ts";

/** The titles of the teachers' labs that have been opened here, by their paths on the host. */
const VISITED = "lab/";

async function fetchLab(address: URL): Promise<LabFile> {
  if (address.origin !== location.origin) throw new Error("A lab must be on the same host as this page.");
  const name = decodeURIComponent(address.pathname.split("/").at(-1) ?? "");
  const response = await fetch(address, { cache: "no-cache" }).catch(() => undefined);
  if (!response?.ok) throw new Error(`There is no lab at ${address.pathname}, or it cannot be reached just now.`);
  assistant.addFile(name, new Uint8Array(await response.arrayBuffer()));
  return { name, text: await assistant.ask("decode", name) };
}

export class Labs implements View {
  readonly element = element("div", "labs");
  readonly #tryOut: (text: string) => void;
  #open: { name: string; page: LabPage } | undefined;
  #wanted: string | undefined;

  constructor(tryOut: (text: string) => void) {
    this.#tryOut = tryOut;
    onOtherTab(() => this.#open?.page.catchUp());
  }

  /** Without a name, it shows the list. */
  async show(name: string | undefined): Promise<void> {
    this.#wanted = name;
    let shown: HTMLElement;
    try {
      shown = name === undefined ? await this.#list() : await this.#page(name);
    } catch (failure) {
      shown = element(
        "article",
        {},
        element("h1", {}, "This lab cannot be opened"),
        element("pre", "diagnostic", messageOf(failure)),
        element("p", {}, element("a", { href: "#labs" }, "All labs")),
      );
    }
    if (name === this.#wanted && shown.parentElement !== this.element) this.element.replaceChildren(shown);
  }

  async #page(name: string): Promise<HTMLElement> {
    if (this.#open?.name === name) return this.#open.page.element;
    const isShipped = (await assistant.ask("listLabs", null)).some((lab) => lab.name === name);
    const address = new URL(/\.\w+$/.test(name) ? name : `${name}.md`, location.href);
    const file = isShipped ? { name, text: null } : await fetchLab(address);
    const contents = await assistant.ask("openLab", file);
    if (!isShipped) write(VISITED + address.pathname, contents.title);
    const page = new LabPage(file, isShipped ? name : address.pathname, contents, this.#tryOut);
    this.#open = { name, page };
    return page.element;
  }

  async #list(): Promise<HTMLElement> {
    const item = (name: string, title: string, detail: string) =>
      element(
        "li",
        {},
        element("a", { href: hashOf("lab", name) }, element("b", {}, title), element("span", {}, detail)),
      );
    const shipped = await assistant.ask("listLabs", null);
    const visited = namesUnder(VISITED).map((path) => item(path, readText(VISITED + path) ?? path, path));
    return element(
      "article",
      {},
      element("h1", {}, "Labs"),
      element(
        "p",
        {},
        "Answers are marked as you type, and are kept in this browser. To hand them in, download your work.",
      ),
      visited.length > 0 && element("ul", "lab-list", ...visited),
      element("ol", "lab-list", ...shipped.map((lab) => item(lab.name, lab.title, counted(lab.exercises, "exercise")))),
    );
  }
}
