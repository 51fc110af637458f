import { choice, type Figure } from "../figure";
import type { Input, Maps } from "../study";
import { type Layer, matrixGuide, onePair, pairMatrix } from "./pair_maps";

/** The matrix of all pairs, if there are several, and a closer look at one. */
export function mapFigures(
  inputs: Input[],
  maps: Maps,
  layers: Layer[],
  { id, title, caption }: Omit<Figure, "draw">,
): Figure[] {
  const all = maps.inputs.length;
  const named = maps.inputs.map((k) => inputs[k]);
  const draw: Figure["draw"] = (width, [x = 0, y = all - 1]) =>
    onePair(inputs, maps, layers, width, maps.inputs[x], maps.inputs[y]);
  if (all <= 2) return [{ id, title, caption, draw }];
  const counts = [...[4, 10].filter((count) => count < all), all];
  return [
    {
      id,
      title,
      caption: `${caption} ${matrixGuide} The inputs that matter most come first.`,
      controls: [
        choice(
          "Inputs",
          counts.map((count) => ({
            name: count === inputs.length ? `all ${count}` : `top ${count}`,
          })),
          Math.min(1, counts.length - 1),
        ),
      ],
      saveEach: true,
      draw: (width, [index]) => pairMatrix(inputs, maps, layers, width, counts[index]),
    },
    {
      id: `${id}-pair`,
      title: "One pair, closer",
      caption: `The same two maps for a pair of your choice: ${layers[0].name}, then ${layers[1].name}.`,
      controls: [choice("Across", named), choice("Up", named, 1)],
      draw,
    },
  ];
}
