import assert from "node:assert/strict";

import { downloaded, enter, follow, origin, pageTest, press, shows } from "./browser.js";

const FAILING = ':derive (\\p: {x: Int}. p.x) {x = "<b>"}';
const DIAMOND = ":graph (1 + 2) * (3 + 4)";

/** @param {import("./browser.js").Locator} place */
async function boxOf(place) {
  return (await place.boundingBox()) ?? assert.fail("it is not shown");
}

/** @param {import("./browser.js").Page} page */
async function checkTree(page) {
  const cause = page.locator(".cause > .conclusion");
  await shows(cause, "String <: Int");
  const root = page.locator(".canvas > .inference > .conclusion");
  await shows(root, '{x = "<b>"}');
  assert.ok((await boxOf(cause)).y < (await boxOf(root)).y);
  await root.press("Enter");
  assert.equal(await page.locator(".conclusion").count(), 1);
  await press(page, "Unfold all");
  assert.equal(await cause.count(), 1);
}

/** @param {import("./browser.js").Page} page */
async function checkGraph(page) {
  await shows(page.locator(".vertex.final"), "21");
  assert.equal(await page.locator(".graph path").count(), 5);
  const boxes = await Promise.all((await page.locator(".vertex, .graph .step").all()).map(boxOf));
  assert.equal(boxes.length, 10);
  for (const [index, a] of boxes.entries()) {
    for (const b of boxes.slice(0, index)) {
      assert.ok(a.x >= b.x + b.width || b.x >= a.x + a.width || a.y >= b.y + b.height || b.y >= a.y + a.height);
    }
  }
}

pageTest("a derivation is a tree that folds, and a graph has nodes and arrows", async (page) => {
  await follow(page, "picture", FAILING);
  await checkTree(page);
  await follow(page, "code", DIAMOND);
  await press(page, "Enlarge");
  await page.locator(".pictures").waitFor();
  await checkGraph(page);
});

pageTest("exported pages have the same pictures", async (page) => {
  await follow(page, "code", "1");
  await shows(page.locator(".result"), "1 : Int");
  const tree = await downloaded(page, () => enter(page, `:export tree.html ${FAILING}`));
  const graph = await downloaded(page, () => enter(page, `:export graph.html ${DIAMOND}`));
  await page.goto(origin + tree.name);
  await checkTree(page);
  await page.goto(origin + graph.name);
  await checkGraph(page);
});
