// Plots and legends, joined into one SVG so that a figure is whole when it is saved.
import * as Plot from "@observablehq/plot";
import { extent, interpolateViridis, range, scaleLinear, scaleLog, utcTicks } from "d3";
import { dayLength, labelOf, number, timeText, valueAt } from "./format";
import type { Input, SeriesHeading } from "./study";
import { distinct, lineHeight, short, widest, widthOf, wrapped } from "./text";
import { marginFor, spaceTicks, tickText } from "./ticks";

// The colours of Okabe and Ito, which colour-blind readers can tell apart.
export const blue = "#0072b2";
export const orange = "#e69f00";
export const green = "#009e73";
export const red = "#d55e00";
export const pink = "#cc79a7";
export const grey = "#8b939c";
export const ink = "#1b1f24";

/** Colours for things that have no order. After those of Okabe and Ito come some of Paul Tol's. */
export function hues(count: number): string[] {
  const all = [blue, orange, green, pink, red, "#56b4e9", "#332288", "#999933", "#882255", ink];
  return count <= all.length ? all.slice(0, count) : shades(count);
}

/** Colours from light to dark, for things that come in order. */
export function shades(count: number): string[] {
  return range(count).map((index) =>
    interpolateViridis(count > 1 ? 0.85 * (1 - index / (count - 1)) : 0.3),
  );
}

const sizeOf = (svg: Element, side: "width" | "height"): number => Number(svg.getAttribute(side));

function element(name: string, attributes: Record<string, string | number>): Element {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  return made;
}

function joined(parts: { svg: Element; x: number; y: number }[]): Element {
  const width = Math.max(1, ...parts.map(({ svg, x }) => x + sizeOf(svg, "width")));
  const height = Math.max(1, ...parts.map(({ svg, y }) => y + sizeOf(svg, "height")));
  const whole = element("svg", {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    color: ink,
    fill: "currentColor",
    "font-family": "system-ui, sans-serif",
    "font-size": 11,
    "text-anchor": "middle",
  });
  whole.append(element("rect", { width, height, fill: "white" }));
  for (const { svg, x, y } of parts) {
    const group = element("g", { transform: `translate(${x},${y})` });
    group.append(...[...svg.children].filter((child) => child.localName !== "style"));
    whole.append(group);
  }
  return whole;
}

export function stack(...parts: Element[]): Element {
  let y = 0;
  return joined(
    parts.map((svg) => ({ svg, x: 0, y: (y += sizeOf(svg, "height")) - sizeOf(svg, "height") })),
  );
}

/** A panel for each item, in as many columns as leave each at least `least` wide. */
export function grid<T>(
  width: number,
  least: number,
  items: T[],
  panel: (item: T, width: number, index: number) => Element,
): Element {
  const most = Math.max(1, Math.floor(width / least));
  const columns = Math.ceil(items.length / Math.ceil(items.length / most));
  const each = Math.floor(Math.min(width / columns, Math.max(2 * least, 480)));
  const panels = items.map((item, index) => panel(item, each, index));
  const height = 10 + Math.max(...panels.map((svg) => sizeOf(svg, "height")));
  return joined(
    panels.map((svg, index) => ({
      svg,
      x: (index % columns) * each,
      y: Math.floor(index / columns) * height,
    })),
  );
}

/** Plot.plot, with the axes that all figures share. It grows to make room for their labels. */
export function plot(options: Plot.PlotOptions & { width: number; height: number }): Element {
  const { width, height, marginLeft = 54, marginTop = 26, marginBottom = 40 } = options;
  const axis = (
    scale: Plot.ScaleOptions | undefined,
    lines: string[],
    ticks: number,
  ): Plot.ScaleOptions => ({
    labelArrow: false,
    tickFormat: tickText,
    ...(scale?.type === "band" || scale?.type === "point" ? {} : { ticks }),
    ...scale,
    label: lines.join("\n") || null,
  });
  const across = wrapped(options.x?.label ?? "", Math.min(width - marginLeft + 10, width - 36));
  const up = wrapped(options.y?.label ?? "", width - 10);
  const [below, above] = [across, up].map((lines) => lineHeight * (lines.length - 1));
  const svg = Plot.plot({
    marginRight: 18,
    ...options,
    marginLeft,
    marginTop: marginTop + above,
    marginBottom: marginBottom + below,
    height: height + above + below,
    x: {
      labelAnchor: "center",
      labelOffset: marginBottom + below - 6,
      ...axis(options.x, across, Math.max(2, (width - marginLeft) / 75)),
    },
    y: { labelAnchor: "top", ...axis(options.y, up, Math.max(2, (height - 66) / 40)) },
  });
  const needed = Math.ceil(marginFor(svg));
  if (needed > marginLeft) return plot({ ...options, marginLeft: needed });
  spaceTicks(svg, width);
  return svg;
}

