// The editor, the prompt, files, links and saved work.

import assert from "node:assert/strict";

import { downloaded, editor, enter, follow, home, moggi, pageTest, shows, write } from "./browser.js";

pageTest("the first visit runs an example, and the menu has the manual's", async (page) => {
  await page.goto(home);
  await shows(page.locator(".result"), "25 : Int");
  await shows(page.locator(".picture"), "T-App");
  assert.equal(await page.locator(".diagnostic").count(), 0);
  await shows(page.locator(".cm-content .ink-keyword"), "def");
  await page.getByRole("combobox").selectOption({ label: "n queens" });
  await shows(page.locator(".result"), "[[5, 3, 1, 6, 4, 2]]");
});

pageTest("the prompt waits for a whole entry, recalls it, and knows other languages", async (page) => {
  await follow(page, "code", "def base = 40");
  await shows(page.locator(".result"), "base : Int");
  await editor(page, "Prompt").focus();
  await page.keyboard.type("(base +\n2)\n");
  await shows(page.locator(".result"), "42 : Int");
  await page.keyboard.press("ArrowUp");
  await shows(editor(page, "Prompt"), "(base +");
  await enter(page, ":lang ml");
  await enter(page, "\\x. x");
  await shows(page.locator(".result"), "->");
  await enter(page, "1 + true");
  await shows(page.locator(".diagnostic"), "Error");
});

pageTest("the editor has diagnostics, fixes, hover and completion", async (page) => {
  await page.goto(home);
  await write(page, "Program", '-- Twice as much.\ndef double (n: Int) = 2 * n\n("😀", doubel 4)');
  await shows(page.locator(".cm-lintRange-error"), /^doubel$/);
  await page.locator(".cm-lintRange-error").hover();
  await page.locator(".cm-diagnosticAction").click();
  await shows(editor(page, "Program"), '("😀", double 4)');
  await page.keyboard.press("ControlOrMeta+End");
  for (let count = 0; count < 5; count++) await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ControlOrMeta+i");
  await shows(page.locator(".hover"), /Int -> Int.*Twice as much/s);
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type("\ndou");
  await page.getByRole("option", { name: /^double/ }).click();
  await page.keyboard.type(" 21");
  await page.keyboard.press("ControlOrMeta+Enter");
  await shows(page.locator(".result"), "42 : Int");
  await write(page, "Prompt", "doub");
  await page.keyboard.press("Tab");
  await page.getByRole("option", { name: /^double/ }).waitFor();
});

pageTest(":save and :export download, and :load opens", async (page) => {
  await follow(page, "code", "def kept = 7");
  await shows(page.locator(".result"), "kept : Int");
  const saved = await downloaded(page, () => enter(page, ":save work.mog"));
  assert.match(moggi("run", saved.path), /kept : Int/);
  const exported = await downloaded(page, () => enter(page, ":export trace.tex :trace kept + 1"));
  assert.match(exported.text, /exported by moggi/);
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), enter(page, ":load mine.mog")]);
  const buffer = Buffer.from('\ufeffdef loaded = "é"\r\nloaded', "utf16le");
  await chooser.setFiles({ name: "mine.mog", mimeType: "text/plain", buffer });
  await shows(page.locator(".result"), '"é" : String');
});

pageTest("work lasts across reloads and between tabs, and a link does not replace it", async (page) => {
  await page.goto(home);
  await shows(page.locator(".picture"), "T-App");
  await write(page, "Program", "def mine = 1");
  await enter(page, "let cell <= new 5");
  await enter(page, "update cell 6");
  await shows(page.locator(".result"), "[{}] : T {}");
  await page.reload();
  await shows(editor(page, "Program"), "def mine = 1");
  await enter(page, "deref cell");
  await shows(page.locator(".result"), "[6] : T Int");

  const other = await page.context().newPage();
  await other.goto(home);
  await shows(editor(other, "Program"), "def mine = 1");
  await write(other, "Program", "def mine = 2");
  await shows(editor(page, "Program"), "def mine = 2");

  await follow(other, "code", '"100% <b>λ</b>"');
  await shows(other.locator(".result"), '"100% <b>λ</b>" : String');
  await write(other, "Program", "def theirs = 3");
  await other.waitForURL(/#program=/);
  await other.reload();
  await shows(editor(other, "Program"), "def theirs = 3");
  await other.goto(home);
  await shows(editor(other, "Program"), "def mine = 2");
  await enter(other, "deref cell");
  await shows(other.locator(".result"), "[6] : T Int");
});

pageTest("work of a newer format is left as it is", async (page) => {
  const newer = JSON.stringify({ format: 2, value: { term: "1" } });
  await page.goto(home);
  await page.evaluate((text) => localStorage.setItem("moggi/stepper", text), newer);
  await page.getByRole("link", { name: "Stepper" }).click();
  await write(page, "The term to step through", "1 + 2");
  await shows(page.locator(".notice"), "newer version");
  assert.equal(await page.evaluate(() => localStorage.getItem("moggi/stepper")), newer);
});

pageTest("it works offline once it has loaded", async (page) => {
  await page.goto(home);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await page.context().setOffline(true);
  await follow(page, "code", "6 * 7");
  await page.reload();
  await shows(page.locator(".result"), "42 : Int");
});

pageTest(
  "no view is wider than a phone",
  async (page) => {
    const views = { program: ".picture", stepper: ".redex", pictures: ".picture", "lab=state": ".exercise" };
    for (const [hash, content] of Object.entries(views)) {
      await page.goto(`${home}#${hash}`);
      await page.locator(content).first().waitFor();
      const widths = await page.evaluate(() =>
        [...document.querySelectorAll("body, main")].map((box) => box.scrollWidth),
      );
      assert.deepEqual(widths, [360, 360], hash);
    }
  },
  { viewport: { width: 360, height: 720 }, colorScheme: "dark", isMobile: true },
);
