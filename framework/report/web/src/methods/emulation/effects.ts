import * as Plot from "@observablehq/plot";
import { max, range } from "d3";
import { blue, ink, labelRoom, orange, plot, stack, swatches } from "../../canvas";
import { choice, type Figure } from "../../figure";
import { number, percent } from "../../format";
import type { Study } from "../../study";
import { curves } from "../../figures/curves";
import { byImportance } from "../../figures/importance";

export function sensitivity(study: Study): Figure[] {
  const { sensitivity: indices = {}, noise_share: noise } = study.summary;
  const shown = study.outputs.filter(({ name }) => Object.hasOwn(indices, name));
  if (shown.length === 0) return [];
  return [
    {
      id: "sensitivity",
      title: "Sobol indices",
      caption:
        "The first-order index is the share of the mean output's variance that an input explains alone. The total index adds its interactions with the others, so an input with a total near zero can be fixed. Lines are 95% intervals.",
      controls: [choice("Output", shown)],
      saveEach: true,
      draw(width, [option]) {
        const output = shown[option].name;
        const inputs = byImportance(study, output);
        const rows = inputs.flatMap(({ name }, place) =>
          (["first", "total"] as const).map((kind) => {
            const own = indices[output][name];
            const [lower, upper] = own[`${kind}_interval`];
            return { place, input: name, kind, index: own[kind], lower, upper };
          }),
        );
        const middle = (row: (typeof rows)[0]): number =>
          row.place + (row.kind === "first" ? -0.19 : 0.19);
        const title = (row: (typeof rows)[0]): string =>
          `${row.input}, ${row.kind}: ${number(row.index, 3)}\n95%: ${number(row.lower, 2)} to ${number(row.upper, 2)}`;
        const { margin, fit } = labelRoom(
          inputs.map(({ name }) => name),
          width,
        );
        const share = noise?.[output] ?? 0;
        return {
          svg: stack(
            swatches(width, [
              ["first-order (upper bar)", blue],
              ["total (lower bar)", orange],
            ]),
            plot({
              width: Math.min(width, 720),
              height: 66 + 28 * inputs.length,
              marginLeft: margin,
              color: { type: "identity" },
              x: {
                label: `share of the variance of the mean of ${output}`,
                domain: [0, Math.max(0.1, max(rows, (row) => row.upper) ?? 1)],
                tickFormat: percent,
                grid: true,
              },
              y: {
                label:
                  share >= 0.005
                    ? `input (noise is ${percent(share)} of a run's variance)`
                    : "input",
                domain: [inputs.length - 0.5, -0.5],
                ticks: range(inputs.length),
                tickFormat: (place: number) => fit(inputs[place].name),
              },
              marks: [
                Plot.rect(rows, {
                  x1: 0,
                  x2: "index",
                  y1: (row) => middle(row) - 0.18,
                  y2: (row) => middle(row) + 0.18,
                  fill: (row) => (row.kind === "first" ? blue : orange),
                  title,
                }),
                Plot.ruleY(rows, { y: middle, x1: "lower", x2: "upper", stroke: ink, title }),
              ],
            }),
          ),
          rows: () =>
            rows.map(({ input, kind, index, lower, upper }) => ({
              output,
              input,
              kind,
              index,
              lower,
              upper,
            })),
        };
      },
    },
  ];
}

export function mainEffects(study: Study): Figure[] {
  const all = (study.main_effects ?? []).flatMap(([output, input, value, mean, sd, noise_sd]) =>
    mean === null ? [] : { output, input, value, mean, sd, noise_sd },
  );
  const shown = study.outputs.filter(({ name }) => all.some((row) => row.output === name));
  if (shown.length === 0) return [];
  return [
    {
      id: "main-effects",
      title: "Main effects",
      caption:
        "The output along each input, averaged over the others. A flat line means no effect on average, though the input may still interact with another. The bands give the emulator's typical uncertainty at one point, and the scatter of single runs there.",
      controls: [choice("Output", shown)],
      saveEach: true,
      draw(width, [option]) {
        const rows = all.filter((row) => row.output === shown[option].name);
        const each = byImportance(study, shown[option].name).map((input) => ({
          input,
          beliefs: rows.filter((row) => row.input === input.name),
        }));
        return { svg: curves(width, shown[option], each), rows: () => rows };
      },
    },
  ];
}
