import { extent, interpolateYlGnBu } from "d3";
import { stepsOf } from "../../canvas";
import { choice, type Figure } from "../../figure";
import { mapFigures } from "../../figures/map_figures";
import { allPairs, type Layer, matrixGuide } from "../../figures/pair_maps";
import { count } from "../../format";
import type { Maps, Study } from "../../study";

function layersOf(maps: Maps): Layer[] {
  const depths = maps.pairs.flatMap((pair) =>
    pair.layers[1].flatMap((depth) => (depth ? Math.log10(depth) : [])),
  );
  const [low = -1, high = 0] = extent(depths);
  return [
    {
      name: "minimum implausibility",
      label: "minimum implausibility",
      open: true,
      cutoff: 3,
      limits: [0, 1, 1.5, 2, 2.5, 3, 4, 6, 10, Infinity],
      colours: [
        "#08306b",
        "#1c5a9e",
        "#3f8cc3",
        "#7fb9da",
        "#c3dcee",
        "#fee0b6",
        "#fdb863",
        "#e08214",
        "#a64f05",
      ],
    },
    {
      ...stepsOf("optical depth, log₁₀", low, high, (share) =>
        interpolateYlGnBu(0.12 + 0.88 * share),
      ),
      name: "optical depth",
      shown: (depth) => (depth > 0 ? Math.log10(depth) : null),
    },
  ];
}

export function regionMaps({ inputs, region }: Study): Figure[] {
  if (!region) return [];
  const others = inputs.length > 2;
  return mapFigures(inputs, region.maps, layersOf(region.maps), {
    id: "region",
    title: "Minimum implausibility and optical depth",
    caption:
      `Minimum implausibility is the lowest that a search${others ? " over the other inputs" : ""} found: above 3${inputs.length > 1 ? " (orange)" : ""}, the search found no point of the final region there. A point also counts as above 3 if trimming dropped it, though it may match, or if it passes only because its runs or its emulator are very uncertain. ` +
      `Optical depth is the share of the points there that lie in the non-implausible region. ` +
      (region.volume > 0
        ? `It is blank where none of ${count(region.draws)} draws fell.`
        : "It is zero, since the region is empty."),
  });
}

export function zoomedRegion({ inputs, region }: Study): Figure[] {
  if (!region?.zoomed) return [];
  const { windows, maps } = region.zoomed;
  const narrowed = inputs.map((input, k) => {
    const [lower, upper] = windows[k] ?? [input.lower, input.upper];
    return { ...input, lower, upper };
  });
  return [
    {
      id: "region-zoomed",
      title: "The same, zoomed to the non-implausible region",
      caption: `Each axis covers only the part of the input's range that the region takes. ${maps.inputs.length > 2 ? matrixGuide : ""}`,
      draw: (width) => allPairs(narrowed, maps, layersOf(maps), width),
    },
  ];
}

export function regionByWave({ inputs, by_wave: waves = [] }: Study): Figure[] {
  const shown = waves.flatMap(({ wave, maps }) => (maps ? { name: `wave ${wave}`, maps } : []));
  if (shown.length === 0) return [];
  return [
    {
      id: "region-after",
      title: "The non-implausible region after each wave",
      caption:
        "Minimum implausibility and optical depth as that wave left them, before any trimming. The search is shorter than for the final region, so the true minimum may be lower. The colours of optical depth follow each wave's own range.",
      controls: [choice("After", shown)],
      saveEach: true,
      draw: (width, [index]) =>
        allPairs(inputs, shown[index].maps, layersOf(shown[index].maps), width),
    },
  ];
}
