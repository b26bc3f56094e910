// The quote, from the cells of quote.csv.

import { clockTime } from "../../../formats/src/viewer/viewer.js";
import { button } from "../lib/controls.js";
import { h } from "../lib/dom.js";
import { distance, percent, rounded, sum } from "../lib/text.js";
import { goTo } from "../state/session.js";
import { materialOf, notice, tableHead } from "./common.js";

/**
 * @import { Project, Result } from "../types.js"
 * @typedef {[key: string, title: string, write: (value: number) => string]} Column
 */

const MAX_ROWS = 1000;

/** @type {(value: number) => string} */
const money = (value) => value.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/**
 * @param {Project} project
 * @param {Result} result
 */
export function quoteTable({ units }, { quote: { columns, rows, currency } }) {
  /** @type {(row: string[], key: string) => string} */
  const cell = (row, key) => row[columns.indexOf(key)] ?? "";
  // Stock with no price is charged by its area, which is no amount of money.
  const isPriced = (/** @type {string[]} */ row) => cell(row, "cost_basis") !== "area";
  /** @type {(row: string[], key: string) => number} */
  const figure = (row, key) => (key === "material_cost" && !isPriced(row) ? 0 : Number(cell(row, key)));
  const total = (/** @type {string} */ key) => sum(rows.map((row) => figure(row, key)));
  /** @type {Column[]} */
  const all = [
    ["quantity", "Quantity", String],
    ["weight_kg", "Weight", (value) => `${rounded(value, 1)} kg`],
    ["cut_length", "Cut", (value) => distance(value, units)],
    ["banding_length", "Banding", (value) => distance(value, units)],
    ["machine_seconds", "Time", clockTime],
    ["stock_share", "Of its stock", percent],
    ["material_cost", "Material", money],
    ["banding_cost", "Bands", money],
    ["work_cost", "Work", money],
    ["unit_price", "Each", money],
    ["price", currency ? `Price, ${currency}` : "Price", money],
  ];
  const shown = all.filter(([key]) => total(key) > 0 && (key !== "stock_share" || !rows.every(isPriced)));
  const row = (/** @type {string[]} */ own) =>
    h(
      "tr",
      null,
      h(
        "th",
        { scope: "row" },
        cell(own, "name"),
        h("small", null, materialOf({ material: cell(own, "material"), thickness: figure(own, "thickness") }, units)),
      ),
      shown.map(([key, , write]) => h("td.right", null, figure(own, key) > 0 ? write(figure(own, key)) : "–")),
    );
  const sums = shown.map(([key, , write]) =>
    h("td.right", null, key === "unit_price" || key === "stock_share" ? "" : write(total(key))),
  );
  return h(
    "div.pane.quote",
    null,
    !rows.every(isPriced) &&
      notice(
        "info",
        "Give the stock a price to see what each part costs",
        [],
        button("Go to Stock & machine", () => goTo("stock")),
      ),
    h(
      "div.card.table",
      null,
      h(
        "table",
        { "aria-label": "Quote" },
        tableHead(["Part", ...shown.map(([, title]) => `>${title}`)]),
        h("tbody", null, rows.slice(0, MAX_ROWS).map(row)),
        h("tfoot", null, h("tr", null, h("th", { scope: "row" }, "Total"), sums)),
      ),
    ),
    h(
      "p.hint",
      null,
      "Stock is charged with its scrap and offcuts.",
      rows.length > MAX_ROWS && ` quote.csv has all ${rows.length} rows.`,
    ),
  );
}
