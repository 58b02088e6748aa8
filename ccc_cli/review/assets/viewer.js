// The open picture: before and after, and the gray picker.

const panes = Object.fromEntries(["before", "after"].map((id) => [id, new Picture(byId(id), Infinity)]));

function toggleCompare(mode) {
  setOpen(true);
  view.compare = view.compare === mode ? "after" : mode;
}

function moveCrosshair(across, down) {
  const { x, y } = view.crosshair ?? { x: 0.5, y: 0.5 };
  const [height, width] = view.current.gridShape;
  view.crosshair = { x: clamp(x + across / width, 0, 1), y: clamp(y + down / height, 0, 1) };
}

function showPane(id, light, caption) {
  const pane = byId(id).closest(".pane");
  pane.hidden = ![id, "both"].includes(view.compare);
  pane.querySelector("figcaption").textContent = caption.filter(Boolean).join(", ");
  if (!pane.hidden) panes[id].show(view.current, light, view.isBrightened);
}

function refreshViewer() {
  document.body.classList.toggle("is-open", view.isOpen);
  byId("viewer").hidden = !view.isOpen;
  if (!view.isOpen) return Object.values(panes).forEach((pane) => pane.clear());
  const stage = byId("stage");
  const aspect = view.current.shape[1] / view.current.shape[0];
  stage.style.setProperty("--aspect", aspect);
  stage.classList.toggle("stacked", stage.clientWidth < aspect * stage.clientHeight);
  stage.classList.toggle("picking", view.isPicking);

  const before = lightBefore(view.current);
  showPane("before", before.light, ["Before", before.name]);
  showPane("after", lightOf(view.current), [
    view.compare === "both" && "After",
    view.isBrightened && "brightened for viewing",
    view.current.isMapped && "shown with one light, unlike its --mixed-light output",
  ]);

  const { x, y } = view.crosshair ?? {};
  byId("crosshair").hidden = !(view.isPicking && view.crosshair);
  Object.assign(byId("crosshair").style, { left: `${100 * x}%`, top: `${100 * y}%` });
  byId("position").textContent = `${view.listed.indexOf(view.current) + 1} / ${view.listed.length}`;
  byId("previous").disabled = !neighbor(-1);
  byId("next").disabled = !neighbor(1);
  byId("show-before").ariaPressed = view.compare === "before";
  byId("show-both").ariaPressed = view.compare === "both";
}

for (const id of Object.keys(panes)) {
  byId(id).addEventListener("click", ({ clientX, clientY }) => {
    const { left, top, width, height } = byId(id).getBoundingClientRect();
    if (view.isPicking) pickGray({ x: (clientX - left) / width, y: (clientY - top) / height });
  });
}
onClick("close", () => setOpen(false));
onClick("previous", () => goTo(neighbor(-1)));
onClick("next", () => goTo(neighbor(1)));
onClick("show-before", () => toggleCompare("before"));
onClick("show-both", () => toggleCompare("both"));
refreshers.push(refreshViewer);
