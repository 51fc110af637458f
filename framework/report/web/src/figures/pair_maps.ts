// Two layers of values over pairs of inputs: all pairs in a matrix, or one pair with full axes.
import * as Plot from "@observablehq/plot";
import { range } from "d3";
import {
  blue,
  colourOf,
  grey,
  grid,
  inputScale,
  labelRoom,
  plot,
  ramp,
  sheet,
  stack,
  type Steps,
  ticksOf,
  wordsOn,
} from "../canvas";
import type { Drawing, Row } from "../figure";
import { binOf, binText, labelOf, number, placeOf } from "../format";
import { distinct, short, widthOf } from "../text";
import { tickText } from "../ticks";
import type { Input, Maps, Maybe, PairMap } from "../study";

export interface Layer extends Steps {
  /** The heading of its CSV column. */
  name: string;
  /** A value to mark with a dashed line when the layer is drawn as a curve. */
  cutoff?: number;
  /** Turns a value into the number that is coloured; null leaves the cell blank. */
  shown?: (value: number) => Maybe;
}

/** Returns the map with input x across and input y up. */
function oriented(maps: Maps, x: number, y: number): PairMap {
  const found =
    maps.pairs.find((pair) => (pair.x === x && pair.y === y) || (pair.x === y && pair.y === x)) ??
    maps.pairs[0];
  if (found.x === x) return found;
  const { columns, rows } = found;
  const layers = found.layers.map((cells) =>
    cells.map((_, cell) => cells[(cell % rows) * columns + Math.floor(cell / rows)]),
  );
  return { x: found.y, y: found.x, columns: rows, rows: columns, layers };
}

function colourAt(layer: Layer, value: Maybe): string | undefined {
  const shown = value !== null && layer.shown ? layer.shown(value) : value;
  return shown === null ? undefined : colourOf(layer, shown);
}

/** Each edge is shared by many cells, and rounding it is slow. */
const tidyEdges = new Map<number, number>();

function tidy(edge: number): number {
  if (!tidyEdges.has(edge)) tidyEdges.set(edge, Number(edge.toPrecision(6)));
  return tidyEdges.get(edge) ?? edge;
}

function cellsOf(inputs: Input[], pair: PairMap, layers: Layer[]) {
  return range(pair.columns * pair.rows).map((cell) => cellOf(inputs, pair, layers, cell));
}

function cellOf(inputs: Input[], pair: PairMap, layers: Layer[], cell: number) {
  const [across, up] = [inputs[pair.x], inputs[pair.y]];
  const x = binOf(across, cell % pair.columns, pair.columns);
  const y = binOf(up, Math.floor(cell / pair.columns), pair.rows);
  const values = pair.layers.map((cells) => cells[cell]);
  return {
    x,
    y,
    values,
    text: (): string =>
      [
        binText(across, x),
        ...(across === up ? [] : [binText(up, y)]),
        ...layers.map(({ name }, index) => `${name}: ${number(values[index])}`),
      ].join("\n"),
    row(): Row {
      const row: Row = { x: across.name, x_from: tidy(x.from), x_to: tidy(x.to) };
      if (across !== up) Object.assign(row, { y: up.name, y_from: tidy(y.from), y_to: tidy(y.to) });
      layers.forEach(({ name }, index) => (row[name] = values[index]));
      return row;
    },
  };
}

