import * as Plot from "@observablehq/plot";
import { extent, interpolateOranges, interpolateViridis, max } from "d3";
import { blue, green, logTicks, orange, plot, stack, stepsOf, swatches } from "../../canvas";
import { choice, type Figure } from "../../figure";
import { labelOf, number } from "../../format";
import type { Study } from "../../study";
import { matrixGuide, onePair, pairMatrix } from "../../figures/pair_maps";

export function accuracy({ summary: { rounds }, outputs }: Study): Figure[] {
  if (!rounds?.[0]?.outputs) return [];
  const measures = [
    { key: "largest_error", limit: "", name: "bound on the largest error", colour: orange },
    { key: "largest_se", limit: "se_threshold", name: "largest standard error", colour: blue },
    {
      key: "largest_range",
      limit: "range_threshold",
      name: "largest leave-one-out range",
      colour: green,
    },
  ];
  return [
    {
      id: "accuracy",
      title: "Error against runs",
      caption:
        "How far off the emulator could be after each round, on a log scale. A dashed line is the threshold for the measure of its colour. The study stops once it has stayed under for several rounds. A rise means that new runs showed the emulator to be too sure.",
      controls: [choice("Output", outputs)],
      saveEach: true,
      draw(width, [option]) {
        const output = outputs[option];
        const rows = measures.flatMap(({ key, limit, name, colour }) =>
          rounds.flatMap(({ runs, outputs: all }) => {
            const own = all?.[output.name];
            return own?.[key]
              ? { runs, measure: name, value: own[key], threshold: own[limit] || null, colour }
              : [];
          }),
        );
        const [low = 0.1, high = 1] = extent(
          rows.flatMap((row) => [row.value, row.threshold ?? row.value]),
        );
        const domain = [low / 1.5, high * 1.5];
        const shape = { x: "runs", z: "measure", stroke: "colour" };
        return {
          svg: stack(
            swatches(
              width,
              measures
                .filter(({ name }) => rows.some((row) => row.measure === name))
                .map(({ name, colour }) => [name, colour]),
            ),
            plot({
              width: Math.min(width, 720),
              height: 300,
              color: { type: "identity" },
              x: { label: "runs", inset: 6 },
              y: {
                label: `error in ${labelOf(output)}`,
                type: "log",
                domain,
                ticks: logTicks(domain, 7),
                grid: true,
              },
              marks: [
                Plot.line(rows, { ...shape, y: "threshold", strokeDasharray: "4 3" }),
                Plot.line(rows, { ...shape, y: "value" }),
                Plot.dot(rows, {
                  x: "runs",
                  y: "value",
                  fill: "colour",
                  r: 3.5,
                  title: (row) => `${row.runs} runs\n${row.measure}: ${number(row.value, 3)}`,
                }),
              ],
            }),
          ),
          rows: () =>
            rows.map(({ runs, measure, value, threshold }) => ({
              output: output.name,
              runs,
              measure,
              value,
              threshold,
            })),
        };
      },
    },
  ];
}

export function surface({ surfaces, inputs, outputs }: Study): Figure[] {
  if (!surfaces) return [];
  const several = inputs.length > 2;
  return [
    {
      id: "surface",
      title: "The fitted surface",
      caption: `The predicted mean of the output, and the emulator's standard error.${several ? ` Each cell is an average over the other inputs. ${matrixGuide}` : ""} A cell is blank where the constraints leave little or nothing.`,
      controls: [choice("Output", outputs)],
      saveEach: true,
      draw(width, [option]) {
        const maps = surfaces[option];
        const values = (layer: number): number[] =>
          maps.pairs.flatMap((pair) => pair.layers[layer].filter((value) => value !== null));
        const [low = 0, high = 1] = extent(values(0));
        const layers = [
          {
            ...stepsOf(labelOf(outputs[option]), low, high, interpolateViridis),
            name: `mean of ${labelOf(outputs[option])}`,
          },
          {
            ...stepsOf("standard error", 0, max(values(1)) ?? 1, (share) =>
              interpolateOranges(0.1 + 0.9 * share),
            ),
            name: "standard error",
          },
        ];
        return several
          ? pairMatrix(inputs, maps, layers, width, maps.inputs.length)
          : onePair(inputs, maps, layers, width, 0, inputs.length - 1);
      },
    },
  ];
}
