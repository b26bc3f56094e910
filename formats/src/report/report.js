// Adds pan, zoom, part names and toolpath playback to the sheets of the report.

const MAX_ZOOM = 2000;
const BUTTON_ZOOM = 1.6;
/** The zoom for each pixel that a wheel turns. */
const WHEEL_ZOOM = 1.002;
/** The wheel goes on scrolling the page for this many milliseconds after it last did. */
const SCROLL_PAUSE = 300;
/** The fraction of the view that an arrow key pans by. */
const KEY_PAN = 0.1;
/** The least and the greatest size of a name on the screen, in pixels. */
const NAME_PIXELS = [6, 14];
/** The font size of `.names`, and the mean width of a letter as a fraction of it. */
const FONT = { size: 10, letter: 0.58 };
/** Playback takes as long as the cut, but at most this many seconds. */
const MAX_PLAYBACK = 40;
/** The stroke under way is drawn with this many chords. */
const CHORDS = 120;

/**
 * The one element under `parent` that `selector` picks.
 * @template {Element} T
 * @param {Element} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function find(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the report has no ${selector}`);
  return element;
}

/** @type {(text: string | null | undefined) => number[]} */
const numbers = (text) => (text ?? "").split(" ").map(Number);

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

let lastScroll = -Infinity;

/** The part of a sheet that its picture shows. */
class View {
  /**
   * @param {SVGSVGElement} svg
   * @param {() => void} changed
   */
  constructor(svg, changed) {
    this.svg = svg;
    this.changed = changed;
    const [x, y, width, height] = numbers(svg.getAttribute("viewBox"));
    this.whole = new DOMRect(x, y, width, height);
    this.box = this.whole;
    svg.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    svg.addEventListener("dblclick", (event) => this.zoom(BUTTON_ZOOM ** 2, this.under(event)));
    svg.addEventListener("keydown", (event) => this.key(event));
    svg.addEventListener("pointerdown", (down) => {
      const held = this.under(down);
      svg.setPointerCapture(down.pointerId);
      svg.onpointermove = (move) => this.pan(held.x - this.under(move).x, held.y - this.under(move).y);
    });
    svg.addEventListener("lostpointercapture", () => {
      svg.onpointermove = null;
    });
  }

  /** @param {MouseEvent} event */
  under(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM()?.inverse());
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    const scrolling = event.timeStamp - lastScroll < SCROLL_PAUSE || (event.deltaY > 0 && this.box === this.whole);
    if (scrolling && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 40 * event.deltaY;
    this.zoom(WHEEL_ZOOM ** -pixels, this.under(event));
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const step = KEY_PAN * this.box.width;
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      "+": () => this.zoom(BUTTON_ZOOM),
      "-": () => this.zoom(1 / BUTTON_ZOOM),
      0: () => this.show(this.whole),
      ArrowLeft: () => this.pan(-step, 0),
      ArrowRight: () => this.pan(step, 0),
      ArrowUp: () => this.pan(0, -step),
      ArrowDown: () => this.pan(0, step),
    };
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  }

  /**
   * Zooms in by `factor`, keeping `fixed` where it is on the screen.
   * @param {number} factor
   */
  zoom(factor, fixed = new DOMPoint(this.box.x + this.box.width / 2, this.box.y + this.box.height / 2)) {
    const { x, y, width, height } = this.box;
    const scale = Math.max(1 / factor, this.whole.width / MAX_ZOOM / width);
    this.show(
      new DOMRect(fixed.x + (x - fixed.x) * scale, fixed.y + (y - fixed.y) * scale, width * scale, height * scale),
    );
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.show(new DOMRect(this.box.x + right, this.box.y + down, this.box.width, this.box.height));
  }

  /**
   * Shows `box`, moved if need be so that its middle is on the sheet.
   * @param {DOMRect} box
   */
  show({ x, y, width, height }) {
    const { whole } = this;
    const left = clamp(x, whole.left - width / 2, whole.right - width / 2);
    const top = clamp(y, whole.top - height / 2, whole.bottom - height / 2);
    this.box = width < 0.999 * whole.width ? new DOMRect(left, top, width, height) : whole;
    this.svg.setAttribute("viewBox", `${this.box.x} ${this.box.y} ${this.box.width} ${this.box.height}`);
    this.svg.classList.toggle("zoomed", this.box !== whole);
    this.changed();
  }
}

/**
 * Where a copy's name goes, in the picture's coordinates, and the largest size that fits there.
 * @param {SVGUseElement} copy
 */
