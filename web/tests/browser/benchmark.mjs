// Times the app: from a drop to the first layout, and frames among 5,000 parts. Run it on an idle machine:
//
//   node web/tests/browser/benchmark.mjs

import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { App, launch, root, Server } from "./harness.mjs";

const DROPS = 5;
const MOVES = 120;
const COPIES = 5000;

const example = join(root, "examples/shop");
const browser = await launch();

/** @type {(values: number[], fraction: number) => number} */
const quantile = (values, fraction) =>
  values.toSorted((one, other) => one - other)[Math.floor(fraction * (values.length - 1))];

/**
 * @template T
 * @param {(app: App) => Promise<T>} measure Gets an empty app on a new server.
 */
async function withApp(measure) {
  const server = await new Server().start();
  try {
    const app = await App.open(browser, server);
    return await measure(app).finally(() => app.page.close());
  } finally {
    await server.remove();
  }
}

/** @param {App} app The milliseconds from the drop event to the frame that has all 58 parts. */
async function firstLayout(app) {
  const watch = await app.page.evaluateHandle(() => ({
    time: new Promise((resolve) => {
      addEventListener("drop", ({ timeStamp }) => {
        const look = () =>
          document.querySelector("[data-parts='58']")
            ? resolve(performance.now() - timeStamp)
            : requestAnimationFrame(look);
        look();
      });
    }),
  }));
  await app.drop([example]);
  return Number(await watch.evaluate(({ time }) => time));
}

/**
 * Moves the pointer round a loop with the button down, once for each frame, and prints the times between frames.
 * @type {(app: App, title: string, from: [number, number]) => Promise<void>}
 */
async function timeFrames({ page }, title, [x, y]) {
  const times = await page.evaluateHandle(() => {
    const record = { frames: /** @type {number[]} */ ([]), isOn: true };
    const next = () => record.isOn && record.frames.push(performance.now()) && requestAnimationFrame(next);
    requestAnimationFrame(next);
    return record;
  });
  for (let move = 0; move < MOVES; move++) {
    const angle = (2 * Math.PI * move) / MOVES;
    await page.mouse.move(x + 150 * Math.sin(angle), y + 100 * (1 - Math.cos(angle)));
  }
  const frames = await times.evaluate((record) => Object.assign(record, { isOn: false }).frames);
  const gaps = frames.slice(1).map((time, index) => time - frames[index]);
  const rate = (1000 * gaps.length) / (frames[gaps.length] - frames[0]);
  const [median, slow, worst] = [0.5, 0.95, 1].map((fraction) => quantile(gaps, fraction).toFixed(0));
  console.log(
    `${title}: ${rate.toFixed(0)} frames a second; median ${median} ms, 95% within ${slow} ms, worst ${worst} ms`,
  );
}

/** @param {App} app The example's parts, 625 of each, on one sheet. */
async function crowd(app) {
  const { page, server } = app;
  const folder = join(server.folder, "crowd");
  cpSync(example, folder, { recursive: true });
  const job = readFileSync(join(folder, "job.toml"), "utf8");
  writeFileSync(
    join(folder, "job.toml"),
    job.replace(/quantity = \d+/g, `quantity = ${COPIES / 8}`).replace("[1250, 750]", "[17000, 12000]"),
  );
  await app.drop([folder]);
  await app.stopAtLayout();
  await page.waitForSelector(`[data-parts='${COPIES}']`);
  assert.equal((await app.layout()).materials[0].sheets.length, 1);

  // The name of a part lies on it.
  const [x, y] = await page.evaluate(async (path) => {
    const { sheets } = /** @type {typeof import("../../app/edit/board.js")} */ (await import(path));
    const { matrix, copies, box } = sheets[0];
    const distance = (/** @type {(typeof copies)[0]} */ { label: { at } }) =>
      Math.hypot(at.x - box.right / 2, at.y - box.bottom / 2);
    const [{ label }] = copies
      .filter(({ placement }) => placement.part === "scroll-side")
      .sort((one, other) => distance(one) - distance(other));
    return [label.at.x - matrix.e, matrix.f - label.at.y];
  }, "/web/app/edit/board.js");
  const [left, top] = await app.pointOf(0, x, y);
  const pressed = performance.now();
  await app.drag([left, top], [left + 8, top]);
  await page.waitForSelector("[data-drag=fits], [data-drag=overlaps]");
  console.log(`Where the part fits is shown after ${(performance.now() - pressed).toFixed(0)} ms`);
  await timeFrames(app, "Dragging", [left, top]);
  await page.keyboard.press("Escape");
  await app.release();

  await page.keyboard.down("Shift");
  for (const zoom of ["1.6", "2.6"]) {
    await app.press("Zoom in");
    await page.waitForSelector(".stage:not(.stretched)");
    await app.drag([left, top], [left + 1, top]);
    await timeFrames(app, `Panning at ${zoom} times the whole view`, [left, top]);
    await app.release();
  }
}

try {
  const times = [];
  for (let drop = 0; drop < DROPS; drop++) times.push(await withApp(firstLayout));
  console.log(
    `First layout: median ${quantile(times, 0.5).toFixed(0)} ms, worst ${quantile(times, 1).toFixed(0)} ms of ${DROPS} drops`,
  );
  await withApp(crowd);
} finally {
  await browser.close();
}
