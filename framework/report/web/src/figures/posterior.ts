// The figures of any method that has a posterior.
import * as Plot from "@observablehq/plot";
import { range } from "d3";
import { blue, grid, inputScale, plot } from "../canvas";
import type { Figure } from "../figure";
import { number } from "../format";
import type { Input, Study } from "../study";
import { correlations, marginals } from "./marginals";

const words = {
  name: "posterior",
  title: "The posterior of each input",
  unmoved: "targets say little about",
};

function pairs({ inputs, paired }: Study): Figure[] {
  if (!paired || paired.length < 2) return [];
  const axes = paired.map(({ input: k, values }): Input => {
    const [lower, upper] = [Math.min(...values), Math.max(...values)];
    return inputs[k].values || lower === upper ? inputs[k] : { ...inputs[k], lower, upper };
  });
  const panels = range(paired.length).flatMap((y) => range(y).map((x) => ({ x, y })));
  return [
    {
      id: "pairs",
      title: "The posterior of each pair",
      caption: `Each dot is one draw. A ridge means that one input can make up for the other, and separate clouds mean that the data allow separate answers.${inputs.length > paired.length ? " Only the inputs that the data confine most are shown." : ""}`,
      draw: (width) => ({
        svg: grid(width, 190, panels, ({ x, y }, each) => {
          const height = Math.min(each, 340);
          return plot({
            width: each,
            height,
            x: { ...inputScale(axes[x], each), inset: 4 },
            y: { ...inputScale(axes[y], height), inset: 4 },
            marks: [
              Plot.dot(paired[x].values, {
                x: (value: number) => value,
                y: (_, i) => paired[y].values[i],
                r: 1.6,
                fill: blue,
                fillOpacity: 0.4,
                title: (value: number, i: number) =>
                  `${axes[x].name}: ${number(value)}\n${axes[y].name}: ${number(paired[y].values[i])}`,
              }),
            ],
          });
        }),
        rows: () =>
          paired[0].values.map((_, i) =>
            Object.fromEntries(paired.map(({ input, values }) => [inputs[input].name, values[i]])),
          ),
      }),
    },
  ];
}

export function posteriorFigures(study: Study): Figure[] {
  return [...marginals(study, words), ...pairs(study), ...correlations(study)];
}
