// The manual's transcripts, and those of the tests, through the WebAssembly build.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { folder, home, pageTest, PROJECT } from "./browser.js";

/** @param {string} place */
function markdownIn(place) {
  return readdirSync(join(PROJECT, place))
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(place, name));
}

/**
 * It runs in the page.
 * @param {string} markdown
 */
function replay(markdown) {
  /** @type {typeof import("../page/core.ts").Core} */
  const Core = Reflect.get(globalThis, "MoggiCore");
  Reflect.set(globalThis, "replayer", Reflect.get(globalThis, "replayer") ?? new Core());
  return /** @type {InstanceType<typeof Core>} */ (Reflect.get(globalThis, "replayer")).ask("replay", markdown);
}

pageTest("the transcripts print the same in the browser", async (page) => {
  await page.goto(home);
  await page.locator(".result").first().waitFor();
  const failures = [];
  let passed = 0;
  for (const file of ["README.md", ...markdownIn("docs"), ...markdownIn("tests/transcripts")]) {
    const tally = await page.evaluate(replay, readFileSync(join(PROJECT, file), "utf8"));
    passed += tally.passed;
    failures.push(...tally.failures.map(({ line, printed }) => `${file}:${line}: ${printed}`));
  }
  console.log(`${passed} entries were replayed`);
  assert.deepEqual(failures, []);
  assert.ok(passed > 500);
  const wrong = await page.evaluate(replay, "```moggi\n> 1 + 1\n3 : Int\n```\n");
  assert.equal(wrong.failures.length, 1);
});

test("the download is under 1.5 MB gzipped", () => {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  const files = paths.filter((path) => statSync(path).isFile());
  const bytes = files.reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0);
  assert.ok(bytes < 1_500_000, `${bytes} bytes`);
});
