// A photo's preview, {picture, grays, facts}, from the page itself or from ccc.

const fetched = { small: new Set(), large: new Set() }; // the browser's cache has these

function blobOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Blob([bytes]);
}

// `size` is "small" or "large". Gives null if it was no longer wanted when its turn came.
async function previewOf(photo, size, isWanted) {
  if (!isServed) {
    const [picture, grays] = ["picture", "grays"].map((kind) => byId(`${kind}-${photo.index}`).textContent);
    return { picture, grays, facts: photo };
  }
  const path = `${size}/${photo.index}`;
  const preview = await (fetched[size].has(photo) ? request(path) : lanes[size](path, isWanted));
  if (preview) fetched[size].add(photo);
  if (preview && !isRead(photo)) {
    Object.assign(photo, preview.facts);
    refreshSoon();
  }
  return preview;
}

// What an edit may need to know of a photo first.
const NEEDS = {
  nothing: { isMet: () => true },
  colors: { isMet: isRead, meet: (photo) => previewOf(photo, "small") },
  neutral: {
    isMet: (photo) => "neutral" in photo,
    meet: async (photo) => (photo.neutral = await lanes.small(`neutral/${photo.index}`)),
  },
};
