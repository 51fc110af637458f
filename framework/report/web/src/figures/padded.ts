import { extent } from "d3";
import type { Interval } from "../study";

/** The extent of the values, with a margin. */
export function padded(values: number[]): Interval {
  const [low = 0, high = 1] = extent(values);
  const margin = 0.06 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}
