// Leigh and Bryant (2015), Figures 1 to 4.
import * as Plot from "@observablehq/plot";
import { interpolateBlues, interpolateOranges, interpolateViridis, max, range } from "d3";
import { sheet, stack, stepsOf } from "../../canvas";
import { choice, type Figure } from "../../figure";
import { mapFigures } from "../../figures/map_figures";
import { allPairs, type Layer, matrixGuide, onePair } from "../../figures/pair_maps";
import { along } from "../../figures/sliders";
import { number, placeOf, settingAt } from "../../format";
import { short } from "../../text";
import type { Maps, Study } from "../../study";

const largest = (maps: Maps, layer: number): number =>
  max(maps.pairs, (pair) => max(pair.layers[layer], (value) => value)) ?? 1;

function chanceLayers(chances: Maps): Layer[] {
  const most = (layer: number): number => largest(chances, layer);
  return [
    {
      ...stepsOf("probability", 0, most(0) > 0.5 ? 1 : most(0), interpolateViridis),
      name: "probability",
    },
    {
      ...stepsOf("its standard error", 0, most(1), (share) =>
        interpolateOranges(0.1 + 0.9 * share),
      ),
      name: "standard error",
    },
  ];
}

export function chanceMaps({ chances, inputs, summary }: Study): Figure[] {
  if (!chances) return [];
  return mapFigures(inputs, chances, chanceLayers(chances), {
    id: "probability",
    title: "The probability of the outcome",
    caption:
      `The chance that “${summary.outcome}” holds, and its standard error.` +
      (inputs.length > 2
        ? " Each cell averages both over the priors of the other inputs, so the error is that of one point in it."
        : "") +
      (summary.sampler === "mcmc"
        ? " The map is smoothed, which the error does not allow for."
        : "") +
      " Trust a pattern only where it is larger than the error.",
  });
}

export function jointDensity({ densities, inputs }: Study): Figure[] {
  if (!densities || inputs.length < 2) return [];
  const layers = ["given the outcome", "given its complement"].map((given, layer) => ({
    ...stepsOf(
      `density ${given}`,
      0,
      largest(densities, layer),
      layer ? interpolateOranges : interpolateBlues,
    ),
    name: `density ${given}`,
  }));
  return [
    {
      id: "joint-density",
      title: "The joint density of the inputs, given the outcome",
      caption: `Where the inputs lie when the outcome holds, and when it does not. It is the probability times the prior, rescaled so that a uniform density is 1. ${inputs.length > 2 ? matrixGuide : ""}`,
      draw: (width) => allPairs(inputs, densities, layers, width),
    },
  ];
}

const sliceCells = 24;

export function slice({ sliders, chances, inputs }: Study): Figure[] {
  const copy = sliders?.copies[0];
  if (!copy || !chances) return [];
  return [
    {
      id: "slice",
      title: "A slice, with the other inputs fixed",
      caption:
        "The probability over two inputs, with the others at their sliders' settings. The page holds a small copy of the map, whose typical error is given. Use “winnow predict” for exact values.",
      controls: [
        choice("Across", inputs, chances.inputs[0]),
        choice("Up", inputs, chances.inputs[1]),
        ...inputs.map((slider, k) => ({ label: slider.name, slider, start: sliders.start[k] })),
      ],
      draw(width, [x, up, ...places]) {
        const y = up === x ? (x + 1) % inputs.length : up;
        const snapped = (k: number, place: number): number =>
          placeOf(inputs[k], settingAt(inputs[k], place));
        const point = places.map((place, k) => snapped(k, place));
        const middles = (k: number): number[] =>
          range(sliceCells).map((cell) => snapped(k, (cell + 0.5) / sliceCells));
        const cells = middles(y).flatMap((height) =>
          middles(x).map(
            along(
              sliders.centres,
              copy,
              point.map((place, k) => (k === y ? height : place)),
              x,
            ),
          ),
        );
        const chance = (mean: number): number =>
          Number(Math.min(1, Math.max(0, mean)).toPrecision(3));
        const layers = [cells.map(({ mean }) => chance(mean)), cells.map(({ sd }) => chance(sd))];
        const maps = {
          inputs: [x, y],
          pairs: [{ x, y, columns: sliceCells, rows: sliceCells, layers }],
        };
        const here = along(sliders.centres, copy, point, x)(point[x]);
        const settings = inputs.map(
          (input, k) => `${input.name} = ${number(settingAt(input, places[k]), 3)}`,
        );
        const lines = [
          `probability ${number(chance(here.mean), 2)}; error of this copy ${number(copy.error, 2)}`,
          `at ${settings.join(", ")}`,
        ];
        const { svg, rows } = onePair(inputs, maps, chanceLayers(maps), width, x, y);
        const heading = sheet(width, 40, [
          Plot.text(
            lines.map((line) => short(line, width - 8)),
            { x: 4, y: (_, line) => 10 + 16 * line, textAnchor: "start" },
          ),
        ]);
        return { svg: stack(heading, svg), rows };
      },
    },
  ];
}
