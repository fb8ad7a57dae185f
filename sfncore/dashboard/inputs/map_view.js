// Keep a map on the right view, and choose the labels that fit in it. This file is sent together with network_map.js.
//
// The figure's `layout.meta` comes from `canvas` in traces.py. It has the `views` on offer, with the one to open on
// first, and all the `labels` that could be shown. A box is [west, south, east, north].
//
// What must last between runs is kept on `map`:
//   map.opening     the box on which it opened
//   map.framed      what was last fitted to the frame, and the frame's size then
//   map.isFraming   whether a change of the axes is this script's doing, and not the user's
//   map.viewBar     the buttons for the views

const SIMILAR_WITHIN = 0.12; // of a box's size
const UNDER_THE_PLOT_PIXELS = 35; // for the legend
const ABOVE_A_MAP_PIXELS = 330; // a page's sentence and inputs
const SLIDER_PIXELS = 70;
const BACKING_OPACITY = 0.75;
const TALLEST = 1.5; // times the height that was asked for
const BUTTON_STYLE = `padding: 0.1rem 0.55rem; border: 1px solid #8A909988; border-radius: 0.5rem; color: inherit;
  font: inherit; cursor: pointer`;

// The views that the user chose, by page and map. They outlast the map's element, which Streamlit may make anew.
window.sfnChosenViews ??= new Map();

function areSimilar(box, other) {
  const size = Math.max(box[2] - box[0], box[3] - box[1]);
  return box.every((edge, index) => Math.abs(edge - other[index]) <= SIMILAR_WITHIN * size);
}

function nameOfMap(map) {
  return `${location.pathname} ${map.options.name}`;
}

// Remember a view as the user's choice. A `padding` of 0 shows exactly the box.
function chooseView(map, box, padding) {
  window.sfnChosenViews.set(nameOfMap(map), { box, padding, whole: map.layout.meta.whole });
}

// Return the view to show. A choice holds for as long as it is the same town. Without one, the map follows its subject,
// but not in small steps, which would move the roads under the pointer.
function wantedView(map) {
  const { views, whole, padding } = map.layout.meta;
  const chosen = window.sfnChosenViews.get(nameOfMap(map));
  if (chosen && areSimilar(chosen.whole, whole)) return chosen;
  const box = views[0].box;
  if (!map.opening || views.length === 1 || !areSimilar(map.opening, box)) map.opening = box;
  return { box: map.opening, padding };
}

// Return the axes' ranges at which a box just fills a frame, as `fitted` in framing.py does.
function rangesFor({ box: [west, south, east, north], padding }, frame, toScale) {
  let pixelWidth = (east - west) / Math.max(1, frame.width - 2 * padding);
  let pixelHeight = (north - south) / Math.max(1, frame.height - 2 * padding);
  if (toScale) pixelWidth = pixelHeight = Math.max(pixelWidth, pixelHeight);
  const around = (middle, length) => [middle - length / 2, middle + length / 2];
  return {
    "xaxis.range": around((west + east) / 2, pixelWidth * frame.width),
    "yaxis.range": around((south + north) / 2, pixelHeight * frame.height),
  };
}

// Return the height for a map. A town that is tall for its column gets more, as far as the window allows.
function heightFor(map, meta) {
  const { height, motion } = map.options;
  if (!meta.isMap) return height;
  const [west, south, east, north] = meta.whole;
  const filling = (map.offsetWidth * (north - south)) / (east - west) + UNDER_THE_PLOT_PIXELS;
  const room = window.innerHeight - ABOVE_A_MAP_PIXELS - (motion ? SLIDER_PIXELS : 0);
  return Math.round(Math.max(height, Math.min(filling, room, TALLEST * height)));
}

function overlap(one, other) {
  return one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
}

