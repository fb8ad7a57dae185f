// Show a Plotly figure, and report where it is clicked or lassoed. Streamlit's own chart starts afresh whenever
// its figure changes, which would lose the zoom at every click.
//
// Streamlit calls the function at the end on every run of the page. What must last between runs is kept on `map`, the
// element that Plotly draws in:
//   map.options   what network_map.py last sent
//   map.figure    the figure in that
//   map.report    the function that sends a gesture back
//   map.drawing   a promise that is kept when the last drawing is done
//   map.layout    the figure's present layout, which Plotly puts there
//   map.slider    the time slider, if there is one: see time_slider.js

const EQUATOR_METRES = 40075016.686; // the width of the world in Web Mercator
const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 19;
const CLICK_SLIP_PIXELS = 5; // a pointer that moves farther is dragging
const PLOT_AREA_CLASS = "nsewdrag"; // Plotly's name for the rectangle that takes the pointer
const TRANSPARENT = "rgba(0,0,0,0)";

// Return a promise of Plotly, which is fetched only once for each browser tab.
function loadPlotly(address) {
  window.sfnPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = address;
    script.onload = () => resolve(window.Plotly);
    script.onerror = reject;
    document.head.append(script);
  });
  return window.sfnPlotly;
}

// Return the plot area's box on the screen, and its edges and the size of a pixel in the figure's coordinates.
function currentView(map) {
  const box = map.querySelector(`.${PLOT_AREA_CLASS}`).getBoundingClientRect();
  const [west, east] = map.layout.xaxis.range;
  const [south, north] = map.layout.yaxis.range;
  const pixelWidth = (east - west) / box.width;
  const pixelHeight = (north - south) / box.height;
  return { box, west, east, south, north, pixelWidth, pixelHeight };
}

function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

// Return the background tiles that cover the view, as Plotly images, at the zoom level nearest to the screen's.
function tilesInView(map, addressTemplate) {
  const { west, east, south, north, pixelWidth } = currentView(map);
  const zoom = clamp(Math.round(Math.log2(EQUATOR_METRES / TILE_PIXELS / pixelWidth)), 0, DEEPEST_ZOOM);
  const tilesAcross = 2 ** zoom;
  const tileMetres = EQUATOR_METRES / tilesAcross;
  const tileIndex = (metres) => clamp(Math.floor((metres + EQUATOR_METRES / 2) / tileMetres), 0, tilesAcross - 1);

  const tiles = [];
  for (let column = tileIndex(west); column <= tileIndex(east); column++) {
    // Rows count from the north.
    for (let row = tileIndex(-north); row <= tileIndex(-south); row++) {
      tiles.push({
        source: addressTemplate.replace("{z}", zoom).replace("{x}", column).replace("{y}", row),
        x: column * tileMetres - EQUATOR_METRES / 2,
        y: EQUATOR_METRES / 2 - row * tileMetres,
        sizex: tileMetres,
        sizey: tileMetres,
        xref: "x",
        yref: "y",
        sizing: "stretch",
        layer: "below",
        opacity: 0.6,
      });
    }
  }
  return tiles;
}

// Change the background only if other tiles are needed, since each change of layout calls this again.
function showTiles(Plotly, map) {
  const needed = map.options.tiles ? tilesInView(map, map.options.tiles) : [];
  const shown = map.layout.images ?? [];
  const addresses = (images) => images.map((image) => image.source).join();
  if (addresses(needed) !== addresses(shown)) Plotly.relayout(map, { images: needed });
}

// Report a click anywhere in the plot area. Plotly itself reports only those on a point.
function reportClicks(map) {
  const onPress = (press) => {
    const isMainButton = !press.button;
    if (!isMainButton || !press.target.classList.contains(PLOT_AREA_CLASS)) return;

    let farthest = 0; // the whole way counts, because a lasso ends where it began
    const onMove = (move) => {
      farthest = Math.max(farthest, Math.hypot(move.clientX - press.clientX, move.clientY - press.clientY));
    };
    const onRelease = (release) => {
      window.removeEventListener("pointermove", onMove);
      onMove(release);
      if (farthest > CLICK_SLIP_PIXELS) return;
      const { box, west, north, pixelWidth, pixelHeight } = currentView(map);
      const x = west + (release.clientX - box.left) * pixelWidth;
      const y = north - (release.clientY - box.top) * pixelHeight;
      map.report({ spot: [x, y], pixel: [pixelWidth, pixelHeight] });
    };
    window.addEventListener("pointermove", onMove);
    window.addEventListener("pointerup", onRelease, { once: true });
  };
  map.addEventListener("pointerdown", onPress, { capture: true });
}

