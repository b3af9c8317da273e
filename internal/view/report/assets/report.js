// @ts-check
// Draws each figure from the JSON beside it. Package figure defines that JSON.
// Users' text reaches the page only as textContent or on a canvas.
"use strict";

/** @typedef {import("uplot")} Plot */
/** @typedef {import("uplot").Axis} PlotAxis */
/** @typedef {import("uplot").Options} Options */
/** @typedef {{label: string, log: boolean, whole: boolean, names: string[] | null}} Axis */
/**
 * @typedef {object} Series
 * @property {string} name
 * @property {string} color
 * @property {number} width
 * @property {number[] | null} dash
 * @property {boolean} points
 * @property {number} step
 * @property {boolean} area
 * @property {boolean} minor
 * @property {(number | null)[]} values
 * @property {(number | null)[] | null} halves
 * @property {[number | null, number | null][] | null} bars
 */
/**
 * @typedef {object} Chart
 * @property {Axis} x
 * @property {Axis} y
 * @property {[number, number]} xRange
 * @property {[number, number]} yRange
 * @property {number[] | null} positions
 * @property {Series[] | null} series
 * @property {[number, number][] | null} band
 * @property {number} shadeFrom
 * @property {string} shadeLabel
 */
/** @typedef {{name: string, values: number[][]}} Panel */
/** @typedef {{rows: string[], columns: string[], top: number, panels: Panel[]}} Heat */

const font = "12px system-ui, sans-serif";

/** @type {(value: number, digits?: number) => string} */
function number(value, digits = 6) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e10)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(digits)));
}

/** @type {(text: string, most: number) => string} */
function short(text, most) {
  return text.length > most ? text.slice(0, Math.max(1, most - 1)) + "…" : text;
}

/**
 * Round values for a logarithmic axis, at any zoom.
 * @type {(least: number, most: number, room: number) => number[]}
 */
function logTicks(least, most, room) {
  const decades = Math.log10(most / least);
  const step = Math.ceil(decades / room);
  const factors = decades < 0.3 ? [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9] : 6 * decades < room ? [1, 1.5, 2, 3, 5, 7] : 3 * decades < room ? [1, 2, 5] : decades < 1.7 ? [1, 2, 5] : decades < 3 ? [1, 3] : [1];
  /** @type {number[]} */
  const ticks = [];
  for (let power = Math.floor(Math.log10(least)); 10 ** power < most; power += step) {
    ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  return ticks.filter((tick) => tick >= least && tick <= most);
}

/** @type {(axis: Axis, vertical: boolean) => PlotAxis} */
function plotAxis(axis, vertical) {
  const names = axis.names;
  const line = { stroke: "#0000001a", width: 1 };
  /** @type {PlotAxis} */
  const options = {
    label: short(axis.label, 60), font, labelFont: font, labelSize: 20, size: vertical ? 62 : 30, stroke: "#1d2329",
    grid: line, ticks: { ...line, size: 4 }, filter: (_plot, ticks) => ticks,
    values: (plot, ticks) => ticks.map((tick) => (names ? short(names[tick] ?? "", Math.floor((plot.width - 100) / ticks.length / 7.8)) : tick >= 1e6 ? tick.toExponential() : number(tick))),
  };
  if (axis.log) {
    options.splits = (plot, _axis, least, most) => logTicks(least, most, vertical ? 9 : plot.width / 65);
  } else if (axis.whole || names) {
    options.incrs = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((power) => [1, 2, 5].map((factor) => factor * 10 ** power));
  }
  return options;
}

/**
 * Makes a plot that follows its container's width, zooms by dragging, and
 * returns to the given ranges on a double click.
 * @param {HTMLElement} container
 * @param {Omit<Options, "width" | "height">} options
 * @param {import("uplot").AlignedData} data
 * @param {{x: [number, number], y: [number, number], height: (width: number) => number}} frame
 */
function mount(container, options, data, frame) {
  const size = () => ({ width: container.clientWidth, height: frame.height(container.clientWidth) });
  for (const key of /** @type {const} */ (["x", "y"])) {
    const [min, max] = frame[key];
    Object.assign(options.scales?.[key] ?? {}, { time: false, auto: false, min, max, range: /** @type {import("uplot").Range.Function} */ ((_plot, least, most) => [least ?? min, most ?? max]) });
  }
  const cursor = { ...options.cursor, drag: { x: true, y: true, uni: 30, dist: 4 }, bind: { dblclick: () => null } };
  const plot = new uPlot({ ...options, ...size(), cursor, pxAlign: false }, data, container);
  const reset = () => plot.batch(() => Object.entries({ x: frame.x, y: frame.y }).forEach(([key, [min, max]]) => plot.setScale(key, { min, max })));
  reset();
  plot.over.addEventListener("dblclick", reset);
  new ResizeObserver(() => requestAnimationFrame(() => container.clientWidth !== plot.width && plot.setSize(size()))).observe(container);
  return plot;
}

/** @type {(plot: Plot, paint: (context: CanvasRenderingContext2D) => void) => void} */
function clipped(plot, paint) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  paint(ctx);
  ctx.restore();
}