function labelOf(copy) {
  const part = document.getElementById(copy.href.baseVal.slice(1));
  const name = part?.dataset.name ?? "";
  const [x, y, room, ...reach] = numbers(part?.dataset.label);
  const pose = new DOMMatrix().flipY();
  for (const step of copy.transform.baseVal) pose.multiplySelf(step.matrix);
  const ways = [Math.atan2(pose.b, pose.a), Math.atan2(pose.d, pose.c)].map((radians, axis) => ({
    // From -90 to just under 90 degrees, so that no name is upside down.
    angle: ((Math.round((radians * 180) / Math.PI) + 270) % 180) - 90,
    size: Math.min(1.2 * room, (2 * reach[axis]) / (FONT.letter * name.length)),
  }));
  const [level, steep] = ways.sort((a, b) => Math.abs(a.angle) - Math.abs(b.angle));
  return { name, at: pose.transformPoint({ x, y }), level, steep };
}

/**
 * Writes the names that are in view and large enough to read, which keeps a sheet of thousands quick.
 * @param {SVGSVGElement} svg
 * @param {ReturnType<typeof labelOf>[]} labels
 */
function writeNames(svg, labels) {
  const [toScreen, frame] = [svg.getScreenCTM(), svg.getBoundingClientRect()];
  if (!toScreen) return;
  const [least, most] = NAME_PIXELS.map((pixels) => pixels / toScreen.a);
  const texts = labels.flatMap(({ name, at, level, steep }) => {
    const { angle, size } = level.size < most && steep.size > 1.3 * level.size ? steep : level;
    const [x, y] = [at.x * toScreen.a + toScreen.e, at.y * toScreen.d + toScreen.f];
    if (size < least || x < frame.left || x > frame.right || y < frame.top || y > frame.bottom) return [];
    const text = document.createElementNS("http://www.w3.org/2000/svg", "text");
    text.setAttribute(
      "transform",
      `translate(${at.x} ${at.y}) rotate(${angle}) scale(${Math.min(size, most) / FONT.size})`,
    );
    text.textContent = name;
    return [text];
  });
  find(svg, ".names", SVGGElement).replaceChildren(...texts);
}

/** Plays a toolpath. Its steps are a rapid and a stroke in turn, and at last the rapid home. */
class Player {
  /** @param {HTMLElement} figure */
  constructor(figure) {
    const path = (/** @type {string} */ name) => find(figure, `.toolpath .${name}`, SVGPathElement);
    const toolpath = find(figure, ".toolpath", SVGGElement);
    const layers = Array.from(toolpath.querySelectorAll(".layer"));
    /** The paths that playback redraws, each with its subpaths and the step that each of those belongs to. */
    this.tracks = [...layers, path("rapids"), path("starts")].map((element) => ({
      element,
      subpaths: element.getAttribute("d")?.match(/M[^M]*/g) ?? [],
      steps: /** @type {number[]} */ ([]),
    }));
    const [rapids, starts] = this.tracks.slice(layers.length);
    /** @type {string[]} The subpath of each step. */
    this.subpaths = [];
    const addStep = (/** @type {typeof rapids} */ track) => {
      const subpath = track.subpaths[track.steps.length];
      track.steps.push(this.subpaths.length);
      this.subpaths.push(subpath);
    };
    for (const digit of toolpath.dataset.layers ?? "") {
      const track = this.tracks[Number(digit)];
      // A start shows as soon as the rapid to it is done.
      if (track.element.hasAttribute("data-starts")) starts.steps.push(this.subpaths.length);
      addStep(rapids);
      addStep(track);
    }
    addStep(rapids);
    this.current = path("current");
    this.tool = path("tool");
    this.slider = find(figure, "[name=time]", HTMLInputElement);
    this.button = find(figure, "[name=play]", HTMLButtonElement);
    this.clock = find(figure, "output", HTMLOutputElement);
    this.starts = [0];
    for (const seconds of numbers(toolpath.dataset.seconds)) {
      this.starts.push(this.starts[this.starts.length - 1] + seconds);
    }
    this.total = this.starts[this.starts.length - 1];
    this.stepsDone = this.starts.length - 1;
    /** The animation frame that is waited for, or 0. */
    this.frame = 0;
    this.slider.addEventListener("input", () => this.stopAt(this.slider.valueAsNumber));
    this.button.addEventListener("click", () => (this.frame ? this.stopAt(this.slider.valueAsNumber) : this.play()));
    this.show(1);
  }

