// Opening and downloading files, and links that carry text.

import { assistant, session } from "./core.ts";
import { element, notify } from "./dom.ts";

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Lets `:load` find a file. */
export function lend(name: string, bytes: Uint8Array): void {
  session.addFile(name, bytes);
  assistant.addFile(name, bytes);
}

/** Asks the user for files, lends them to the core, and gives their names. */
export async function openFiles(multiple: boolean): Promise<string[]> {
  const input = element("input", { type: "file", multiple });
  await new Promise((resolve) => {
    input.addEventListener("change", resolve);
    input.addEventListener("cancel", resolve);
    input.click();
  });
  const read = async (file: File) => {
    lend(file.name, new Uint8Array(await file.arrayBuffer()));
    return file.name;
  };
  return Promise.all([...(input.files ?? [])].map(read));
}

export function hashOf(key: string, text: string): string {
  // Chat programs end a link at a closing bracket.
  const encoded = encodeURIComponent(text.toWellFormed()).replaceAll("(", "%28").replaceAll(")", "%29");
  return `#${key}=${encoded}`;
}

/** A `%` that begins no escape stands for itself, since links are also written by hand. */
export function decoded(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    const bytes = escapes.slice(1).split("%");
    return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => parseInt(byte, 16)));
  });
}

export async function copyLink(key: string, text: string): Promise<void> {
  const link = new URL(hashOf(key, text), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    notify("The link is copied.");
  } catch {
    window.prompt("Copy this link:", link);
  }
}
