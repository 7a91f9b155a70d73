/** The REST client: problem documents, the CSRF and share tokens, and the connection's state. */

const PREFIX = "/api/v1";
const PROBE_MILLISECONDS = 2000;
const meta = (name) => document.querySelector(`meta[name="${name}"]`)?.content ?? "";

/** A refusal. `errors` are `{field, message}`; `status` is 0 when the server was not reached. */
export class ApiError extends Error {
  constructor(message, status = 0, errors = []) {
    super(message);
    this.status = status;
    this.errors = errors;
  }
}

export const isAbort = (error) => error?.name === "AbortError";
const isOffline = (error) => error instanceof ApiError && error.status === 0;

const connectionListeners = new Set();
let online = true;

/** Calls `listener(online)` when the server stops answering, and when it answers again. */
export function onConnectionChange(listener) {
  connectionListeners.add(listener);
  return () => connectionListeners.delete(listener);
}

function setOnline(value) {
  if (value === online) return;
  online = value;
  for (const listener of [...connectionListeners]) listener(online);
  if (!online) setTimeout(probe, PROBE_MILLISECONDS);
}

async function probe() {
  if (online) return;
  const answer = await fetch(`${PREFIX}/health`).catch(() => null);
  if (answer && !isGatewayFault(answer)) setOnline(true);
  else setTimeout(probe, PROBE_MILLISECONDS);
}

// A proxy answers with these while the server behind it is away.
const isGatewayFault = (response) => response.status === 502 || response.status === 504;

/** The address of a route, also for links and images. An array repeats its query parameter. */
export function apiUrl(path, query = {}) {
  const search = new URLSearchParams();
  for (const [name, values] of Object.entries({ ...query, share: meta("share-token") })) {
    for (const value of [values].flat()) {
      if (value !== undefined && value !== null && value !== "") search.append(name, value);
    }
  }
  return search.size ? `${PREFIX}${path}?${search}` : `${PREFIX}${path}`;
}

async function refusalOf(response) {
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The server answered with status ${response.status}.`;
  return new ApiError(String(detail), response.status, problem.errors ?? []);
}

function sendToLogIn() {
  if (meta("share-token") || /^\/(login|join)\b/.test(location.pathname)) return;
  location.assign(`/login?${new URLSearchParams({ next: location.pathname + location.search })}`);
}

async function send(method, path, body, { query, signal, headers, keepalive } = {}) {
  const options = { method, signal, keepalive, body, headers: { ...headers } };
  if (method !== "GET" && meta("csrf-token")) options.headers["X-CSRF-Token"] = meta("csrf-token");
  if (body !== undefined && !(body instanceof FormData)) {
    options.headers["Content-Type"] = "application/json";
    options.body = JSON.stringify(body);
  }
  const response = await fetch(apiUrl(path, query), options).catch((error) => {
    if (isAbort(error)) throw error;
    return null;
  });
  if (!response || isGatewayFault(response)) {
    setOnline(false);
    throw new ApiError("Refugia is not answering. Check that the server is running.");
  }
  setOnline(true);
  if (response.status === 401) sendToLogIn();
  if (!response.ok) throw await refusalOf(response);
  return response;
}

async function json(...request) {
  const text = await (await send(...request)).text();
  return text ? JSON.parse(text) : null;
}

/** Each call takes `{query, signal, headers}` last, and throws `ApiError` on a refusal. */
export const api = {
  get: (path, options) => json("GET", path, undefined, options),
  post: (path, body, options) => json("POST", path, body, options),
  put: (path, body, options) => json("PUT", path, body, options),
  patch: (path, body, options) => json("PATCH", path, body, options),
  delete: (path, options) => json("DELETE", path, undefined, options),
  text: async (path, options) => (await send("GET", path, undefined, options)).text(),
  bytes: async (path, options) => (await send("GET", path, undefined, options)).arrayBuffer(),
  blob: async (method, path, body, options) => (await send(method, path, body, options)).blob(),
  upload(path, file, { fields = {}, ...options } = {}) {
    const form = new FormData();
    form.append("file", file);
    for (const [name, values] of Object.entries(fields)) {
      for (const value of [values].flat()) form.append(name, value);
    }
    return json("POST", path, form, options);
  },
};

/** Runs `task`, and runs it again each time a lost connection comes back, until it ends. */
export async function whenOnline(task) {
  for (;;) {
    try {
      return await task();
    } catch (error) {
      if (!isOffline(error)) throw error;
    }
    if (online) continue;
    await new Promise((resolve) => {
      const stop = onConnectionChange(() => {
        stop();
        resolve();
      });
    });
  }
}
