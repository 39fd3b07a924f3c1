// Nothing freezes, and the session survives.

import assert from "node:assert/strict";

import { enter, follow, home, pageTest, press, shows, write } from "./browser.js";

const SESSION = 'let cell <= new 41\ndef rec loop (n: Int) : T Int = print "again "; loop (n + 1)';

/** @param {import("./browser.js").Page} page */
async function hasSession(page) {
  await enter(page, "let n <= deref cell in [n + 1]");
  await shows(page.locator(".result"), "[42] : T Int");
}

/** Changes the script of each worker. @param {import("./browser.js").Page} page @param {string} start */
function prefixWorkers(page, start) {
  return page.addInitScript((prefix) => {
    window.Blob = class extends Blob {
      /** @param {BlobPart[]} parts @param {BlobPropertyBag} options */
      constructor(parts = [], options = {}) {
        super(options.type === "text/javascript" ? [prefix, ...parts] : parts, options);
      }
    };
  }, start);
}

pageTest("Stop ends a loop and keeps the session", async (page) => {
  await follow(page, "code", `${SESSION}\nupdate cell 0; loop 0`);
  await shows(page.locator(".output"), "again again");
  await press(page, "Stop");
  await shows(page.locator(".diagnostic"), "interrupted");
  await hasSession(page);
  assert.equal(await page.getByText("restarted").count(), 0);
});

pageTest("a worker that does not hear Stop is replaced, with the session", async (page) => {
  await prefixWorkers(page, "XMLHttpRequest.prototype.send = () => {};");
  await follow(page, "code", `${SESSION}\nloop 0`);
  await shows(page.locator(".output"), "again again");
  await page.keyboard.press("Escape");
  await shows(page.locator(".note"), "restarted");
  await hasSession(page);
});

pageTest("lists and chains of 100,000 work, and deeper nesting is a limit", async (page) => {
  const programs = {
    "range 1 100000": "99999, 100000]",
    [Array(100_000).fill("1").join(" + ")]: "100000 : Int",
    [`${"[1]; ".repeat(100_000)}[2]`]: "[2] : T Int",
    [`let x = 0 in ${"let x = x + 2 in ".repeat(100_000)}x`]: "200000 : Int",
    [`length [${Array(100_000).fill("1").join(", ")}]`]: "[100000] : T Int",
    [`${"(".repeat(10_000)}3${")".repeat(10_000)}`]: "3 : Int",
    [`${"(".repeat(100_000)}3${")".repeat(100_000)}`]: "[limit]",
  };
  await page.goto(home);
  await shows(page.locator(".picture"), "T-App");
  for (const [program, result] of Object.entries(programs)) {
    await page.evaluate((text) => (location.hash = `code=${encodeURIComponent(text)}`), program);
    await shows(page.locator(".result, .diagnostic"), result);
    assert.equal(await page.getByText("restarted").count(), 0, result);
  }
});

pageTest("where the stack cannot grow, nesting is a limit and the session comes back", async (page) => {
  await prefixWorkers(page, "delete WebAssembly.promising;");
  await page.goto(home);
  await write(page, "Program", `${SESSION}\n${"(".repeat(10_000)}3${")".repeat(10_000)}`);
  await press(page, "Run");
  await shows(page.locator(".diagnostic"), "[limit]");
  await shows(page.locator(".note"), "restarted");
  await hasSession(page);
});

pageTest("running out of memory is a limit", async (page) => {
  await follow(page, "code", `${SESSION}\n:set memory 64MiB\nrange 1 100000000`);
  await shows(page.locator(".diagnostic"), "the limit `memory`");
  await hasSession(page);
});
