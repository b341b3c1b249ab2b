"use strict";
// Zooming, panning, tooltips and search. The page can be read without them.

const LEAST_READABLE_SCALE = 0.7;
const FEW_NODES = 8;
const TALLEST_UNSCROLLED = 2400;

// An editor loads the page anew after each edit, and keeps this for it.
const editor = globalThis.acquireVsCodeApi?.();
const views = editor?.getState() ?? {};

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** A shape's tooltip, which it takes over from the browser. */
function tipOf(shape) {
  if (shape.dataset.from) return endsOf(shape).map(nameOf).join(" → ");
  const title = shape.querySelector(":scope > title");
  if (title) {
    shape.dataset.tip = title.textContent;
    title.remove();
  }
  return shape.dataset.tip;
}

function mark(shapes, name, isOn) {
  for (const shape of shapes) shape.classList.toggle(name, isOn);
}

function makeZoomable(figure) {
  const view = figure.querySelector(".view");
  const svg = view.firstElementChild;
  const { width, height } = svg.viewBox.baseVal;
  const key = `${figure.closest("section").dataset.task} ${figure.className}`;
  const controls = add(figure.querySelector("figcaption"), "div", { className: "controls" });
  const nodes = [...svg.querySelectorAll(".node")];
  const details = figure.closest("details");
  let scale = 1;
  let isTouched = false;

  const resize = (to) => {
    scale = to;
    svg.style.width = `${width * scale}px`;
    const isWide = width * scale > figure.clientWidth - 30;
    view.classList.toggle("tall", isWide || height * scale > TALLEST_UNSCROLLED + 1);
  };
  const remember = () => {
    if (!isTouched) return;
    views[key] = [scale, view.scrollLeft, view.scrollTop];
    editor?.setState(views);
  };
  const middle = () => {
    const box = view.getBoundingClientRect();
    return [box.left + view.clientWidth / 2, box.top + view.clientHeight / 2];
  };
  const reveal = (shape) => {
    const [box, [x, y]] = [shape.getBoundingClientRect(), middle()];
    view.scrollBy(box.left + box.width / 2 - x, box.top + box.height / 2 - y);
  };
  const fitWidth = () => Math.min(1, Math.max(1, figure.clientWidth - 36) / width);
  const fitAll = () => Math.min(fitWidth(), (innerHeight * 0.8 - 4) / height);
  const zoom = (to, [x, y] = middle()) => {
    const before = svg.getBoundingClientRect();
    resize(Math.max(fitAll(), Math.min(to, 8)));
    const after = svg.getBoundingClientRect();
    const growth = after.width / before.width;
    view.scrollBy(after.left + (x - before.left) * growth - x, after.top + (y - before.top) * growth - y);
    isTouched = true;
    remember();
  };
  const reset = () => {
    if (isTouched) return;
    // A figure opens whole. One that the reader unfolds opens large enough to read.
    resize(details ? Math.max(fitWidth(), LEAST_READABLE_SCALE) : Math.min(fitWidth(), TALLEST_UNSCROLLED / height));
    const start = svg.querySelector(".node .longest");
    if (start) reveal(start);
  };

  view.classList.add("zoomable");
  view.tabIndex = 0;
  reset();
  if (views[key]) {
    if (details) details.open = true;
    resize(views[key][0]);
    view.scrollTo(views[key][1], views[key][2]);
    isTouched = true;
  }
  addEventListener("resize", reset);
  details?.addEventListener("toggle", reset);
  view.addEventListener("scroll", remember);
  view.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(scale * Math.exp(-Math.max(-50, Math.min(event.deltaY, 50)) / 200), [event.clientX, event.clientY]);
  }, { passive: false });
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1 || event.pointerType !== "mouse") return;
    isTouched = true;
    view.scrollBy(-event.movementX, -event.movementY);
  });

  const show = (node) => {
    zoom(Math.max(scale, LEAST_READABLE_SCALE));
    reveal(node);
    mark(nodes, "current", false);
    node.classList.add("current");
    listMembers(figure, node);
  };
  addClicks(svg, show);
  if (nodes.length > FEW_NODES || svg.querySelector("desc")) addSearch(controls, figure.closest("section"), nodes, show);
  if (nodes.length > 100) {
    const path = nodes.filter((node) => node.querySelector(".longest"));
    let step = 0;
    const onclick = () => show(path[step++ % path.length]);
    add(controls, "button", { textContent: "Longest path", title: "Go to its next node", onclick });
  }
  add(controls, "button", { textContent: "−", title: "Zoom out", onclick: () => zoom(scale / 1.4) });
  add(controls, "button", { textContent: "+", title: "Zoom in (Ctrl and the wheel)", onclick: () => zoom(scale * 1.4) });
  const fit = () => zoom(scale === fitAll() ? fitWidth() : fitAll());
  add(controls, "button", { textContent: "Fit", title: "Show all of it; again to fit the width", onclick: fit });
}

/** The nodes that a folded box stands for. */
function membersOf(box) {
  return [...box.querySelectorAll(":scope > desc")];
}

function namesIn(box) {
  const members = membersOf(box);
  return members.length > 0 ? members.map((member) => member.textContent) : [nameOf(box)];
}