/** Draws each layer in its own panel. With one input, the layers are curves. */
export function onePair(
  inputs: Input[],
  maps: Maps,
  layers: Layer[],
  width: number,
  x: number,
  y: number,
): Drawing {
  const pair = oriented(maps, x, y === x ? (maps.inputs.find((other) => other !== x) ?? x) : y);
  const cells = cellsOf(inputs, pair, layers);
  const along = {
    x1: (cell: (typeof cells)[0]) => cell.x.from,
    x2: (cell: (typeof cells)[0]) => cell.x.to,
    title: (cell: (typeof cells)[0]) => cell.text(),
  };
  const svg = grid(width, 300, layers, (layer, each, index) => {
    const scale = inputScale(inputs[pair.x], each);
    if (pair.x === pair.y) {
      const top = layer.open ? layer.limits[layer.limits.length - 2] : Infinity;
      const height = ({ values: { [index]: value } }: (typeof cells)[0]): Maybe =>
        value && Math.min(value, top);
      return plot({
        width: each,
        height: 260,
        x: scale,
        y: { label: layer.open ? `${layer.name}, up to ${top}` : layer.name, grid: true },
        marks: [
          Plot.ruleY(layer.cutoff ? [layer.cutoff] : [], { stroke: grey, strokeDasharray: "4 3" }),
          Plot.line(cells, {
            x: (cell) => (cell.x.from + cell.x.to) / 2,
            y: height,
            stroke: blue,
            strokeWidth: 2,
          }),
          Plot.rect(cells, { ...along, fillOpacity: 0 }),
        ],
      });
    }
    const height = Math.min(each, 380);
    return stack(
      ramp(each, layer),
      plot({
        width: each,
        height,
        x: scale,
        y: inputScale(inputs[pair.y], height),
        color: { type: "identity" },
        marks: [
          Plot.rect(cells, {
            ...along,
            y1: (cell) => cell.y.from,
            y2: (cell) => cell.y.to,
            shapeRendering: "crispEdges",
            fill: (cell) => colourAt(layer, cell.values[index]) ?? "white",
          }),
          Plot.frame({ stroke: grey }),
        ],
      }),
    );
  });
  return { svg, rows: () => cells.map((cell) => cell.row()) };
}

