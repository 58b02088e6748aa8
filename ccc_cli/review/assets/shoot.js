// The data that ccc wrote into the page. shoot.py and preview.py name its fields.

const shoot = JSON.parse(byId("shoot").textContent);
const photos = shoot.photos.map((photo, index) => ({ ...photo, index }));

function embedded(kind, photo) {
  const text = atob(byId(`${kind}-${photo.index}`).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Blob([bytes]);
}
