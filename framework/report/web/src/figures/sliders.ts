import * as Plot from "@observablehq/plot";
import { range } from "d3";
import { sheet, stack } from "../canvas";
import { choice, type Figure } from "../figure";
import { number, placeOf, settingAt } from "../format";
import { short } from "../text";
import type { Copy, Study } from "../study";
import { type Belief, curves } from "./curves";
import { byImportance } from "./importance";

/** The mean, its sd and the noise along input k, with the other inputs at `point`. */
export function along(
  centres: number[],
  { stretch, layers, error }: Copy,
  point: number[],
  k: number,
): (place: number) => Omit<Belief, "value"> {
  const size = point.length;
  const gap = (centre: number, j: number, place: number): number =>
    (stretch[j] * (place - centres[centre * size + j])) ** 2;
  const rest = layers[0].weights.map((_, centre) =>
    point.reduce((sum, place, j) => (j === k ? sum : sum + gap(centre, j, place)), 0),
  );
  return (place) => {
    let [mean, sd, noise] = layers.map((layer) => layer.offset);
    for (let centre = 0; centre < rest.length; ++centre) {
      const r = Math.sqrt(rest[centre] + gap(centre, k, place));
      const likeness = (1 + r + (r * r) / 3) * Math.exp(-r);
      mean += likeness * layers[0].weights[centre];
      sd += likeness * layers[1].weights[centre];
      noise += likeness * layers[2].weights[centre];
    }
    // The copy's own error is part of what the page does not know of the mean.
    return { mean, sd: Math.hypot(Math.max(0, sd), error), noise_sd: Math.max(0, noise) };
  };
}

export function sliders(study: Study): Figure[] {
  const { inputs, sliders: data } = study;
  const shown = study.outputs.flatMap((output, j) => {
    const copy = data?.copies[j];
    return copy ? { ...output, copy } : [];
  });
  if (!data || shown.length === 0) return [];
  return [
    {
      id: "prediction",
      title: "The prediction at inputs of your choice",
      caption:
        "The dot is the prediction at the sliders' settings. Each panel shows what happens if that input alone moves. The page holds a small copy of the emulator, whose typical error is given, and is part of the intervals. Use “winnow predict” for exact values." +
        (data.constraints.length > 0
          ? ` Settings mean something only where ${data.constraints.join(" and ")}.`
          : ""),
      controls: [
        choice("Output", shown),
        ...inputs.map((slider, k) => ({ label: slider.name, slider, start: data.start[k] })),
      ],
      saveEach: true,
      draw(width, [option, ...places]) {
        const output = shown[option];
        const point = places.map((place, k) => placeOf(inputs[k], settingAt(inputs[k], place)));
        const each = byImportance(study, output.name).map((input) => {
          const k = inputs.indexOf(input);
          const belief = along(data.centres, output.copy, point, k);
          const at = (value: number): Belief => ({ value, ...belief(placeOf(input, value)) });
          const steps = inputs.length > 4 ? 24 : 60;
          const values = new Set(range(steps + 1).map((step) => settingAt(input, step / steps)));
          return { input, beliefs: [...values].map(at), here: at(settingAt(input, places[k])) };
        });
        const { mean, sd, noise_sd } = each[0].here;
        const bold = 18; // the size of plain type that is as wide as the headline's
        const headline = sheet(width, 46, [
          Plot.text(
            [
              short(
                `${short(output.name, width / 3, bold)} = ${number(mean)} ± ${number(1.96 * sd, 2)} ${output.unit}`,
                width - 8,
                bold,
              ),
            ],
            {
              x: 4,
              y: 14,
              textAnchor: "start",
              fontSize: 16,
              fontWeight: 600,
              className: "headline",
            },
          ),
          Plot.text(
            [`noise sd ${number(noise_sd, 2)}; error of this copy ${number(output.copy.error, 2)}`],
            { x: 4, y: 34, textAnchor: "start" },
          ),
        ]);
        return {
          svg: stack(headline, curves(width, output, each)),
          rows: () =>
            each.flatMap(({ input, beliefs, here }) =>
              beliefs.map((belief) => ({
                output: output.name,
                input: input.name,
                setting: here.value,
                ...belief,
              })),
            ),
        };
      },
    },
  ];
}
