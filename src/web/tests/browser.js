// What the tests share: the built site in a subfolder of a server, Chromium, and the native program.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

import { serve, SITE } from "../tools/server.js";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {import("playwright-core").Locator} Locator */

export const PROJECT = join(import.meta.dirname, "../../..");
export const scratch = mkdtempSync(join(tmpdir(), "moggi-site-"));
export const folder = join(scratch, "course/term one");
cpSync(SITE, folder, { recursive: true });

const { address, server } = await serve(scratch, 0);
export const origin = address;
export const home = `${address}course/term%20one/index.html`;

const browser = await chromium.launch({
  executablePath: process.env["CHROMIUM"] ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});

after(async () => {
  await browser.close();
  server.close();
  rmSync(scratch, { recursive: true });
});

/** @param {...string} call */
export function moggi(...call) {
  const program = process.env["MOGGI"] ?? join(PROJECT, "target/debug/moggi");
  return execFileSync(program, call, { cwd: scratch, encoding: "utf8" });
}

/**
 * A test in a browser profile of its own. It fails if the page throws, or asks another host for anything.
 * @param {string} name @param {(page: Page) => Promise<void>} body
 * @param {import("playwright-core").BrowserContextOptions} options
 */
export function pageTest(name, body, options = {}) {
  test(name, async () => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    context.setDefaultTimeout(Number(process.env["PATIENCE_MS"] ?? 90_000));
    /** @type {string[]} */
    const faults = [];
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("request", (request) => {
      if (
        !request
          .url()
          .replace(/^blob:/, "")
          .startsWith(origin)
      )
        faults.push(request.url());
    });
    try {
      await body(await context.newPage());
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

/** @param {Page} page @param {string} key @param {string} text */
export function follow(page, key, text) {
  return page.goto(`${home}#${key}=${encodeURIComponent(text)}`);
}

/** Waits until `place` has the text. @param {Locator} place @param {string | RegExp} text */
export async function shows(place, text) {
  try {
    await place.filter({ hasText: text }).first().waitFor();
  } catch {
    assert.fail(`no ${text} in ${JSON.stringify(await place.allTextContents()).slice(-2000)}`);
  }
}

/** @param {Page} page @param {string} label */
export function editor(page, label) {
  return page.getByRole("textbox", { name: label, exact: true });
}

/** @param {Page} page @param {string} label @param {string} text */
export async function write(page, label, text) {
  await editor(page, label).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

/** @param {Page} page @param {string} entry */
export async function enter(page, entry) {
  await write(page, "Prompt", entry);
  await page.keyboard.press("Enter");
}

/** @param {Page} page @param {string} name */
export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** @param {Page} page @param {() => Promise<unknown>} action */
export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  const path = join(scratch, download.suggestedFilename());
  await download.saveAs(path);
  return { name: download.suggestedFilename(), path, text: readFileSync(path, "utf8") };
}
