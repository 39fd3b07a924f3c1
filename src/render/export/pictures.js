// Draws derivations and reduction graphs, for exported pages and for the site. The data are as in `--json`.

/** @typedef {{rule: string, judgement: string, fails: boolean, premises: number[]}} Inference */
/** @typedef {{rule: string, label: string | null, to: number}} Step */
/** @typedef {{term: string, state: string[], steps: Step[]}} Vertex */
/** @typedef {{kind: "derivation", nodes: Inference[]} | {kind: "graph", nodes: Vertex[]}} Picture */

/** A tree begins with about this many judgements unfolded, and "Unfold all" stops at the next two. */
const FIRST_JUDGEMENTS = 40;
const MOST_JUDGEMENTS = 3000;
const DEEPEST = 150;
/** Of a larger graph, the terms nearest to the start are drawn. */
const MOST_VERTICES = 300;
const LONGEST_TERM = 400;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function part(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} label @param {() => void} action */
function tool(label, action) {
  const button = part("button", "", label);
  button.type = "button";
  button.addEventListener("click", action);
  return button;
}

/** @param {string} tag @param {Record<string, string | number>} attributes */
function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/**
 * A judgement fails too if one of its premises does. Those come after it.
 * @param {Inference[]} nodes
 */
function withFailuresPassedDown(nodes) {
  const marked = nodes.map((node) => ({ ...node }));
  for (const node of marked.toReversed()) node.fails ||= node.premises.some((premise) => marked[premise]?.fails);
  return marked;
}

/**
 * The judgements to unfold: the way to each failure, and then level by level while there is room.
 * @param {Inference[]} nodes @param {number} room
 */
function unfoldedWithin(nodes, room) {
  const unfolded = new Set();
  const queue = [{ number: 0, depth: 0 }];
  for (const { number, depth } of queue) {
    const node = nodes[number];
    if (!node || depth > DEEPEST || (queue.length > room && !node.fails)) continue;
    unfolded.add(number);
    for (const premise of node.premises) queue.push({ number: premise, depth: depth + 1 });
  }
  return unfolded;
}

/**
 * Premises above a line, and the conclusion below it. A folded tree has no elements for its premises.
 * @param {Inference[]} nodes @param {number} number @param {Set<number>} unfolded @param {() => void} onFold
 * @returns {HTMLElement}
 */
