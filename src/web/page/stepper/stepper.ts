// The stepper's view: a term to edit, a timeline, and one or two columns.

import { session } from "../core.ts";
import { button, coalesced, debounced, element, type View } from "../dom.ts";
import { Editor } from "../editor.ts";
import { copyLink } from "../files.ts";
import { sessionText } from "../prompt.ts";
import { onOtherTab, readText, write } from "../storage.ts";
import { Column } from "./column.ts";

const KEY = "stepper";
const SAMPLE = `let r <= new 0 in let x <= choose [1] [2] in
  let n <= deref r in update r (n + x * (2 + 3)); print "tick "; deref r`;
const STACK_COMMAND = /^:effects +(.+)\n/gm;
const FURTHER_STEPS = 1000;
const STRATEGIES = { "": "as in the session", value: "by value", name: "by name", full: "full" };

export class Stepper implements View {
  readonly element: HTMLElement;
  readonly #editor: Editor;
  readonly #columns: [Column, Column];
  readonly #board = element("div", "board");
  readonly #slider = element("input", { type: "range", min: "0", value: "0", ariaLabel: "Timeline" });
  readonly #marks = element("div", { className: "marks", ariaHidden: "true" });
  readonly #counter = element("output", "counter");
  readonly #strategy = element("select", { ariaLabel: "Strategy" });
  readonly #comparer = button("Compare two orders", () => this.#compare(), { ariaPressed: "false" });
  #at = 0;
  /** The session's stack when it was last looked at. The list follows it when that changes. */
  #sessionStack: string | undefined;
  #allEffects: string[] = [];

  readonly #refresh = coalesced(async () => {
    const at = this.#at;
    this.element.ariaBusy = "true";
    for (const column of this.#shown) await column.show(this.#editor.text, this.#strategy.value, at);
    if (at !== this.#at) return;
    this.#drawTimeline();
    this.element.ariaBusy = "false";
  });

