// What stands beside the term: its type, the state of the effects, the output and the tree of branches.

import { button, type Child, element } from "../dom.ts";
import type { Branch, Moment } from "../protocol.ts";
import { coloured } from "../syntax.ts";

/** Deeper branches are indented no further. */
const DEEPEST = 10;

export function fact(title: string, ...content: Child[]): HTMLElement {
  const name = title.toLowerCase();
  return element("section", { className: `fact fact-${name}`, ariaLabel: title }, element("h3", {}, title), ...content);
}

function nothing(words: string): HTMLElement {
  return element("p", "nothing", words);
}

function status(branch: Branch, at: number, isSplit: boolean): [className: string, words: string] {
  const hasCome = (step: number | null) => step !== null && step <= at;
  if (hasCome(branch.ended)) return branch.outcome === null ? ["failed", "fails"] : ["done", branch.outcome];
  if (hasCome(branch.dropped)) return ["dropped", "dropped"];
  if (isSplit) return ["split", ""];
  return hasCome(branch.entered) ? ["running", "running"] : ["waiting", "waiting"];
}

function tree(moment: Moment, goTo: (step: number) => void): HTMLElement {
  const { branches, firstBranch, at } = moment;
  const isShown = (parent: number | null) => parent !== null && parent >= Math.max(1, firstBranch);
  const children = Map.groupBy(branches.entries(), ([, { parent }]) => (isShown(parent) ? parent : null));
  const items = (parent: number | null, depth: number): HTMLElement[] =>
    (children.get(parent) ?? []).flatMap(([index, branch]) => {
      if (branch.parent === null) return [];
      const below = items(firstBranch + index, depth + 1);
      const [className, words] = status(branch, at, below.length > 0);
      const { entered } = branch;
      const label = button(branch.label, () => goTo(entered ?? at), {
        disabled: entered === null,
        title: "Go to the start of this branch",
      });
      const item = element("li", className, element("div", {}, label, element("span", "status", words)));
      if (depth >= DEEPEST) return [item, ...below];
      if (below.length > 0) item.append(element("ul", {}, ...below));
      return [item];
    });
  return element("ul", "branches", ...items(null, 0));
}

/** `earlier` is the moment that was shown last. Lines that it lacked are marked as new. */
export function facts(moment: Moment, earlier: Moment | undefined, goTo: (step: number) => void): Child[] {
  const linesOf = (effect: string) => {
    const { lines, hidden } = moment.state.find((each) => each.effect === effect) ?? { lines: [], hidden: 0 };
    const old = earlier?.state.find((each) => each.effect === effect)?.lines ?? lines;
    const shown = lines.map((line) => element("pre", old.includes(line) ? "" : "new", coloured(line)));
    return hidden > 0 ? [nothing(`${hidden} more`), ...shown] : shown;
  };
  const isOn = (effect: string) => moment.state.some((each) => each.effect === effect);
  const or = (shown: HTMLElement[], words: string) => (shown.length > 0 ? shown : [nothing(words)]);
  const printed = moment.output === "" ? [] : [element("pre", "printed", moment.output)];
  const others = moment.state.filter(({ effect, lines }) => !["state", "output"].includes(effect) && lines.length > 0);
  const isBranching = moment.branches.some((branch) => branch.parent !== null);
  return [
    fact(
      "Type",
      element("pre", {}, coloured(moment.type)),
      moment.type !== moment.firstType && element("pre", "nothing", `at first ${moment.firstType}`),
    ),
    isOn("state") && fact("Store", ...or(linesOf("state"), "empty")),
    isOn("output") && fact("Output", ...or([...printed, ...linesOf("output")], "nothing yet")),
    ...others.map(({ effect }) => fact(effect, ...linesOf(effect))),
    isOn("nondeterminism") && fact("Branches", isBranching ? tree(moment, goTo) : nothing("no choice yet")),
    fact(
      "Outcomes",
      ...or(
        moment.outcomes.map((outcome) => element("pre", {}, coloured(outcome))),
        "none yet",
      ),
    ),
  ];
}
