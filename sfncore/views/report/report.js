// Fit page one to its sheet, and then draw every figure at the size of its place. Screen and paper share one layout.

const SMALLEST_TYPE = 9.5; // pixels
const TYPE_STEP = 0.25;

// Long names, or wide fonts on the reader's machine, must not push page one onto a second sheet.
function fitToSheet(page) {
  const overflows = () => page.scrollHeight > page.clientHeight;
  let size = parseFloat(getComputedStyle(page).fontSize);
  while (overflows() && size > SMALLEST_TYPE) {
    size -= TYPE_STEP;
    page.style.fontSize = `${size}px`;
  }
  if (overflows()) {
    // A second sheet is better than lost text.
    page.style.height = "auto";
    page.style.maxHeight = "none";
  }
}

function draw(place) {
  const { data, layout } = JSON.parse(place.querySelector("script").textContent);
  const size = { width: place.clientWidth, height: place.clientHeight };
  return Plotly.newPlot(place.firstElementChild, data, { ...layout, ...size }, { displayModeBar: false });
}

async function drawReport() {
  fitToSheet(document.querySelector(".page-one"));
  await Promise.all([...document.querySelectorAll(".plot")].map(draw));
  document.body.classList.add("drawn");
}

document.getElementById("print").addEventListener("click", () => window.print());

// In a frame that is not shown yet, nothing has a size.
if (document.body.clientWidth) {
  drawReport();
} else {
  const shown = new ResizeObserver(() => {
    if (document.body.clientWidth) {
      shown.disconnect();
      drawReport();
    }
  });
  shown.observe(document.body);
}
