// What the browser remembers between visits. The work itself is on the server.

/** @type {(key: string) => string | null} */
export function recall(key) {
  try {
    return localStorage.getItem(`offcut.${key}`);
  } catch {
    return null;
  }
}

/** @type {(key: string, value: string) => void} */
export function remember(key, value) {
  try {
    localStorage.setItem(`offcut.${key}`, value);
  } catch {
    // A browser that stores nothing starts from the defaults each time.
  }
}
