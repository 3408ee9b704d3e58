"use strict";
// What every report shares.

const DATA = JSON.parse(document.getElementById("data").textContent);

// Paper is narrower than most screens, and Plotly does not notice it by itself.
const PRINT_WIDTH = 700;
for (const [event, width] of [["beforeprint", PRINT_WIDTH], ["afterprint", null]]) {
  addEventListener(event, () => {
    for (const figure of document.querySelectorAll(".plot")) Plotly.relayout(figure, { width });
  });
}

function finishWith(drawings) {
  Promise.all(drawings).then(() => {
    document.body.dataset.drawn = "true";
  });
}