/** Ticks for a log axis: powers of ten, with round numbers between them if there are few. */
export function logTicks(domain: number[], most: number): number[] {
  const all = scaleLog(domain, [0, 1]).ticks(10);
  const leading = (tick: number): number => Number(tick.toExponential(0)[0]);
  const decades = all.filter((tick) => leading(tick) === 1);
  const ticks =
    Math.log10(domain[1] / domain[0]) < 1
      ? scaleLinear(domain, [0, 1]).ticks(3)
      : decades.length >= 3
        ? decades
        : all.filter((tick) => [1, 2, 5].includes(leading(tick)));
  return ticks.filter((_, index) => index % Math.ceil(ticks.length / most) === 0);
}

export function ticksOf(input: Input, length: number): number[] {
  const domain = [valueAt(input, 0), valueAt(input, 1)];
  const most = Math.max(2, Math.round(length / 50));
  let ticks = scaleLinear(domain, [0, 1]).ticks(most);
  if (ticks.length < 2) ticks = scaleLinear(domain, [0, 1]).ticks(2 * most);
  const crowded = (): boolean => ticks.length * (10 + widest(ticks.map(tickText))) > length + 30;
  for (let fewer = most - 1; fewer > 1 && crowded(); --fewer)
    ticks = scaleLinear(domain, [0, 1]).ticks(fewer);
  if (input.log) ticks = logTicks(domain, most + 1);
  if (input.labels) return input.values ?? [];
  if (input.values)
    ticks = input.values.filter(
      (_, index, all) => index % Math.ceil(all.length / (most + 2)) === 0,
    );
  return ticks.filter((tick) => !input.integer || Number.isInteger(tick));
}

export function inputScale(input: Input, length: number): Plot.ScaleOptions {
  return {
    label: labelOf(input),
    domain: [valueAt(input, 0), valueAt(input, 1)],
    ...(input.values && {
      domain: range(2 * input.values.length + 1).map((step, _, all) =>
        valueAt(input, step / (all.length - 1)),
      ),
    }),
    type: input.log ? "log" : "linear",
    ticks: ticksOf(input, length - 60),
    ...(input.labels && { tickFormat: (value: number) => wordsOn(input, length - 72)[value] }),
  };
}

/** The words of an input that has them, as they fit side by side along an axis. */
export function wordsOn({ labels = [] }: Input, length: number, size?: number): string[] {
  return distinct(labels, length / labels.length - 7, size);
}

/** An axis for the times of a series. */
export function timeScale(times: number[], dated: boolean, length: number): Plot.ScaleOptions {
  if (!dated) return { label: "time", inset: 6 };
  const [first = 0, last = 0] = extent(times);
  const ticks = utcTicks(
    new Date(first * dayLength),
    new Date(last * dayLength),
    Math.max(2, length / 130),
  )
    .map((date) => date.getTime() / dayLength)
    .filter(Number.isInteger);
  return { label: "date", inset: 14, ticks, tickFormat: (time: number) => timeText(time, true) };
}

