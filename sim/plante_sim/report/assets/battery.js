"use strict";
// The charts that every report of a battery has.

const DAY_MS = 86400000;

function drawCapacity() {
  const lines = DATA.capacity;
  const longest = Math.max(...lines.map((line) => line.days.at(-1)));
  const [unit, perUnit] = longest > 730 ? ["Years", 365] : ["Days", 1];
  const traces = lines.map((line, index) => ({
    x: line.days.map((day) => day / perUnit),
    y: line.percent,
    name: line.name,
    mode: line.days.length > 3 ? "lines" : "lines+markers",
    line: { color: SERIES[index], width: index ? 1.5 : 3 },
    hovertemplate: "%{y:.1f} %",
  }));
  const end = DATA.endOfLife;
  const highest = Math.max(100, ...lines.flatMap((line) => line.percent));
  const lowest = Math.min(end, ...lines.flatMap((line) => line.percent));
  const across = { xref: "paper", x0: 0, x1: 1, y0: end, y1: end };
  legend("capacity-legend", lines.map((line, index) => [line.name, SERIES[index]]));
  return plot("capacity", traces.reverse(), {
    xaxis: axis(unit, { rangemode: "tozero" }),
    yaxis: axis("Capacity, %", { range: [lowest - 2, highest + 1] }),
    shapes: [{ type: "line", ...across, line: { color: INK, width: 1, dash: "dot" } }],
    annotations: [{ xref: "paper", x: 1, y: end, yshift: 8, xanchor: "right", xshift: -30, text: "end of life", showarrow: false }],
  }, 250);
}

function offerZoom([first, last]) {
  let [from, to] = [first, last];
  const show = (start, width) => {
    width = Math.min(last - first, Math.max(DAY_MS / 96, width));
    from = Math.min(Math.max(first, start), last - width);
    to = from + width;
    Plotly.relayout("timeline", { "xaxis.range": [from, to] });
  };
  const moves = {
    "Zoom in": (width) => show(from + width / 3, width / 3),
    "Zoom out": (width) => show(from - width, width * 3),
    Earlier: (width) => show(from - width / 2, width),
    Later: (width) => show(from + width / 2, width),
  };
  for (const [name, move] of Object.entries(moves)) {
    const button = element("button", name);
    button.onclick = () => {
      const xaxis = document.getElementById("timeline")._fullLayout.xaxis;
      [from, to] = xaxis.range.map(xaxis.r2l);
      move(to - from);
    };
    document.getElementById("zoom").append(button, " ");
  }
}

function drawCalendar() {
  const { months, lowest, highest } = DATA.calendar;
  const days = lowest[0].map((_, index) => index + 1);
  const panel = (z, xaxis, name, showscale) => ({
    type: "heatmap", x: days, y: months, z, xaxis, showscale, zmin: 0, zmax: 100, xgap: 0.5, ygap: 0.5,
    colorscale: [[0, "#7f1d1d"], [0.35, "#e8703a"], [0.6, "#f7e3a1"], [0.9, "#8fcbb5"], [1, "#0b7a5b"]],
    colorbar: { thickness: 8, len: 150, lenmode: "pixels", y: 1, yanchor: "top", ticksuffix: " %", outlinewidth: 0 },
    hoverongaps: false,
    hovertemplate: `%{x} %{y}: ${name} %{z} %<extra></extra>`,
  });
  const top = { side: "top", showgrid: false, tickvals: [1, 10, 20] };
  const rowHeight = Math.max(3, Math.min(24, 420 / months.length));
  return plot("calendar", [panel(lowest, "x", "lowest", false), panel(highest, "x2", "highest", true)], {
    xaxis: axis("Lowest", { ...top, domain: [0, 0.48] }),
    xaxis2: axis("Highest", { ...top, domain: [0.52, 1], anchor: "y" }),
    yaxis: axis("", { type: "category", range: [Math.max(months.length, 5) - 0.5, -0.5], showgrid: false, nticks: 14 }),
    margin: { l: 60, r: 10, t: 44, b: 6 },
  }, 50 + Math.max(130, rowHeight * months.length));
}
