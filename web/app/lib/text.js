// Figures as people read and type them.

/** @import { Bounds, Units } from "../types.js" */

/** @type {Record<string, number | undefined>} */
const MILLIMETRES = { mm: 1, cm: 10, m: 1000, in: 25.4, '"': 25.4, ft: 304.8, "'": 304.8 };

/** @type {(units: Units) => number} */
export const millimetresIn = (units) => (units === "in" ? 25.4 : 1);

/** @type {(value: number, decimals?: number) => string} With no zeros at the end. */
export const rounded = (value, decimals = 4) => String(Number(value.toFixed(decimals)));

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(fraction: number) => string} */
export const percent = (fraction) => `${(100 * fraction).toFixed(1)}%`;

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(key: string) => string} A key of a file as a label: `lead_in` becomes "Lead in". */
export const titleOf = (key) => capitalised(key.replace(/[_-]/g, " "));

/** @type {(path: string) => string} */
export const fileName = (path) => path.slice(path.lastIndexOf("/") + 1);

/** @type {(bounds: Bounds, units: Units) => string} */
export function sizeOf([left, bottom, right, top], units) {
  return `${[right - left, top - bottom].map((side) => rounded(side, units === "in" ? 3 : 1)).join(" × ")} ${units}`;
}

/** @type {(length: number, units: Units) => string} A long way, in metres or feet. */
export const distance = (length, units) =>
  units === "in" ? `${rounded(length / 12, 1)} ft` : `${rounded(length / 1000, 1)} m`;

/** @type {(bytes: number) => string} */
export const fileSize = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${rounded(bytes / 1e6, 1)} MB`);

/** @type {(values: number[]) => number} */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * Reads `12.5`, `12,5`, `3/8` or `1 1/2`, and gives NaN for anything else. That includes `1,200`, whose comma may
 * stand for thousands or for decimals.
 * @param {string} text
 */
export function parseNumber(text) {
  const fraction = /^(?:(\d+)[ -]+)?(\d+)\/([1-9]\d*)$/.exec(text.trim());
  if (fraction) return Number(fraction[1] ?? 0) + Number(fraction[2]) / Number(fraction[3]);
  const isPlain = /^-?(\d+[.,]?\d*|[.,]\d+)$/.test(text.trim()) && !/^-?[1-9]\d{0,2},\d{3}$/.test(text.trim());
  return isPlain ? Number(text.replace(",", ".")) : Number.NaN;
}

/**
 * Reads a number with an optional unit, such as `1/8in`, and gives it in `units`, or NaN.
 * @param {string} text
 * @param {Units} units
 */
export function parseLength(text, units) {
  const [, number, unit] = /^(.*?)\s*([a-z"']*)$/s.exec(text.trim().toLowerCase()) ?? [];
  const factor = unit ? (MILLIMETRES[unit] ?? Number.NaN) / millimetresIn(units) : 1;
  return Number((parseNumber(number) * factor).toPrecision(12));
}

/**
 * Reads a size such as `2500 x 1250` or `4x8ft`, in which a unit given once holds for both sides.
 * @param {string} text
 * @param {Units} units
 * @returns {number[] | undefined}
 */
export function parseSize(text, units) {
  const sides = text.trim().split(/\s*[x×*]\s*/i);
  const unitOf = (/** @type {string} */ side) => /[a-z"']*$/i.exec(side)?.[0] ?? "";
  const shared = sides.map(unitOf).find(Boolean) ?? "";
  const size = sides.map((side) => parseLength(unitOf(side) ? side : side + shared, units));
  return size.length === 2 && size.every((side) => side > 0) ? size : undefined;
}

/** @param {string} message It loses a last clause that starts with a flag of the command, as the app has controls. */
export const withoutFlags = (message) => message.replace(/; --[a-z][^;]*$/, "");
