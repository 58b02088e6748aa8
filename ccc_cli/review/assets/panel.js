// The controls beside the pictures.

function refreshAbout(photo) {
  const facts = [photo.camera, photo.confidence !== null && `confidence\u00a0${photo.confidence.toFixed(2)}`];
  byId("name").textContent = photo.name;
  byId("facts").textContent = facts.filter(Boolean).join(" · ");
  byId("message").textContent = photo.message;
  byId("targets").hidden = !view.selected.size;
  byId("targets").firstChild.textContent = view.selected.has(photo)
    ? `Editing ${view.selected.size} selected`
    : `Editing this one, not the ${view.selected.size} selected`;
}

function refreshSliders(photo) {
  const white = lightToWhite(photo, lightOf(photo));
  const shown = reading(photo, lightOf(photo));
  byId("temperature-unit").textContent = photo.hasKelvin ? "K" : "mired";
  for (const [id, position] of [["temperature", -white?.mired], ["tint", white?.tint]]) {
    const [slider, field] = [byId(id), byId(`${id}-value`)];
    slider.disabled = field.disabled = !white;
    slider.value = position;
    slider.dataset.shown = slider.value;
    field.value = slider.ariaValueText = shown ? Math.round(shown[id]) : "";
  }
}

function refreshPanel() {
  byId("panel").hidden = !view.current;
  if (!view.current) return;
  refreshAbout(view.current);
  refreshSliders(view.current);
  byId("as-shot").disabled = !targets().some((photo) => photo.asShot);
  byId("paste").disabled = !copied;
  byId("gray").ariaPressed = view.isPicking;
  byId("brighten").ariaPressed = view.isBrightened;
  byId("unstored").hidden = isStored;
}

// A slider moves all targets by the same amount. A typed number sets them all to it.
function connectSlider(id, toShift) {
  const [slider, field] = [byId(id), byId(`${id}-value`)];
  let drag = null;
  let typing = null;
  onAction(slider, "input", () => {
    drag ??= { start: Number(slider.dataset.shown), move: startDrag() };
    drag.move(...toShift(slider.valueAsNumber - drag.start));
  });
  for (const type of ["change", "pointerup", "blur"]) slider.addEventListener(type, () => (drag = null));
  // After a drag, the arrow keys go through the shoot again.
  slider.addEventListener("pointerup", () => setTimeout(() => slider.blur()));
  field.addEventListener("input", () => (typing = [view.current, targets()]));
  onAction(field, "change", () => {
    if (Number.isFinite(field.valueAsNumber)) setReading({ [id]: field.valueAsNumber }, ...typing);
  });
}

const toggleBrightened = () => (view.isBrightened = !view.isBrightened);

connectSlider("temperature", (amount) => [amount, 0]);
connectSlider("tint", (amount) => [0, amount]);
onClick("keep", keepEstimate);
onClick("as-shot", takeAsShot);
onClick("gray", (event) => togglePicking(event.detail === 0));
onClick("copy", copyLight);
onClick("paste", pasteLight);
onClick("brighten", toggleBrightened);
onClick("select-none", () => view.selected.clear());
refreshers.push(refreshPanel);
