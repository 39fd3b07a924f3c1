// The manual's transcripts, as programs for the menu of examples.

import { readdirSync, readFileSync } from "node:fs";

/** These come first, and pages that are not about the languages are left out. */
const FIRST = ["tutorial.md", "examples.md", "language.md", "effects.md", "stepping.md"];
const LEFT_OUT = ["errors.md", "commands.md", "teaching.md", "grading.md", "browser.md"];

/** @param {string} transcript */
function program(transcript) {
  const exchanges = transcript.split(/^> /m).slice(1);
  const entries = exchanges.map((exchange) => {
    const [first = "", ...rest] = exchange.split("\n");
    const end = rest.findIndex((line) => !/^\|( |$)/.test(line));
    const entry = [first, ...rest.slice(0, end).map((line) => line.slice(2))].join("\n");
    const fails = rest.slice(end).some((line) => /^error \[|^\[[\w-]+\] Error/.test(line));
    return fails ? `-- This one is meant to fail.\n${entry}` : entry;
  });
  // Blank lines set the longer entries apart.
  return entries
    .map((entry) => (entry.includes("\n") ? `\n${entry}\n\n` : `${entry}\n`))
    .join("")
    .replaceAll("\n\n\n", "\n\n")
    .trim();
}

/** @param {string} markdown */
function examplesOf(markdown) {
  const examples = [];
  let page = "";
  let heading = "";
  let count = 0;
  for (const [, level, words = "", info, block = ""] of markdown.matchAll(/^(#+) (.*)$|^```(\w*)\n([^]*?)^```$/gm)) {
    if (level) {
      heading = words.replaceAll("`", "");
      page ||= heading;
      count = 0;
    } else if (info === "moggi" && !/^> :(load|lab)/m.test(block)) {
      const title = ++count > 1 ? `${heading} (${count})` : heading;
      examples.push({ page, title, text: `-- ${title}\n\n${program(block)}\n` });
    }
  }
  return examples;
}

/** @param {string} folder */
export function manualExamples(folder) {
  const all = readdirSync(folder).filter((name) => name.endsWith(".md") && !LEFT_OUT.includes(name));
  const names = new Set([...FIRST.filter((name) => all.includes(name)), ...all.toSorted()]);
  return [...names].flatMap((name) => examplesOf(readFileSync(`${folder}/${name}`, "utf8")));
}