// Report the corners of a lasso, and then take it off the map.
function reportLassos(Plotly, map) {
  map.on("plotly_selected", (event) => {
    if (!event?.lassoPoints) return;
    const { x: xs, y: ys } = event.lassoPoints;
    map.report({ lasso: xs.map((x, corner) => [x, ys[corner]]) });
    Plotly.update(map, { selectedpoints: null }, { selections: [] });
  });
}

function listen(Plotly, map) {
  reportClicks(map);
  reportLassos(Plotly, map);
  map.on("plotly_relayout", () => showTiles(Plotly, map));
  map.on("plotly_afterplot", () => paintMoment(map));
  map.on("plotly_relayouting", (dragged) => paintMoment(map, dragged));
  noteViewChanges(Plotly, map);
  new ResizeObserver(() => inTurn(map, () => showView(Plotly, map))).observe(map);
}

// Return the parts of a layout that make the figure follow the page's theme.
function themeOf(map) {
  const style = getComputedStyle(map);
  return {
    paper_bgcolor: TRANSPARENT,
    plot_bgcolor: TRANSPARENT,
    font: { color: style.color, family: style.fontFamily },
    modebar: { bgcolor: TRANSPARENT, color: "#8A9099", activecolor: style.color },
  };
}

async function draw(map) {
  const Plotly = await loadPlotly(map.options.script);
  const isFirstDrawing = !map.layout;
  const { figure } = map;
  const layout = {
    ...figure.layout,
    ...themeOf(map),
    width: map.offsetWidth || undefined,
    height: heightFor(map, figure.layout.meta),
    margin: { ...figure.layout.margin, b: 0 }, // Plotly adds what the legend needs at this width
    annotations: notLabels(figure.layout).map((credit) => ({ ...credit, bgcolor: backingOf(map) })),
    dragmode: map.options.dragmode,
    images: map.layout?.images ?? [],
    legend: { ...figure.layout.legend, itemdoubleclick: false, uirevision: "lasting" },
  };
  if (!isFirstDrawing) {
    // The view and its labels stay until showView finds that they must change.
    layout.xaxis.range = [...map.layout.xaxis.range];
    layout.yaxis.range = [...map.layout.yaxis.range];
    layout.annotations.push(...(map.layout.annotations ?? []).filter(({ name }) => name === "label"));
  }
  const config = {
    displaylogo: false,
    displayModeBar: true,
    modeBarButtons: [["zoomIn2d", "zoomOut2d", "toImage"]],
    doubleClick: false,
    showTips: false,
    scrollZoom: map.options.zooms,
  };
  await Plotly.react(map, figure.data, layout, config);
  if (isFirstDrawing) listen(Plotly, map);
  await showView(Plotly, map);
  if (map.offsetWidth) showTiles(Plotly, map);
  showSlider(map);
}

// Change the map once all earlier changes are done.
function inTurn(map, change) {
  map.drawing = Promise.resolve(map.drawing)
    .then(change)
    .catch((error) => {
      map.textContent = `The map could not be drawn: ${error.message ?? "its script did not load"}. Reload the page.`;
    });
}

// Send all the gestures that the server has not yet handled: see gestures.py.
function sendWaiting(outbox) {
  const { session, waiting } = outbox;
  outbox.attempts += 1; // Streamlit passes on only what has changed
  outbox.setStateValue("gestures", { session, waiting, attempt: outbox.attempts });
}

// Take in the receipt that comes with each map, and return the function that reports a gesture.
function reporterFor(receipt, setStateValue) {
  const address = `${receipt.session} ${location.pathname}`;
  if (window.sfnOutbox?.address !== address) {
    const count = Math.max(window.sfnOutbox?.count ?? 0, receipt.handled);
    window.sfnOutbox = { address, session: receipt.session, waiting: [], count, attempts: 0 };
  }
  const outbox = window.sfnOutbox;
  outbox.setStateValue = setStateValue;
  outbox.waiting = outbox.waiting.filter(({ number }) => number > receipt.handled);
  if (outbox.waiting.length && outbox.drawing !== receipt.drawing) sendWaiting(outbox);
  outbox.drawing = receipt.drawing;
  return (gesture) => {
    outbox.count += 1;
    outbox.waiting = [...outbox.waiting, { ...gesture, number: outbox.count }];
    sendWaiting(outbox);
  };
}

export default function ({ data: { options, receipt }, parentElement, setStateValue }) {
  const map = parentElement.querySelector(".sfn-map");
  map.report = receipt ? reporterFor(receipt, setStateValue) : () => {};
  if (JSON.stringify(options) === JSON.stringify(map.options)) return;
  map.options = options;
  map.figure = JSON.parse(options.figure);
  map.style.position = "relative";
  map.style.height = `${heightFor(map, map.figure.layout.meta)}px`;
  inTurn(map, () => draw(map));
}
