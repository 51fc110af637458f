// What `winnow decide` found: costs and effects, the levers, a front, and what information is worth.
import * as Plot from "@observablehq/plot";
import { mean, range } from "d3";
import {
  blue,
  grey,
  grid,
  hotspots,
  ink,
  labelRoom,
  orange,
  plot,
  hues,
  stack,
  swatches,
} from "../canvas";
import type { Figure } from "../figure";
import { number, percent } from "../format";
import type { Decision, Study } from "../study";

const mostBars = 20;
const narrowed = (width: number): number => Math.min(width, 640);

function optionColours(count: number): string[] {
  return [grey, ...hues(count - 1)];
}

function costFigures({ costs, options = [] }: Decision): Figure[] {
  if (!costs) return [];
  const names = options.map(({ name = "" }) => name);
  const colours = optionColours(names.length);
  const allowed = range(names.length).filter((d) => costs.plane[0][d] !== null);
  const legend = (width: number, shown: number[]): Element =>
    swatches(
      width,
      shown.map((d) => [names[d], colours[d]]),
    );
  const draws = allowed
    .slice(1)
    .flatMap((d) =>
      costs.plane.map((row) => ({ d, cost: row[d] ?? 0, effect: row[names.length + d] ?? 0 })),
    );
  const centres = allowed.map((d) => ({
    d,
    cost: mean(costs.plane, (row) => row[d]) ?? 0,
    effect: mean(costs.plane, (row) => row[names.length + d]) ?? 0,
  }));
  const effects = [0, ...draws.map(({ effect }) => effect)];
  const spending = [0, ...draws.map(({ cost }) => cost)];
  const threshold = [Math.min(...effects), Math.max(...effects)].map((effect) => [
    effect,
    effect * costs.willingness_to_pay,
  ]);
  const chances = allowed.flatMap((d) =>
    costs.acceptability.map((row) => ({ d, willingness: row[0], chance: row[2 + d] })),
  );
  return [
    {
      id: "cost-effectiveness",
      title: "The cost-effectiveness plane",
      caption: `Each small dot is a draw of the inputs, against '${names[allowed[0]]}' at the same draw, with the model's own chance averaged out. Large dots are their means. Below the dashed line, the added effect is worth its cost at ${number(costs.willingness_to_pay, 6)} per unit.`,
      draw: (width) => ({
        svg: stack(
          legend(narrowed(width), allowed),
          plot({
            width: narrowed(width),
            height: 380,
            marginLeft: 70,
            color: { type: "identity" },
            x: { label: `added effect: ${costs.effect}`, grid: true, inset: 8 },
            y: {
              label: `added cost: ${costs.cost}`,
              grid: true,
              inset: 8,
              domain: [Math.min(...spending), Math.max(...spending)],
            },
            marks: [
              Plot.dot(draws, {
                x: "effect",
                y: "cost",
                r: 1.8,
                fill: ({ d }) => colours[d],
                fillOpacity: 0.45,
              }),
              Plot.line(threshold, { stroke: ink, strokeDasharray: "5,4", clip: true }),
              Plot.dot(centres, {
                x: "effect",
                y: "cost",
                r: 6,
                fill: ({ d }) => colours[d],
                stroke: ink,
                title: ({ d, cost, effect }) =>
                  `${names[d]}\nadded cost ${number(cost)}\nadded effect ${number(effect)}`,
              }),
            ],
          }),
        ),
        rows: () =>
          draws.map(({ d, cost, effect }) => ({
            option: names[d],
            added_cost: cost,
            added_effect: effect,
          })),
      }),
    },
    {
      id: "acceptability",
      title: "The chance that each option is best",
      caption:
        "Acceptability curves: the share of the draws at which an option has the highest net benefit. The likeliest option need not be the one with the highest expected net benefit. The dashed line is the willingness to pay that decides.",
      draw: (width) => ({
        svg: stack(
          legend(narrowed(width), allowed),
          plot({
            width: narrowed(width),
            height: 280,
            marginRight: 30,
            color: { type: "identity" },
            x: { label: "willingness to pay" },
            y: { label: "chance of being best", domain: [0, 1], tickFormat: percent, grid: true },
            marks: [
              Plot.ruleX([costs.willingness_to_pay], { stroke: ink, strokeDasharray: "5,4" }),
              Plot.line(chances, {
                x: "willingness",
                y: "chance",
                z: "d",
                stroke: ({ d }) => colours[d],
                strokeWidth: 2,
              }),
              hotspots(
                chances,
                "willingness",
                "chance",
                ({ d, willingness, chance }) =>
                  `${names[d]}\nat ${number(willingness)}: ${percent(chance)}`,
              ),
            ],
          }),
        ),
        rows: () =>
          chances.map(({ d, willingness, chance }) => ({
            option: names[d],
            willingness_to_pay: willingness,
            chance_best: chance,
          })),
      }),
    },
  ];
}

