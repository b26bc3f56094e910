// The machine and the stock that a new project starts with.

import { recall } from "../lib/preferences.js";

/**
 * @import { Job, Units } from "../types.js"
 * @typedef {{ title: string, machine?: string, kerf?: Record<Units, number>, sheet: Record<Units, number[]> }} Trade
 */

/** @type {Record<string, Trade>} Common sizes of sheet, and the kerf of a common panel saw blade. */
export const TRADES = {
  plasma: { title: "Plasma", machine: "linuxcnc-plasma", sheet: { mm: [2500, 1250], in: [96, 48] } },
  laser: { title: "Laser", machine: "grbl-laser", sheet: { mm: [600, 400], in: [24, 16] } },
  router: { title: "Router", machine: "linuxcnc-router", sheet: { mm: [2440, 1220], in: [96, 48] } },
  saw: { title: "Panel saw", kerf: { mm: 3.2, in: 0.125 }, sheet: { mm: [2800, 2070], in: [96, 48] } },
  glass: { title: "Glass", machine: "glass", sheet: { mm: [3210, 2250], in: [130, 96] } },
};

export const chosenTrade = () => Object.keys(TRADES).find((name) => name === recall("trade")) ?? "plasma";

/** @returns {Units} */
export const chosenUnits = () => (recall("units") === "in" ? "in" : "mm");

/** @param {Units} units */
export const usualSheet = (units) => TRADES[chosenTrade()].sheet[units];

/**
 * Gives `job` a sheet, and a machine unless it has one.
 * @param {Job} job
 * @param {Units} units
 */
export function equip(job, units) {
  const { machine, kerf } = TRADES[chosenTrade()];
  job.sheet = [{ size: usualSheet(units) }];
  if (!job.machine) Object.assign(job, kerf ? { guillotine: true, spacing: kerf[units] } : { machine });
}
