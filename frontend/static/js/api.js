// Requests to the server. Every failure becomes an Error whose message is for the planner.

const UNREACHABLE =
  "The server did not answer. Check that hubarc is still running, then try again. " +
  "What you entered is still here.";

/** Call the REST API. `body` is a FormData or JSON values. */
export async function api(method, path, body) {
  const response = await send(method, `/api/v1${path}`, body);
  return response.status === 204 ? null : response.json();
}

/** Fetch a piece of a page. The server renders it, and so formats and escapes all that it holds. */
export async function fragment(path, body) {
  return (await send(body === undefined ? "GET" : "POST", path, body)).text();
}

/** Save the answer to a POST as a file. */
export async function download(path, body, name) {
  const href = URL.createObjectURL(await (await send("POST", `/api/v1${path}`, body)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Return a path with those parameters that have a value. */
export function withQuery(path, parameters) {
  const url = new URL(path, location.origin);
  for (const [key, value] of Object.entries(parameters)) {
    if (value) url.searchParams.set(key, value);
    else url.searchParams.delete(key);
  }
  return url.pathname + url.search;
}

/** Return a function that waits for a request, and gives undefined if a later one has begun. */
export function latestOnly() {
  let latest;
  return async (request) => {
    latest = request;
    try {
      const answer = await request;
      return latest === request ? answer : undefined;
    } catch (error) {
      if (latest === request) throw error;
      return undefined;
    }
  };
}

async function send(method, url, body) {
  // With this header, messages name settings by the forms' labels.
  const request = { method, body, headers: { "Hubarc-Page": "1" } };
  if (body !== undefined && !(body instanceof FormData)) {
    request.body = JSON.stringify(body);
    request.headers["Content-Type"] = "application/json";
  }
  const response = await fetch(url, request).catch(() => {
    throw new Error(UNREACHABLE);
  });
  if (response.status === 401 || new URL(response.url).pathname === "/sign-in") {
    location.assign(withQuery("/sign-in", { next: location.pathname + location.search }));
    throw new Error("Please sign in again.");
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const error = new Error(problem.detail ?? `The server answered with error ${response.status}.`);
  error.status = response.status;
  throw error;
}
