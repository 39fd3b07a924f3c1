// One reduction under one order of the effects. Two of these can stand side by side.

import { Death, messageOf, session } from "../core.ts";
import { button, type Child, columnsOf, element, present } from "../dom.ts";
import type { Moment, Pick, Redex } from "../protocol.ts";
import { coloured } from "../syntax.ts";
import { EffectList } from "./effects.ts";
import { fact, facts } from "./facts.ts";
import { currentTerm, nextTerm } from "./term.ts";

/** What a column asks of the stepper. */
export interface Controls {
  goTo(step: number): void;
  reorder(): void;
}

export class Column {
  readonly element: HTMLElement;
  readonly effects: EffectList;
  moment: Moment | undefined;
  picks: Pick[] = [];
  readonly #controls: Controls;
  readonly #term = element("pre", "term");
  readonly #step = element("div", { className: "step-made", ariaLive: "polite" });
  readonly #choices = element("div", "choices");
  readonly #facts = element("div", "facts");
  readonly #monad = element("p", "monad");
  readonly #order = element("h3", "order");
  readonly #sheet = element(
    "div",
    { className: "sheet", tabIndex: -1 },
    this.#order,
    this.#term,
    this.#step,
    this.#choices,
  );

  constructor(controls: Controls) {
    this.#controls = controls;
    this.effects = new EffectList(() => {
      this.picks = [];
      controls.reorder();
    });
    const rule = element("p", "nothing", "An effect is undone by those below it.");
    const stack = fact("Effects", this.effects.element, rule, this.#monad);
    this.element = element("div", "column", this.#sheet, this.#facts, stack);
  }

  focus(): void {
    this.#sheet.focus({ preventScroll: true });
  }

  async show(text: string, strategy: string, at: number): Promise<void> {
    this.#order.textContent = this.effects.list;
    const settings = `:effects ${this.effects.list}\n${strategy && `:set strategy ${strategy}`}`;
    const plan = { text, settings, picks: this.picks };
    try {
      if (text.trim() === "") this.#refuse(element("p", "nothing", "Write a term above."));
      else this.#draw(await session.ask("step", { plan, at, width: columnsOf(this.#term) }));
    } catch (failure) {
      const note = failure instanceof Death && element("p", "note", "The core was restarted, with the session.");
      this.#refuse(element("pre", "diagnostic", messageOf(failure)), note);
    }
  }

  #refuse(...reason: Child[]): void {
    this.moment = undefined;
    for (const part of [this.#term, this.#choices, this.#facts, this.#monad]) part.replaceChildren();
    this.#step.replaceChildren(...present(reason));
  }

  #pick(at: number, redex: Redex, first: number): void {
    this.picks = this.picks.filter((pick) => pick.at < at);
    if (redex.number !== null || first > 0) this.picks.push({ at, redex: redex.number, first });
    this.#controls.goTo(at + 1);
  }

  #draw(moment: Moment): void {
    const hadFocus = [this.#choices, this.#facts].some((part) => part.contains(document.activeElement));
    const { at, next } = moment;
    const [term, places] = currentTerm(moment, (redex) =>
      redex ? this.#pick(at, redex, 0) : this.#controls.goTo(at + 1),
    );
    this.#term.replaceChildren(term);
    if (next) {
      this.#step.replaceChildren(
        element("p", "arrow", element("b", {}, next.rule), element("span", {}, next.explanation)),
        element("pre", "term after", nextTerm(next.term, next.result)),
      );
    } else if (moment.obstacle !== null) {
      this.#step.replaceChildren(element("pre", "diagnostic", moment.obstacle));
    } else {
      const words = moment.hasEnded ? "There is no further step." : "The stepper follows a term no further than this.";
      this.#step.replaceChildren(element("p", "end", words));
    }
    const choices = moment.redexes.flatMap((redex) => this.#buttons(at, redex, places.get(redex)));
    this.#choices.replaceChildren(...(choices.length > 0 ? [element("h3", {}, "Redexes"), ...choices] : []));
    this.#facts.replaceChildren(...present(facts(moment, this.moment, (step) => this.#controls.goTo(step))));
    this.#monad.textContent = `T = ${moment.monad}`;
    this.moment = moment;
    if (hadFocus) this.focus();
    for (const box of this.#sheet.querySelectorAll<HTMLElement>(".term")) {
      const marked = box.querySelector<HTMLElement>(".next, .contractum");
      if (marked) box.scrollTop = marked.offsetTop - box.clientHeight / 3;
    }
  }

  /** The same choice as a click in the term, for the keyboard, and for a finger. */
  #buttons(at: number, redex: Redex, place: HTMLElement | undefined): HTMLElement[] {
    const sides = redex.isChoice ? ["left first", "right first"] : [redex.text];
    return sides.map((words, first) => {
      const label = element("span", {}, element("b", {}, redex.rule), " ", coloured(words));
      const made = button(label, () => this.#pick(at, redex, first));
      for (const name of ["pointerenter", "focus"]) made.addEventListener(name, () => place?.classList.add("lit"));
      for (const name of ["pointerleave", "blur"]) made.addEventListener(name, () => place?.classList.remove("lit"));
      return made;
    });
  }
}
