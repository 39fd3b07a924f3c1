const steps = [...document.querySelectorAll(".trace li")];
const onClick = (id, action) => document.getElementById(id)?.addEventListener("click", action);
let current = 0;

function show(number) {
  current = Math.max(0, Math.min(steps.length - 1, number));
  steps.forEach((step, index) => {
    step.hidden = index > current;
    step.classList.toggle("past", index < current);
  });
  document.getElementById("count").textContent = `step ${current} of ${steps.length - 1}`;
  steps[current].scrollIntoView({ block: "nearest" });
}

if (steps.length > 0) {
  show(0);
  document.addEventListener("keydown", (event) => {
    const moves = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity, End: Infinity };
    if (event.key in moves && !event.altKey) {
      event.preventDefault();
      show(current + moves[event.key]);
    }
  });
}
onClick("back", () => show(current - 1));
onClick("next", () => show(current + 1));

// What a picture replaces is for a reader without scripts.
for (const place of document.querySelectorAll("[data-picture]")) {
  place.replaceChildren();
  drawPicture(JSON.parse(place.dataset.picture), place);
}