/** The first layer lies below the diagonal, and the second above it. */
export function pairMatrix(
  inputs: Input[],
  maps: Maps,
  layers: Layer[],
  width: number,
  count: number,
): Drawing {
  const shown = maps.inputs.slice(0, count);
  const room = labelRoom(
    shown.map((k) => inputs[k].name),
    width,
  );
  // Large panels get ticks, with the names beside them.
  const ticked = (width - 76) / shown.length >= 120;
  const margin = ticked ? 76 : room.margin;
  const pitch = Math.floor(Math.min(Math.max((width - margin) / shown.length, 28), 220));
  const side = pitch - 3;
  const panels = shown.flatMap((y, row) =>
    shown.flatMap((x, column) =>
      x === y
        ? []
        : {
            pair: oriented(maps, x, y),
            layer: row > column ? 0 : 1,
            left: margin + column * pitch,
            top: row * pitch,
          },
    ),
  );

  // One shape for each colour: an element for each of 60,000 cells would take seconds.
  const shapes = new Map<string, number[][][][]>();
  for (const { pair, layer, left, top } of panels) {
    const colours = pair.layers[layer].map((value) => colourAt(layers[layer], value));
    for (let first = 0, end = 1; first < colours.length; first = end++) {
      const colour = colours[first];
      while (end % pair.columns !== 0 && colours[end] === colour) ++end;
      if (!colour) continue;
      const row = Math.floor(first / pair.columns);
      const [x1, x2] = [first, end].map(
        (cell) => left + Math.round((side * (cell - row * pair.columns)) / pair.columns),
      );
      const [y1, y2] = [row, row + 1].map(
        (edge) => top + side - Math.round((side * edge) / pair.rows),
      );
      if (!shapes.has(colour)) shapes.set(colour, []);
      shapes.get(colour)?.push([
        [
          [x1, y1],
          [x2, y1],
          [x2, y2],
          [x1, y2],
          [x1, y1],
        ],
      ]);
    }
  }
  const middle = (_: unknown, index: number): number => index * pitch + side / 2;
  const roomy = side >= 60;
  const inCells = distinct(
    shown.map((k) => inputs[k].name),
    side - 2,
  );
  const diagonal = shown.map((k, index) => {
    const { unit, lower, upper, log, labels } = inputs[k];
    const ends = labels
      ? [labels.length, "words"].map(String)
      : roomy
        ? [`${number(lower, 3)} to`, number(upper, 3) + (log ? ", log" : ""), unit]
        : [number(lower, 2), number(upper, 2)];
    return [roomy ? inCells[index] : "", ...ends]
      .filter(Boolean)
      .map((line) => short(line, side, roomy ? 11 : 8))
      .join("\n");
  });
  const names = ticked
    ? distinct(
        shown.map((k) => labelOf(inputs[k])),
        side,
      )
    : shown.map((k) => room.fit(inputs[k].name));
  const ticks = (ticked ? shown : []).flatMap((k, index) =>
    ticksOf(inputs[k], side)
      .map((value, at, all) => ({
        text:
          wordsOn(inputs[k], Math.min(side, 55 * all.length), 10)[value] ??
          tickText(value, at, all),
        index,
        along: side * placeOf(inputs[k], value),
      }))
      // A label keeps within its own panel, which leaves the next panel room for its own.
      .filter(
        ({ text, along }) =>
          Math.min(along, side - along) >= Math.max(5, widthOf(text, 10) / 2 - 1),
      ),
  );
  const upright = !ticked && margin - 18 > side;
  const size = shown.length * pitch;
  const key = grid(Math.min(width, margin + size), 300, layers, (layer, each, index) =>
    ramp(each, { ...layer, label: `${index ? "Above" : "Below"}: ${layer.label}` }),
  );
  const keyHeight = Number(key.getAttribute("height"));
  const matrix = sheet(margin + size, size + (upright ? margin : ticked ? 36 : 22), [
    Plot.geo([...shapes], {
      geometry: ([, coordinates]) => ({ type: "MultiPolygon", coordinates }),
      fill: ([colour]) => colour,
      shapeRendering: "crispEdges",
    }),
    Plot.rect(panels, {
      x1: "left",
      x2: (d) => d.left + side,
      y1: "top",
      y2: (d) => d.top + side,
      fill: "none",
      stroke: grey,
      strokeWidth: 0.5,
    }),
    Plot.text(diagonal, {
      x: (_, index) => margin + middle(_, index),
      y: middle,
      fontSize: roomy ? 11 : 8,
      lineHeight: 1.15,
    }),
    Plot.text(ticks, {
      x: (tick) => margin + tick.index * pitch + tick.along,
      y: size + 7,
      text: "text",
      fontSize: 10,
    }),
    Plot.text(ticks, {
      x: margin - 4,
      y: (tick) => tick.index * pitch + side - tick.along,
      text: "text",
      fontSize: 10,
      textAnchor: "end",
    }),
    Plot.text(names, {
      y: middle,
      ...(ticked ? { x: 12, rotate: -90 } : { x: margin - 6, textAnchor: "end" }),
    }),
    Plot.text(names, {
      x: (_, index) => margin + middle(_, index),
      y: size + (upright ? 4 : ticked ? 24 : 9),
      ...(upright ? { rotate: -90, textAnchor: "end" } : {}),
    }),
  ]);
  return {
    svg: stack(key, matrix),
    rows: () =>
      panels.flatMap(({ pair, layer }) =>
        layer === 0 ? cellsOf(inputs, pair, layers).map((cell) => cell.row()) : [],
      ),
    probe(x, y) {
      const [column, row] = [(x - margin) / pitch, (y - keyHeight) / pitch].map(Math.floor);
      if (column === row && row >= 0 && row < shown.length)
        return `${labelOf(inputs[shown[row]])}\n${inputs[shown[row]].meaning}`;
      const panel = panels.find(
        ({ left, top }) => left === margin + column * pitch && top === row * pitch,
      );
      if (!panel) return undefined;
      const bin = (offset: number, bins: number): number =>
        Math.max(0, Math.min(bins - 1, Math.floor((offset / side) * bins)));
      const { pair, left, top } = panel;
      return cellOf(
        inputs,
        pair,
        layers,
        bin(top + side + keyHeight - y, pair.rows) * pair.columns + bin(x - left, pair.columns),
      ).text();
    },
  };
}

/** Draws a matrix of all pairs, or a single map if there is only one pair. */
export function allPairs(inputs: Input[], maps: Maps, layers: Layer[], width: number): Drawing {
  const count = maps.inputs.length;
  return count > 2
    ? pairMatrix(inputs, maps, layers, width, count)
    : onePair(inputs, maps, layers, width, maps.inputs[0], maps.inputs[count - 1]);
}

export const matrixGuide =
  "In each panel the column's input rises to the right and the row's rises upward, over the range on the diagonal.";
