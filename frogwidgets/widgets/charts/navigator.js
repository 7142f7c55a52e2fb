// Turns the mouse, fingers and keys on a chart into requests for the kernel, which owns the axes.
// Places are fractions of the plot, from its lower left corner.

const WHOLE = [0, 1, 0, 1];
const SLIP_PX = 4;
const KEY_STEP = 0.025;
const PATIENCE_MS = 2000;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const HELP =
  "Drag to pan, Shift-drag or scroll to zoom, double-click to reset. Keys: arrows read values, " +
  "Shift-arrows pan, + and - zoom, 0 resets.";

function part(parent, tag, name, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = name;
  element.textContent = text;
  return element;
}

// One request is in flight at a time, and those that come meanwhile are merged.
function requests(model, onReadout) {
  let waiting = {};
  let sentAt = null;
  const flush = () => {
    const isBusy = sentAt !== null && performance.now() - sentAt < PATIENCE_MS;
    if (isBusy || !Object.keys(waiting).length) return;
    model.send(waiting);
    [waiting, sentAt] = [{}, performance.now()];
  };
  model.on("msg:custom", (answer) => {
    sentAt = null;
    if (answer.readout) onReadout(answer.readout);
    flush();
  });
  return (request) => {
    if (request.reset) delete waiting.zoom;
    if (request.zoom && waiting.zoom) {
      const [x0, x1, y0, y1] = waiting.zoom;
      request.zoom = request.zoom.map((at, i) => (i < 2 ? x0 + at * (x1 - x0) : y0 + at * (y1 - y0)));
    }
    Object.assign(waiting, request);
    flush();
  };
}

