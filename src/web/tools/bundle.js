// Bundles the page and the compiled core into target/site/. Files that a teacher has put there stay.

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

import { manualExamples } from "./examples.js";

const web = join(import.meta.dirname, "..");
const project = join(web, "../..");
const core = join(project, "target/web/core");
const site = join(project, "target/site");

/** @param {...string} path */
const read = (...path) => readFileSync(join(...path), "utf8");

/** @type {import("esbuild").BuildOptions} */
const common = { absWorkingDir: web, bundle: true, minify: true, target: "es2023", logLevel: "warning" };

/** @param {string} entry @param {import("esbuild").BuildOptions} options */
async function script(entry, options) {
  const { outputFiles } = await build({ ...common, ...options, entryPoints: [entry], write: false });
  return outputFiles[0]?.text ?? "";
}

/** @param {Record<string, unknown>} values @returns {import("esbuild").Plugin} */
function builtModule(values) {
  return {
    name: "built",
    setup(plugin) {
      plugin.onResolve({ filter: /^moggi:built$/ }, ({ path }) => ({ path, namespace: "built" }));
      plugin.onLoad({ filter: /./, namespace: "built" }, () => ({ contents: JSON.stringify(values), loader: "json" }));
    },
  };
}

/** The lexer's own list. */
function keywords() {
  const table =
    /const KEYWORDS[^]*?\];/.exec(read(project, "src/syntax/token.rs").replace(/\); \d+\]/g, ""))?.[0] ?? "";
  return [...table.matchAll(/\("(\w+)"/g)].map(([, word]) => word);
}

/** @param {string[]} inputs */
function licences(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const texts = [...folders].toSorted().map((folder) => {
    const file = readdirSync(join(web, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.replace("node_modules/", "")}\n\n${file ? read(web, folder, file) : ""}`;
  });
  return texts.join("\n\n");
}

rmSync(join(site, "assets"), { recursive: true, force: true });
mkdirSync(join(site, "assets"), { recursive: true });

const wasm = readFileSync(join(core, "moggi_bg.wasm"));
const coreAddress = `assets/core-${createHash("sha256").update(wasm).digest("hex").slice(0, 8)}.wasm`;
writeFileSync(join(site, coreAddress), wasm);

const workerScript = await script("worker/worker.ts", {
  alias: { "moggi:core": join(core, "moggi.js"), "moggi:host": join(web, "worker/host.ts") },
  // The bindings name the host once for each function that they import.
  logOverride: { "duplicate-object-key": "silent" },
  // The bindings would use it to find the core, which the page hands them instead.
  define: { "import.meta.url": "undefined" },
});
const examples = manualExamples(join(project, "docs"));
const welcome = read(web, "page/welcome.mog");
const { metafile } = await build({
  ...common,
  entryPoints: ["page/main.ts"],
  format: "esm",
  outdir: join(site, "assets"),
  entryNames: "[name]-[hash]",
  loader: { ".woff2": "file" },
  metafile: true,
  plugins: [builtModule({ coreAddress, workerScript, examples, welcome, keywords: keywords() })],
});

const assets = [coreAddress, ...Object.keys(metafile.outputs).map((path) => `assets/${basename(path)}`)];
/** @param {string} ending */
const asset = (ending) => assets.find((name) => name.endsWith(ending)) ?? "";
const page = read(web, "page/index.html")
  .replace("{core}", coreAddress)
  .replace("{styles}", asset(".css"))
  .replace("{script}", asset(".js"));
writeFileSync(join(site, "index.html"), page);
const files = ["index.html", ...assets];
const offline = await script("worker/offline.ts", { define: { SITE_FILES: JSON.stringify(["./", ...files]) } });
writeFileSync(join(site, "offline.js"), offline);
writeFileSync(join(site, "licences.txt"), licences(Object.keys(metafile.inputs)));

const bytes = files.reduce((sum, file) => sum + gzipSync(readFileSync(join(site, file))).length, 0);
console.log(`target/site/ is ready: ${(bytes / 1e6).toFixed(2)} MB gzipped`);
