// Calls the server's HTTP interface, with the token from the page's address.

const token = new URLSearchParams(location.search).get("token") ?? "";

/** A refusal by the server, or the lack of an answer, whose code is then `offline`. */
export class Refusal extends Error {
  /**
   * @param {string} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @type {(path: string) => string} */
export const encodePath = (path) => path.split("/").map(encodeURIComponent).join("/");

/** @type {(path: string) => string} An address for a link or an event stream, which cannot send a header. */
export const addressOf = (path) => `/api/v1/${path}?token=${encodeURIComponent(token)}`;

/**
 * @template T
 * @param {"GET" | "PUT" | "POST" | "PATCH" | "DELETE"} method
 * @param {string} path
 * @param {object} [body] A file is sent as it is, and anything else as JSON.
 * @returns {Promise<T>}
 */
export async function call(method, path, body) {
  const isFile = body instanceof Blob;
  const response = await fetch(`/api/v1/${path}`, {
    method,
    headers: {
      Authorization: `Bearer ${token}`,
      ...(body && { "Content-Type": isFile ? "application/octet-stream" : "application/json" }),
    },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => {
    throw new Refusal("offline", "The server does not answer. Is offcut serve still running?");
  });
  const answer = await response.json().catch(() => undefined);
  if (response.ok) return answer;
  throw new Refusal(answer?.code ?? "failed", answer?.message ?? `The server answered ${response.status}.`);
}

/** @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
