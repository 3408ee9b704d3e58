"use strict";

const FLOWS = {
  renewable: ["Sun and wind", "#f0c419"], mains: ["Mains", "#9aa7b2"], generator: ["Generator", "#d55e00"],
  battery_out: ["Battery", "#0b7a5b"], hydrogen_out: ["Hydrogen", "#0072b2"], unserved: ["Unserved", "#b3261e"],
  battery_in: ["Into the battery", "#8fcbb5"], hydrogen_in: ["Into hydrogen", "#56b4e9"],
};
const LEVELS = { battery: SERIES[0], hydrogen: SERIES[2] };
const HOUR_MS = 3600000;

function drawDispatch() {
  const time = [...DATA.time, DATA.time.at(-1) + HOUR_MS];
  const held = (values, name, line, more) => ({
    x: time, y: [...values, values.at(-1)], name, mode: "lines", line: { shape: "hv", ...line }, ...more,
  });
  const flows = Object.entries(FLOWS).filter(([key]) => key in DATA.flows);
  const traces = flows.map(([key, [name, fillcolor]]) => {
    const sign = key.endsWith("_in") ? -1 : 1;
    return held(DATA.flows[key].map((kw) => sign * kw), name, { width: 0 }, { stackgroup: `${sign}`, fillcolor });
  });
  if (DATA.flows.load) traces.push(held(DATA.flows.load, "Load", { color: INK, width: 1.2 }));
  for (const [name, y] of Object.entries(DATA.levels)) {
    traces.push({ x: time.slice(1), y, name, yaxis: "y2", mode: "lines", line: { color: LEVELS[name], width: 1.6 } });
  }
  const priced = DATA.price.length > 0;
  if (priced) traces.push(held(DATA.price, "Price", { color: SERIES[5], width: 1.2 }, { yaxis: "y3" }));
  legend("timeline-legend", [...flows.map(([, entry]) => entry), ["Load", INK]]);
  offerZoom([time[0], time.at(-1)]);
  const range = [time[0], time[Math.min(DATA.firstView, time.length - 1)]];
  return plot("timeline", traces, {
    xaxis: axis("", { type: "date", range, anchor: priced ? "y3" : "y2" }),
    yaxis: axis("kW", { domain: [0.5, 1], fixedrange: true }),
    yaxis2: axis("Charge, %", { domain: [priced ? 0.2 : 0, 0.46], range: [0, 103], fixedrange: true }),
    ...(priced && { yaxis3: axis("Price", { domain: [0, 0.16], rangemode: "tozero", fixedrange: true }) }),
    dragmode: "zoom",
    hovermode: "x unified",
  }, 440, { doubleClick: "reset", showTips: false });
}

finishWith([drawCapacity(), drawDispatch(), drawCalendar()]);
