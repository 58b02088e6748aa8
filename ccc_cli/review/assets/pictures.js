// Canvases that show a photo under a light. Previews are decoded only while they are on screen.

async function decodePreview(photo, side) {
  const bitmap = await createImageBitmap(embedded("picture", photo));
  const scale = Math.min(1, side / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((length) => Math.ceil(length * scale));
  const context = element("canvas", { width, height }).getContext("2d", { willReadFrequently: true });
  context.imageSmoothingQuality = "medium";
  context.drawImage(bitmap, 0, 0, width, height);
  bitmap.close();
  return context.getImageData(0, 0, width, height);
}

class Picture {
  #wanted = null;
  #painted = null;
  #decoded = null;

  constructor(canvas, side) {
    Object.assign(this, { canvas, side });
    this.clear();
  }

  // Requests that come faster than they can be painted are dropped, all but the last.
  async show(photo, light, isBrightened) {
    const request = [photo, light.join(), isBrightened];
    if (this.#wanted?.request.every((part, i) => part === request[i])) return;
    this.#wanted = { request, photo, light, isBrightened };
    if (this.canvas.ariaBusy === "true") return;
    this.canvas.ariaBusy = "true";
    try {
      while (this.#wanted !== this.#painted) await this.#step();
    } finally {
      this.canvas.ariaBusy = "false";
    }
  }

  clear() {
    this.#wanted = this.#painted = this.#decoded = null;
    this.canvas.width = this.canvas.height = 0;
  }

  async #step() {
    await new Promise(requestAnimationFrame);
    const photo = this.#wanted?.photo;
    if (photo && this.#decoded?.photo !== photo) {
      const codes = await decodePreview(photo, this.side);
      this.#decoded = this.#wanted && { photo, codes };
    }
    if (!photo || this.#wanted?.photo !== this.#decoded?.photo || !this.#wanted) return;
    const picture = develop(photo, this.#decoded.codes, this.#wanted.light, this.#wanted.isBrightened);
    Object.assign(this.canvas, { width: picture.width, height: picture.height });
    this.canvas.getContext("2d").putImageData(picture, 0, 0);
    this.#painted = this.#wanted;
  }
}
