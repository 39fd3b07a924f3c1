import assert from "node:assert/strict";

import { enter, follow, home, pageTest, press, shows, write } from "./browser.js";

/** @param {import("./browser.js").Page} page @param {string} name */
function fact(page, name) {
  return page.getByRole("region", { name, exact: true });
}

pageTest("any redex can be clicked, and keys and the timeline go both ways", async (page) => {
  await page.goto(home);
  await enter(page, ':step ("😀", (1 + 2) * (3 + 4))');
  const term = page.locator(".term").first();
  await shows(term.locator(".context .next"), /^\(1 \+ 2\)$/);
  await term.locator(".redex", { hasText: "3 + 4" }).click();
  await shows(term, "(1 + 2) * 7");
  await page.keyboard.press("ArrowRight");
  await shows(term, "3 * 7");
  await page.keyboard.press("End");
  await shows(term, "21");
  await shows(fact(page, "Type"), "String * Int");
  await page.getByRole("slider").fill("1");
  await shows(term, "(1 + 2) * 7");
  await page.keyboard.press("ArrowLeft");
  await page.getByRole("button", { name: "prim 1 + 2" }).press("Enter");
  await shows(term, "3 * (3 + 4)");
});

pageTest("the store, the output and the branches follow the steps", async (page) => {
  await follow(page, "step", 'let r <= new 7 in print "<i>"; choose (choose fail [2]) (deref r)');
  await shows(fact(page, "Store"), "empty");
  await page.keyboard.press("e");
  await shows(fact(page, "Store"), "#0 = 7");
  await page.keyboard.press("e");
  await shows(fact(page, "Output"), "<i>");
  await page.keyboard.press("ArrowRight");
  await press(page, "choose right first");
  await shows(page.locator(".branches .running"), "deref");
  await shows(page.locator(".branches .waiting"), "fail");
  await page.keyboard.press("End");
  await shows(fact(page, "Outcomes"), "[7][2]");
  await shows(page.locator(".branches .split .failed"), "fail");
  await page.keyboard.press("Home");
  await shows(fact(page, "Output"), "nothing yet");
});

pageTest("the effects can be reordered, and two orders compared", async (page) => {
  await follow(page, "step", ':effects exceptions, nondeterminism\nchoose (raise "first") [2]');
  await shows(page.locator(".counter"), "step 0");
  await page.keyboard.press("End");
  await shows(fact(page, "Outcomes"), 'raised "first"[2]');
  await press(page, "Compare two orders");
  await shows(page.locator(".column").last().locator(".dropped"), "[2]");
  assert.equal(await page.locator(".dropped").count(), 1);
  await page.getByRole("button", { name: "Move nondeterminism up" }).first().click();
  await shows(page.locator(".column").first().locator(".dropped"), "[2]");
  const items = page.locator(".effects").first().locator("li");
  await items.nth(0).dragTo(items.nth(1));
  await shows(fact(page, "Outcomes").first(), 'raised "first"[2]');
});

pageTest("an endless term gives the page back, and a wrong one says why", async (page) => {
  await follow(page, "step", "def rec loop (n: Int) : T Int = loop (n + 1)\nloop 0");
  await shows(page.locator(".counter"), "step 0 of 1000+");
  await page.keyboard.press("End");
  await shows(page.locator(".counter"), "step 1000 of 2000+");
  await write(page, "The term to step through", "1 + true");
  await shows(page.locator(".diagnostic"), "Error");
});
