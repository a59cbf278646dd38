// The plot of cost against length.

const HUES = [260, 20, 145, 320, 90, 205];
const DASHES = ["none", "7 4", "2 3"];
const MARGIN = { left: 56, right: 16, top: 14, bottom: 40 };
const hiddenSeries = new Set();

// Few hues can be told apart, so later schemata differ in their dashes too.
function series(index, path, ...marks) {
  const dashes = DASHES[Math.floor(index / HUES.length) % DASHES.length];
  const attributes = { class: "series", style: `--hue: ${HUES[index % HUES.length]}`, "data-index": index };
  return svg("g", attributes, svg("path", { d: path, "stroke-dasharray": dashes }), ...marks);
}

function logAxis(values, from, to) {
  const [low, high] = [Math.log10(Math.min(...values)) - 0.04, Math.log10(Math.max(...values)) + 0.04];
  const steps = high - low > 3 ? [1] : high - low > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8];
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power++) {
    ticks.push(...steps.map((step) => step * 10 ** power));
  }
  return {
    place: (value) => from + ((Math.log10(value) - low) / (high - low)) * (to - from),
    ticks: ticks.filter((tick) => low <= Math.log10(tick) && Math.log10(tick) <= high),
  };
}

function drawPlot() {
  const [cost, unit] = [Number(byId("cost").value), byId("cost").selectedOptions[0].text];
  const lines = data.schemata.map((schema, index) =>
    hiddenSeries.has(index) ? [] : schema.points.filter((point) => point[cost] > 0));
  const all = lines.flat();
  if (all.length === 0) return byId("plot").replaceChildren(faint("There is nothing to plot."));

  const width = byId("plot").clientWidth;
  const height = Math.max(280, Math.min(380, width * 0.6));
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const x = logAxis(all.map((point) => point[0]), MARGIN.left, right);
  const y = logAxis(all.map((point) => point[cost]), bottom, MARGIN.top);
  const label = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
  const brief = (tick) => tick.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 2 });

  const plot = svg("svg", { width, height, role: "img", "aria-label": `${unit} against length` });
  for (const tick of x.ticks.filter(Number.isInteger)) {
    plot.append(svg("path", { class: "grid", d: `M${x.place(tick)} ${MARGIN.top}V${bottom}` }));
    plot.append(label(brief(tick), x.place(tick), bottom + 16, "middle"));
  }
  for (const tick of y.ticks) {
    plot.append(svg("path", { class: "grid", d: `M${MARGIN.left} ${y.place(tick)}H${right}` }));
    plot.append(label(brief(tick), MARGIN.left - 6, y.place(tick) + 4, "end"));
  }
  plot.append(label("tokens", (MARGIN.left + right) / 2, height - 6, "middle"));
  lines.forEach((points, index) => {
    const path = points.map((point, at) => `${at ? "L" : "M"}${x.place(point[0])} ${y.place(point[cost])}`);
    const dots = points.map((point) => {
      const tip = `${data.schemata[index].name}: ${digits(point[cost])} ${unit} at length ${digits(point[0])}`;
      return svg("circle", { cx: x.place(point[0]), cy: y.place(point[cost]), r: 3 }, svg("title", {}, tip));
    });
    if (points.length > 0) plot.append(series(index, path.join(""), ...dots));
  });
  byId("plot").replaceChildren(plot);
}

function highlight(index) {
  for (const line of byId("plot").querySelectorAll(".series")) {
    line.classList.toggle("dimmed", index !== null && Number(line.dataset.index) !== index);
  }
}

data.schemata.forEach((schema, index) => {
  if (schema.points.length === 0) return;
  const swatch = svg("svg", { width: 24, height: 8 }, series(index, "M0 4H24"));
  const button = html("button", { "aria-pressed": true }, swatch, schema.name);
  button.onclick = () => {
    if (!hiddenSeries.delete(index)) hiddenSeries.add(index);
    button.setAttribute("aria-pressed", !hiddenSeries.has(index));
    drawPlot();
  };
  button.onpointerenter = () => highlight(index);
  button.onpointerleave = () => highlight(null);
  byId("legend").append(button);
});
byId("growth").hidden = data.schemata.every((schema) => schema.points.length < 2);
byId("cost").onchange = drawPlot;
addEventListener("resize", drawPlot);
drawPlot();
