"use strict";
// A logged battery's capacity, and its voltage at equal depth.

function drawCourse() {
  const { days, held, least, most, voltages } = DATA.course;
  const RANGE = "rgba(11, 122, 91, 0.15)";
  const edge = { x: days, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const [first, last] = [days[0] - 43200000, days.at(-1) + 43200000];
  const dates = () => axis("", { type: "date", range: [first, last] });
  const across = { xref: "paper", x0: 0, x1: 1, y0: 80, y1: 80 };
  legend("capacity-legend", [["capacity", SERIES[0]], ["the least and most that it can be", RANGE]]);
  const drawn = [plot("capacity", [
    { ...edge, y: least },
    { ...edge, y: most, fill: "tonexty", fillcolor: RANGE },
    {
      x: days, y: held, mode: days.length > 3 ? "lines" : "lines+markers",
      line: { color: SERIES[0], width: 2.5 }, hovertemplate: "%{x|%d %b %Y}: %{y:.0f} %<extra></extra>",
    },
  ], {
    xaxis: dates(),
    yaxis: axis("Capacity, %", { rangemode: "tozero" }),
    shapes: [{ type: "line", ...across, line: { color: INK, width: 1, dash: "dot" } }],
    annotations: [{ xref: "paper", x: 0, y: 80, yshift: -9, xanchor: "left", text: "end of life", showarrow: false }],
  }, 230)];
  if (voltages.length) {
    legend("equal-depth-legend", voltages.map((line, index) => [line.name, SERIES[index + 1]]));
    const traces = voltages.map((line, index) => ({
      x: line.days, y: line.volts, mode: "markers",
      marker: { color: SERIES[index + 1], size: days.length > 100 ? 3.5 : 7 },
      hovertemplate: "%{x|%d %b %Y}: %{y:.2f} V<extra></extra>",
    }));
    drawn.push(plot("equal-depth", traces, { xaxis: dates(), yaxis: axis("Volts") }, 230));
  }
  return Promise.all(drawn);
}