/** @type {(plot: Plot, chart: Chart) => void} */
function drawShade(plot, chart) {
  const { left, top, width, height } = plot.bbox;
  const from = plot.valToPos(chart.shadeFrom, "x", true);
  clipped(plot, (context) => {
    context.fillStyle = "#f1f1f1";
    context.fillRect(from, top, Math.max(0, left + width - from), height);
    Object.assign(context, { fillStyle: "#58616b", textAlign: "right", textBaseline: "top", font: `${12 * devicePixelRatio}px system-ui, sans-serif` });
    context.fillText(chart.shadeLabel, left + width - 16 * devicePixelRatio, top + 18 * devicePixelRatio);
  });
}

/** @type {(plot: Plot, outline: [number, number][]) => void} */
function drawBand(plot, outline) {
  clipped(plot, (context) => {
    context.fillStyle = "#fbe9c4";
    context.beginPath();
    for (const [x, y] of outline) context.lineTo(plot.valToPos(x, "x", true), plot.valToPos(y, "y", true));
    context.fill();
  });
}

/** @type {(plot: Plot, series: Series) => void} */
function drawIntervals(plot, series) {
  const cap = 3 * devicePixelRatio;
  clipped(plot, (context) => {
    Object.assign(context, { strokeStyle: series.color, lineWidth: devicePixelRatio });
    context.setLineDash([]);
    context.beginPath();
    series.values.forEach((y, i) => {
      const [low, high] = series.bars?.[i] ?? [null, null];
      if (y === null || low === null) return;
      const x = plot.valToPos(plot.data[0][i], "x", true);
      const ends = (high === null ? [low] : [low, high]).map((end) => plot.valToPos(end, "y", true));
      context.moveTo(x, ends[0]);
      context.lineTo(x, ends[1] ?? plot.bbox.top);
      for (const end of ends) {
        context.moveTo(x - cap, end);
        context.lineTo(x + cap, end);
      }
    });
    context.stroke();
  });
}

/**
 * Draws each value as a level of the given width around its position.
 * @type {(step: number) => import("uplot").Series.PathBuilder}
 */
function steps(step) {
  return (plot, k) => {
    const path = new Path2D();
    /** @type {(x: number, y: number) => void} */
    const to = (x, y) => path.lineTo(plot.valToPos(x, "x", true), plot.valToPos(y, "y", true));
    const levels = [...plot.data[0]].flatMap((x, i) => (plot.data[k][i] == null ? [] : [[x, Number(plot.data[k][i])]]));
    to(levels[0][0] - step / 2, 0);
    for (const [x, y] of levels) {
      to(x - step / 2, y);
      to(x + step / 2, y);
    }
    to(levels[levels.length - 1][0] + step / 2, 0);
    const clip = new Path2D();
    clip.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height);
    return { stroke: path, fill: path, clip };
  };
}

