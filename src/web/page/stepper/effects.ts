// The stack of effects, as a list to reorder by dragging or with buttons.

import { button, element } from "../dom.ts";

export class EffectList {
  readonly element = element("ol", "effects");
  /** Outermost first, with those that are off among them. */
  #order: string[] = [];
  #on = new Set<string>();
  #dragged: string | undefined;
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get stack(): string[] {
    return this.#order.filter((name) => this.#on.has(name));
  }

  /** As `:effects` takes it. */
  get list(): string {
    return this.stack.join(", ") || "none";
  }

  set(all: string[], stack: string[]): void {
    this.#order = [...new Set([...stack, ...all])];
    this.#on = new Set(stack);
    this.#draw();
  }

  #move(name: string, to: number): void {
    if (to < 0 || to >= this.#order.length) return;
    this.#order = this.#order.filter((other) => other !== name).toSpliced(to, 0, name);
    this.#change();
  }

  #change(): void {
    // The controls are made anew, so the keyboard's focus is handed on.
    const focused = this.element.contains(document.activeElement) ? document.activeElement?.ariaLabel : undefined;
    this.#draw();
    [...this.element.querySelectorAll<HTMLElement>("button, input")]
      .find((each) => each.ariaLabel === focused)
      ?.focus();
    this.#onChange();
  }

  #item(name: string, position: number): HTMLElement {
    const box = element("input", { type: "checkbox", checked: this.#on.has(name), ariaLabel: name });
    box.addEventListener("change", () => {
      if (!this.#on.delete(name)) this.#on.add(name);
      this.#change();
    });
    const mover = (arrow: string, word: string, to: number) =>
      button(arrow, () => this.#move(name, to), {
        className: "quiet",
        ariaLabel: `Move ${name} ${word}`,
        ariaDisabled: String(to < 0 || to >= this.#order.length),
      });
    const item = element(
      "li",
      { draggable: true, className: box.checked ? "" : "off" },
      element("label", {}, box, name),
      mover("↑", "up", position - 1),
      mover("↓", "down", position + 1),
    );
    item.addEventListener("dragstart", () => (this.#dragged = name));
    item.addEventListener("dragend", () => (this.#dragged = undefined));
    item.addEventListener("dragover", (event) => this.#dragged !== undefined && event.preventDefault());
    item.addEventListener("drop", (event) => {
      event.preventDefault();
      if (this.#dragged !== undefined) this.#move(this.#dragged, position);
      this.#dragged = undefined;
    });
    return item;
  }

  #draw(): void {
    this.element.replaceChildren(...this.#order.map((name, position) => this.#item(name, position)));
  }
}