/** Lists a folded box's nodes below its figure. During a search, only those that match. */
function listMembers(figure, box) {
  figure.querySelector(".members")?.remove();
  const members = box ? membersOf(box) : [];
  if (members.length === 0) return;
  const query = figure.closest("section").dataset.query ?? "";
  const matching = members.filter((member) => member.textContent.toLowerCase().includes(query));
  const list = add(figure, "ul", { className: "members" });
  for (const { textContent, dataset } of matching.length > 0 ? matching : members) {
    const item = add(list, "li", {});
    add(item, "code", { textContent });
    add(item, "span", { className: "note", textContent: ` ${dataset.time}` });
  }
}

/** A node's box, slices and edges. A folded box and its nodes belong together. */
function partsOf(node) {
  const section = node.closest("section");
  const group = section.querySelector(`[data-member="${node.dataset.node}"]`)?.parentNode;
  const ids = new Set([node.dataset.node, ...membersOf(node).map((member) => member.dataset.member)]);
  const shapes = [...section.querySelectorAll("[data-node], [data-from]")];
  const isPart = ({ dataset }) => ids.has(dataset.node) || ids.has(dataset.from) || ids.has(dataset.to);
  return shapes.filter((shape) => shape === group || isPart(shape));
}

function endsOf(edge) {
  return [edge.dataset.from, edge.dataset.to].map((id) => edge.closest("svg").querySelector(`[data-node="${id}"]`));
}

function nameOf(node) {
  return tipOf(node).split("\n")[0];
}

/** A click on a node keeps its edges lit. One on an edge goes to its far end. */
function addClicks(svg, show) {
  let pressed = [0, 0];
  svg.addEventListener("pointerdown", ({ clientX, clientY }) => (pressed = [clientX, clientY]));
  svg.addEventListener("click", ({ target, clientX, clientY }) => {
    const distance = (x, y) => Math.hypot(x - clientX, y - clientY);
    if (distance(...pressed) > 4) return;
    const shape = target.closest("g");
    if (shape?.dataset.from) {
      const ends = endsOf(shape);
      const [from, to] = ends.map((end) => end.getBoundingClientRect());
      show(ends[distance(from.x, from.y) > distance(to.x, to.y) ? 0 : 1]);
      return;
    }
    mark(svg.closest("section").querySelectorAll(".pinned"), "pinned", false);
    if (shape?.dataset.node) mark(partsOf(shape), "pinned", true);
    listMembers(svg.closest("figure"), shape);
  });
}

function addSearch(controls, section, nodes, show) {
  const status = add(controls, "output", { className: "note" });
  const input = add(controls, "input", { type: "search", placeholder: "Find a node", ariaLabel: "Find a node" });
  let found = [];
  let current = 0;
  const go = (index) => {
    mark(nodes, "current", false);
    status.value = input.value ? "none" : "";
    if (found.length === 0) return;
    current = (index + found.length) % found.length;
    status.value = `${current + 1} of ${found.length}`;
    show(found[current]);
  };
  input.oninput = () => {
    const query = input.value.toLowerCase();
    const matches = (name) => query !== "" && name.toLowerCase().includes(query);
    found = nodes.filter((node) => namesIn(node).some(matches));
    const members = found.flatMap(membersOf).filter((member) => matches(member.textContent));
    const ids = new Set([...found.map((node) => node.dataset.node), ...members.map((member) => member.dataset.member)]);
    for (const shape of section.querySelectorAll("[data-node]")) {
      shape.classList.toggle("found", ids.has(shape.dataset.node));
    }
    section.classList.toggle("searching", query !== "");
    section.dataset.query = query;
    go(Math.max(0, found.findIndex((node) => namesIn(node).includes(input.value))));
  };
  input.onkeydown = (event) => {
    if (event.key === "Enter") go(current + (event.shiftKey ? -1 : 1));
  };
}

/** Shows the tooltip of the shape under the pointer, and lights a node's edges and slices. */
function followPointer() {
  const tip = add(document.body, "div", { className: "tip", hidden: true });
  let hovered = null;
  const light = (shape, isOn) => {
    if (shape?.dataset.from) shape.classList.toggle("lit", isOn);
    if (!shape?.dataset.node) return;
    shape.closest("section").classList.toggle("tracing", isOn);
    mark(partsOf(shape), "lit", isOn);
  };
  const hover = (shape) => {
    if (shape === hovered) return;
    light(hovered, false);
    light(shape, true);
    hovered = shape;
    const [first, ...rest] = (shape && tipOf(shape))?.split("\n") ?? [];
    tip.hidden = first === undefined;
    tip.replaceChildren();
    add(tip, "b", { textContent: first });
    tip.append(rest.join("\n"));
  };
  addEventListener("pointermove", ({ target, clientX, clientY }) => {
    hover(target.closest?.(".picture g") ?? null);
    const isLow = clientY + tip.offsetHeight + 24 > innerHeight;
    tip.style.left = `${Math.max(0, Math.min(clientX + 14, innerWidth - tip.offsetWidth - 24))}px`;
    tip.style.top = `${isLow ? clientY - tip.offsetHeight - 10 : clientY + 18}px`;
  });
  addEventListener("scroll", () => hover(null), true);
  document.documentElement.addEventListener("pointerleave", () => hover(null));
}

document.querySelectorAll(".graph, .gantt").forEach(makeZoomable);
followPointer();
