// The open picture at one screen pixel for each of its own. ccc develops it for the light in view,
// and until that has come the preview is enlarged.

const SETTLE_MS = 250; // a slider that is still moving asks for nothing

class RealPixels {
  #path = null;

  constructor(image) {
    this.image = image;
  }

  async show(photo, light) {
    const path = `real/${photo.index}?light=${light}${view.isBrightened ? "&bright=1" : ""}`;
    if (path === this.#path) return;
    this.clear();
    this.#path = path;
    this.image.ariaBusy = true;
    const isWanted = () => this.#path === path;
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    try {
      const picture = await lanes.large(path, isWanted);
      if (!isWanted() || !picture || this.image.src) return;
      this.image.src = URL.createObjectURL(picture);
      await this.image.decode();
      if (isWanted()) this.image.hidden = false;
    } catch (error) {
      if (isWanted()) notify(`Its real pixels cannot be shown: ${error instanceof Refusal ? error.message : "it is too large"}.`);
    }
    if (isWanted()) this.image.ariaBusy = false;
    refresh();
  }

  clear() {
    if (!this.#path) return;
    this.#path = null;
    URL.revokeObjectURL(this.image.src);
    this.image.removeAttribute("src");
    Object.assign(this.image, { hidden: true, ariaBusy: false });
  }
}

// The width and height of the zoomed picture, in the page's units.
const zoomedSize = () => [1, 0].map((axis) => view.current.shape[axis] / devicePixelRatio);

function toggleZoom(center = { x: 0.5, y: 0.5 }) {
  view.isOpen = true;
  view.zoom = view.zoom ? null : center;
  if (view.zoom && view.crosshair) view.crosshair = center;
}

function pan(across, down) {
  if (!isRead(view.current)) return;
  const [width, height] = zoomedSize();
  view.zoom = { x: view.zoom.x + across / width, y: view.zoom.y + down / height };
}

// Keeps the pane filled, and the picture on whole screen pixels.
function placeZoomed(stage) {
  const pane = stage.querySelector(".pane:not([hidden])");
  const [width, height] = zoomedSize();
  const place = (center, length, room) => {
    const reach = Math.min(room / length / 2, 0.5);
    const held = clamp(center, reach, 1 - reach);
    return [held, Math.round((room / 2 - held * length) * devicePixelRatio) / devicePixelRatio];
  };
  const [[x, left], [y, top]] = [place(view.zoom.x, width, pane.clientWidth), place(view.zoom.y, height, pane.clientHeight)];
  view.zoom = { x, y };
  Object.entries({ left, top, width }).forEach(([name, value]) => stage.style.setProperty(`--${name}`, `${value}px`));
}
