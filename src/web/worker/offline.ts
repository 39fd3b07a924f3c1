// The service worker. It asks the host first, so a new version shows at once, and keeps what it gets for later.

declare const SITE_FILES: string[];

interface LastingEvent extends Event {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const scope = globalThis as unknown as {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(name: string, listener: (event: LastingEvent) => void): void;
};

/** Two copies of the site on one host keep apart. */
const CACHE = `moggi ${scope.registration.scope}`;

async function keepSite(): Promise<void> {
  const cache = await caches.open(CACHE);
  await cache.addAll(SITE_FILES);
  const current = SITE_FILES.map((file) => new URL(file, scope.registration.scope).href);
  const outdated = (await cache.keys()).filter(({ url }) => url.includes("/assets/") && !current.includes(url));
  await Promise.all(outdated.map((request) => cache.delete(request)));
  await scope.skipWaiting();
}

async function respond(request: Request): Promise<Response> {
  const cache = await caches.open(CACHE);
  const kept = await cache.match(request, { ignoreSearch: true, ignoreVary: true });
  // The name of an asset changes with its content.
  if (kept && request.url.startsWith(`${scope.registration.scope}assets/`)) return kept;
  try {
    const response = await fetch(request);
    if (response.ok) cache.put(request, response.clone()).catch(() => undefined);
    return response;
  } catch {
    return kept ?? Response.error();
  }
}

scope.addEventListener("install", (event) => event.waitUntil(keepSite()));
scope.addEventListener("activate", (event) => event.waitUntil(scope.clients.claim()));
scope.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && new URL(event.request.url).origin === location.origin) {
    event.respondWith(respond(event.request));
  }
});