function inference(nodes, number, unfolded, onFold) {
  const node = nodes[number];
  if (!node) return part("div", "");
  const premises = part("div", "premises");
  const isLeaf = node.premises.length === 0;
  const conclusion = part(isLeaf ? "div" : "button", "conclusion", node.judgement.replace("|- ", "⊢ "));
  const isCause = node.fails && !node.premises.some((premise) => nodes[premise]?.fails);
  const rule = part("span", "rule", isCause ? `✗ ${node.rule}` : node.rule);
  const whole = part("div", "inference", premises, conclusion, rule);
  whole.classList.toggle("fails", node.fails);
  whole.classList.toggle("cause", isCause);
  if (isLeaf) return whole;

  const fill = () => {
    const isOpen = unfolded.has(number);
    conclusion.setAttribute("aria-expanded", String(isOpen));
    conclusion.title = isOpen ? "Fold the premises" : "Unfold the premises";
    premises.replaceChildren();
    if (!isOpen) premises.append(part("span", "folded", "⋮"));
    else for (const premise of node.premises) premises.append(inference(nodes, premise, unfolded, onFold));
  };
  conclusion.addEventListener("click", () => {
    if (!unfolded.delete(number)) unfolded.add(number);
    fill();
    onFold();
    conclusion.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
  fill();
  return whole;
}

/** @typedef {{rank: number, width: number, height: number, x: number, y: number, above: Box[], below: Box[]}} Box */

/** @param {number} rank @param {number} width @param {number} height @returns {Box} */
function box(rank, width, height) {
  return { rank, width, height, x: 0, y: 0, above: [], below: [] };
}

/**
 * For each vertex, the length of the longest way to it that closes no cycle. So only those steps point up.
 * @param {Vertex[]} nodes
 */
function ranks(nodes) {
  /** @type {number[]} */
  const finished = [];
  const seen = new Set();
  /** @param {number} number */
  const visit = (number) => {
    if (seen.has(number) || number >= nodes.length) return;
    seen.add(number);
    nodes[number]?.steps.forEach((step) => visit(step.to));
    finished.unshift(number);
  };
  visit(0);
  const position = new Map(finished.map((number, index) => [number, index]));
  const rank = nodes.map(() => 0);
  finished.forEach((from, index) => {
    for (const { to } of nodes[from]?.steps ?? []) {
      if ((position.get(to) ?? -1) > index) rank[to] = Math.max(rank[to] ?? 0, (rank[from] ?? 0) + 1);
    }
  });
  return rank;
}

/**
 * Puts each box of a row as near to where it wants to be as the others allow, by pooling those that collide.
 * @param {Box[]} row @param {(box: Box) => number} wanted
 */
function settle(row, wanted) {
  const GAP = 22;
  const wishes = new Map(row.map((each) => [each, wanted(each)]));
  row.sort((a, b) => (wishes.get(a) ?? 0) - (wishes.get(b) ?? 0));
  /** @type {{sum: number, members: [Box, number][]}[]} */
  const pools = [];
  let edge = 0;
  for (const each of row) {
    const packed = edge + each.width / 2;
    edge += each.width + GAP;
    /** @type {(typeof pools)[number]} */
    let pool = { sum: (wishes.get(each) ?? 0) - packed, members: [[each, packed]] };
    for (let last = pools.at(-1); last; last = pools.at(-1)) {
      if (last.sum / last.members.length < pool.sum / pool.members.length) break;
      pool = { sum: last.sum + pool.sum, members: last.members.concat(pool.members) };
      pools.pop();
    }
    pools.push(pool);
  }
  for (const { sum, members } of pools) {
    for (const [each, packed] of members) each.x = packed + sum / members.length;
  }
}

/**
 * Sugiyama's layout: rows by rank, and sweeps that draw each box towards its neighbours.
 * @param {Box[]} boxes
 */
function arrange(boxes) {
  const MARGIN = 12;
  const BETWEEN_ROWS = 24;
  /** @type {Box[][]} */
  const rows = [];
  for (const each of boxes) (rows[each.rank] ??= []).push(each);
  /** @param {Box} each @param {Box[]} others */
  const towards = (each, others) =>
    others.length === 0 ? each.x : others.reduce((sum, other) => sum + other.x, 0) / others.length;
  for (let sweep = 0; sweep < 4; sweep++) {
    rows.forEach((row) => settle(row, (each) => towards(each, each.above)));
    rows.toReversed().forEach((row) => row && settle(row, (each) => towards(each, each.below)));
  }
  rows.forEach((row) => settle(row, (each) => towards(each, [...each.above, ...each.below])));

  const left = boxes.reduce((least, each) => Math.min(least, each.x - each.width / 2), Infinity) - MARGIN;
  let top = MARGIN;
  rows.forEach((row) => {
    const height = row.reduce((most, each) => Math.max(most, each.height), 0);
    for (const each of row) {
      each.x -= left;
      each.y = top + height / 2;
      // What is only a bend of an arrow takes the whole height, and so passes its neighbours straight.
      if (each.height === 0) each.height = height;
    }
    top += height + BETWEEN_ROWS;
  });
  const width = boxes.reduce((most, each) => Math.max(most, each.x + each.width / 2), 0) + MARGIN;
  return { width, height: top };
}

/** @typedef {{x: number, y: number}} Point */

/**
 * Where an arrow from or to `other` meets a term: on the side that faces it, short of the corners.
 * @param {Box} term @param {Point} other @returns {Point}
 */
function port(term, other) {
  const x = term.x + Math.tanh((other.x - term.x) / term.width) * term.width * 0.4;
  return { x, y: term.y + (Math.sign(other.y - term.y) * term.height) / 2 };
}

/**
 * The points that an arrow passes: its two ends, its label, and the top and bottom of each row that it crosses.
 * @param {Box[]} route @returns {Point[]}
 */
function waypoints(route) {
  const [start, label] = route;
  const end = route.at(-1);
  if (!start || !label || !end) return [];
  const down = Math.sign(label.y - start.y);
  const loop = [-1, 1].map((side) => ({ x: label.x + (side * label.width) / 2, y: label.y }));
  const bends = route
    .slice(2, -1)
    .flatMap(({ x, y, height }) => [-1, 1].map((side) => ({ x, y: y + (side * down * height) / 2 })));
  const between = start === end ? loop : [label, ...bends];
  return [port(start, between[0] ?? label), ...between, port(end, between.at(-1) ?? label)];
}

/**
 * A line through the points, with round corners, and a head at the last.
 * @param {Point[]} points
 */
function arrow(points) {
  const CORNER = 16;
  /** @param {Point} from @param {Point} to */
  const towards = (from, to) => {
    const share = Math.min(0.5, CORNER / (Math.hypot(to.x - from.x, to.y - from.y) || 1));
    return `${from.x + (to.x - from.x) * share},${from.y + (to.y - from.y) * share}`;
  };
  const whole = shape("g", {});
  let line = "";
  points.forEach((point, index) => {
    const before = points[index - 1];
    const after = points[index + 1];
    const here = `${point.x},${point.y}`;
    if (!before) {
      line += `M${here}`;
    } else if (after) {
      line += `L${towards(point, before)}Q${here} ${towards(point, after)}`;
    } else {
      const angle = (Math.atan2(point.y - before.y, point.x - before.x) * 180) / Math.PI;
      const head = shape("polygon", { points: "0,0 -11,4 -11,-4", transform: `translate(${here}) rotate(${angle})` });
      whole.append(shape("path", { d: `${line}L${here}` }), head);
    }
  });
  return whole;
}

/** @param {Vertex} node @param {number} number @param {string[]} constant The state that no step changes. */
function vertex(node, number, constant) {
  const term = node.term.length > LONGEST_TERM ? `${node.term.slice(0, LONGEST_TERM)}…` : node.term;
  const changing = node.state.filter((line) => !constant.includes(line));
  const state = changing.slice(-8).map((line) => part("div", "state", line.slice(0, LONGEST_TERM)));
  const made = part("div", "vertex", part("div", "", term), ...state);
  made.classList.toggle("start", number === 0);
  made.classList.toggle("final", node.steps.length === 0);
  made.tabIndex = 0;
  made.title = node.steps.length === 0 ? `Term ${number + 1}, final` : `Term ${number + 1}`;
  return made;
}

/**
 * `canvas` must be in the document, since the terms are measured there.
 * @param {Vertex[]} all @param {HTMLElement} canvas
 */
function graph(all, canvas) {
  const nodes = all.slice(0, MOST_VERTICES);
  const rank = ranks(nodes);
  const lines = shape("svg", { "aria-hidden": "true" });
  const constant = (nodes[0]?.state ?? []).filter((line) => nodes.every((node) => node.state.includes(line)));
  const vertices = nodes.map((node, number) => vertex(node, number, constant));
  const edges = nodes.flatMap((node, from) =>
    node.steps
      .filter((step) => step.to < nodes.length)
      .map((step) => {
        const label = part("div", "step", part("span", "rule", step.rule));
        if (step.label) label.append(` ${step.label.slice(0, 40)}`);
        return { from, to: step.to, label };
      }),
  );
  const area = part("div", "graph", lines, ...vertices);
  for (const edge of edges) area.append(edge.label);
  canvas.append(area);

  // Terms take the even rows. The names of the steps take the odd ones, so that nothing covers them.
  /** @type {Map<Box, HTMLElement>} */
  const shown = new Map();
  /** @param {number} row @param {HTMLElement} content */
  const measured = (row, content) => {
    const made = box(row, content.offsetWidth, content.offsetHeight);
    shown.set(made, content);
    return made;
  };
  const terms = vertices.map((each, number) => measured(2 * (rank[number] ?? 0), each));
  const boxes = [...terms];
  const routes = edges.map(({ from, to, label }) => {
    const start = terms[from];
    const end = terms[to];
    if (!start || !end) return [];
    const direction = end.rank < start.rank ? -1 : 1;
    const route = [start, measured(start.rank + direction, label)];
    for (let row = start.rank + 2 * direction; direction * (end.rank - row) > 0; row += direction) {
      route.push(box(row, 2, 0));
    }
    boxes.push(...route.slice(1));
    route.push(end);
    route.reduce((one, other) => {
      const [upper, lower] = one.rank < other.rank ? [one, other] : [other, one];
      upper.below.push(lower);
      lower.above.push(upper);
      return other;
    });
    return route;
  });

  const size = arrange(boxes);
  area.style.width = `${size.width}px`;
  area.style.height = `${size.height}px`;
  for (const [{ x, y, width, height }, content] of shown) {
    content.style.left = `${x - width / 2}px`;
    content.style.top = `${y - height / 2}px`;
  }
  edges.forEach(({ from }, index) => {
    const path = arrow(waypoints(routes[index] ?? []));
    lines.append(path);
    const source = vertices[from];
    for (const event of ["pointerenter", "focus"]) source?.addEventListener(event, () => path.classList.add("lit"));
    for (const event of ["pointerleave", "blur"]) source?.addEventListener(event, () => path.classList.remove("lit"));
  });
}

/** @param {Picture} picture */
function caption(picture) {
  const count = picture.nodes.length;
  if (picture.kind === "derivation") {
    const verdict = picture.nodes.some((node) => node.fails) ? "A derivation that fails" : "A derivation";
    return `${verdict}, of ${count} judgement${count === 1 ? "" : "s"}`;
  }
  const steps = picture.nodes.reduce((sum, node) => sum + node.steps.length, 0);
  const finals = picture.nodes.filter((node) => node.steps.length === 0).length;
  const rest = count > MOST_VERTICES ? `; the first ${MOST_VERTICES} terms are drawn` : "";
  return `${count} terms, ${steps} steps, ${finals} final${rest}`;
}

/**
 * Adds a figure to `parent`, which must be visible, and gives the figure's row of buttons.
 * @param {Picture} picture @param {HTMLElement} parent
 */
export function drawPicture(picture, parent) {
  const canvas = part("div", "canvas");
  const frame = part("div", "frame", canvas);
  frame.tabIndex = 0;
  const tools = part("span", "tools");
  parent.append(part("figure", "picture", part("figcaption", "", part("span", "", caption(picture)), tools), frame));

  let scale = 1;
  /** @param {number} wanted */
  const zoom = (wanted) => {
    scale = Math.min(3, Math.max(0.15, wanted));
    canvas.style.zoom = String(scale);
  };
  /** Shrinks it to fit the frame, but no further than to `least`. @param {number} least */
  const fit = (least) => {
    zoom(1);
    zoom(
      Math.max(
        least,
        Math.min(1, (frame.clientWidth - 8) / canvas.offsetWidth, frame.clientHeight / canvas.offsetHeight),
      ),
    );
  };
  const LEGIBLE = 0.7;
  const reveal = () => {
    fit(LEGIBLE);
    const root =
      canvas.querySelector(".cause > .conclusion") ?? canvas.querySelector(":scope > * > .conclusion, .start");
    if (!root) return;
    const inner = root.getBoundingClientRect();
    const outer = frame.getBoundingClientRect();
    frame.scrollLeft += inner.left + Math.min(inner.width, outer.width) / 2 - outer.left - outer.width / 2;
    frame.scrollTop += inner.top - outer.top - outer.height / 2;
  };

  if (picture.kind === "derivation") {
    const nodes = withFailuresPassedDown(picture.nodes);
    /** @param {Set<number>} unfolded */
    const show = (unfolded) => {
      canvas.replaceChildren(inference(nodes, 0, unfolded, () => fit(Math.min(scale, LEGIBLE))));
      reveal();
    };
    tools.append(
      tool("Unfold all", () => show(unfoldedWithin(nodes, MOST_JUDGEMENTS))),
      tool("Fold all", () => show(new Set())),
    );
    show(unfoldedWithin(nodes, FIRST_JUDGEMENTS));
  } else {
    graph(picture.nodes, canvas);
    reveal();
  }
  const smaller = tool("−", () => zoom(scale / 1.25));
  const larger = tool("+", () => zoom(scale * 1.25));
  smaller.ariaLabel = "Zoom out";
  larger.ariaLabel = "Zoom in";
  tools.append(
    smaller,
    larger,
    tool("Fit", () => fit(0)),
  );
  return tools;
}
