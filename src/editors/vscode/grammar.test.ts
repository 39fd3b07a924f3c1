// The grammar, under the engine that VS Code runs it with.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const GRAMMAR = "moggi.tmLanguage.json";
const PROJECT = "../../..";

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns: string[]) => new OnigScanner(patterns),
    createOnigString: (text: string) => new OnigString(text),
  })),
  loadGrammar: async () => parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR),
});

/** Each piece of the text that has a scope, followed by its innermost one. */
async function scoped(text: string): Promise<string[]> {
  const grammar = await registry.loadGrammar("source.moggi");
  assert.ok(grammar);
  const pieces = [];
  let stack = INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    for (const { startIndex, endIndex, scopes } of tokens.filter((token) => token.scopes.length > 1)) {
      pieces.push(`${line.slice(startIndex, endIndex).trim()} ${scopes.at(-1)?.replace(/\.moggi$/, "")}`);
    }
  }
  return pieces;
}

const CASES: [string, string[]][] = [
  ["def rec f", ["def keyword.other", "rec keyword.other", "f entity.name.function"]],
  ["def record", ["def keyword.other", "record entity.name.function"]],
  ["letter in' x1", ["letter variable.other", "in' variable.other", "x1 variable.other"]],
  ["λx:Int", ["λ keyword.other", "x variable.other", "Int support.type"]],
  ["μX. Tree", ["μ keyword.other", "X entity.name.type", "Tree entity.name.type"]],
  ["2.5 #0 ???", ["2.5 constant.numeric", "#0 constant.other.cell", "??? keyword.other.hole"]],
  ["p.1.2", ["p variable.other", "1 variable.other.property", "2 variable.other.property"]],
  ["1 -- if \"", ["1 constant.numeric", '-- if " comment.line.double-dash']],
  ["/*\nif*/if", ["/* comment.block", "if comment.block", "*/ comment.block", "if keyword.control"]],
  ['"--\nif', ['" string.quoted.double', "-- string.quoted.double", "if keyword.control"]],
  ['"\\"\\q', ['" string.quoted.double', '\\" constant.character.escape', "\\q invalid.illegal.escape"]],
  [":t x ;; :convert! y", [":t keyword.other.command", "x variable.other", ":convert! keyword.other.command", "y variable.other"]],
  [":load if.mog -- c", [":load keyword.other.command", "if.mog string.unquoted", "-- c comment.line.double-dash"]],
  ["~beta.let~> <:", ["~beta.let~> keyword.other.step", "<: keyword.operator"]],
];

for (const [text, expected] of CASES) {
  void test(JSON.stringify(text), async () => assert.deepEqual(await scoped(text), expected));
}

void test("every keyword of the lexer is one of the grammar", async () => {
  const source = readFileSync(`${PROJECT}/src/syntax/token.rs`, "utf8");
  const keywords = [...source.matchAll(/\("([a-z]+)", Token::/g)].map((found) => found[1]);
  assert.ok(keywords.length > 10);
  const pieces = await scoped(keywords.join(",\n"));
  assert.deepEqual(pieces.filter((piece) => !/ (keyword|constant)\./.test(piece)), []);
});

void test("nothing in the prelude is invalid, or is left open", async () => {
  const files = readdirSync(`${PROJECT}/prelude`).map((name) => readFileSync(`${PROJECT}/prelude/${name}`, "utf8"));
  const pieces = await scoped(`${files.join("\n")}\ntrue`);
  assert.deepEqual(pieces.filter((piece) => piece.includes(" invalid.")), []);
  assert.equal(pieces.at(-1), "true constant.language");
});
