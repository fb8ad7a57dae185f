// Shows a Plotly figure, and reports where it is clicked or lassoed. Streamlit's own chart starts afresh whenever
// its figure changes, which would lose the zoom at every click.

const EQUATOR = 40075016.686; // metres, in Web Mercator
const TILE = 256, DEEPEST = 19, SLIP = 5; // pixels; zoom level; pixels that a click may move

function plotly(address) {
  window.sfnPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address, onerror: reject });
    script.onload = () => resolve(window.Plotly);
    document.head.append(script);
  });
  return window.sfnPlotly;
}

function view(root) {
  const box = root.querySelector(".nsewdrag").getBoundingClientRect();
  const [west, east] = root.layout.xaxis.range, [south, north] = root.layout.yaxis.range;
  return { box, west, east, south, north, pixel: [(east - west) / box.width, (north - south) / box.height] };
}

function tilesInView(root, template) {
  const { west, east, south, north, pixel } = view(root);
  const zoom = Math.max(0, Math.min(DEEPEST, Math.round(Math.log2(EQUATOR / TILE / pixel[0]))));
  const size = EQUATOR / 2 ** zoom, tiles = [];
  const index = (metres) => Math.max(0, Math.min(2 ** zoom - 1, Math.floor((metres + EQUATOR / 2) / size)));
  for (let x = index(west); x <= index(east); x++) {
    for (let y = index(-north); y <= index(-south); y++) {
      const source = template.replace("{z}", zoom).replace("{x}", x).replace("{y}", y);
      const place = { x: x * size - EQUATOR / 2, y: EQUATOR / 2 - y * size, sizex: size, sizey: size };
      tiles.push({ source, ...place, xref: "x", yref: "y", sizing: "stretch", layer: "below", opacity: 0.6 });
    }
  }
  return tiles;
}

function showTiles(Plotly, root) {
  const images = root.given.tiles ? tilesInView(root, root.given.tiles) : [];
  const sources = (list) => list.map((image) => image.source).join();
  if (sources(images) !== sources(root.layout.images ?? [])) Plotly.relayout(root, { images });
}

function listen(Plotly, root) {
  root.addEventListener("pointerdown", (down) => {
    if (down.button || !down.target.classList.contains("nsewdrag")) return;
    let farthest = 0; // a lasso ends where it began
    const move = (to) => (farthest = Math.max(farthest, Math.hypot(to.clientX - down.clientX, to.clientY - down.clientY)));
    const release = (up) => {
      window.removeEventListener("pointermove", move);
      if (move(up) > SLIP) return;
      const { box, west, north, pixel } = view(root);
      root.report({ spot: [west + (up.clientX - box.left) * pixel[0], north - (up.clientY - box.top) * pixel[1]], pixel });
    };
    window.addEventListener("pointermove", move);
    window.addEventListener("pointerup", release, { once: true });
  }, true);
  root.on("plotly_selected", (event) => {
    if (!event?.lassoPoints) return;
    const { x, y } = event.lassoPoints;
    root.report({ lasso: x.map((own, at) => [own, y[at]]) });
    Plotly.update(root, { selectedpoints: null }, { selections: [] });
  });
  root.on("plotly_relayout", () => showTiles(Plotly, root));
  new ResizeObserver(() => root.offsetWidth && Plotly.Plots.resize(root)).observe(root);
}

async function draw(root) {
  const Plotly = await plotly(root.given.script);
  const { figure, dragmode, zooms } = root.given;
  const { data, layout } = JSON.parse(figure), style = getComputedStyle(root), isNew = !root.layout;
  const clear = "rgba(0,0,0,0)";
  Object.assign(layout, {
    dragmode, paper_bgcolor: clear, plot_bgcolor: clear, images: root.layout?.images ?? [],
    font: { color: style.color, family: style.fontFamily },
    modebar: { bgcolor: clear, color: "#8A9099", activecolor: style.color },
    legend: { ...layout.legend, itemclick: false, itemdoubleclick: false },
  });
  const buttons = [["zoomIn2d", "zoomOut2d", "autoScale2d"]];
  const config = { displaylogo: false, displayModeBar: true, modeBarButtons: buttons, doubleClick: false, showTips: false };
  await Plotly.react(root, data, layout, { ...config, scrollZoom: zooms });
  if (isNew) listen(Plotly, root);
  showTiles(Plotly, root);
}

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".sfn-map");
  root.report = (gesture) => setTriggerValue("gesture", gesture);
  if (JSON.stringify(data) === JSON.stringify(root.given)) return;
  root.given = data;
  root.style.height = `${data.height}px`;
  root.drawn = Promise.resolve(root.drawn).then(() => draw(root)).catch((error) => {
    root.textContent = `The map could not be drawn: ${error.message ?? "its script did not load"}. Reload the page.`;
  });
}
