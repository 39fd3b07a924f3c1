// Light or dark, and the size of the text, for a room whose projector the system knows nothing about.

import { button } from "./dom.ts";
import { readText, write } from "./storage.ts";

const { style } = document.documentElement;

function apply(): void {
  style.colorScheme = readText("scheme") ?? "";
  style.fontSize = `${readText("size") ?? "100"}%`;
}

function resize(by: number): void {
  write("size", String(Math.min(200, Math.max(75, Number(readText("size") ?? "100") + by))));
  apply();
  dispatchEvent(new Event("resize"));
}

function switchScheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const other = (style.colorScheme || system) === "dark" ? "light" : "dark";
  write("scheme", other === system ? "" : other);
  apply();
}

export function appearanceButtons(): HTMLElement[] {
  apply();
  const labelled = (title: string, className: string) => ({ title, ariaLabel: title, className: `quiet ${className}` });
  return [
    button("A−", () => resize(-12.5), labelled("Smaller text", "sizer")),
    button("A+", () => resize(12.5), labelled("Larger text", "sizer")),
    button("", switchScheme, labelled("Light or dark", "scheme")),
  ];
}
