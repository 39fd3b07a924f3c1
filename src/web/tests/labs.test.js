import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import {
  downloaded,
  editor,
  follow,
  folder,
  home,
  moggi,
  pageTest,
  press,
  PROJECT,
  scratch,
  shows,
  write,
} from "./browser.js";

const LAB = `# Twice <script>alert(1)</script>

Some *prose*, [a trap](javascript:alert(1)), ![a picture](http://elsewhere.invalid/a.png) and <img src=x>.

\`\`\`lab
format: 1
\`\`\`

\`\`\`given
def two = 2
\`\`\`

\`\`\`exercise
name: double
kind: term
points: 2
type: Int -> Int
hint: Multiply by \`two\`.
\`\`\`

\`\`\`check
> double 4
8 : Int
\`\`\`

\`\`\`solution
def double (n: Int) = two * n
\`\`\`

\`\`\`hidden
> double 5
10 : Int
\`\`\`

\`\`\`exercise
name: itsType
kind: type
term: [two]
\`\`\`

\`\`\`solution
T Int
\`\`\`
`;

pageTest("a teacher's lab is done in the page, and graded by the native program", async (page) => {
  writeFileSync(join(scratch, "twice.md"), LAB);
  writeFileSync(join(folder, "twice.md"), moggi("lab", "strip", "twice.md"));
  await follow(page, "lab", "twice.md");
  await shows(page.locator("h1"), "<script>alert(1)</script>");
  await shows(page.locator(".prose em"), "prose");
  assert.equal(await page.locator("article :is(a, img:not(.cm-widgetBuffer), script)").count(), 0);

  await write(page, "Answer to double", "def double (n: Int) = n");
  await shows(page.locator(".remarks"), "expected: 8");
  await press(page, "Hint");
  await shows(page.locator(".hints"), "Multiply by two");
  await write(page, "Answer to double", "def helper (n: Int) = two * n\ndef double (n: Int) = helper n");
  await shows(page.locator(".score"), "2/3");
  await write(page, "Answer to itsType", ":answer itsType T Int");
  await shows(page.locator(".score"), "3/3");

  await page.reload();
  await shows(editor(page, "Answer to double"), "helper n");
  const work = await downloaded(page, () => press(page, "Download my work"));
  assert.equal(work.name, "twice.mog");
  mkdirSync(join(scratch, "class"));
  writeFileSync(join(scratch, "class/student-one.mog"), work.text);
  assert.match(moggi("lab", "grade", "twice.md", "class"), /student-one\D+3\b/);
});

pageTest("a shipped lab's solutions get full marks", async (page) => {
  await page.goto(home);
  await page.getByRole("link", { name: "Labs" }).click();
  await page.locator('a[href="#lab=effects"]').click();
  const lab = readFileSync(join(PROJECT, "docs/labs/effects.md"), "utf8");
  for (const [, name, kind, solution = ""] of lab.matchAll(
    /^name: (\w+)\nkind: (\w+)$[^]*?^```solution\n([^]*?)\n```/gm,
  )) {
    const answer = kind === "term" ? solution : `:answer ${name}\n${solution.replace(/^/gm, "  ")}`;
    await write(page, `Answer to ${name}`, answer);
  }
  await shows(page.locator(".score"), /^(\d+)\/\1$/);
  const work = await downloaded(page, () => press(page, "Download my work"));
  assert.match(moggi("lab", "check", "effects", work.path), /score: (\d+)\/\1/);
});

pageTest("a lab that is missing, or on another host, is refused", async (page) => {
  await follow(page, "lab", "missing.md");
  await shows(page.locator(".diagnostic"), "There is no lab");
  await follow(page, "lab", "//elsewhere.invalid/lab.md");
  await shows(page.locator(".diagnostic"), "same host");
});
