import * as Plot from "@observablehq/plot";
import { extent, interpolateBlues, interpolateYlGnBu, range } from "d3";
import { blue, green, grey, labelRoom, orange, plot, stack, stepsOf, swatches } from "../../canvas";
import type { Figure } from "../../figure";
import { count, percent } from "../../format";
import type { Study } from "../../study";
import { mapFigures } from "../../figures/map_figures";
import type { Layer } from "../../figures/pair_maps";
import { tableMap } from "../../figures/table_map";

export function regionMaps({ inputs, region }: Study): Figure[] {
  if (!region) return [];
  const depths = region.maps.pairs.flatMap((pair) =>
    pair.layers[1].flatMap((depth) => (depth ? Math.log10(depth) : [])),
  );
  const [low = -1, high = 0] = extent(depths);
  const layers: Layer[] = [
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
  const others = inputs.length > 2;
  return mapFigures(inputs, region.maps, layers, {
    id: "region",
    title: "Minimum implausibility and optical depth",
    caption:
      `Minimum implausibility is the lowest that a search${others ? " over the other inputs" : ""} found: above 3${inputs.length > 1 ? " (orange)" : ""}, nothing there is likely to match. A point that passes only because its runs or its emulator are very uncertain counts as above 3. ` +
      `Optical depth is the share of the points there that lie in the region. ` +
      (region.volume > 0
        ? `It is blank where none of ${count(region.draws)} draws fell.`
        : "It is zero, since the region is empty."),
  });
}

export function constraints({ inputs, targets, region }: Study): Figure[] {
  const shares = region?.constraints;
  if (!shares) return [];
  const cells = shares.flatMap((byTarget, row) =>
    byTarget.map((value, column) => ({
      row,
      column,
      value,
      short: value >= 0.05 ? percent(value) : "",
      text: `${targets[column].name} rules out ${percent(value)} of the range of ${inputs[row].name}`,
    })),
  );
  const steps = stepsOf("share of the input's range ruled out", 0, 1, interpolateBlues);
  return [
    {
      id: "constraints",
      title: "Which targets constrain which inputs",
      caption:
        "Take a point of the region and move one input anywhere in its range. A cell gives how often that target then rules the point out. A pale row is an input that the data say little about; a pale column is a target that adds little.",
      draw: (width) => ({
        svg: tableMap(
          width,
          targets.map((target) => target.name),
          inputs.map((input) => input.name),
          ["target", "input"],
          cells,
          steps,
        ),
        rows: () =>
          cells.map(({ row, column, value }) => ({
            input: inputs[row].name,
            target: targets[column].name,
            share: value,
          })),
      }),
    },
  ];
}

export function variances({ targets, region }: Study): Figure[] {
  if (!region) return [];
  const terms: [string, string][] = [
    ["observation", blue],
    ["model discrepancy", green],
    ["emulator", orange],
    ["simulator's noise", grey],
  ];
  const rows = region.variances.flatMap((shares, index) =>
    shares.map((share, term) => ({ index, term, share })),
  );
  return [
    {
      id: "variances",
      title: "What each variance contributes",
      caption:
        "The shares of the variance against which each target is judged, averaged over the region. More runs can remove only the emulator's part. Where the observation's part is the largest, better data would help most.",
      draw(width) {
        const { margin, fit } = labelRoom(
          targets.map((target) => target.name),
          width,
        );
        return {
          svg: stack(
            swatches(width, terms),
            plot({
              width: Math.min(width, 720),
              height: 66 + 22 * targets.length,
              marginLeft: margin,
              color: { type: "identity" },
              x: { label: "share of the variance", domain: [0, 1], tickFormat: percent },
              y: {
                type: "band",
                label: "target",
                domain: range(targets.length),
                tickFormat: (index: number) => fit(targets[index].name),
              },
              marks: [
                Plot.barX(rows, {
                  y: "index",
                  x: "share",
                  fill: (row) => terms[row.term][1],
                  stroke: "white",
                  title: (row) =>
                    `${targets[row.index].name}\n${terms[row.term][0]}: ${percent(row.share)}`,
                }),
              ],
            }),
          ),
          rows: () =>
            rows.map(({ index, term, share }) => ({
              target: targets[index].name,
              variance: terms[term][0],
              share,
            })),
        };
      },
    },
  ];
}
