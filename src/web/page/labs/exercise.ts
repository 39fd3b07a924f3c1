// One exercise: its question, its editor, its mark and its hints.

import { withCode } from "../assistance.ts";
import { button, counted, element } from "../dom.ts";
import { Editor } from "../editor.ts";
import type { Exercise, Mark } from "../protocol.ts";
import { readText, write } from "../storage.ts";
import { coloured } from "../syntax.ts";
import { prose } from "./prose.ts";

/** What an exercise needs from its lab. */
export interface Setting {
  number: number;
  /** Where its answer is saved. */
  key: string;
  base: string;
  /** What is given, and the answers before this one. */
  before(): string;
  onEdit(): void;
  check(): void;
  tryOut(): void;
}

/** Terms and types are indented below the words that introduce them. */
function question(text: string): HTMLElement[] {
  const parts = text.trimEnd().split(/((?:^ {4}.*\n?)+)/m);
  return parts.flatMap((part, index) => {
    if (index % 2 === 1) return element("pre", {}, coloured(part.replace(/^ {4}/gm, "").trimEnd()));
    return part.trim() === "" ? [] : element("p", {}, ...withCode(part));
  });
}

export class ExerciseCard {
  readonly element: HTMLElement;
  mark: Mark | undefined;
  readonly #exercise: Exercise;
  readonly #key: string;
  readonly #editor: Editor;
  readonly #question: HTMLElement;
  readonly #verdict = element("span", { className: "verdict", role: "status" });
  readonly #remarks = element("pre", "remarks");

  constructor(exercise: Exercise, setting: Setting) {
    this.#exercise = exercise;
    this.#key = setting.key;
    this.#editor = new Editor({
      label: `Answer to ${exercise.name}`,
      text: readText(setting.key) ?? exercise.template,
      before: setting.before,
      shows: () => this.answer !== exercise.template,
      onEdit: (text) => {
        write(setting.key, text);
        setting.onEdit();
      },
      onSubmit: setting.check,
    });
    const hints = element("div", { className: "hints", ariaLive: "polite" });
    const hint = button("Hint", () => {
      hints.append(prose(exercise.hints[hints.childElementCount] ?? [], setting.base));
      hint.textContent = "Another hint";
      hint.hidden = hints.childElementCount >= exercise.hints.length;
    });
    hint.hidden = exercise.hints.length === 0;
    const { view } = this.#editor;
    const reset = () => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: exercise.template } });
    const actions = element(
      "div",
      "toolbar",
      hint,
      button("Try at the prompt", setting.tryOut, { title: "A new session with the lab and your answers so far" }),
      button("Start again", reset, { className: "quiet", title: "Ctrl-Z in the editor brings your answer back" }),
    );
    const title = element("h3", {}, `Exercise ${setting.number}: `, element("code", {}, exercise.name));
    this.#verdict.textContent = counted(exercise.points, "point");
    this.#question = element("div", "question", ...question(exercise.question));
    this.element = element(
      "section",
      { className: "exercise", ariaLabel: `Exercise ${exercise.name}` },
      element("header", {}, title, this.#verdict),
      this.#question,
      element("div", "field", view.dom),
      this.#remarks,
      hints,
      actions,
    );
  }

  get answer(): string {
    return this.#editor.text;
  }

  /** Says whether another tab has changed the answer. */
  catchUp(): boolean {
    const saved = readText(this.#key) ?? this.answer;
    const isChanged = saved !== this.answer;
    this.#editor.text = saved;
    return isChanged;
  }

  addCheck(check: HTMLElement): void {
    this.#question.append(check);
  }

  showMark(mark: Mark): void {
    this.mark = mark;
    const { score, points, remarks } = mark;
    const isAnswered = mark.isAnswered && this.answer !== this.#exercise.template;
    const [standing, words] =
      score === points ? ["right", "✓ right"] : score > 0 ? ["partly", "partly right"] : ["wrong", "✗ wrong"];
    this.element.dataset["standing"] = isAnswered ? standing : "open";
    this.#verdict.textContent = isAnswered ? `${words}, ${score}/${points}` : counted(points, "point");
    this.#remarks.textContent = isAnswered ? remarks.trimEnd() : "";
  }

  showFailure(message: string): void {
    const { name, points } = this.#exercise;
    this.showMark({ name, points, score: 0, isAnswered: true, remarks: message });
  }
}
