// One lab, set as a page. Its answers are marked as they are typed.

import { withCode } from "../assistance.ts";
import { assistant, messageOf } from "../core.ts";
import { button, coalesced, debounced, element, notify } from "../dom.ts";
import { download } from "../files.ts";
import type { Exercise, LabFile, Requests } from "../protocol.ts";
import { coloured } from "../syntax.ts";
import { ExerciseCard } from "./exercise.ts";
import { prose } from "./prose.ts";

type Contents = Requests["openLab"][1];

function listing(title: string, text: string): HTMLElement {
  const code = element("pre", {}, coloured(text.trimEnd()));
  return element(
    "figure",
    { className: "listing", hidden: text.trim() === "" },
    element("figcaption", {}, title),
    code,
  );
}

export class LabPage {
  readonly element: HTMLElement;
  readonly #file: LabFile;
  /** Where the lab is from. Its links start there, and its answers are saved under it. */
  readonly #address: string;
  readonly #tryOut: (text: string) => void;
  readonly #cards: ExerciseCard[] = [];
  /** The exercises whose marks may be out of date. */
  readonly #unmarked = new Set<number>();
  readonly #score = element("output", "score");
  readonly #progress = element("progress", { value: 0, ariaLabel: "Score" });
  readonly #notices = element("div", "lab-notices");
  readonly #given: string;

  readonly #mark = coalesced(async () => {
    for (const index of this.#unmarked) {
      this.#unmarked.delete(index);
      try {
        const { marks, notices } = await assistant.ask("grade", [this.#file, this.#answers, index]);
        for (const mark of marks) this.#cards[index]?.showMark(mark);
        this.#notices.replaceChildren(...notices.map((notice) => element("p", {}, ...withCode(notice))));
      } catch (failure) {
        this.#cards[index]?.showFailure(messageOf(failure));
      }
      this.#showScore();
    }
  });
  readonly #markSoon = debounced(500, this.#mark);

  constructor(file: LabFile, address: string, contents: Contents, tryOut: (text: string) => void) {
    this.#file = file;
    this.#address = address;
    this.#tryOut = tryOut;
    this.#given = contents.sections.map((section) => (section.kind === "given" ? section.text : "")).join("");
    const article = element("article");
    for (const section of contents.sections) {
      if (section.kind === "prose") article.append(prose(section.events, this.#base));
      else if (section.kind === "exercise") article.append(this.#addCard(section));
      else if (section.kind === "given") article.append(listing("Given", section.text));
      else this.#cards.at(-1)?.addCheck(listing("It must pass", section.text));
    }
    const bar = element(
      "div",
      "toolbar",
      element("a", { href: "#labs" }, "All labs"),
      element("span", "spacer"),
      this.#progress,
      this.#score,
      button("Download my work", () => this.#download(contents.name), { className: "primary" }),
    );
    this.element = element("div", "lab", element("div", "lab-bar", bar, this.#notices), article);
    void this.#mark();
  }

  get #base(): string {
    return new URL(this.#address, location.href).href;
  }

  get #answers(): string[] {
    return this.#cards.map((card) => card.answer);
  }

  catchUp(): void {
    this.#cards.forEach((card, index) => card.catchUp() && this.#edited(index));
  }

  #addCard(exercise: Exercise): HTMLElement {
    const index = this.#cards.length;
    const upTo = (end: number) => {
      const finished = this.#answers.slice(0, end).filter((answer) => !answer.includes("???"));
      return [this.#given, exercise.effects ? `:effects ${exercise.effects}` : "", ...finished].join("\n").trim();
    };
    const card = new ExerciseCard(exercise, {
      number: index + 1,
      key: `answer/${this.#address}/${exercise.name}`,
      base: this.#base,
      before: () => upTo(index),
      onEdit: () => this.#edited(index),
      check: () => void this.#mark(),
      tryOut: () => this.#tryOut(upTo(index + 1)),
    });
    this.#cards.push(card);
    this.#unmarked.add(index);
    return card.element;
  }

  /** Later answers may use this one. */
  #edited(index: number): void {
    for (let later = index; later < this.#cards.length; later++) this.#unmarked.add(later);
    this.#markSoon();
  }

  #showScore(): void {
    const total = (part: "score" | "points") => {
      const sum = this.#cards.reduce((sofar, card) => sofar + (card.mark?.[part] ?? 0), 0);
      return Number(sum.toFixed(2));
    };
    if (this.#cards.some((card) => !card.mark)) return;
    this.#progress.max = total("points");
    this.#progress.value = total("score");
    this.#score.value = `${total("score")}/${total("points")}`;
  }

  async #download(name: string): Promise<void> {
    try {
      download(`${name}.mog`, await assistant.ask("submission", [this.#file, this.#answers]));
    } catch (failure) {
      notify(messageOf(failure), true);
    }
  }
}
