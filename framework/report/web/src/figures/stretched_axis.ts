// An axis that is linear near a target and logarithmic far from it, so that early and late waves both show.
import type * as Plot from "@observablehq/plot";
import { extent, range, ticks } from "d3";
import { number } from "../format";
import type { Interval, Target } from "../study";
import { padded } from "./padded";

export interface Axis {
  /** Where a value lies on the scale. */
  place: (value: number) => number;
  /** The values at its two ends. */
  ends: Interval;
  scale: Plot.ScaleOptions;
}

/**
 * The axis is stretched only if the span of all values is at least this multiple of the near ones'.
 */
const leastSpanRatio = 5;

export function linearAxis(values: number[]): Axis {
  const domain = padded(values);
  return { place: (value) => value, ends: domain, scale: { domain } };
}

/** The roundest number from `low` to `high`. */
function roundest(low: number, high: number): number {
  if (low <= 0 && high >= 0) return 0;
  return [1, 2, 5].flatMap((count) => ticks(low, high, count))[0] ?? low;
}

/** `near` are the values that must stay readable, and `count` is how many ticks fit. */
export function stretchedAxis(
  { value: centre, sd }: Target,
  values: number[],
  near: number[],
  count: number,
): Axis {
  const window = [centre - 2 * sd, centre + 2 * sd];
  const [low = 0, high = 0] = extent([...values, ...window]);
  const [from = 0, to = 0] = extent([...near, ...window]);
  const unit = (to - from) / 3;
  if (!(unit > 0) || high - low < leastSpanRatio * (to - from)) return linearAxis([low, high]);

  const place = (value: number): number => Math.asinh((value - centre) / unit);
  const valueAt = (position: number): number => centre + unit * Math.sinh(position);
  const domain = padded([place(low), place(high)]);
  const step = (domain[1] - domain[0]) / Math.max(2, Math.floor(count));
  const marked = range(Math.ceil(place(low) / step - 0.2), place(high) / step + 0.2).map((k) =>
    roundest(
      valueAt(Math.max((k - 0.2) * step, domain[0])),
      valueAt(Math.min((k + 0.2) * step, domain[1])),
    ),
  );
  const labels = new Map(marked.map((value) => [place(value), number(value, 6)]));
  return {
    place,
    ends: [valueAt(domain[0]), valueAt(domain[1])],
    scale: { domain, ticks: [...labels.keys()], tickFormat: (at: number) => labels.get(at) },
  };
}
