// The upload page's map: a reading's places, or the nodes that they became.

import { api } from "./api.js";
import { figureOf } from "./figures.js";

const MOST_DRAWN = 1000;

/** Draw a report. `checking` shows places where there are zones, and marks the `chosen` id. */
export function drawReport(element, report, { checking, chosen }) {
  const { places, points, coordinates, error } = report;
  const placed = places.filter((place) => place.lat !== null);
  if (places.length && (error || checking || placed.length === points.length)) {
    const isChosen = (place) => place.id === chosen;
    const drawn = new Set([...placed.filter(isChosen), ...placed].slice(0, MOST_DRAWN));
    const nodes = [...drawn].map(({ id, name, lat, lon, flow, status, facts }) => {
      return { id, name, lat, lon, flow, candidate: facts.candidate, doubtful: status === "doubtful" };
    });
    // The map keeps its zoom for as long as its points come in the same order.
    nodes.sort((one, other) => (one.id < other.id ? -1 : 1));
    return figureOf(element).draw("/figures/places", { nodes, chosen });
  }
  const [across, up] = coordinates === "geographic" ? ["lon", "lat"] : ["x", "y"];
  const nodes = points.map(({ x, y, ...point }) => ({ ...point, [across]: x, [up]: y }));
  return figureOf(element).draw("/figures/places", { nodes, laid_out: coordinates === "none" });
}

/** Return the point on a map's axes under a click, or null if no map is drawn. */
export function pointAt(element, { clientX, clientY }) {
  const box = element.querySelector(".nsewdrag")?.getBoundingClientRect();
  if (!box) return null;
  const along = ([from, to], share) => from + share * (to - from);
  return {
    x: along(element.layout.xaxis.range, (clientX - box.left) / box.width),
    y: along(element.layout.yaxis.range, (box.bottom - clientY) / box.height),
  };
}

/** Return the spot on the globe under a click, or null if it missed the map. */
export async function spotAt(element, click) {
  const point = pointAt(element, click);
  const projection = point && element.layout.meta.projection;
  return projection ? api("POST", "/figures/places/spot", { projection, ...point }) : null;
}
