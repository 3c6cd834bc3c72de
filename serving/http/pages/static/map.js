// The communities on a Leaflet map. It needs no network until its box is ticked.
const MOST_LABELLED = 15;
let drawnMap;

// Leaflet takes a string for HTML, so a user's text goes to it only inside an element.
function element(tag, textContent, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent }, properties);
}

function drawGraticule(map, lines) {
  const view = map.getBounds();
  const span = view.getNorth() - view.getSouth();
  const step = [0.001, 0.005, 0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10].find((size) => span / size < 7) ?? 30;
  const style = { color: "#c5ced6", weight: 1, interactive: false };
  const multiples = (low, high) =>
    Array.from({ length: Math.floor(high / step) - Math.ceil(low / step) + 1 }, (_, n) => (Math.ceil(low / step) + n) * step);
  const label = (at, degrees, sides, iconAnchor) => {
    const text = `${Number(Math.abs(degrees).toFixed(3))}°${sides[degrees < 0 ? 1 : 0]}`;
    const icon = L.divIcon({ html: element("span", text), className: "degrees", iconSize: null, iconAnchor });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(lines);
  };
  lines.clearLayers();
  for (const north of multiples(view.getSouth(), view.getNorth())) {
    L.polyline([[north, view.getWest()], [north, view.getEast()]], style).addTo(lines).bringToBack();
    label([north, view.getEast()], north, "NS", [52, 16]);
  }
  for (const east of multiples(view.getWest(), view.getEast())) {
    L.polyline([[view.getSouth(), east], [view.getNorth(), east]], style).addTo(lines).bringToBack();
    label([view.getNorth(), east], east, "EW", [-3, 0]);
  }
}

// Communities often share a county's coordinates. The best gives the marker its colour, and none is hidden.
function groupedByPlace(communities) {
  const places = new Map();
  for (const one of communities) {
    const key = String(one.at);
    if (!places.has(key)) places.set(key, { ...one, here: [] });
    places.get(key).here.push(one);
  }
  return [...places.values()];
}

function drawMap() {
  drawnMap?.remove();
  drawnMap = undefined;
  const figure = document.querySelector("figure.map");
  if (!figure) return;
  figure.hidden = false;
  const points = groupedByPlace(JSON.parse(figure.dataset.points));
  const isFew = points.length <= MOST_LABELLED;
  const isCrowded = points.length > 300;
  // One finger, or the wheel, must still scroll the page.
  const gestures = { scrollWheelZoom: false, dragging: !L.Browser.mobile };
  const options = { ...gestures, zoomControl: false, fadeAnimation: false, zoomSnap: 0.5, maxZoom: 17, preferCanvas: isCrowded };
  const map = (drawnMap = L.map(figure.querySelector(".canvas"), options));
  map.attributionControl.setPrefix("Leaflet");
  map.fitBounds(points.map((point) => point.at), { padding: isFew ? [50, 50] : [20, 20], maxZoom: 13 });
  L.control.zoom({ position: "bottomright" }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  const lines = L.layerGroup().addTo(map);
  map.on("moveend", () => drawGraticule(map, lines));
  drawGraticule(map, lines);
  // The best places are drawn last, on top.
  for (const point of points.reverse()) {
    const popup = element("div", "");
    for (const one of point.here) {
      popup.append(element("a", one.name, { href: figure.dataset.link + one.place }), element("div", one.text));
    }
    const label = point.here.length > 1 ? `${point.name} and ${point.here.length - 1} more` : point.name;
    L.circleMarker(point.at, { radius: isFew ? 10 : isCrowded ? 4 : 6, color: "#1c2530", weight: 1, fillColor: point.colour, fillOpacity: 1 })
      .bindTooltip(element("span", label), { permanent: isFew, direction: "top", offset: [0, -8] })
      .bindPopup(popup, { maxHeight: 220, maxWidth: 220 })
      .addTo(map);
  }
  let tiles;
  figure.querySelector("input").addEventListener("change", ({ target }) => {
    // OpenStreetMap's terms ask for its credit, and for the page's origin as referrer.
    tiles ??= L.tileLayer(figure.dataset.tiles, {
      attribution: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
      referrerPolicy: "origin",
    });
    if (target.checked) tiles.addTo(map);
    else tiles.remove();
  });
}

drawMap();
document.addEventListener("reranked", drawMap);
