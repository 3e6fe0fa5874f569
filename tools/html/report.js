// The report is whole without this script. It adds the filter, and opens a test when a link leads to it.
"use strict";

const filter = document.getElementById("filter");
const cells = new Map([...document.querySelectorAll(".grid a")].map((cell) => [cell.hash.slice(1), cell]));
const tests = [...document.querySelectorAll(".test")].map((element) => ({
  element,
  cell: cells.get(element.id),
  result: element.querySelector(".result").textContent,
}));
const shownTests = () => tests.filter((test) => !test.element.hidden);

// Hex is there with and without its spaces, so that "6982" finds "69 82".
function searchText(test) {
  if (test.text === undefined) {
    const text = `${test.element.closest(".group").dataset.title} ${test.element.textContent}`.toLowerCase();
    test.text = `${text} ${text.replace(/\b([0-9a-f]{2}) (?=[0-9a-f]{2}\b)/g, "$1")}`;
  }
  return test.text;
}

function applyFilter() {
  const words = filter.elements.words.value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const test of tests) {
    const shown = filter.elements[test.result].checked && words.every((word) => searchText(test).includes(word));
    test.element.hidden = test.cell.hidden = !shown;
  }
  for (const group of document.querySelectorAll(".group")) {
    group.hidden = !group.querySelector(".test:not([hidden]), .grid a:not([hidden])");
  }
  document.getElementById("shown").textContent = `${shownTests().length} of ${tests.length} tests`;
}

function openLinkedTest(hash) {
  const test = tests.find(({ element }) => `#${element.id}` === hash);
  if (test) {
    if (test.element.hidden) {
      filter.reset();
      applyFilter();
    }
    test.element.open = true;
  }
}

filter.elements.toggle.addEventListener("click", ({ target: button }) => {
  const open = button.textContent === "Open all";
  for (const { element } of shownTests()) {
    element.open = open;
  }
  button.textContent = open ? "Close all" : "Open all";
});
filter.addEventListener("input", applyFilter);
filter.addEventListener("submit", (event) => event.preventDefault());
for (const link of document.querySelectorAll(".grid a, #failures a")) {
  link.addEventListener("click", () => openLinkedTest(link.hash));
}
window.addEventListener("hashchange", () => openLinkedTest(location.hash));

filter.hidden = false;
applyFilter();
openLinkedTest(location.hash);
