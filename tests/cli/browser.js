// Uses every control of the page, and throws if one has no effect.
{
  document.body.dataset.driven = "";
  const all = (selector) => [...document.querySelectorAll(selector)];
  const one = (selector) => document.querySelector(selector);
  const check = (what, holds) => {
    if (!holds) throw new Error(`failed: ${what}`);
  };
  const changes = (what, selector, act) => {
    const before = one(selector).innerHTML;
    act();
    check(what, one(selector).innerHTML !== before);
  };
  const choose = (selector, index) => {
    one(selector).selectedIndex = index;
    one(selector).dispatchEvent(new Event("change"));
  };

  check("a line for each schema in the legend", all("#plot .series").length === all("#legend button").length);
  for (const cost of [0, 1, 2]) changes("cost", "#plot", () => choose("#cost", cost));
  for (const button of [...all("#legend button"), ...all("#legend button")]) {
    changes("legend", "#plot", () => button.click());
  }
  changes("used items", "#charts", () => one("#used").click());

  for (const { index } of all("#sample option")) {
    changes("input", "#words", () => choose("#sample", index));
    check("a chart for each schema", all("#charts button").length === one("#summary tbody").rows.length);
    for (const card of all("#charts button")) {
      card.click();
      check("schema", one("#chosen").textContent.startsWith(`${card.firstChild.textContent}: `));
      if (!card.textContent.includes("1 tree")) continue;
      check("words are text", one("#trees svg").textContent.includes("<img"));
      check("rules", all("#rules tr").length > 0);
      one("#fold").click();
      check("fold", all("#proof details[open]").length === 0);
      one("#proof summary").click();
      check("one fold", all("#proof details[open]").length === 1);
      one("#unfold").click();
      check("unfold", all("#proof details:not([open])").length === 0);
    }
  }
  check("no markup from words", all("img").length === 0);
  check("no sideways scrolling", document.documentElement.scrollWidth <= innerWidth);
  console.log("all controls work");
}
