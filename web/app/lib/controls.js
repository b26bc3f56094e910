// Buttons and fields. A field commits when it is left, or on Enter, and refuses what it cannot read.

import { h } from "./dom.js";
import { icon } from "./icons.js";
import { parseLength, parseNumber, parseSize, rounded } from "./text.js";

/**
 * @import { Content, Props } from "./dom.js"
 * @import { IconName } from "./icons.js"
 * @import { Length, Units } from "../types.js"
 * @typedef {Event & { currentTarget: HTMLInputElement }} FieldEvent
 * @typedef {[value: string, label: Content]} Choice
 */

/** @type {(label: string, onclick: () => unknown, props?: Props & { icon?: IconName }) => Content} */
export function button(label, onclick, { icon: name, ...props } = {}) {
  return h("button", { type: "button", onclick: () => void onclick(), ...props }, name && icon(name), label);
}

/** @type {(name: IconName, label: string, onclick: () => unknown, props?: Props & { keys?: string }) => Content} */
export function iconButton(name, label, onclick, { keys, ...props } = {}) {
  const named = { "aria-label": label, title: keys ? `${label} (${keys})` : label };
  return h("button.square", { type: "button", onclick: () => void onclick(), ...named, ...props }, icon(name));
}

/**
 * A field whose text `read` turns into a value. If it is `optional`, no text gives undefined.
 * @template T
 * @param {Length | null | undefined} value
 * @param {(text: string) => T | undefined} read
 * @param {string} expected What to say if `read` gives nothing.
 * @param {(value: T | undefined) => unknown} commit
 * @param {Props & { optional?: boolean }} props
 */
function parsedField(value, read, expected, commit, { optional = true, ...props }) {
  const onchange = (/** @type {FieldEvent} */ { currentTarget: input }) => {
    const text = input.value.trim();
    const parsed = text ? read(text) : undefined;
    if (parsed !== undefined || (optional && !text)) return void commit(parsed);
    input.setCustomValidity(expected);
    input.reportValidity();
  };
  const forgive = (/** @type {FieldEvent} */ event) => event.currentTarget.setCustomValidity("");
  const text = typeof value === "number" ? rounded(value) : (value ?? "");
  const plain = { type: "text", autocomplete: "off", spellcheck: "false" };
  return h("input", { ...plain, value: text, onchange, oninput: forgive, onblur: forgive, ...props });
}

/** @type {(value: number) => number | undefined} */
const unlessNegative = (value) => (value >= 0 ? value : undefined);

/** @type {(value: string | null | undefined, commit: (text: string | undefined) => unknown, props?: Props) => Content} */
export const textField = (value, commit, props = {}) => parsedField(value, String, "Type a name.", commit, props);

/** @typedef {(value: number | undefined) => unknown} NumberCommit */

/** @type {(value: Length | null | undefined, commit: NumberCommit, props?: Props) => Content} */
export function numberField(value, commit, props = {}) {
  const read = (/** @type {string} */ text) => (Number.isNaN(parseNumber(text)) ? undefined : parseNumber(text));
  return parsedField(value, read, "Type a number.", commit, { class: "number", inputmode: "decimal", ...props });
}

/** @type {(value: number | null | undefined, commit: NumberCommit, props?: Props) => Content} */
export function countField(value, commit, props = {}) {
  const read = (/** @type {string} */ text) => (/^\d{1,9}$/.test(text) ? Number(text) : undefined);
  return parsedField(value, read, "Type a whole number.", commit, { class: "number", inputmode: "numeric", ...props });
}

/** @type {(field: Content, unit: string) => Content} */
export const withUnit = (field, unit) =>
  h("span.with-unit", { class: unit.includes("/") && "speed" }, field, h("span", { "aria-hidden": true }, unit));

/** @type {(value: Length | null | undefined, units: Units, commit: NumberCommit, props?: Props) => Content} */
export function lengthField(value, units, commit, props = {}) {
  const read = (/** @type {string} */ text) => unlessNegative(parseLength(text, units));
  const shown = typeof value === "string" ? (read(value) ?? value) : value;
  const field = parsedField(shown, read, "Type a length, such as 3 or 1/8in.", commit, { class: "number", ...props });
  return withUnit(field, units);
}

/** @type {(size: Length[] | string, units: Units, commit: (size: number[]) => unknown, props?: Props) => Content} */
export function sizeField(size, units, commit, props = {}) {
  const read = (/** @type {string} */ text) => parseSize(text, units);
  const sides = typeof size === "string" ? (read(size) ?? [size]) : size;
  const text = sides.map((side) => (typeof side === "number" ? rounded(side) : side)).join(" × ");
  const expected = "Type two lengths, such as 600 x 400 or 4x8ft.";
  const all = { class: "size", optional: false, ...props };
  return withUnit(
    parsedField(text, read, expected, (typed) => typed && commit(typed), all),
    units,
  );
}

/** @type {(value: string, choices: Choice[], commit: (value: string) => unknown, props?: Props) => Content} */
export function select(value, choices, commit, props = {}) {
  const onchange = (/** @type {FieldEvent} */ event) => void commit(event.currentTarget.value);
  const options = choices.map(([own, label]) => h("option", { value: own, key: own }, label));
  return h("select", { value, onchange, ...props }, options);
}

/** @type {(checked: boolean, commit: (checked: boolean) => unknown, props?: Props) => Content} */
export function toggle(checked, commit, props = {}) {
  const onchange = (/** @type {FieldEvent} */ event) => void commit(event.currentTarget.checked);
  return h("input", { type: "checkbox", role: "switch", checked, onchange, ...props });
}

/** @type {(label: string, value: string, choices: Choice[], commit: (value: string) => unknown) => Content} */
export function segments(label, value, choices, commit) {
  const segment = (/** @type {Choice} */ [own, text]) =>
    h(
      "button",
      { type: "button", "aria-pressed": own === value, onclick: () => void (own === value || commit(own)) },
      text,
    );
  return h("div.segments", { role: "group", "aria-label": label }, choices.map(segment));
}

/** @type {(label: string, control: Content, help?: Content) => Content} A line of a form. */
export const formRow = (label, control, help) =>
  h("label.row", null, h("span", null, label, help && h("small", null, help)), control);

/** @type {(title: string, ...content: Content[]) => Content} */
export const card = (title, ...content) => h("section.card", { "aria-label": title }, h("h2", null, title), content);
