"use strict";

const STAGES = {
  off: "#d9dee3", bulk: "#0072b2", absorption: "#56b4e9", hold: "#e69f00", float: "#0b7a5b",
  storage: "#8fcbb5", equalise: "#cc79a7", fault: "#b3261e",
  resting: "#d9dee3", charging: "#0072b2", discharging: "#e69f00", full: "#0b7a5b",
};
const CAUSES = {
  corrosion: ["Corrosion", "#566573"],
  cycling: ["Plain cycling", "#0b7a5b"],
  acid_layering: ["Acid layering", "#56b4e9"],
  time_since_full: ["Time since full", "#f0c419"],
  depth: ["Depth since full", "#e68a00"],
  bad_recharges: ["Bad recharges", "#b3261e"],
};
const OUTAGE = "rgba(86, 101, 115, 0.18)";
const GENERATOR = "rgba(230, 159, 0, 0.3)";
const DARK = "rgba(179, 38, 30, 0.35)";

function bands(spans, colour, yaxis) {
  return {
    x: spans.flatMap(([from, to]) => [from, from, to, to, from, null]),
    y: spans.flatMap(() => [0, 1, 1, 0, 0, null]),
    yaxis, fill: "toself", fillcolor: colour, mode: "none", hoverinfo: "skip",
  };
}

function stageSpans(line) {
  const spans = {};
  let from = 0;
  line.decision.forEach((_, index) => {
    const stage = (at) => line.decisions[line.decision[at]]?.stage;
    if (stage(index + 1) === stage(from)) return;
    const until = line.time[index + 1] ?? line.time[index];
    if (stage(from)) (spans[stage(from)] ??= []).push([line.time[from], until]);
    from = index + 1;
  });
  return spans;
}

function drawTimeline() {
  const line = DATA.timeline;
  const wrapped = (words) => words.replace(/(.{1,36})(\s|$)/g, "$1<br>");
  const why = line.decisions.map((one) => `<b>${one.stage}</b><br>${one.why.map(wrapped).join("")}`);
  const text = line.decision.map((number, index) =>
    number === null ? "" : `${line.soc[index]} %, ${line.volts[index]} V, ${line.amps[index]} A<br>${why[number]}`);
  const told = { x: line.time, text, hovertemplate: "%{x|%d %b %H:%M}<br>%{text}<extra></extra>" };
  const stages = Object.entries(stageSpans(line));
  const traces = [
    bands(line.outages, OUTAGE, "y"),
    bands(line.generator, GENERATOR, "y"),
    bands(line.dark, DARK, "y"),
    ...stages.map(([stage, spans]) => bands(spans, STAGES[stage], "y4")),
    { ...told, y: line.soc, yaxis: "y2", mode: "lines", line: { color: SERIES[0], width: 1.6 } },
    { ...told, y: line.volts, yaxis: "y3", mode: "lines", line: { color: INK, width: 1 } },
  ];
  legend("timeline-legend", [
    ...stages.map(([stage]) => [stage, STAGES[stage]]),
    ...(line.outages.length ? [["outage", OUTAGE]] : []),
    ...(line.generator.length ? [["generator", GENERATOR]] : []),
    ...(line.dark.length ? [["loads without power", DARK]] : []),
  ]);
  const times = line.time.filter((time) => time !== null);
  const whole = [times[0], times.at(-1)];
  offerZoom(whole);
  // Plotly spaces its ticks as if nothing were left out, so give it times that are there.
  const breaks = line.breaks.length && {
    rangebreaks: line.breaks.map((bounds) => ({ bounds })),
    tickvals: [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => times[Math.floor(share * times.length)]),
    tickformat: "%d %b<br>%H:%M",
  };
  const hidden = { range: [0, 1], visible: false, fixedrange: true };
  return plot("timeline", traces, {
    xaxis: axis("", { type: "date", range: whole, anchor: "y4", showgrid: false, ...breaks }),
    yaxis: { ...hidden, domain: [0.08, 1] },
    yaxis2: axis("Charge, %", { domain: [0.54, 1], range: [0, 103], fixedrange: true }),
    yaxis3: axis("Volts", { domain: [0.08, 0.5], fixedrange: true }),
    yaxis4: { ...hidden, domain: [0, 0.06] },
    plot_bgcolor: "rgba(0, 0, 0, 0)",
    dragmode: "zoom",
    hoverdistance: 60,
    hoverlabel: { bgcolor: "white", bordercolor: INK, font: { color: INK } },
  }, 380, { doubleClick: "reset", showTips: false });
}

function drawWear() {
  const total = (one) => Object.values(one.causes).reduce((sum, part) => sum + part, 0) || 1;
  const causes = Object.entries(CAUSES).filter(([key]) => key in DATA.wear[0].causes);
  const traces = causes.map(([key, [name, color]]) => {
    const shares = DATA.wear.map((one) => (100 * one.causes[key]) / total(one));
    return {
      type: "bar", orientation: "h", name, marker: { color }, x: shares,
      y: DATA.wear.map((one) => `${one.name} `),
      text: shares.map((share) => (share >= 7 ? share.toFixed(0) : "")),
      textposition: "inside", insidetextanchor: "middle", textangle: 0,
      hovertemplate: "%{x:.1f} %",
    };
  });
  legend("wear-legend", causes.map(([, entry]) => entry));
  return plot("wear", traces, {
    barmode: "stack",
    xaxis: axis("Share of the wear, %", { range: [0, 100] }),
    yaxis: axis("", { autorange: "reversed" }),
  }, 64 + 30 * DATA.wear.length);
}

finishWith([DATA.course ? drawCourse() : drawCapacity(), drawTimeline(), drawCalendar(), drawWear()]);