// Return the annotations for the labels that find a free place, as `annotations_for` in labels.py does.
function labelsInView(map) {
  const { labels, areaForALabel, creditSize } = map.layout.meta;
  const { box: frame, west, east, south, north, pixelWidth, pixelHeight } = currentView(map);
  const onScreen = ([x, y, shiftX, shiftY, halfWidth, halfHeight]) => {
    const across = frame.left + (x - west) / pixelWidth + shiftX;
    const down = frame.top + (north - y) / pixelHeight - shiftY;
    return { left: across - halfWidth, right: across + halfWidth, top: down - halfHeight, bottom: down + halfHeight };
  };
  const controls = [map.viewBar, map.querySelector(".modebar")].map((element) => element.getBoundingClientRect());
  const taken = [...controls, ...labels.filter(({ mark }) => mark).map(({ mark }) => onScreen(mark))];
  if (notLabels(map.layout).length) {
    const { right, bottom } = frame;
    taken.push({ left: right - creditSize[0], right, top: bottom - creditSize[1], bottom });
  }
  const isFree = (place) => {
    const [x, y] = place;
    const box = onScreen(place);
    const isInFrame =
      box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
    const isPointShown = west <= x && x <= east && south <= y && y <= north;
    return isInFrame && isPointShown && !taken.some((other) => overlap(box, other));
  };

  const annotations = [];
  for (const { text, font, places, mark } of labels) {
    if (!mark && annotations.length >= (frame.width * frame.height) / areaForALabel) continue;
    const place = places.find(isFree);
    if (!place) continue;
    taken.push(onScreen(place));
    const [x, y, xshift, yshift, , , textangle] = place;
    const backing = { bgcolor: backingOf(map), borderpad: 0 };
    annotations.push({ name: "label", text, font, x, y, xshift, yshift, textangle, showarrow: false, ...backing });
  }
  return annotations;
}

function notLabels(layout) {
  return (layout.annotations ?? []).filter(({ name }) => name !== "label");
}

function pageColour(map) {
  return getComputedStyle(map.closest(".stApp") ?? document.body).backgroundColor;
}

// Return the colour behind a text on the map, through which the roads show faintly.
function backingOf(map) {
  const [red, green, blue] = pageColour(map).match(/[\d.]+/g);
  return `rgba(${red},${green},${blue},${BACKING_OPACITY})`;
}

// Offer a button for each view but the one that is shown.
function showViewButtons(Plotly, map, shown) {
  const { views, padding } = map.layout.meta;
  if (!map.viewBar) {
    map.viewBar = document.createElement("div");
    map.viewBar.className = "sfn-views";
    map.viewBar.style.cssText = "position: absolute; left: 0; top: 0; display: flex; gap: 0.3rem; font-size: 0.8rem";
  }
  map.append(map.viewBar);
  const current = shown.padding ? views.find(({ box }) => areSimilar(box, shown.box)) : null;
  const others = views.filter((view) => view !== current);
  // A button that is replaced while it is pressed would lose the click.
  const offer = JSON.stringify([others.map(({ title }) => title), pageColour(map)]);
  if (offer === map.viewBar.offer) return;
  map.viewBar.offer = offer;
  const buttons = others.map(({ title }) => {
    const button = document.createElement("button");
    button.textContent = title;
    button.style.cssText = `${BUTTON_STYLE}; background: ${pageColour(map)}`;
    button.onclick = () => {
      const index = map.layout.meta.views.findIndex((view) => view.title === title);
      if (index) chooseView(map, map.layout.meta.views[index].box, padding);
      else window.sfnChosenViews.delete(nameOfMap(map)); // from now on, it follows its subject again
      inTurn(map, () => showView(Plotly, map));
    };
    return button;
  });
  map.viewBar.replaceChildren(...buttons);
}

async function changeLayout(Plotly, map, changes) {
  map.isFraming = true;
  try {
    await Plotly.relayout(map, changes);
  } finally {
    map.isFraming = false;
  }
}

// Bring the size, the view, the buttons and the labels up to date. What is right already is left alone.
async function showView(Plotly, map) {
  if (!map.offsetWidth) return;
  const size = { width: map.offsetWidth, height: heightFor(map, map.layout.meta) };
  map.style.height = `${size.height}px`;
  if (size.width !== map.layout.width || size.height !== map.layout.height) await changeLayout(Plotly, map, size);

  const view = wantedView(map);
  const frame = currentView(map).box;
  const framed = JSON.stringify([view.box, view.padding, Math.round(frame.width), Math.round(frame.height)]);
  if (framed !== map.framed) await changeLayout(Plotly, map, rangesFor(view, frame, map.layout.meta.toScale));
  map.framed = framed;
  showViewButtons(Plotly, map, view);

  const shown = map.layout.annotations ?? [];
  const annotations = [...notLabels(map.layout), ...labelsInView(map)];
  if (JSON.stringify(annotations) !== JSON.stringify(shown)) await changeLayout(Plotly, map, { annotations });
}

// Take a pan or a zoom as the user's choice.
function noteViewChanges(Plotly, map) {
  map.on("plotly_relayout", (changes) => {
    if (map.isFraming || !Object.keys(changes).some((name) => name.includes("axis.range"))) return;
    const { west, south, east, north } = currentView(map);
    chooseView(map, [west, south, east, north], 0);
    inTurn(map, () => showView(Plotly, map));
  });
}