/** @type {(container: HTMLElement, chart: Chart) => void} */
function drawChart(container, chart) {
  const all = chart.series ?? [];
  const logarithmic = /** @type {import("uplot").Scale.Distr} */ (3);
  mount(container, {
    scales: { x: chart.x.log ? { distr: logarithmic } : {}, y: chart.y.log ? { distr: logarithmic } : {} },
    axes: [plotAxis(chart.x, false), plotAxis(chart.y, true)],
    legend: { markers: { dash: (_plot, i) => (all[i - 1].dash ? "dashed" : "solid") } },
    series: [
      { label: chart.x.label, value: (_plot, x) => (x === null ? "" : chart.x.names?.[x] ?? number(x)) },
      ...all.map((series) => /** @type {import("uplot").Series} */ ({
        label: series.name, stroke: series.color, width: series.width || 1, dash: series.dash?.map((length) => length * devicePixelRatio),
        spanGaps: true, class: series.minor ? "minor" : series.area ? "area" : series.width ? undefined : "dots",
        ...(series.step ? { paths: steps(series.step) } : series.width ? {} : { paths: () => null }), ...(series.area ? { fill: series.color } : {}),
        points: { show: series.points || series.values.filter((y) => y !== null).length === 1, size: 7, fill: series.color },
        value: (_plot, y, _series, i) => {
          const half = i === null ? null : series.halves?.[i];
          return y === null ? "" : number(y, half == null ? 4 : 3) + (half == null ? "" : ` ± ${number(half, 2)}`);
        },
      })),
    ],
    hooks: {
      drawClear: [(plot) => chart.shadeFrom > 0 && drawShade(plot, chart), (plot) => drawBand(plot, chart.band ?? [])],
      drawSeries: [(plot, i) => drawIntervals(plot, all[i - 1])],
    },
  }, [chart.positions ?? [], ...all.map((series) => series.values)], { x: chart.xRange, y: chart.yRange, height: (width) => (width > 700 ? 380 : 300) });
}

/**
 * White to blue, or to orange below 0, as in the saved figure.
 * @type {(value: number, top: number) => string}
 */
function heatColor(value, top) {
  const depth = Math.min(1, Math.abs(value) / top);
  return `rgb(${(value < 0 ? [213, 94, 0] : [0, 70, 130]).map((full) => Math.round(255 + (full - 255) * depth))})`;
}

/** @type {(container: HTMLElement, heat: Heat) => void} */
function drawHeat(container, heat) {
  const cells = heat.panels.map(() => container.appendChild(document.createElement("div")));
  const readout = container.appendChild(document.createElement("p"));
  readout.className = "readout";
  /** @type {(label: string, names: string[], vertical: boolean) => PlotAxis} */
  const axis = (label, names, vertical) => ({
    ...plotAxis({ label, log: false, whole: true, names }, vertical), grid: { show: false }, size: vertical ? 48 : 30,
    border: { show: true, stroke: "#8a8a8a", width: 1 }, values: (_plot, ticks) => ticks.map((tick) => short(names[Math.round(tick)] ?? "", 6)),
  });
  heat.panels.forEach((panel, k) => mount(cells[k], {
    title: panel.name, legend: { show: false }, series: [{}, { paths: () => null, points: { show: false } }],
    scales: { x: {}, y: { dir: -1 } }, axes: [axis("receiver", heat.columns, false), axis("sender", heat.rows, true)],
    cursor: { points: { show: false } },
    hooks: {
      draw: [(plot) => clipped(plot, (context) => panel.values.forEach((row, i) => row.forEach((value, j) => {
        const [x0, x1] = [j - 0.5, j + 0.5].map((x) => Math.round(plot.valToPos(x, "x", true)));
        const [y0, y1] = [i - 0.5, i + 0.5].map((y) => Math.round(plot.valToPos(y, "y", true)));
        context.fillStyle = heatColor(value, heat.top);
        context.fillRect(x0, y0, x1 - x0, y1 - y0);
      })))],
      setCursor: [(plot) => {
        const { left = -1, top = -1 } = plot.cursor;
        const i = Math.round(plot.posToVal(top, "y"));
        const j = Math.round(plot.posToVal(left, "x"));
        const inside = left >= 0 && panel.values[i]?.[j] !== undefined;
        readout.textContent = inside ? `${heat.rows[i]} → ${heat.columns[j]}: ${heat.panels.map((p) => `${p.name} ${number(p.values[i][j], 4)}`).join(", ")}` : "";
      }],
    },
  }, [heat.columns.map((_, j) => j), heat.columns.map(() => 0)], { x: [-0.5, heat.columns.length - 0.5], y: [-0.5, heat.rows.length - 0.5], height: () => 300 }));
}

for (const figure of document.querySelectorAll("figure.chart, figure.heat")) {
  const container = /** @type {HTMLElement} */ (figure.querySelector(".plots"));
  const description = JSON.parse(figure.querySelector("script")?.textContent ?? "");
  (figure.classList.contains("heat") ? drawHeat : drawChart)(container, description);
}
