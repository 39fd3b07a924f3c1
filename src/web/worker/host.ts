// What the core imports. `host.rs` and `support/browser.rs` declare the same functions.

import type { Ending, Event, Role } from "../page/protocol.ts";

const FLUSH_EVERY_MS = 60;
const ASK_EVERY_MS = 120;
/** Of a flood of text, this much goes to the page each time. */
const MOST_TEXT = 1_200_000;

export const files = new Map<string, Uint8Array>();

let request = "";
let signal = "";
let isStopped = false;
let askedAt = 0;
let flushedAt = 0;
let events: (Event | Ending)[] = [];

export function begin(json: string, stopSignal: string): void {
  request = json;
  signal = stopSignal;
  isStopped = false;
  askedAt = flushedAt = performance.now();
}

export function flush(...last: Ending[]): void {
  if (events.length + last.length > 0) postMessage([...events, ...last]);
  events = [];
  flushedAt = performance.now();
}

export function nextRequest(): string {
  return request;
}

export function send(json: string): void {
  const event = JSON.parse(json) as Event | Ending;
  events.push(event);
  // The page must know of an entry before it runs, in case the worker has to be ended in the middle of it.
  if (event.kind === "entry") flush();
}

export function sendText(role: Role, text: string): void {
  const last = events.at(-1);
  if (last?.kind !== "text" || last.role !== role || role === "diagnostic") {
    events.push({ kind: "text", role, text });
  } else {
    last.text += text;
    if (last.text.length > 2 * MOST_TEXT) last.text = `…${last.text.slice(-MOST_TEXT)}`;
  }
}

/**
 * A busy worker gets no messages, and shared memory needs headers that not every host sends.
 * But it can see whether the page has revoked the address of a blob, which involves no network.
 */
function isRevoked(address: string): boolean {
  const probe = new XMLHttpRequest();
  try {
    probe.open("GET", address, false);
    probe.send();
    return false;
  } catch {
    return true;
  }
}

export function shouldStop(): boolean {
  const now = performance.now();
  if (now - flushedAt > FLUSH_EVERY_MS) flush();
  if (!isStopped && now - askedAt > ASK_EVERY_MS) {
    isStopped = isRevoked(signal);
    askedAt = performance.now();
  }
  return isStopped;
}

export function readFile(name: string): Uint8Array | undefined {
  return files.get(name);
}

export function decode(encoding: string, bytes: Uint8Array, isStrict: boolean): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: isStrict, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

export { levelsPerStack, onNewStack } from "./stacks.ts";
