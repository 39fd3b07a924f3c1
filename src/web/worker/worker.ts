// The worker that holds one instance of the core. The page sends a request only when the last has ended.

import init from "moggi:core";

import type { ToWorker } from "../page/protocol.ts";
import { begin, files, flush } from "./host.ts";
import { connect } from "./stacks.ts";

let ready: Promise<ReturnType<typeof connect>> | undefined;

/** Firefox has an error of its own for this. */
function isOverflow(failure: unknown): boolean {
  return failure instanceof Error && /call stack|too much recursion/i.test(failure.message);
}

async function answer(json: string, signal: string): Promise<void> {
  try {
    const serve = await ready;
    begin(json, signal);
    await serve?.();
    flush();
  } catch (failure) {
    flush({ kind: "death", isOverflow: isOverflow(failure) });
  }
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind === "start") {
    ready = init({ module_or_path: data.module }).then((core) => connect(core.serve, core.run_level));
  } else if (data.kind === "file") {
    files.set(data.name, data.bytes);
  } else {
    void answer(data.json, data.signal);
  }
});
