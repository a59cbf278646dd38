// One input in detail: every schema's chart, and the chosen schema's trees, rules and proof.

const OPEN_LEVELS = 4;
let chosenSchema = 0;

const chosenSample = () => data.samples[byId("sample").selectedIndex];
const heatOf = ([, , items, used]) => (byId("used").checked ? used : items);

function outcome(result) {
  if (result.verdict !== "accept" || result.count === null) return result.verdict;
  if (result.count === "infinite") return "infinitely many trees";
  return (result.partial ? "at least " : "") + plural(result.count, "tree");
}

function heatMap(sample, result, hottest) {
  if (result.heat === null) return faint("No chart.");
  if (result.heat.length === 0) return faint(result.items ? "Its items have no positions." : "No items.");
  const rows = Math.floor(sample.length / sample.stride) + 1;
  const map = svg("svg", { viewBox: `0 0 ${rows} ${rows}`, "shape-rendering": "crispEdges" });
  map.append(svg("path", { class: "cold", d: `M0 0H${rows}V${rows}${"h-1v-1".repeat(rows)}` }));
  for (const cell of result.heat.filter(heatOf)) {
    const [from, to, items, used] = cell;
    const opacity = 0.14 + (0.86 * Math.log(heatOf(cell))) / Math.log(Math.max(hottest, 2));
    const span = `${from * sample.stride}–${Math.min((to + 1) * sample.stride - 1, sample.length)}`;
    const tip = `${span} ${sample.tokens.slice(from, to).join(" ")}\n${plural(items, "item")}, ${digits(used)} used`;
    map.append(svg("rect", { class: "heat", x: to, y: from, width: 1, height: 1, opacity }, svg("title", {}, tip)));
  }
  return map;
}

function drawCharts() {
  const sample = chosenSample();
  const cells = sample.results.flatMap((result) => result.heat ?? []);
  const hottest = cells.reduce((most, cell) => Math.max(most, heatOf(cell)), 1);
  byId("words").textContent = sample.words;
  byId("hottest").textContent = plural(digits(hottest), "item");
  byId("charts").replaceChildren(...sample.results.map((result, index) => {
    const items = result.items === null ? "" : `, ${plural(digits(result.items), "item")}`;
    const card = html("button", {},
      html("b", {}, data.schemata[index].name),
      html("span", { class: "faint" }, outcome(result) + items),
      heatMap(sample, result, hottest));
    card.onclick = () => drawSchema(index);
    return card;
  }));
  drawSchema(chosenSchema);
}

function drawSchema(index) {
  chosenSchema = index;
  const result = chosenSample().results[index];
  [...byId("charts").children].forEach((card, at) => card.setAttribute("aria-pressed", at === index));
  byId("chosen").textContent = `${data.schemata[index].name}: ${outcome(result)}`;
  byId("reason").textContent = result.reason ?? "";

  const trees = result.trees.map((tree) => byId("drawings").children[tree].content.cloneNode(true));
  const lack = result.verdict === "accept" && !result.reason ? "The trees are too large for this page." : "None.";
  byId("trees").replaceChildren(...(trees.length > 0 ? trees : [faint(lack)]));

  const most = Math.max(1, ...result.rules.map((rule) => rule.firings));
  byId("rules").replaceChildren(...result.rules.map((rule) => html("tr", {},
    html("td", {}, rule.rule),
    html("td", { class: "number" }, digits(rule.firings)),
    html("td", {}, svg("svg", { class: "meter" }, svg("rect", { width: `${(100 * rule.firings) / most}%`, height: 8 }))),
    html("td", { class: "number" }, digits(rule.new_items)),
    html("td", { class: "faint" }, rule.place))));
  drawProof(OPEN_LEVELS);
}

// Steps can be shared. Each is proved where it first appears, or the proof could grow exponentially.
function drawProof(openLevels) {
  const steps = chosenSample().results[chosenSchema].proof;
  const proved = new Set();
  const pending = [[0, byId("proof"), 0]];
  byId("proof").replaceChildren();
  if (steps.length === 0) return byId("proof").append(faint("None."));
  while (pending.length > 0) {
    const [number, parent, level] = pending.pop();
    const step = steps[number] ?? { item: "…", rule: "`chartlog explain` shows the rest", premises: [] };
    const isRepeated = proved.has(number) && step.premises.length > 0;
    const line = [step.item, faint(isRepeated ? "as above" : step.rule)];
    proved.add(number);
    if (isRepeated || step.premises.length === 0) {
      parent.append(html("div", { class: "leaf" }, ...line));
      continue;
    }
    const fold = html("details", level < openLevels ? { open: "" } : {}, html("summary", {}, ...line));
    parent.append(fold);
    pending.push(...step.premises.map((premise) => [premise, fold, level + 1]).reverse());
  }
}

byId("sample").append(...data.samples.map((sample) => html("option", {}, `${sample.title}: ${sample.words}`)));
if (data.samples.length < data.inputs) {
  byId("offered").textContent = `Input (${data.samples.length} of ${digits(data.inputs)})`;
}
// A disagreement comes first. Without one, an input of middling length shows the most.
byId("sample").selectedIndex = data.disagree ? 0 : Math.floor(data.samples.length / 2);
chosenSchema = Math.max(0, chosenSample().results.findIndex((result) => result.proof.length > 0));
byId("sample").onchange = byId("used").onchange = drawCharts;
byId("unfold").onclick = () => drawProof(Infinity);
byId("fold").onclick = () => drawProof(0);
drawCharts();