function render({ model, el }) {
  el.classList.add("fw-navigator");
  const plot = part(el, "div", "fw-plot");
  const [left, bottom, right, top] = model.get("margins_px");
  plot.style.inset = `${top}px ${right}px ${bottom}px ${left}px`;
  plot.tabIndex = 0;
  plot.setAttribute("role", "application");
  const [cursor, box] = [part(plot, "div", "fw-cursor"), part(plot, "div", "fw-box")];
  const [readout, tools] = [part(plot, "div", "fw-readout"), part(plot, "div", "fw-tools")];
  readout.setAttribute("aria-live", "polite");

  const ask = requests(model, (rows) => {
    readout.replaceChildren();
    for (const [name, value] of rows) part(part(readout, "span", "", `${name} `), "b", "", value);
  });
  const clamped = (at) => at.map((each) => Math.min(Math.max(each, 0), 1));
  const isInside = (at) => at.every((each) => each >= 0 && each <= 1);
  const placeOf = (event) => {
    const frame = plot.getBoundingClientRect();
    return [(event.clientX - frame.left) / frame.width, (frame.bottom - event.clientY) / frame.height];
  };

  let pointed = null;
  const point = (at) => {
    pointed = at && isInside(at) ? at : null;
    plot.classList.toggle("fw-pointed", Boolean(pointed));
    if (!pointed) return readout.replaceChildren();
    Object.assign(cursor.style, { left: `${100 * at[0]}%`, bottom: `${100 * at[1]}%` });
    ask({ point: at });
  };
  // Beside an axis, only that axis zooms.
  const zoomAbout = ([x, y], factor) => {
    const [across, up] = [x < 0 || x > 1 ? 1 : factor, y < 0 ? 1 : factor];
    ask({ zoom: [x - x * across, x + (1 - x) * across, y - y * up, y + (1 - y) * up] });
  };
  const pan = (x, y) => ask({ zoom: WHOLE.map((edge, i) => edge + (i < 2 ? x : y)) });
  const zoomBy = (factor) => zoomAbout(pointed ?? [0.5, 0.5], factor);
  const reset = () => ask({ reset: true });
  const toggleLog = () => model.get("log") !== null && ask({ log: !model.get("log") });

  const tool = (label, name, action, kind) => {
    const button = part(tools, "button", kind, label);
    Object.assign(button, { title: name, ariaLabel: name, onclick: action });
    button.tabIndex = kind === "fw-log" ? 0 : -1;
    return button;
  };
  tool("+", `Zoom in. ${HELP}`, () => zoomBy(0.5), "fw-step").ariaLabel = "Zoom in";
  tool("−", "Zoom out", () => zoomBy(2), "fw-step");
  tool("reset", "Reset the zoom", reset, "fw-reset");
  const log = tool("log", "Log scale", toggleLog, "fw-log");
  for (const name of ["pointerdown", "dblclick", "keydown"])
    tools.addEventListener(name, (event) => event.stopPropagation());

  const follow = () => {
    plot.ariaLabel = `${model.get("title")}. ${HELP}`;
    el.classList.toggle("fw-zoomed", model.get("zoomed"));
    el.classList.toggle("fw-selects", model.get("selects"));
    log.hidden = model.get("log") === null;
    log.ariaPressed = String(Boolean(model.get("log")));
  };
  for (const name of ["title", "zoomed", "selects", "log"]) model.on(`change:${name}`, follow);
  follow();

  const pointers = new Map();
  let drag = null;
  const spanned = (from, to) => {
    const [a, b] = [clamped(from), clamped(to)];
    return [0, 1].flatMap((axis) => [Math.min(a[axis], b[axis]), Math.max(a[axis], b[axis])]);
  };
  const pinch = (id, to) => {
    const [from, fixed] = [pointers.get(id), [...pointers].find(([other]) => other !== id)[1]];
    const apart = (at) =>
      Math.hypot((at[0] - fixed[0]) * plot.clientWidth, (at[1] - fixed[1]) * plot.clientHeight) + 1;
    zoomAbout(clamped(fixed), apart(from) / apart(to));
  };
  el.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    el.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    const kind = event.shiftKey ? "zoom" : model.get("selects") ? "select" : "pan";
    drag = pointers.size > 1 ? null : { kind, start: placeOf(event), event, hasMoved: false };
    box.style.display = "";
    point(placeOf(event));
  });
  el.addEventListener("pointermove", (event) => {
    const [at, before] = [placeOf(event), pointers.get(event.pointerId)];
    if (before && pointers.size > 1) pinch(event.pointerId, at);
    else if (drag) {
      const moved = Math.hypot(event.clientX - drag.event.clientX, event.clientY - drag.event.clientY);
      if (!(drag.hasMoved ||= moved > SLIP_PX)) return;
      if (drag.kind === "pan") pan(before[0] - at[0], before[1] - at[1]);
      else {
        const [x0, x1, y0, y1] = spanned(drag.start, at).map((edge) => 100 * edge);
        box.style.inset = `${100 - y1}% ${100 - x1}% ${y0}% ${x0}%`;
        box.style.display = "block";
      }
    }
    if (before) pointers.set(event.pointerId, at);
    point(tools.contains(event.target) ? null : at);
  });
  const release = (event) => {
    if (drag && event.type === "pointerup") {
      const span = spanned(drag.start, placeOf(event));
      const isBox = Math.min(span[1] - span[0], span[3] - span[2]) > 0.005;
      if (!drag.hasMoved) ask({ pick: drag.start });
      else if (drag.kind !== "pan" && isBox) ask({ [drag.kind]: span });
    }
    pointers.delete(event.pointerId);
    [drag, box.style.display] = [null, ""];
  };
  el.addEventListener("pointerup", release);
  el.addEventListener("pointercancel", release);
  el.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point(null));
  el.addEventListener("dblclick", reset);
  plot.addEventListener("blur", () => point(null));

  const onWheel = (event) => {
    // Where there is something to scroll, the wheel does that until the chart has been clicked.
    const isStill = el.closest("[data-voila]") && !el.closest(".fw-side") && innerWidth > 900;
    if (!(event.ctrlKey || plot.matches(":focus") || isStill)) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    zoomAbout(placeOf(event), 2 ** (Math.min(Math.max(pixels, -300), 300) / 300));
    point(placeOf(event));
  };
  el.addEventListener("wheel", onWheel, { passive: false });

  plot.dataset.lmSuppressShortcuts = "true"; // Or Jupyter takes the arrows and the 0 for its own.
  plot.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, at] = [ARROWS[event.key], pointed ?? [0.5, 0.5]];
    const action = {
      "+": () => zoomBy(0.7),
      "=": () => zoomBy(0.7),
      "-": () => zoomBy(1 / 0.7),
      0: reset,
      l: toggleLog,
      Enter: () => ask({ pick: at }),
    }[event.key];
    if (!arrow && !action) return;
    event.preventDefault();
    event.stopPropagation();
    if (action) action();
    else if (event.shiftKey) pan(arrow[0] / 10, arrow[1] / 10);
    point(arrow && !event.shiftKey ? clamped(at.map((each, i) => each + KEY_STEP * arrow[i])) : at);
  });
}

export default { render };
