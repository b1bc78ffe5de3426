// Measures a report as the browser has laid it out, and puts what it finds at the end of the page.
const faults = [];
const box = (element) => element.getBoundingClientRect();
const holds = (outer, inner) =>
  inner.left >= outer.left - 1 && inner.right <= outer.right + 1 && inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
const meet = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;

if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
for (const chart of document.querySelectorAll("svg")) {
  for (const text of chart.querySelectorAll("text")) {
    const room = text.parentNode === chart ? chart : text.previousElementSibling;
    if (!holds(box(room), box(text))) faults.push(`${text.textContent} has no room`);
  }
  for (const parts of [[...chart.querySelectorAll("text")], [...chart.querySelectorAll(".test rect")]]) {
    parts.forEach((a, index) => {
      if (parts.slice(0, index).some((b) => meet(box(a), box(b)))) faults.push(`${a.parentNode.textContent} overlaps`);
    });
  }
}
if (box(document.querySelector(".power")).top < box(document.querySelector(".limit")).top - 1) faults.push("over the limit");
for (const part of document.querySelectorAll(".chain div span")) {
  if (!holds(box(part.parentNode), box(part))) faults.push("a chain is longer than its row");
}

const axis = document.querySelector("#schedule svg").lastElementChild.getBBox();
const bars = {};
for (const test of document.querySelectorAll(".test")) {
  const { x, width, height } = test.querySelector("rect").getBBox();
  const name = test.querySelector("title").textContent.split(":")[0];
  const [start, end] = [x, x + width].map((place) => (place - axis.x) / axis.width);
  bars[name] = { start, end, height: height + (bars[name]?.height ?? 0) };
}
document.body.append(Object.assign(document.createElement("pre"), { id: "found", textContent: JSON.stringify({ faults, bars }) }));
