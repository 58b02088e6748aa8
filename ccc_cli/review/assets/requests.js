// Requests to the ccc that serves the page.

class NoAnswer extends Refusal {}

// With a `body` it is a POST.
async function request(path, body) {
  try {
    const response = await fetch(path, body === undefined ? {} : { method: "POST", body: JSON.stringify(body) });
    if (!response.ok) throw new (response.status === 410 ? NoAnswer : Refusal)(await response.text());
    return await (response.headers.get("Content-Type") === "application/json" ? response.json() : response.blob());
  } catch (error) {
    throw error instanceof Refusal ? error : new NoAnswer("ccc is no longer running");
  }
}

// Reading a photo is slow, so requests wait here, where they can still be called off.
function makeLane(width) {
  const waiting = [];
  let running = 0;
  return async (path, isWanted = () => true) => {
    if (running < width) running++;
    else await new Promise((resolve) => waiting.push(resolve));
    try {
      return isWanted() ? await request(path) : null;
    } finally {
      if (waiting.length) waiting.shift()();
      else running--;
    }
  };
}

const lanes = { small: makeLane(shoot.lanes), large: makeLane(1) };
