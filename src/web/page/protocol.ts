// What passes between the page, the worker and the core. `request.rs` is the other side.

import type { Picture } from "../../render/export/pictures.js";

export interface Place {
  from: number;
  to: number;
}

export interface Fix {
  title: string;
  edits: { place: Place; text: string }[];
}

export interface Diagnostic {
  place: Place;
  code: string;
  isWarning: boolean;
  message: string;
  fixes: Fix[];
}

export interface Hover {
  place: Place;
  signature: string;
  details: [heading: string, code: string][];
  documentation: string;
}

export interface Completions {
  place: Place;
  items: { label: string; text: string; detail: string; documentation: string }[];
}

/** A step that the user chose. Without a number, the redex is the strategy's. */
export interface Pick {
  at: number;
  redex: number | null;
  first: number;
}

export type Range = [from: number, to: number];

export interface Redex {
  number: number | null;
  rule: string;
  text: string;
  place: Range | null;
  isChoice: boolean;
}

/** The numbers, but for the parent's, are of steps. */
export interface Branch {
  parent: number | null;
  label: string;
  opened: number;
  entered: number | null;
  ended: number | null;
  outcome: string | null;
  dropped: number | null;
}

export interface Moment {
  at: number;
  /** As far as the reduction has been worked out. */
  steps: number;
  hasEnded: boolean;
  term: string;
  redex: Range | null;
  redexes: Redex[];
  next: { rule: string; explanation: string; term: string; result: Range | null } | null;
  type: string;
  firstType: string;
  state: { effect: string; lines: string[]; hidden: number }[];
  output: string;
  outcomes: string[];
  /** The number of the first of `branches`. */
  firstBranch: number;
  branches: Branch[];
  marks: { at: number; rule: string }[];
  monad: string;
  /** The error that the step after the last one meets. */
  obstacle: string | null;
}

export interface LabFile {
  name: string;
  /** A shipped lab has none. */
  text: string | null;
}

/** A text, an element that opens, or the end of the innermost one. */
export type Markdown = (string | { open: string; address?: string; first?: number } | null)[];

export interface Exercise {
  kind: "exercise";
  name: string;
  points: number;
  question: string;
  template: string;
  hints: Markdown[];
  /** In place of the lab's own. */
  effects: string | null;
}

export type Section = Exercise | { kind: "prose"; events: Markdown } | { kind: "given" | "check"; text: string };

export interface Mark {
  name: string;
  score: number;
  points: number;
  isAnswered: boolean;
  remarks: string;
}

export interface Run {
  text: string;
  /** A program begins a new session, and an aside runs in a copy of it. */
  place: "prompt" | "program" | "aside";
  width: number;
}

/** For each request, its argument and its answer. */
export interface Requests {
  run: [Run, errors: number];
  restore: [journal: string[], lost: number];
  replay: [markdown: string, { passed: number; failures: { line: number; printed: string }[] }];
  isComplete: [string, boolean];
  decode: [name: string, text: string];
  effects: [null, { all: string[]; on: string[] }];
  step: [{ plan: { text: string; settings: string; picks: Pick[] }; at: number; width: number }, Moment];
  listLabs: [null, { name: string; title: string; exercises: number }[]];
  openLab: [LabFile, { name: string; title: string; sections: Section[] }];
  grade: [[LabFile, answers: string[], only: number | null], { marks: Mark[]; notices: string[] }];
  submission: [[LabFile, answers: string[]], string];
  diagnostics: [string, Diagnostic[]];
  hover: [[text: string, from: number, to: number], Hover | null];
  complete: [[text: string, at: number], Completions];
}

export type Role = "result" | "output" | "diagnostic";

/** What the core reports while it works. */
export type Event =
  | { kind: "entry"; text: string }
  | { kind: "text"; role: Role; text: string }
  | { kind: "picture"; picture: Picture }
  | { kind: "step"; term: string }
  | { kind: "file"; name: string; text: string }
  | { kind: "journal"; kept: number; added: string[] };

/** The last that is heard of a request. */
export type Ending =
  { kind: "answer"; value: unknown } | { kind: "refusal"; message: string } | { kind: "death"; isOverflow: boolean };

export type ToWorker =
  | { kind: "start"; module: WebAssembly.Module }
  | { kind: "file"; name: string; bytes: Uint8Array }
  /** The request is to stop once the address `signal` has been revoked. */
  | { kind: "request"; json: string; signal: string };
