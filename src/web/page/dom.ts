// Making elements. Text only ever becomes text nodes.

export type Child = Node | string | false | null | undefined;

type Properties<Tag extends keyof HTMLElementTagNameMap> = Partial<
  Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">
>;

export function present(children: Child[]): (Node | string)[] {
  return children.filter((child) => child !== false && child !== null && child !== undefined);
}

/** A string in place of the properties is the class. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties<Tag> | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  Object.assign(made, typeof properties === "string" ? { className: properties } : properties);
  made.append(...present(children));
  return made;
}

export function button(label: Child, action: () => unknown, properties: Properties<"button"> = {}): HTMLButtonElement {
  const made = element("button", { type: "button", ...properties }, label);
  made.addEventListener("click", () => void action());
  return made;
}

/** How many characters of its own font fit on a line of `box`. */
export function columnsOf(box: HTMLElement): number {
  const probe = element("span", "probe", "0".repeat(20));
  box.append(probe);
  const character = probe.getBoundingClientRect().width / 20;
  probe.remove();
  const style = getComputedStyle(box);
  const room = box.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
  return room > 0 && character > 0 ? Math.max(20, Math.floor(room / character) - 1) : 80;
}

/** Calls `action` once the calls have paused. */
export function debounced(milliseconds: number, action: () => unknown): () => void {
  let timer: number | undefined;
  return () => {
    clearTimeout(timer);
    timer = window.setTimeout(action, milliseconds);
  };
}

/** Runs `action` once more after the current run, however often it is asked for meanwhile. */
export function coalesced(action: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  let isWanted = false;
  const loop = async () => {
    try {
      while (isWanted) {
        isWanted = false;
        await action();
      }
    } finally {
      running = undefined;
    }
  };
  return () => {
    isWanted = true;
    return (running ??= loop());
  };
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Shows a line at the foot of the page: for a moment, or until it is dismissed. */
export function notify(message: string, isLasting = false): void {
  const notices = document.getElementById("notices");
  const notice = element("div", "notice", element("span", {}, message));
  if (isLasting) notice.append(button("Dismiss", () => notice.remove()));
  else setTimeout(() => notice.remove(), 4000);
  const isShown = [...(notices?.children ?? [])].some((other) => other.firstChild?.textContent === message);
  if (!isShown) notices?.append(notice);
}

/** One of the page's tabs. */
export interface View {
  readonly element: HTMLElement;
}
