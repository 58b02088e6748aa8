// The data that ccc wrote into the page. shoot.py and preview.py name its fields.

const shoot = JSON.parse(byId("shoot").textContent);
const photos = shoot.photos.map((photo, index) => Object.assign(photo, { index }));
// By `ccc correct --review`. Otherwise the page is a file that holds all its previews.
const isServed = "revision" in shoot;

// A served photo gets its shape and its camera's colors with its first preview.
const isRead = (photo) => "calibrations" in photo;
