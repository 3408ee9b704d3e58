"use strict";
// What the reports and the dashboard share. Users' text goes into the page only as text.

const INK = "#1c2733";
const SERIES = ["#0b7a5b", "#d55e00", "#0072b2", "#cc79a7", "#8a6d00", "#566573"];

function element(tag, text, className) {
  const made = document.createElement(tag);
  if (text !== undefined) made.textContent = text;
  if (className) made.className = className;
  return made;
}

function legend(id, entries) {
  const items = entries.map(([name, colour]) => {
    const swatch = element("i");
    swatch.style.background = colour;
    const item = element("span", name);
    item.prepend(swatch);
    return item;
  });
  document.getElementById(id).replaceChildren(...items);
}

function axis(title, more) {
  const text = title ? { title: { text: title, standoff: 6 } } : {};
  return { gridcolor: "#e9edf0", zeroline: false, automargin: true, ...text, ...more };
}

function plot(id, traces, layout, height, config) {
  const usual = {
    height,
    margin: { l: 46, r: 10, t: 10, b: 30 },
    font: { family: "system-ui, sans-serif", size: 12, color: INK },
    showlegend: false,
    dragmode: false,
  };
  const quiet = { responsive: true, displaylogo: false, displayModeBar: false };
  return Plotly.react(id, traces, { ...usual, ...layout }, { ...quiet, ...config });
}
