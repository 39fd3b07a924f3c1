// A term with some of its parts marked.

import { element } from "../dom.ts";
import type { Moment, Range, Redex } from "../protocol.ts";
import { coloured } from "../syntax.ts";

interface Part {
  range: Range;
  element: HTMLElement;
}

/** Fills `parent` with `text`, with each part wrapped in its element. Parts are subterms, so they nest. */
function fill(parent: HTMLElement, text: string, parts: Part[]): HTMLElement {
  const whole: Part = { range: [0, text.length], element: parent };
  const open = [whole];
  let at = 0;
  const writeUpTo = (end: number) => {
    for (let top = open.at(-1); top; top = open.at(-1)) {
      const stop = Math.min(end, top.range[1]);
      if (stop > at) top.element.append(coloured(text.slice(at, stop)));
      at = Math.max(at, stop);
      if (top === whole || top.range[1] > end) return;
      open.pop();
    }
  };
  for (const part of parts.toSorted((a, b) => a.range[0] - b.range[0] || b.range[1] - a.range[1])) {
    writeUpTo(part.range[0]);
    open.at(-1)?.element.append(part.element);
    open.push(part);
  }
  writeUpTo(text.length);
  return parent;
}

/** The term before a step. `choose` is told of a click on a redex, or with none on the one that is next anyway. */
export function currentTerm(moment: Moment, choose: (redex?: Redex) => void): [HTMLElement, Map<Redex, HTMLElement>] {
  const parts = new Map<string, Part>();
  const elements = new Map<Redex, HTMLElement>();
  const add = (range: Range, className: string, rule: string, redex?: Redex) => {
    const span = element("span", { className, title: `Contract this by ${rule}` });
    span.addEventListener("click", (event) => {
      event.stopPropagation();
      // The end of a drag that selects text is no click.
      if (getSelection()?.isCollapsed ?? true) choose(redex);
    });
    parts.set(String(range), { range, element: span });
  };
  if (moment.redex) add(moment.redex, "redex next", moment.next?.rule ?? "");
  for (const redex of moment.redexes) {
    if (!redex.place) continue;
    if (!parts.has(String(redex.place))) add(redex.place, "redex", redex.rule, redex);
    const part = parts.get(String(redex.place));
    if (part) elements.set(redex, part.element);
  }
  const context = fill(element("span", moment.redex ? "context" : ""), moment.term, [...parts.values()]);
  return [context, elements];
}

export function nextTerm(text: string, result: Range | null): HTMLElement {
  return fill(element("span"), text, result ? [{ range: result, element: element("span", "contractum") }] : []);
}
