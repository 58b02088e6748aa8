// The open picture: before and after, and the gray picker.

const CROSSHAIR_STEPS = 128; // along the picture's longer side
const ZOOMED_STEP = 6; // pixels
const panes = Object.fromEntries(
  ["before", "after"].map((id) => [id, { preview: new Picture(byId(id)), real: new RealPixels(byId(`${id}-real`)) }]),
);

function toggleCompare(mode) {
  setOpen(true);
  view.compare = view.compare === mode ? "after" : mode;
}

function moveCrosshair(across, down) {
  if (!isRead(view.current)) return;
  const { x, y } = view.crosshair ?? view.zoom ?? { x: 0.5, y: 0.5 };
  const [height, width] = view.current.shape;
  const step = view.zoom ? ZOOMED_STEP : Math.max(height, width) / CROSSHAIR_STEPS;
  view.crosshair = { x: clamp(x + (across * step) / width, 0, 1), y: clamp(y + (down * step) / height, 0, 1) };
  if (view.zoom) view.zoom = view.crosshair;
}

function zoomCaption({ image }) {
  if (!isServed) return "enlarged preview; --review shows real pixels";
  if (image.ariaBusy === "true") return "developing the real pixels…";
  return image.hidden ? "enlarged preview" : "real pixels";
}

function showPane(id, light, caption) {
  const [pane, { preview, real }] = [byId(id).closest(".pane"), panes[id]];
  pane.hidden = ![id, "both"].includes(view.compare);
  if (!pane.hidden) preview.show(view.current, light, view.isBrightened);
  if (isServed && view.zoom && !pane.hidden && isRead(view.current)) real.show(view.current, light);
  else real.clear();
  pane.querySelector("figcaption").textContent = [...caption, view.zoom && zoomCaption(real)].filter(Boolean).join(", ");
}

function clearPanes() {
  for (const { preview, real } of Object.values(panes)) [preview, real].forEach((part) => part.clear());
}

let readAhead = null;

// The next picture is read while this one is looked at.
function readNextAhead() {
  const [current, next] = [view.current, neighbor(1)];
  if (!next || readAhead === current || fetched.large.has(next)) return;
  readAhead = current;
  const isWanted = () => view.isOpen && !view.zoom && [current, next].includes(view.current);
  previewOf(current, "large", isWanted).then(() => previewOf(next, "large", isWanted)).catch(() => {});
}

function refreshViewer() {
  document.body.classList.toggle("is-open", view.isOpen);
  byId("viewer").hidden = !view.isOpen;
  if (!view.isOpen) return clearPanes();
  const [stage, photo] = [byId("stage"), view.current];
  const aspect = isRead(photo) ? photo.shape[1] / photo.shape[0] : 3 / 2;
  const isZoomed = view.zoom !== null && isRead(photo);
  stage.style.setProperty("--aspect", aspect);
  stage.classList.toggle("stacked", stage.clientWidth < aspect * stage.clientHeight);
  stage.classList.toggle("picking", view.isPicking);
  stage.classList.toggle("zoomed", isZoomed);

  const before = lightBefore(photo);
  showPane("before", before.light, ["Before", isRead(photo) && before.name]);
  showPane("after", lightOf(photo), [
    view.compare === "both" && "After",
    view.isBrightened && "brightened for viewing",
    photo.isMapped && !edits.has(photo) && "shown with one light, unlike its --mixed-light output",
    photo.isMapped && edits.has(photo) && "this one light will replace the two of --mixed-light",
  ]);
  outlineChart(byId("chart"), photo);
  if (isZoomed) placeZoomed(stage);
  if (isServed) readNextAhead();

  const { x, y } = view.crosshair ?? {};
  byId("crosshair").hidden = !(view.isPicking && view.crosshair);
  Object.assign(byId("crosshair").style, { left: `${100 * x}%`, top: `${100 * y}%` });
  byId("position").textContent = `${view.listed.indexOf(view.current) + 1} / ${view.listed.length}`;
  byId("previous").disabled = !neighbor(-1);
  byId("next").disabled = !neighbor(1);
  byId("show-before").ariaPressed = view.compare === "before";
  byId("show-both").ariaPressed = view.compare === "both";
  byId("zoom").ariaPressed = view.zoom !== null;
}

// A click picks a gray or zooms, and a drag or the wheel moves a zoomed picture.
function connectPointer(canvas) {
  let drag = null;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    drag = { last: event, distance: 0 };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!view.zoom || !drag || !canvas.hasPointerCapture(event.pointerId)) return;
    const move = [drag.last.clientX - event.clientX, drag.last.clientY - event.clientY];
    drag = { last: event, distance: drag.distance + Math.hypot(...move) };
    pan(...move);
    refreshViewer();
  });
  canvas.addEventListener("wheel", (event) => {
    if (!view.zoom || event.ctrlKey) return;
    event.preventDefault();
    pan(event.deltaX, event.deltaY);
    refreshViewer();
  });
  onAction(canvas, "click", ({ clientX, clientY }) => {
    if (drag?.distance > 4 || !isRead(view.current)) return;
    const { left, top, width, height } = canvas.getBoundingClientRect();
    (view.isPicking ? pickGray : toggleZoom)({ x: (clientX - left) / width, y: (clientY - top) / height });
  });
}

Object.keys(panes).map(byId).forEach(connectPointer);
onClick("zoom", () => toggleZoom());
onClick("close", () => setOpen(false));
onClick("previous", () => goTo(neighbor(-1)));
onClick("next", () => goTo(neighbor(1)));
onClick("show-before", () => toggleCompare("before"));
onClick("show-both", () => toggleCompare("both"));
refreshers.push(refreshViewer);
