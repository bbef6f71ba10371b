// Keeps a crew's page, so that it can be reloaded with no signal. Browsers run it only under HTTPS.
const CACHE = "roadmend-crew";
const PATIENCE_MS = 4000;
const page = self.registration.scope;

async function fetched() {
  const reply = await fetch(page, { cache: "no-store" });
  if (reply.status >= 500) throw new Error(reply.statusText); // such as a proxy whose server is down
  const cache = await caches.open(CACHE);
  await (reply.ok ? cache.put(page, reply.clone()) : cache.delete(page));
  return reply;
}

async function opened() {
  const kept = await caches.match(page);
  const fresh = fetched();
  if (!kept) return fresh;
  return Promise.race([fresh.catch(() => kept), new Promise((done) => setTimeout(done, PATIENCE_MS, kept))]);
}

self.addEventListener("install", (event) => event.waitUntil(fetched().then(() => self.skipWaiting())));
self.addEventListener("fetch", (event) => {
  if (event.request.mode === "navigate" && event.request.url.split(/[?#]/)[0] === page) event.respondWith(opened());
});
