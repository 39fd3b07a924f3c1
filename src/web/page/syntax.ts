// Colours for source text. They must come with each keystroke, so they do not wait for the core's lexer.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";
import { keywords } from "moggi:built";

import { element } from "./dom.ts";

type Ink = "comment" | "literal" | "keyword" | "typeName" | "meta";

const TOKENS: [RegExp, Ink | null][] = [
  [/--.*/y, "comment"],
  [/"(?:[^"\\\n]|\\.)*"?/y, "literal"],
  [/#?\d[\d_]*(?:\.\d+)?(?:e[+-]?\d+)?/y, "literal"],
  [/\\|\/\\|[λΛ∀μ]/y, "keyword"],
  [/\?\?\?|~[\w.]*~?>/y, "meta"],
  [/\p{Lu}[\p{L}\p{N}_']*/uy, "typeName"],
  [/[\p{L}_][\p{L}\p{N}_']*|\s+|[^]/uy, null],
];

/** The token at a place: its text and its ink. */
function token(text: string, at: number): [string, Ink | null] {
  const command = at === 0 || text[at - 1] === "\n" ? /^:[a-z][a-z!-]*/.exec(text.slice(at, at + 30)) : null;
  if (command) return [command[0], "meta"];
  for (const [pattern, ink] of TOKENS) {
    pattern.lastIndex = at;
    const word = pattern.exec(text)?.[0];
    if (word === "true" || word === "false") return [word, "literal"];
    if (word) return [word, keywords.includes(word) ? "keyword" : ink];
  }
  return [text.slice(at), null];
}

/** Longer text is left plain. */
const MOST_COLOURED = 20_000;

export function coloured(text: string): DocumentFragment {
  const pieces = document.createDocumentFragment();
  let at = 0;
  while (at < Math.min(text.length, MOST_COLOURED)) {
    const [word, ink] = token(text, at);
    pieces.append(ink ? element("span", `ink-${ink}`, word) : word);
    at += word.length;
  }
  pieces.append(text.slice(at));
  pieces.normalize();
  return pieces;
}

const language = StreamLanguage.define<{ isInComment: boolean }>({
  startState: () => ({ isInComment: false }),
  token(stream, state) {
    if (state.isInComment || stream.match("/*")) {
      state.isInComment = !stream.match(/^.*?\*\//);
      if (state.isInComment) stream.skipToEnd();
      return "comment";
    }
    const [word, ink] = token(stream.string, stream.pos);
    stream.pos += word.length;
    return ink;
  },
  languageData: { commentTokens: { line: "--" } },
});

const INKS = ["comment", "literal", "keyword", "typeName", "meta"] as const;

export const highlighting = [
  language,
  syntaxHighlighting(HighlightStyle.define(INKS.map((ink) => ({ tag: tags[ink], class: `ink-${ink}` })))),
];