  constructor() {
    const controls = { goTo: (step: number) => this.#goTo(step), reorder: () => this.#reorder() };
    this.#columns = [new Column(controls), new Column(controls)];
    this.#board.append(this.#columns[0].element);
    const restartSoon = debounced(500, () => this.#restart());
    this.#editor = new Editor({
      label: "The term to step through",
      text: readText(KEY) ?? SAMPLE,
      before: sessionText,
      // The column says what is wrong, under its own effects.
      shows: () => false,
      onEdit: (text) => {
        write(KEY, text);
        restartSoon();
      },
      onSubmit: () => this.#columns[0].focus(),
    });
    onOtherTab(() => {
      const text = readText(KEY);
      if (text === undefined || this.element.isConnected) return;
      this.#editor.text = text;
    });
    for (const [value, label] of Object.entries(STRATEGIES))
      this.#strategy.add(new Option(`Strategy: ${label}`, value));
    this.#strategy.addEventListener("change", () => this.#restart());
    this.#slider.addEventListener("input", () => this.#goTo(this.#slider.valueAsNumber));
    const field = element("div", "field", this.#editor.view.dom);
    this.element = element("div", "stepper", field, this.#toolbar(), this.#board, this.#legend());
    document.addEventListener("keydown", (event) => this.#press(event));
    addEventListener(
      "resize",
      debounced(200, () => this.element.isConnected && this.#refresh()),
    );
  }

  get #shown(): Column[] {
    return this.#columns.filter((column) => column.element.parentElement);
  }

  async show(text: string | undefined): Promise<void> {
    const { all, on } = await session.ask("effects", null);
    this.#allEffects = all;
    if (String(on) !== this.#sessionStack || text !== undefined) this.#columns[0].effects.set(all, on);
    this.#sessionStack = String(on);
    this.#columns[0].focus();
    if (text === undefined) return this.#refresh();
    // The list wins over the text, so it takes over the stack that a link asks for.
    const asked = [...text.matchAll(STACK_COMMAND)].at(-1)?.[1]?.split(/[\s,]+/);
    if (asked)
      this.#columns[0].effects.set(
        all,
        asked.filter((name) => all.includes(name)),
      );
    this.#editor.text = text.replace(STACK_COMMAND, "");
    this.#restart();
  }

  #toolbar(): HTMLElement {
    const mover = (label: string, name: string, key: string, className = "") =>
      button(label, () => this.#move(key), {
        ariaLabel: name,
        title: `${name} (${key.replace("Arrow", "")})`,
        className,
      });
    const movers = element(
      "div",
      "movers",
      mover("Start", "Start", "Home"),
      mover("← Back", "Back", "ArrowLeft"),
      mover("Step →", "Step", "ArrowRight", "primary"),
      mover("Effect", "Next effect", "e"),
      mover("End", "End", "End"),
    );
    const link = () => {
      const stack = this.#columns[0].effects.list;
      return copyLink("step", `${sessionText()}\n:effects ${stack}\n${this.#editor.text}`.trim());
    };
    const timeline = element("div", "timeline", element("div", "track", this.#slider, this.#marks), this.#counter);
    const options = element("div", "options", this.#strategy, this.#comparer, button("Copy link", link));
    return element("div", "toolbar", movers, timeline, options);
  }

  #legend(): HTMLElement {
    return element(
      "p",
      "legend",
      element("span", "context", "evaluation context"),
      element("span", "redex next", "next redex"),
      element("span", "redex", "another redex: click it"),
      element("span", "contractum", "result"),
    );
  }

  #compare(): void {
    const [first, second] = this.#columns;
    const isComparing = !second.element.parentElement;
    this.#comparer.ariaPressed = String(isComparing);
    this.#board.classList.toggle("pair", isComparing);
    if (isComparing) {
      second.effects.set(this.#allEffects, first.effects.stack.toReversed());
      second.picks = [];
      this.#board.append(second.element);
    } else {
      second.element.remove();
    }
    this.#reorder();
  }

  /** Another order may take more steps. Who was looking at the end goes on looking at it. */
  #reorder(): void {
    const moments = this.#shown.flatMap((column) => column.moment ?? []);
    const isAtEnd = this.#at > 0 && moments.every(({ at, steps, hasEnded }) => hasEnded && at === steps);
    this.#goTo(isAtEnd ? this.#at + FURTHER_STEPS : this.#at);
  }

  #restart(): void {
    for (const column of this.#columns) column.picks = [];
    this.#goTo(0);
  }

  #goTo(step: number): void {
    this.#at = Math.max(0, step);
    void this.#refresh();
  }

  /** Says whether the key means anything. */
  #move(key: string): boolean {
    const moments = this.#shown.flatMap((column) => column.moment ?? []);
    const last = Math.max(0, ...moments.map((moment) => moment.steps));
    const effects = moments.flatMap((moment) => moment.marks.map((mark) => mark.at));
    const targets: Record<string, number> = {
      ArrowRight: this.#at + 1,
      PageDown: this.#at + 1,
      ArrowLeft: this.#at - 1,
      PageUp: this.#at - 1,
      Home: 0,
      End: last,
      e: Math.min(last, ...effects.filter((at) => at > this.#at)),
    };
    const target = targets[key];
    if (target !== undefined) this.#goTo(moments.length > 0 ? Math.min(target, last) : target);
    return target !== undefined;
  }

  #press(event: KeyboardEvent): void {
    const isTyping = event.target instanceof Element && event.target.closest(".cm-editor, select");
    if (!this.element.isConnected || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
    if (this.#move(event.key)) event.preventDefault();
  }

  #drawTimeline(): void {
    const moments = this.#shown.flatMap((column) => column.moment ?? []);
    const steps = Math.max(0, ...moments.map((moment) => moment.steps));
    if (moments.length > 0) this.#at = Math.min(this.#at, steps);
    this.#slider.max = String(steps);
    this.#slider.value = String(this.#at);
    const more = moments.every((moment) => moment.hasEnded) ? "" : "+";
    this.#counter.value = moments.length > 0 ? `step ${this.#at} of ${steps}${more}` : "";
    const marks = (moments[0]?.marks ?? []).map(({ at, rule }) => {
      const mark = element("i", { title: rule, className: rule === "backtrack" ? "back" : "" });
      mark.style.left = `${(100 * at) / steps}%`;
      return mark;
    });
    this.#marks.replaceChildren(...marks);
  }
}
