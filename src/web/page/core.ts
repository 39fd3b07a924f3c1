// An instance of the core in a worker: requests in turn, Stop, and a new instance if it dies.

import { coreAddress, workerScript } from "moggi:built";

import type { Ending, Event, Requests, ToWorker } from "./protocol.ts";

/** After Stop, the worker has this long to end its request itself. */
const PATIENCE_MS = 2000;

// Both are kept, so that a new worker needs no network.
const script = URL.createObjectURL(new Blob([workerScript], { type: "text/javascript" }));
const compiled = compile();

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(coreAddress);
  if (!response.ok) throw new Error(`${coreAddress}: ${response.status}`);
  // Not every host knows the type, without which it cannot be compiled as it arrives.
  if (response.headers.get("Content-Type") === "application/wasm") return WebAssembly.compileStreaming(response);
  return WebAssembly.compile(await response.arrayBuffer());
}

const DEATHS = {
  overflow: "[limit] Error: this is nested too deeply for the browser's stack",
  stopped: "[interrupted] Error: interrupted",
  crash: "[bug] Error: the core stopped unexpectedly",
};

/** The instance was lost during this request. The next request gets a new one. */
export class Death extends Error {
  constructor(cause: keyof typeof DEATHS) {
    super(DEATHS[cause]);
  }
}

export function messageOf(failure: unknown): string {
  return failure instanceof Error ? failure.message : String(failure);
}

type Listener = (event: Event) => void;

export class Core {
  /** The entries that have made the session what it is. A new instance runs them first. */
  journal: string[] = [];
  onJournal = (): void => undefined;
  onBusy: (isBusy: boolean) => void = () => undefined;
  onLoss: (entries: number) => void = () => undefined;

  #worker: Worker | undefined;
  #files = new Map<string, Uint8Array>();
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #stop: (() => void) | undefined;

  /** Fails with the core's reason if it refuses, and with a `Death` if it dies. */
  ask<Kind extends keyof Requests>(
    kind: Kind,
    argument: Requests[Kind][0],
    listener?: Listener,
  ): Promise<Requests[Kind][1]> {
    if (this.#waiting++ === 0) this.onBusy(true);
    const answer = this.#queue.then(async () => {
      try {
        return await this.#exchange(this.#worker ?? (await this.#start()), { [kind]: argument }, listener);
      } finally {
        if (--this.#waiting === 0) this.onBusy(false);
      }
    });
    this.#queue = answer.catch(() => undefined);
    return answer as Promise<Requests[Kind][1]>;
  }

  /** Ends the request that is running. */
  stop(): void {
    this.#stop?.();
  }

  async idle(): Promise<void> {
    await this.#queue;
  }

  hasFile(name: string): boolean {
    return this.#files.has(name);
  }

  addFile(name: string, bytes: Uint8Array): void {
    this.#files.set(name, bytes);
    this.#worker?.postMessage({ kind: "file", name, bytes } satisfies ToWorker);
  }

  async #start(): Promise<Worker> {
    const module = await compiled;
    const worker = new Worker(script);
    this.#worker = worker;
    worker.postMessage({ kind: "start", module } satisfies ToWorker);
    for (const [name, bytes] of this.#files) this.addFile(name, bytes);
    const { journal } = this;
    if (journal.length === 0) return worker;
    try {
      const lost = (await this.#exchange(worker, { restore: journal })) as number;
      if (lost > 0) this.onLoss(lost);
      return worker;
    } catch {
      // Trying again would end the same way.
      this.journal = [];
      this.onLoss(journal.length);
      return this.#start();
    }
  }

  #exchange(worker: Worker, request: object, listener?: Listener): Promise<unknown> {
    const signal = URL.createObjectURL(new Blob());
    const over = new AbortController();
    let patience: number | undefined;
    const answer = new Promise((resolve, reject) => {
      const die = (cause: keyof typeof DEATHS) => {
        over.abort();
        worker.terminate();
        this.#worker = undefined;
        reject(new Death(cause));
      };
      const hear = (event: Event | Ending) => {
        if (event.kind === "answer") resolve(event.value);
        else if (event.kind === "refusal") reject(new Error(event.message));
        else if (event.kind === "death") die(event.isOverflow ? "overflow" : "crash");
        else if (event.kind === "journal") this.#note(event.kept, event.added);
        else listener?.(event);
      };
      this.#stop = () => {
        URL.revokeObjectURL(signal);
        patience ??= window.setTimeout(() => die("stopped"), PATIENCE_MS);
      };
      const options = { signal: over.signal };
      worker.addEventListener("message", ({ data }: MessageEvent<(Event | Ending)[]>) => data.forEach(hear), options);
      worker.addEventListener("error", () => die("crash"), options);
      // A lone surrogate is no character, and the core would refuse it.
      const json = JSON.stringify(request, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
      worker.postMessage({ kind: "request", json, signal } satisfies ToWorker);
    });
    return answer.finally(() => {
      over.abort();
      clearTimeout(patience);
      URL.revokeObjectURL(signal);
      this.#stop = undefined;
    });
  }

  #note(kept: number, added: string[]): void {
    if (kept === this.journal.length && added.length === 0) return;
    this.journal = this.journal.slice(0, kept).concat(added);
    this.onJournal();
  }
}

/** It holds the session. */
export const session = new Core();

/** It checks text as it is typed, and marks labs, even while the session is busy. */
export const assistant = new Core();
