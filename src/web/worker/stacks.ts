// New call stacks for deep recursion. With promise integration (JSPI), each call of a wrapped export gets one.

type Entry = () => void;

const { promising, Suspending } = WebAssembly as {
  promising?: (entry: Entry) => () => Promise<void>;
  Suspending?: new (work: () => Promise<void>) => Entry;
};

/** A stack has about a megabyte, and a level of the core's recursions seldom takes more than two kilobytes. */
const LEVELS = 250;

let runLevel: (() => Promise<void>) | undefined;

export function levelsPerStack(): number {
  return promising ? LEVELS : 0x7fffffff;
}

async function runLevelApart(): Promise<void> {
  // The caller is suspended first. Otherwise each new stack would leave frames on the worker's own.
  await Promise.resolve();
  await runLevel?.();
}

export const onNewStack: Entry = promising && Suspending ? new Suspending(runLevelApart) : () => undefined;

/** Gives a function that runs `serve`. */
export function connect(serve: Entry, level: Entry): () => unknown {
  runLevel = promising?.(level);
  return promising?.(serve) ?? serve;
}
