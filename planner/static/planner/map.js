// Draws a day: depots, own routes as loops, and hired routes dashed up to a square at their end.
import { addBackdrop, textElement } from "./backdrop.js";

export const FIT = { padding: [32, 32], maxZoom: 16 };
export const WORLD = [[-45, -120], [65, 150]];

export class DayMap {
  constructor(element, data, { onPick, tileNotice }) {
    this.map = L.map(element, { zoomSnap: 0.1, minZoom: 1 });
    this.routes = new Map();
    this.numbers = L.layerGroup().addTo(this.map);
    addBackdrop(this.map, data, tileNotice);
    new ResizeObserver(() => this.map.invalidateSize()).observe(element);

    const stops = data.routes.flatMap((route) => route.stops);
    // An unassigned stop may be far off, and would shrink the routes to a dot.
    const places = [...data.depots, ...data.waiting, ...(stops.length ? stops : data.unassigned)];
    this.everything = places.length ? L.latLngBounds(places.map(at)) : WORLD;
    this.map.fitBounds(this.everything, FIT);

    for (const route of data.routes) this.addRoute(route, onPick);
    for (const place of data.waiting) dot(place, "#5a6775", place.name).addTo(this.map);
    for (const place of data.unassigned) {
      pin(place, "left-out", "!", 20).bindTooltip(textElement(`Unassigned: ${place.name}`)).addTo(this.map);
    }
    addDepots(this.map, data.depots);
  }

  addRoute(route, onPick) {
    const line = L.polyline(route.shape.length ? route.shape.flatMap(decode) : route.path, {
      color: route.colour,
      weight: 2.5,
      dashArray: route.own ? null : "7 6",
      className: route.own ? "route-own" : "route-hired",
    }).bindTooltip(textElement(`${route.number}. ${route.title}`), { sticky: true });
    const dots = route.stops.map((stop) => dot(stop, route.colour, describe(route, stop)));
    const last = route.stops.at(-1);
    const ends = route.own ? [] : [pin(last, "end", "", 15, route.colour).bindTooltip(textElement(describe(route, last)))];
    const group = L.featureGroup([line, ...dots, ...ends]).on("click", () => onPick(route.number));
    this.routes.set(route.number, { route, line, dots, ends, group: group.addTo(this.map) });
  }

  // Brings one route forward with its stops numbered, or with null shows them all.
  select(number) {
    this.numbers.clearLayers();
    for (const [each, { line, dots, ends }] of this.routes) {
      const opacity = number === null || each === number ? 1 : 0.2;
      line.setStyle({ opacity, weight: each === number ? 4 : 2.5 });
      for (const stop of dots) stop.setStyle({ opacity, fillOpacity: opacity });
      for (const end of ends) end.setOpacity(opacity);
    }
    const chosen = this.routes.get(number);
    chosen?.group.bringToFront();
    chosen?.route.stops.forEach((stop, index, stops) => {
      const { route } = chosen;
      const kind = !route.own && index === stops.length - 1 ? "end" : "";
      pin(stop, kind, index + 1, 22, route.colour)
        .setZIndexOffset(500)
        .bindTooltip(textElement(describe(route, stop)))
        .addTo(this.numbers);
    });
    this.map.fitBounds(chosen ? chosen.line.getBounds() : this.everything, FIT);
  }
}

export function addDepots(map, depots) {
  const label = { permanent: true, direction: "bottom", offset: [0, 4], className: "depot-name" };
  for (const depot of depots) pin(depot, "depot", "", 16).bindTooltip(textElement(depot.name), label).addTo(map);
}

// An encoded polyline: steps in hundred-thousandths of a degree, in five bits a letter.
function decode(text) {
  const steps = [];
  let [bits, shift] = [0, 0];
  for (const letter of text) {
    const code = letter.charCodeAt(0) - 63;
    bits |= (code & 31) << shift;
    shift += 5;
    if (code >= 32) continue;
    steps.push(bits & 1 ? ~(bits >> 1) : bits >> 1);
    [bits, shift] = [0, 0];
  }
  const points = [];
  for (let [index, lat, lon] = [0, 0, 0]; index < steps.length; index += 2) {
    points.push([(lat += steps[index]) / 1e5, (lon += steps[index + 1]) / 1e5]);
  }
  return points;
}

const at = (place) => [place.lat, place.lon];
const describe = (route, stop) => `${stop.time} ${stop.name} (route ${route.number})`;

function dot(place, colour, tooltip) {
  const style = { radius: 4.5, color: "#fff", weight: 1.5, fillColor: colour, fillOpacity: 1 };
  return L.circleMarker(at(place), style).bindTooltip(textElement(tooltip));
}

export function pin(place, kind, text, size, colour) {
  const icon = L.divIcon({ className: `pin ${kind}`, html: textElement(text), iconSize: [size, size] });
  const marker = L.marker(at(place), { icon, keyboard: false });
  return colour ? marker.on("add", () => marker.getElement().style.setProperty("--colour", colour)) : marker;
}
