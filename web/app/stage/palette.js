// The colours of the pictures, which come from the style sheet and so follow the theme.

export const ROLES = /** @type {const} */ (["cut", "slit", "mark", "fill", "pocket", "drill", "ignore"]);
const NAMES = /** @type {const} */ ([
  .../** @type {const} */ (["text", "muted", "accent", "danger", "warning", "good", "rapid", "toolpath"]),
  .../** @type {const} */ (["stock", "stock-edge", "part-edge", "part-text", "plain-part", "faulty-part"]),
  ...ROLES,
  ...ROLES.map((role) => /** @type {const} */ (`${role}-on-part`)),
]);
/** How many `--part-N` colours the style sheet has. */
export const PART_COLOURS = 10;

/** @typedef {Record<(typeof NAMES)[number], string> & { parts: string[], font: string }} Palette */

/** @type {Palette | undefined} */
let cached;

export function palette() {
  if (cached) return cached;
  // Only a real property resolves light-dark().
  const probe = document.body.appendChild(document.createElement("i"));
  const colour = (/** @type {string} */ name) => {
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color;
  };
  cached = /** @type {Palette} */ ({
    ...Object.fromEntries(NAMES.map((name) => [name, colour(name)])),
    parts: Array.from({ length: PART_COLOURS }, (_, index) => colour(`part-${index}`)),
    font: getComputedStyle(probe).fontFamily,
  });
  probe.remove();
  return cached;
}

export function forgetPalette() {
  cached = undefined;
}
