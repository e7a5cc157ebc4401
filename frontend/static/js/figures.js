// Draws the server's Plotly figures. A `[data-figure]` element names its figure's API path.

import { api, latestOnly, withQuery } from "./api.js";
import { settled } from "./forms.js";

const NARROW_PIXELS = 560;

const figures = new WeakMap();
let library;

/** Plotly is large, so only pages with a figure load it. */
function loadPlotly() {
  library ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: "/plotly.min.js" });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      library = undefined;
      reject(new Error("The charting library could not be loaded."));
    };
    document.head.append(script);
  });
  return library;
}

class Figure {
  #latest = latestOnly();
  #request;
  #width;
  #loaded;
  #shown;
  #listening = false;
  #area = 0;

  constructor(element) {
    this.element = element;
    // Labels are placed for a width, so a tablet that is turned needs them placed again.
    const refit = () => {
      const changed = element.clientWidth && Math.abs(element.clientWidth - this.#width) > 40;
      if (changed && this.#isMap) this.draw(...this.#request);
      else if (this.#loaded && this.#suited(this.#loaded[1]) !== this.#shown)
        this.#show(...this.#loaded);
    };
    new ResizeObserver(settled(refit)).observe(element);
  }

  get #isMap() {
    return this.element.classList.contains("map");
  }

  /** Draw the figure at an API path. With a `body`, it is asked for by POST. */
  async draw(path, body) {
    this.#request = [path, body];
    this.#width = this.element.clientWidth;
    const size = {
      width: Math.max(this.#width, 280),
      height: parseInt(getComputedStyle(this.element).minHeight),
    };
    const request = api(body ? "POST" : "GET", withQuery(path, this.#isMap ? size : {}), body);
    try {
      const loaded = await this.#latest(Promise.all([loadPlotly(), request]));
      if (loaded && this.element.isConnected) await this.#show(...loaded);
    } catch (error) {
      this.#fail(error.message);
    }
  }

  /** A chart may bring another layout for a phone. */
  #suited(figure) {
    return (this.element.clientWidth < NARROW_PIXELS && figure.layout.meta.narrow) || figure;
  }

  async #show(plotly, whole) {
    const isSwitched = this.#loaded?.[1] === whole;
    this.#loaded = [plotly, whole];
    this.#shown = this.#suited(whole);
    // Plotly writes into what it draws, and would keep the other layout's margins.
    const figure = whole.layout.meta.narrow ? structuredClone(this.#shown) : whole;
    this.element.querySelector(".notice")?.remove();
    this.#keepArea(figure.layout);
    // Plotly follows the window by itself, but not a column that has changed its width.
    const drawn = this.element.querySelector(".main-svg")?.clientWidth;
    if (isSwitched || (drawn && Math.abs(drawn - this.element.clientWidth) > 1)) {
      plotly.purge(this.element);
      this.#listening = false;
    }
    await plotly.react(this.element, figure);
    this.element.ariaLabel = figure.layout.meta.description;
    if (this.#listening) return;
    this.#listening = true;
    this.element.on("plotly_click", ({ points }) => {
      const detail = points[0].customdata;
      if (detail !== undefined) this.element.dispatchEvent(new CustomEvent("pick", { detail }));
    });
    this.element.on("plotly_buttonclicked", ({ active }) => (this.#area = active));
    if (!("clickable" in this.element.dataset)) return;
    this.element.on("plotly_hover", () => this.element.classList.add("pointing"));
    this.element.on("plotly_unhover", () => this.element.classList.remove("pointing"));
  }

  /** Plotly keeps a dragged zoom through a redrawing, but not the area chosen by a map's buttons. */
  #keepArea(layout) {
    const menu = layout.updatemenus?.[0];
    if (!menu) return;
    const [area] = menu.buttons[this.#area].args;
    menu.active = this.#area;
    layout.xaxis.range = [...area["xaxis.range"]];
    layout.yaxis.range = [...area["yaxis.range"]];
    layout.annotations = area.annotations;
  }

  #fail(message) {
    window.Plotly?.purge(this.element);
    this.#loaded = undefined;
    this.#listening = false;
    const notice = Object.assign(document.createElement("p"), { className: "notice error" });
    notice.textContent = `This could not be drawn. ${message}`;
    this.element.replaceChildren(notice);
  }
}

/** Return an element's figure. A click on it fires `pick`, with a place's id or an arc's two. */
export function figureOf(element) {
  if (!figures.has(element)) figures.set(element, new Figure(element));
  return figures.get(element);
}

/** Draw every `[data-figure]`. One marked `data-lazy` waits until it is nearly in view. */
export function drawAll() {
  const draw = (element) => figureOf(element).draw(element.dataset.figure);
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        watcher.unobserve(target);
        draw(target);
      }
    },
    { rootMargin: "400px" },
  );
  for (const element of document.querySelectorAll("[data-figure]")) {
    if ("lazy" in element.dataset) watcher.observe(element);
    else draw(element);
  }
}
