// Requests to the service. The key travels in a header, never in a cookie, so another site
// cannot make a request that carries it.

const KEY = "makespan-key";
const UNAVAILABLE = [0, 502, 503, 504];

class ApiError extends Error {
  /** `faults` are {field, message}. Status 0 means that no answer came. */
  constructor(status, message, faults = []) {
    super(message);
    Object.assign(this, { status, faults, passing: UNAVAILABLE.includes(status) });
  }
}

export function storedKey() {
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
}

export function storeKey(key, { remember = false } = {}) {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(KEY);
  if (key) (remember ? localStorage : sessionStorage).setItem(KEY, key);
}

/** A template tag that keeps each value within its part of the path: path`runs/${id}`. */
export function path(fixed, ...values) {
  return String.raw({ raw: fixed }, ...values.map(encodeURIComponent));
}

/** Parameters for an address, without the empty ones. */
export function queryString(values) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** The response to a request under /v1. `body` is a form, or else is sent as JSON. */
export async function send(
  route,
  { method = "GET", query = {}, body, signal, key = storedKey(), headers = {} } = {},
) {
  if (key) headers.Authorization = `Bearer ${key}`;
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(`v1/${route}${queryString(query)}`, {
    method,
    headers,
    body,
    signal,
  }).catch((error) => {
    throw signal?.aborted
      ? error
      : new ApiError(0, "The service did not answer. Is it still running?");
  });
  if (response.ok) return response;
  if (response.status === 401 && key === storedKey()) dispatchEvent(new Event("signed-out"));
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(
    response.status,
    problem.detail ?? `The service answered ${response.status}.`,
    problem.errors,
  );
}

export async function get(route, settings) {
  const response = await send(route, settings);
  return response.json().catch((error) => {
    throw settings?.signal?.aborted ? error : new ApiError(0, "The service's answer was cut off.");
  });
}

/** False if the route names something that has been deleted. */
export function exists(route, settings) {
  return send(route, settings).then(
    () => true,
    (error) => error.status !== 404,
  );
}

// The idempotency key of each form that was sent and has not been answered. It may have been stored
// all the same, as when a proxy stops waiting, so sending it again must not make a second batch.
const unanswered = new Map();

export async function post(route, body) {
  if (!(body instanceof FormData)) return get(route, { method: "POST", body });
  const describe = (value) =>
    value instanceof File ? [value.name, value.size, value.lastModified] : value;
  const content = JSON.stringify([
    route,
    [...body].map(([name, value]) => [name, describe(value)]),
  ]);
  const key = unanswered.get(content) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  unanswered.set(content, key);
  const reply = await get(route, { method: "POST", body, headers: { "Idempotency-Key": key } });
  unanswered.delete(content);
  return reply;
}
