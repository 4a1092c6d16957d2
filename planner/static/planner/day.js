// Ties the day page together: the date field, and the route list with the map.
import { DayMap } from "./map.js";

const routes = [...document.querySelectorAll("details.route")];
const map = new DayMap(document.getElementById("map"), JSON.parse(document.getElementById("map-data").textContent), {
  tileNotice: document.getElementById("no-tiles"),
  onPick(number) {
    const route = routes.find((each) => Number(each.dataset.route) === number);
    route.open = !route.open;
    // On a phone the list is below the map, and scrolling to it would hide what was tapped.
    if (route.open && matchMedia("(min-width: 861px)").matches) route.scrollIntoView({ block: "start" });
  },
});

for (const route of routes) {
  route.addEventListener("toggle", () => {
    const open = routes.find((each) => each.open);
    map.select(open ? Number(open.dataset.route) : null);
  });
}

// A date from the calendar opens at once. A typed one changes with each digit, so it waits for Enter.
const date = document.querySelector(".dates input");
let isTyping = false;
date.addEventListener("keydown", (event) => {
  isTyping = true;
  if (event.key === "Enter") date.form.requestSubmit();
});
date.addEventListener("pointerdown", () => { isTyping = false; });
date.addEventListener("change", () => { if (!isTyping && date.value) date.form.requestSubmit(); });
date.addEventListener("blur", () => { if (date.value && date.value !== date.defaultValue) date.form.requestSubmit(); });

document.addEventListener("htmx:afterRequest", (event) => {
  document.getElementById("offline").hidden = event.detail.successful !== false && event.detail.xhr.status !== 0;
});
