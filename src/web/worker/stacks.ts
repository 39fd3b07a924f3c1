// New call stacks for deep recursion. With promise integration (JSPI), each call of a wrapped export gets one.

type Entry = () => void;

const { promising } = WebAssembly as { promising?: (entry: Entry) => () => Promise<void> };

/** A stack has about a megabyte, and a level of the core's recursions seldom takes a kilobyte. */
const LEVELS = 250;

let runLevel: (() => Promise<void>) | undefined;
let innermostFailure: unknown;

export function levelsPerStack(): number {
  return promising ? LEVELS : 0x7fffffff;
}

/** The level never suspends, so it is over when this returns. If it has trapped, the core will notice. */
export function onNewStack(): void {
  runLevel?.().catch((failure: unknown) => (innermostFailure ??= failure));
}

/** Gives a function that runs `serve`, and fails with the first cause of a trap. */
export function connect(serve: Entry, level: Entry): () => Promise<void> {
  runLevel = promising?.(level);
  const start = promising?.(serve) ?? serve;
  return async () => {
    try {
      await start();
    } catch (failure) {
      await new Promise((resolve) => setTimeout(resolve));
      throw innermostFailure ?? failure;
    }
  };
}
