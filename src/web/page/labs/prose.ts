// A lab's Markdown as elements. The core has parsed it, and has chosen each element from a fixed list.

import { element } from "../dom.ts";
import type { Markdown } from "../protocol.ts";
import { coloured } from "../syntax.ts";

const DEEPEST = 50;

function opened({ open, address = "", first }: { open: string; address?: string; first?: number }, base: string) {
  const target = URL.canParse(address, base) ? new URL(address, base) : undefined;
  if (open === "a") {
    const isSafe = target && ["http:", "https:", "mailto:"].includes(target.protocol);
    return isSafe ? element("a", { href: target.href, rel: "noreferrer" }) : element("span");
  }
  // The page asks no other host for anything.
  if (open === "img")
    return target?.origin === location.origin ? element("img", { src: target.href }) : element("span");
  return open === "ol" ? element("ol", { start: first ?? 1 }) : document.createElement(open);
}

/** Addresses are taken from `base`. */
export function prose(events: Markdown, base: string): HTMLElement {
  const root = element("div", "prose");
  const open: HTMLElement[] = [root];
  for (const event of events) {
    const parent = open.at(-1) ?? root;
    if (event === null) {
      open.pop();
    } else if (typeof event !== "string") {
      open.push(open.length > DEEPEST ? parent : parent.appendChild(opened(event, base)));
    } else if (parent instanceof HTMLImageElement) {
      parent.alt += event;
    } else {
      parent.append(parent.tagName === "PRE" ? coloured(event) : event);
    }
  }
  return root;
}