  play() {
    const [from, started] = [this.slider.valueAsNumber % 1, performance.now()];
    const advance = () => {
      const fraction = from + (performance.now() - started) / 1000 / Math.min(this.total, MAX_PLAYBACK);
      this.frame = requestAnimationFrame(advance);
      if (fraction < 1) this.show(fraction);
      else this.stopAt(1);
    };
    this.button.textContent = "Pause";
    advance();
  }

  /** @param {number} fraction */
  stopAt(fraction) {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    this.button.textContent = "Play";
    this.show(fraction);
  }

  /**
   * Draws what is done after a `fraction` of the time.
   * @param {number} fraction
   */
  show(fraction) {
    const seconds = fraction * this.total;
    const step = this.starts.findLastIndex((start) => start <= seconds);
    if (step !== this.stepsDone) {
      this.stepsDone = step;
      for (const { element, subpaths, steps } of this.tracks) {
        element.setAttribute("d", subpaths.slice(0, steps.findLastIndex((own) => own < step) + 1).join(""));
      }
    }
    const points = step + 1 < this.starts.length ? this.underWay(step, seconds) : [];
    this.current.classList.toggle("rapid", step % 2 === 0);
    this.current.setAttribute("d", points.length ? `M${points.join("L")}` : "");
    this.tool.setAttribute("d", points.length ? `M${points.at(-1)}h0` : "");
    this.slider.valueAsNumber = fraction;
    const time = (/** @type {number} */ all) => `${Math.floor(all / 60)}:${String(all % 60).padStart(2, "0")}`;
    this.clock.value = `${time(Math.round(seconds))} / ${time(Math.round(this.total))}`;
  }

  /**
   * Points along `step`, as far as the tool has come.
   * @param {number} step
   * @param {number} seconds
   */
  underWay(step, seconds) {
    this.current.setAttribute("d", `${this.subpaths[step]}h0`);
    const fraction = (seconds - this.starts[step]) / (this.starts[step + 1] - this.starts[step]);
    const stride = (fraction * this.current.getTotalLength()) / CHORDS;
    const points = Array.from({ length: CHORDS + 1 }, (_, index) => this.current.getPointAtLength(index * stride));
    return points.map(({ x, y }) => `${x} ${y}`);
  }
}

/** @param {HTMLElement} figure */
function addControls(figure) {
  if (!waiting.delete(figure)) return;
  const svg = find(figure, "svg", SVGSVGElement);
  const names = find(figure, "[name=names]", HTMLInputElement);
  const labels = Array.from(svg.querySelectorAll("use"), labelOf);
  const relabel = () => writeNames(svg, names.checked ? labels : []);
  const view = new View(svg, relabel);
  const button = (/** @type {string} */ name) => find(figure, `[name=${name}]`, HTMLButtonElement);
  button("zoom-in").addEventListener("click", () => view.zoom(BUTTON_ZOOM));
  button("zoom-out").addEventListener("click", () => view.zoom(1 / BUTTON_ZOOM));
  button("fit").addEventListener("click", () => view.show(view.whole));
  names.addEventListener("change", relabel);
  relabel();
  new ResizeObserver(relabel).observe(svg);
  addEventListener("beforeprint", () => view.show(view.whole));

  const toolpath = svg.querySelector(".toolpath");
  if (toolpath instanceof SVGGElement) {
    const [player, shown] = [new Player(figure), find(figure, "[name=toolpath]", HTMLInputElement)];
    shown.addEventListener("change", () => {
      toolpath.style.visibility = shown.checked ? "" : "hidden";
    });
    addEventListener("beforeprint", () => player.stopAt(1));
  }
  find(figure, "figcaption", HTMLElement).hidden = false;
}

addEventListener("wheel", (event) => {
  if (!event.defaultPrevented) lastScroll = event.timeStamp;
});

// A sheet gets its controls when it comes near the screen, so that a report of many sheets opens at once.
const waiting = new Set(document.querySelectorAll("figure"));
const observer = new IntersectionObserver(
  (entries) => {
    for (const { isIntersecting, target } of entries) {
      if (isIntersecting) addControls(find(target, "figure", HTMLElement));
    }
  },
  { rootMargin: "100%" },
);
for (const sheet of document.querySelectorAll(".sheet")) observer.observe(sheet);
addEventListener("beforeprint", () => waiting.forEach(addControls));
