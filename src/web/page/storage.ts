// Work that outlasts the page. Each thing has a key of its own, so two tabs do not overwrite each other's.

import { notify } from "./dom.ts";

const PREFIX = "moggi/";
const FORMAT = 1;

type Area = "localStorage" | "sessionStorage";

/** What could not be stored still lasts as long as the page. */
const unsaved = new Map<string, unknown>();

function stored(key: string, area: Area): { format?: unknown; value?: unknown } | undefined {
  try {
    return JSON.parse(window[area].getItem(PREFIX + key) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

function isNewer(key: string, area: Area): boolean {
  const format = stored(key, area)?.format;
  if (typeof format !== "number" || format <= FORMAT) return false;
  notify(
    "Some saved work is from a newer version of this page. It is left as it is, and changes to it are not saved.",
    true,
  );
  return true;
}

function read(key: string, area: Area): unknown {
  if (unsaved.has(key)) return unsaved.get(key);
  return isNewer(key, area) ? undefined : stored(key, area)?.value;
}

export function readText(key: string): string | undefined {
  const value = read(key, "localStorage");
  return typeof value === "string" ? value : undefined;
}

export function readList(key: string, area: Area = "localStorage"): string[] | undefined {
  const value = read(key, area);
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : undefined;
}

export function write(key: string, value: string | string[], area: Area = "localStorage"): void {
  unsaved.set(key, value);
  if (isNewer(key, area)) return;
  try {
    window[area].setItem(PREFIX + key, JSON.stringify({ format: FORMAT, value }));
    unsaved.delete(key);
  } catch {
    notify(
      "This browser has not saved your latest changes: its storage is full or switched off. Download your work.",
      true,
    );
  }
}

export function remove(key: string): void {
  unsaved.delete(key);
  try {
    localStorage.removeItem(PREFIX + key);
  } catch {
    // Then it was never stored.
  }
}

/** The rest of each key that begins with `start`. */
export function namesUnder(start: string): string[] {
  const keys = new Set([...unsaved.keys()].map((key) => PREFIX + key));
  try {
    for (const key of Object.keys(localStorage)) keys.add(key);
  } catch {
    // Storage is switched off.
  }
  const whole = PREFIX + start;
  const names = [...keys].filter((key) => key.startsWith(whole)).map((key) => key.slice(whole.length));
  return names.toSorted();
}

/** Calls `listener` when another tab may have changed something. */
export function onOtherTab(listener: () => void): void {
  addEventListener("storage", (event) => event.key?.startsWith(PREFIX) && listener());
  // A page that comes back from the browser's history has heard nothing meanwhile.
  addEventListener("pageshow", (event) => event.persisted && listener());
}