/** A panel over time for each series. `panel` gives its times, and the rest of its options. */
export function seriesGrid<Series extends SeriesHeading>(
  width: number,
  height: number,
  series: Series[],
  panel: (one: Series, width: number) => Plot.PlotOptions & { times: { time: number }[] },
): Element {
  return grid(width, series.length > 1 ? 380 : width, series, (one, each) => {
    const { times, ...options } = panel(one, each);
    return plot({
      color: { type: "identity" },
      x: timeScale(
        times.map(({ time }) => time),
        one.dated,
        each,
      ),
      y: { label: labelOf(one), grid: true },
      ...options,
      width: each,
      height,
    });
  });
}

/** A drawing whose coordinates are pixels. */
export function sheet(width: number, height: number, marks: Plot.Markish[]): Element {
  const pixels = { type: "identity", axis: null } as const;
  return Plot.plot({
    width,
    height,
    margin: 0,
    x: pixels,
    y: pixels,
    color: { type: "identity" },
    marks,
  });
}

export type Swatch = [label: string, colour: string, symbol?: Plot.SymbolName];

export function swatches(width: number, entries: Swatch[]): Element {
  let [x, y] = [4, 12];
  const texts = distinct(
    entries.map(([label]) => label),
    width - 30,
  );
  const placed = entries.map(([, colour, symbol = "square"], k) => {
    const text = texts[k];
    const room = 30 + widthOf(text);
    if (x > 4 && x + room > width) [x, y] = [4, y + 18];
    return { text, colour, symbol, x: (x += room) - room, y };
  });
  return sheet(width, y + 16, [
    Plot.dot(placed, { x: (d) => d.x + 6, y: "y", r: 5.5, symbol: "symbol", fill: "colour" }),
    Plot.text(placed, { x: (d) => d.x + 17, y: "y", text: "text", textAnchor: "start" }),
  ]);
}

/** A stepped colour scale, with a colour for each interval between limits. */
export interface Steps {
  label: string;
  limits: number[];
  colours: string[];
  /** Whether the limits at the ends stand for "or beyond". */
  open?: boolean;
}

export function stepsOf(
  label: string,
  low: number,
  high: number,
  colour: (share: number) => string,
): Steps {
  const scale = scaleLinear([low, high > low ? high : low + (Math.abs(low) || 1)], [0, 1]).nice(10);
  const limits = scale.ticks(10);
  return {
    label,
    limits,
    colours: range(limits.length - 1).map((index) => colour(index / (limits.length - 2))),
  };
}

export function colourOf({ limits, colours }: Steps, value: number): string {
  const above = limits.findIndex((limit) => value < limit);
  return colours[above < 0 ? colours.length - 1 : Math.max(0, above - 1)];
}

export const rampHeight = 50;

export function ramp(width: number, steps: Steps): Element {
  const length = Math.min(width - 48, 340);
  const at = (index: number): number => 24 + (length * index) / steps.colours.length;
  const texts = steps.limits.map((limit, index) =>
    steps.open && index === steps.colours.length ? "" : number(limit),
  );
  const stride = Math.ceil((widest(texts) + 6) / (at(1) - at(0)));
  return sheet(width, rampHeight, [
    Plot.text([short(steps.label, width - 26)], { x: 24, y: 9, textAnchor: "start" }),
    Plot.rect(steps.colours, {
      x1: (_, index) => at(index),
      x2: (_, index) => at(index + 1),
      y1: 18,
      y2: 29,
      fill: (colour) => colour,
    }),
    Plot.text(texts, {
      x: (_, index) => at(index),
      y: 39,
      filter: (_, index) => index % stride === 0,
    }),
  ]);
}

/** Marks that show nothing, but give a line its values on hover. */
export function hotspots<T>(
  data: T[],
  x: string,
  y: string,
  title: (datum: T) => string,
): Plot.Markish {
  return Plot.dot(data, { x, y, r: 5, fill: ink, fillOpacity: 0, title });
}

/** The left margin that these labels need, and a function that shortens a label to fit it. */
export function labelRoom(
  names: string[],
  width: number,
): { margin: number; fit: (name: string) => string } {
  const room = Math.min(Math.max(25, widest(names)), 0.42 * width, 340);
  const fitted = distinct(names, room);
  return { margin: Math.ceil(14 + room), fit: (name) => fitted[names.indexOf(name)] };
}
