// The controls beside the pictures.

const LIGHT_FROM = {
  given: "The light was given.",
  reference: "The light is the reference's.",
  card: "The light is from a gray card.",
  chart: "The light is from its color chart.",
  "earlier-chart": "The light is from an earlier chart.",
  series: "The light is that of its series.",
  camera: "The light is the camera's.",
};

function provenance(photo) {
  const edit = edits.get(photo);
  if (edit) return `Set by hand (${edit.how}), ${isUnapplied(photo) ? "not applied" : "applied"}.`;
  if (photo.fix) return "Its fix is taken back, which is not applied yet.";
  return photo.isLeftAlone ? "Its color was left as it is." : (LIGHT_FROM[photo.lightFrom] ?? "");
}

const confidenceOf = (photo) => (photo.fix ? "" : (photo.confidence?.toFixed(2) ?? ""));

function refreshAbout(photo) {
  const facts = [photo.camera, confidenceOf(photo) && `confidence\u00a0${confidenceOf(photo)}`];
  byId("name").textContent = photo.name;
  byId("facts").textContent = facts.filter(Boolean).join(" · ");
  byId("provenance").textContent = provenance(photo);
  byId("message").textContent = photo.message;
  byId("targets").hidden = !view.selected.size;
  byId("targets").firstChild.textContent = view.selected.has(photo)
    ? `Editing ${view.selected.size} selected`
    : `Editing this one, not the ${view.selected.size} selected`;
}

function refreshSliders(photo) {
  const white = isRead(photo) ? lightToWhite(photo, lightOf(photo)) : null;
  const shown = white && reading(photo, lightOf(photo));
  byId("temperature-unit").textContent = (photo.hasKelvin ?? photo.white) ? "K" : "mired";
  for (const [id, position] of [["temperature", -white?.mired], ["tint", white?.tint]]) {
    const [slider, field] = [byId(id), byId(`${id}-value`)];
    slider.disabled = field.disabled = !white;
    slider.value = position;
    slider.dataset.shown = slider.value;
    slider.ariaValueText = shown ? Math.round(shown[id]) : "";
    if (!field.dataset.isTyped) field.value = slider.ariaValueText;
  }
}

function refreshPanel() {
  byId("panel").hidden = !view.current;
  if (!view.current) return;
  refreshAbout(view.current);
  refreshSliders(view.current);
  byId("as-shot").disabled = !targets().some((photo) => photo.asShot || !isRead(photo));
  byId("take-back").disabled = !targets().some((photo) => edits.has(photo));
  byId("paste").disabled = !copied;
  byId("gray").ariaPressed = view.isPicking;
  byId("brighten").ariaPressed = view.isBrightened;
  byId("unstored").hidden = isStored || isServed;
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
  field.addEventListener("input", () => {
    typing = [view.current, targets()];
    field.dataset.isTyped = true;
  });
  field.addEventListener("blur", () => delete field.dataset.isTyped);
  onAction(field, "change", () => {
    delete field.dataset.isTyped;
    if (Number.isFinite(field.valueAsNumber)) setReading({ [id]: field.valueAsNumber }, ...typing);
  });
}

const toggleBrightened = () => (view.isBrightened = !view.isBrightened);

connectSlider("temperature", (amount) => [amount, 0]);
connectSlider("tint", (amount) => [0, amount]);
onClick("keep", keepEstimate);
onClick("neutralize", neutralize);
onClick("take-back", takeBack);
onClick("as-shot", takeAsShot);
onClick("gray", (event) => togglePicking(event.detail === 0));
onClick("copy", copyLight);
onClick("paste", pasteLight);
onClick("brighten", toggleBrightened);
onClick("select-none", () => view.selected.clear());
refreshers.push(refreshPanel);
