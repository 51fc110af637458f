// Andrianakis et al. (2015), Figures 3 and 4.
import * as Plot from "@observablehq/plot";
import {
  blue,
  green,
  grey,
  grid,
  hotspots,
  ink,
  inputScale,
  orange,
  plot,
  stack,
  type Swatch,
  swatches,
} from "../../canvas";
import { choice, type Figure } from "../../figure";
import { padded } from "../../figures/padded";
import { targetBand, windowOf } from "../../figures/targets";
import { labelOf, number } from "../../format";
import type { EmulatorLine, Study } from "../../study";

/** The end of the implausibility axis, as a multiple of the cutoff. */
const reach = 4;

function rowsOf(line: EmulatorLine, target: number) {
  const { mean, sd, noise_sd, implausibility } = line.targets[target];
  return line.values.map((value, i) => ({
    value,
    mean: mean[i] ?? NaN,
    sd: sd[i] ?? 0,
    noise_sd: noise_sd[i] ?? 0,
    implausibility: implausibility[i] ?? 0,
    inside: line.inside[i],
  }));
}

export function emulatorCurves(study: Study): Figure[] {
  const { inputs, targets, outputs, by_wave: all = [], point_means: stages = [] } = study;
  const waves = all.flatMap(({ wave, curves }) =>
    curves ? { wave, name: `wave ${wave}`, ...curves } : [],
  );
  if (waves.length === 0) return [];
  const alone = inputs.length === 1;
  return [
    {
      id: "emulator",
      title: "The emulator and its implausibility",
      caption:
        "Above: the emulator's mean with its 95% interval, which is the code uncertainty, and the target. Below: that target's implausibility. Inputs where it is above the dashed cutoff are ruled out. Green marks the non-implausible region, which every target and cut has narrowed." +
        (alone
          ? " Dots are the means of the runs so far."
          : " Each input moves with the other held at a point of the region."),
      controls: [
        choice("After", waves),
        choice("Target", targets.slice(0, waves[0].inputs[0].targets.length)),
      ],
      saveEach: true,
      draw(width, [index, j]) {
        const { wave, cutoff, inputs: lines } = waves[index];
        const runs = stages
          .filter(({ stage }) => alone && Number(stage.replace("wave ", "")) <= wave)
          .flatMap(({ at, means }) => at.map((value, i) => ({ value, mean: means[j][i] })));
        const key: Swatch[] = [
          ["the mean, with its 95% interval", blue],
          ["target", orange],
          ["non-implausible", green],
        ];
        const panels = grid(width, 360, lines, (line, each, k) => {
          const rows = rowsOf(line, j);
          type Row = (typeof rows)[0];
          const band = {
            y1: (row: Row) => row.mean - 1.96 * row.sd,
            y2: (row: Row) => row.mean + 1.96 * row.sd,
          };
          const domain = padded([
            ...rows.flatMap((row) => [band.y1(row), band.y2(row)]),
            ...runs.flatMap(({ mean }) => mean ?? []),
            ...windowOf(targets[j]),
          ]);
          const x = inputScale(inputs[k], each);
          const other = alone ? "" : `, at ${inputs[1 - k].name} = ${number(lines[1 - k].held_at)}`;
          const text = (row: Row): string =>
            `${inputs[k].name}: ${number(row.value)}\nmean: ${number(row.mean)} ± ${number(1.96 * row.sd, 2)}\nimplausibility: ${number(row.implausibility, 3)}`;
          return stack(
            plot({
              width: each,
              height: 250,
              x,
              y: { label: labelOf(outputs[j]) + other, domain },
              marks: [
                targetBand(targets[j], domain),
                Plot.areaY(rows, { x: "value", ...band, fill: blue, fillOpacity: 0.25 }),
                Plot.line(rows, { x: "value", y: "mean", stroke: blue, strokeWidth: 2 }),
                Plot.dot(runs, { x: "value", y: "mean", r: 3, fill: ink }),
                hotspots(
                  rows.filter((_, i) => i % 2 === 0),
                  "value",
                  "mean",
                  text,
                ),
              ],
            }),
            plot({
              width: each,
              height: 180,
              x,
              y: { label: "implausibility", domain: [0, reach * cutoff] },
              marks: [
                Plot.ruleY([cutoff], { stroke: grey, strokeDasharray: "4 3" }),
                Plot.line(rows, {
                  x: "value",
                  y: (row) => Math.min(row.implausibility, 100 * cutoff),
                  stroke: ink,
                  clip: true,
                }),
                Plot.dot(
                  rows.filter((row) => row.inside),
                  { x: "value", y: 0, r: 3, symbol: "square", fill: green },
                ),
              ],
            }),
          );
        });
        return {
          svg: stack(swatches(width, key), panels),
          rows: () =>
            lines.flatMap((line, k) =>
              rowsOf(line, j).map(({ inside, ...row }) => ({
                wave,
                target: targets[j].name,
                input: inputs[k].name,
                ...row,
                non_implausible: Number(inside),
              })),
            ),
        };
      },
    },
  ];
}