function leverFigures({ profiles, best, as_good: asGood, objectives }: Decision): Figure[] {
  if (profiles.length === 0 || !asGood || best === null || typeof best === "string") return [];
  const panels = profiles.map(({ lever, values, means, sds, allowed }) => ({
    lever,
    rows: values.map((value, i) => ({ value, mean: means[i], sd: sds[i], allowed: allowed[i] })),
  }));
  return [
    {
      id: "levers",
      title: "The objective along each lever",
      caption:
        "The emulator's expectation with the other levers at their best, and two of its sds on either side. The line is grey where a limit is broken. The dashed line is the best value, and the orange stretch holds the values that are as good once the other levers move too.",
      draw: (width) => ({
        svg: grid(width, 300, panels, ({ lever, rows }, each) =>
          plot({
            width: each,
            height: 220,
            marginLeft: 64,
            x: { label: lever },
            y: { label: objectives[0], grid: true },
            marks: [
              Plot.rect([asGood[lever]], {
                x1: (ends) => ends[0],
                x2: (ends) => ends[1],
                fill: orange,
                fillOpacity: 0.2,
              }),
              Plot.areaY(rows, {
                x: "value",
                y1: (row) => row.mean - 2 * row.sd,
                y2: (row) => row.mean + 2 * row.sd,
                fill: blue,
                fillOpacity: 0.15,
              }),
              Plot.line(rows, { x: "value", y: "mean", stroke: grey }),
              Plot.line(rows, {
                x: "value",
                y: (row) => (row.allowed ? row.mean : NaN),
                stroke: blue,
                strokeWidth: 2.5,
              }),
              Plot.ruleX([best[lever]], { stroke: ink, strokeDasharray: "5,4" }),
              hotspots(
                rows,
                "value",
                "mean",
                (row) =>
                  `${lever} = ${number(row.value)}\n${number(row.mean)}, sd ${number(row.sd, 2)}`,
              ),
            ],
          }),
        ),
        rows: () =>
          panels.flatMap(({ lever, rows }) =>
            rows.map((row) => ({ lever, ...row, allowed: String(row.allowed) })),
          ),
      }),
    },
  ];
}

function frontFigure({ front, options, objectives }: Decision): Figure[] {
  if (!front || front.length === 0) return [];
  const points = (options ?? front).map((one) => ({
    label:
      one.name ??
      Object.entries(one.levers ?? {})
        .map(([lever, value]) => `${lever} = ${number(value)}`)
        .join(", "),
    status: one.status,
    first: one.expected,
    first_se: one.expected_se,
    second: one.second_expected ?? 0,
    second_se: one.second_expected_se ?? 0,
  }));
  const efficient = points
    .filter(({ status }) => status === "efficient")
    .sort((a, b) => a.first - b.first);
  return [
    {
      id: "front",
      title: "The trade between the two objectives",
      caption:
        "Nothing that was tried beats a blue point in both objectives. The bars reach two standard errors.",
      draw: (width) => ({
        svg: plot({
          width: narrowed(width),
          height: 340,
          marginLeft: 70,
          color: { type: "identity" },
          x: { label: objectives[0], grid: true, inset: 8 },
          y: { label: objectives[1], grid: true, inset: 8 },
          marks: [
            Plot.line(efficient, { x: "first", y: "second", stroke: blue }),
            Plot.ruleY(points, {
              y: "second",
              x1: (one) => one.first - 2 * one.first_se,
              x2: (one) => one.first + 2 * one.first_se,
              stroke: grey,
            }),
            Plot.ruleX(points, {
              x: "first",
              y1: (one) => one.second - 2 * one.second_se,
              y2: (one) => one.second + 2 * one.second_se,
              stroke: grey,
            }),
            Plot.dot(points, {
              x: "first",
              y: "second",
              r: 4.5,
              fill: ({ status }) => (status === "efficient" ? blue : grey),
              title: (one) => `${one.label}\n${number(one.first)} and ${number(one.second)}`,
            }),
          ],
        }),
        rows: () => points,
      }),
    },
  ];
}

function informationFigure(decision: Decision): Figure[] {
  const { evpi, evppi, evppi_groups: groups = {}, objectives } = decision;
  if (!evpi) return [];
  const bars = [
    { name: "all inputs", value: evpi, se: decision.evpi_se, colour: ink },
    ...[
      ...Object.entries(groups).map(([name, value]) => ({
        name,
        value,
        se: decision.evppi_groups_se?.[name],
        colour: orange,
      })),
      ...Object.entries(evppi).map(([name, value]) => ({
        name,
        value,
        se: decision.evppi_se?.[name],
        colour: blue,
      })),
    ]
      .filter(({ value }) => value > 0)
      .sort((a, b) => b.value - a.value)
      .slice(0, mostBars),
  ].map((bar, place) => ({ ...bar, place, reach: 2 * (bar.se ?? 0) }));
  return [
    {
      id: "information",
      title: "What it would be worth to know more",
      caption: `The expected gain from learning an input (blue) or a group (orange) exactly before choosing. The values need not add up, and those of 0 are left out. ${decision.as_good ? "They come from an emulator, and are rough. " : ""}The lines reach two standard errors.`,
      draw: (width) => {
        const room = labelRoom(
          bars.map(({ name }) => name),
          width,
        );
        return {
          svg: plot({
            width: narrowed(width),
            height: 56 + 19 * bars.length,
            marginTop: 10,
            marginLeft: room.margin,
            color: { type: "identity" },
            x: { label: `gain in ${objectives[0]}`, grid: true },
            y: {
              type: "band",
              domain: range(bars.length),
              tickFormat: (place: number) => room.fit(bars[place].name),
            },
            marks: [
              Plot.barX(bars, {
                x: "value",
                y: "place",
                fill: "colour",
                title: (bar) => `${bar.name}: ${number(bar.value)}`,
              }),
              Plot.ruleY(bars, {
                y: "place",
                x1: (bar) => Math.max(0, bar.value - bar.reach),
                x2: (bar) => bar.value + bar.reach,
                stroke: grey,
                strokeWidth: 2,
              }),
            ],
          }),
          rows: () => bars.map(({ name, value, se }) => ({ name, value, se })),
        };
      },
    },
  ];
}

export function decisionFigures({ decision }: Study): Figure[] {
  return decision
    ? [costFigures, leverFigures, frontFigure, informationFigure].flatMap((make) => make(decision))
    : [];
}
