// Canvases that show a photo under a light. Previews are decoded only while they are on screen.

async function decodePreview({ picture }, side) {
  const bitmap = await createImageBitmap(blobOf(picture));
  const scale = Math.min(1, side / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((length) => Math.ceil(length * scale));
  const context = element("canvas", { width, height }).getContext("2d", { willReadFrequently: true });
  context.imageSmoothingQuality = "medium";
  context.drawImage(bitmap, 0, 0, width, height);
  bitmap.close();
  return context.getImageData(0, 0, width, height);
}

class Picture {
  #wanted = null; // {photo, light, isBrightened}
  #loading = null; // stands for the load that is still wanted
  #decoded = null;
  #isDue = false;

  // Without a `side`, it shows the large preview.
  constructor(canvas, side) {
    Object.assign(this, { canvas, side });
    this.clear();
  }

  show(photo, light, isBrightened) {
    const before = this.#wanted;
    this.#wanted = { photo, light, isBrightened };
    if (before?.photo !== photo) this.#load(photo);
    else if (before.light.join() !== light.join() || before.isBrightened !== isBrightened) this.#paintSoon();
  }

  clear() {
    this.#wanted = this.#loading = this.#decoded = null;
    this.canvas.width = this.canvas.height = 0;
    this.#mark();
  }

  async #load(photo) {
    const load = (this.#loading = {});
    const isWanted = () => this.#loading === load;
    const hasSmall = fetched.small.has(photo);
    const isQuick = !isServed || fetched.large.has(photo);
    this.#decoded = null;
    if (!isQuick && !hasSmall) this.canvas.width = 0;
    delete this.canvas.parentNode.dataset.problem;
    this.#mark();
    try {
      await new Promise(requestAnimationFrame);
      for (const size of this.side ? ["small"] : hasSmall && !isQuick ? ["small", "large"] : ["large"]) {
        const preview = isWanted() && (await previewOf(photo, size, isWanted));
        const codes = isWanted() && (await decodePreview(preview, this.side ?? Infinity));
        if (!isWanted()) return;
        // `develop` takes the light that the preview was stored under for the estimate.
        this.#decoded = { codes, facts: { ...preview.facts, estimate: preview.facts.light } };
        this.#paintSoon();
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!isWanted()) return;
      if (!this.#decoded) this.canvas.width = 0;
      if (!this.#decoded) this.canvas.parentNode.dataset.problem = `Cannot be shown: ${error.message}.`;
    }
    this.#loading = null;
    this.#mark();
  }

  // Lights that come faster than they can be painted are dropped, all but the last.
  #paintSoon() {
    if (this.#isDue) return;
    this.#isDue = true;
    this.#mark();
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#mark();
      if (!this.#decoded) return;
      const picture = develop(this.#decoded.facts, this.#decoded.codes, this.#wanted.light, this.#wanted.isBrightened);
      Object.assign(this.canvas, { width: picture.width, height: picture.height });
      this.canvas.getContext("2d").putImageData(picture, 0, 0);
    });
  }

  #mark() {
    this.canvas.ariaBusy = Boolean(this.#loading || this.#isDue);
  }
}

// Draws the outline of the photo's color chart, if it has one, into an SVG that covers its canvas.
function outlineChart(drawing, photo) {
  drawing.replaceChildren();
  if (!photo.chart || !isRead(photo)) return;
  const [height, width] = photo.shape;
  const points = photo.chart.map(([x, y]) => `${x * width},${y * height}`).join(" ");
  drawing.setAttribute("viewBox", `0 0 ${width} ${height}`);
  drawing.append(svg("polygon", { points, class: "shadow" }), svg("polygon", { points }));
}
