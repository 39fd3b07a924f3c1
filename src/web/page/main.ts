// Starts the page, and shows the view that the address names.

import "../styles/site.css";

import { appearanceButtons } from "./appearance.ts";
import { Core, messageOf, session } from "./core.ts";
import { button, debounced, notify, type View } from "./dom.ts";
import { decoded } from "./files.ts";
import { Labs } from "./labs/labs.ts";
import { Pictures } from "./pictures.ts";
import { Stepper } from "./stepper/stepper.ts";
import { readList, write } from "./storage.ts";
import { Workbench } from "./workbench.ts";

const JOURNAL = "session";

function lazily<Made>(make: () => Made): () => Made {
  let made: Made | undefined;
  return () => (made ??= make());
}

const workbench = new Workbench();
const stepper = lazily(() => new Stepper());
const pictures = lazily(() => new Pictures());
const labs = lazily(
  () =>
    new Labs((text) => {
      location.hash = "#program";
      void workbench.run(text).then(() => workbench.log.note("This session has the lab, and your answers so far."));
    }),
);

/** Where each view was scrolled to when it was left. */
const scrolled = new Map<string, number>();
let shownTab = "";

function present(tab: string, view: View): void {
  const main = document.querySelector("main");
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a")) {
    link.ariaCurrent = link.id === tab ? "page" : null;
  }
  if (!main || tab === shownTab) return;
  scrolled.set(shownTab, main.scrollTop);
  main.replaceChildren(view.element);
  main.scrollTop = scrolled.get(tab) ?? 0;
  shownTab = tab;
}

async function route(): Promise<void> {
  const [key = "", encoded] = location.hash.slice(1).split(/=(.*)/s);
  const text = encoded === undefined ? undefined : decoded(encoded);
  if (key === "stepper" || key === "step") {
    present("to-stepper", stepper());
    await stepper().show(text);
  } else if (key === "pictures" || key === "picture") {
    present("to-pictures", pictures());
    await pictures().show(text);
  } else if (key === "labs" || key === "lab") {
    present("to-labs", labs());
    // The tab leads back to the lab that was open.
    document.getElementById("to-labs")?.setAttribute("href", location.hash);
    await labs().show(text);
  } else {
    present("to-program", workbench);
    if (key === "program" && text !== undefined) workbench.programs.openSaved(text);
    if (key === "code" && text !== undefined) {
      workbench.programs.openLinked(text);
      await workbench.run();
    }
  }
}

/** A reloaded tab gets its own session back, and a new tab the latest of any. */
function keepSession(isLinked: boolean): void {
  let changed: string[] | undefined;
  const save = () => {
    if (changed) write(JOURNAL, changed, "sessionStorage");
    if (changed && !isLinked) write(JOURNAL, changed);
    changed = undefined;
  };
  const saveSoon = debounced(200, save);
  session.onJournal = () => {
    if (workbench.isBorrowed) return;
    changed = session.journal;
    saveSoon();
  };
  addEventListener("pagehide", save);
  session.onLoss = (entries) => notify(`Of the session's entries, ${entries} could not be restored.`, true);
  if (isLinked || location.hash.startsWith("#code=")) return;
  session.journal = readList(JOURNAL, "sessionStorage") ?? readList(JOURNAL) ?? [];
}

function stopButton(): HTMLElement {
  const stop = button("Stop", () => session.stop(), { className: "stop", title: "Stop (Escape)", disabled: true });
  session.onBusy = (isBusy) => (stop.disabled = !isBusy);
  addEventListener("keydown", ({ key, defaultPrevented }) => key === "Escape" && !defaultPrevented && session.stop());
  return stop;
}

async function start(): Promise<void> {
  document.getElementById("controls")?.append(stopButton(), ...appearanceButtons());
  const isLinked = /^#(step|picture)=/.test(location.hash) && !readList(JOURNAL, "sessionStorage");
  keepSession(isLinked);
  const hasWork = workbench.programs.openLatest();
  const isRestored = session.journal.length > 0;
  const routed = route();
  if (shownTab === "to-program" && !location.hash.startsWith("#code=")) {
    if (isRestored)
      workbench.log.note("The session is as you left it. :env lists its names, and Run begins a new one.");
    else if (hasWork || workbench.programs.isSaved) workbench.log.note("Run runs the program. The prompt is below.");
    else await workbench.run();
  }
  await routed;
  await session.ask("effects", null);
}

const complain = (failure: unknown) => notify(`moggi could not be started: ${messageOf(failure)}`, true);
addEventListener("hashchange", () => void route().catch(complain));
// For scripts, such as the tests that replay the manual.
Object.assign(globalThis, { MoggiCore: Core });
await start().catch(complain);
// Browsers have this only over HTTPS and on loopback.
await navigator.serviceWorker?.register("offline.js").catch(() => undefined);
