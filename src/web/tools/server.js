// A static server on loopback. Run by itself, it serves target/site/ on the port that it is given.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";

export const SITE = join(import.meta.dirname, "../../../target/site");

/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
  ".woff2": "font/woff2",
  ".svg": "image/svg+xml",
  ".png": "image/png",
};

/**
 * @param {string} folder @param {number} port
 * @returns {Promise<{address: string, server: import("node:http").Server}>}
 */
export function serve(folder, port) {
  const server = createServer(async (request, response) => {
    try {
      // Normalised from the root, so that it cannot leave the folder.
      const path = normalize(decodeURIComponent(new URL(request.url ?? "", "http://localhost").pathname));
      const file = join(folder, /[/\\]$/.test(path) ? `${path}index.html` : path);
      const body = await readFile(file);
      response.writeHead(200, { "Content-Type": TYPES[extname(file)] ?? "text/plain; charset=utf-8" }).end(body);
    } catch {
      response.writeHead(404).end("not found\n");
    }
  });
  return new Promise((resolve, reject) => {
    server.once("error", reject).listen(port, "127.0.0.1", () => {
      const bound = /** @type {import("node:net").AddressInfo} */ (server.address());
      resolve({ address: `http://127.0.0.1:${bound.port}/`, server });
    });
  });
}

if (process.argv[1] === import.meta.filename) {
  try {
    console.log(`${(await serve(SITE, Number(process.argv[2] ?? 8000))).address} (Ctrl-C ends it)`);
  } catch (failure) {
    console.error(`cannot serve: ${/** @type {Error} */ (failure).message}; give another port after \`serve\``);
    process.exitCode = 1;
  }
}
