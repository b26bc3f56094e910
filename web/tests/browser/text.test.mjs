// What the app makes of typed lengths.

import assert from "node:assert/strict";
import { test } from "node:test";
import { parseLength, parseSize } from "../../app/lib/text.js";

test("lengths take fractions, decimal commas and units", () => {
  const texts = ["12.5", "12,5", "0,125", "1/8in", '1 1/2"', "2 cm", "4ft"];
  assert.deepEqual(
    texts.map((text) => parseLength(text, "mm")),
    [12.5, 12.5, 0.125, 3.175, 38.1, 20, 1219.2],
  );
  assert.equal(parseLength("254mm", "in"), 10);
});

test("what could mean two things, or nothing, is refused", () => {
  for (const text of ["", "1,200", "1/0", "3 yards", "1e3", "mm", "3constructor"])
    assert.ok(Number.isNaN(parseLength(text, "mm")), text);
  for (const text of ["600", "600x0", "1x2x3"]) assert.equal(parseSize(text, "mm"), undefined, text);
});

test("a unit given once holds for both sides of a size", () => {
  assert.deepEqual(
    [parseSize("4x8ft", "in"), parseSize("1m × 50cm", "mm")],
    [
      [48, 96],
      [1000, 500],
    ],
  );
});
