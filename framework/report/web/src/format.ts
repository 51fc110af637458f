import { format, scaleLinear, type ScaleLinear } from "d3";
import type { Input, Maybe, Quantity } from "./study";

export const dayLength = 86_400_000;

export function number(value: Maybe | undefined, digits = 4): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "unknown";
  const size = Math.abs(value);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return format(
    !plain
      ? `.${digits - 1}~e`
      : size >= 1e4
        ? `,.${Math.max(digits, 5)}~r`
        : `.${Math.max(digits, size >= 1e3 ? 4 : 1)}~r`,
  )(value);
}

export function timeText(time: number, dated: boolean): string {
  return dated ? new Date(time * dayLength).toISOString().slice(0, 10) : number(time, 6);
}

export const percent = format(".0%");
export const count = format(",d");

/** A value of an input, which may stand for a word. */
export const valueText = (input: Input, value: number): string =>
  input.labels?.[value] ?? number(value);

export function labelOf({ name, unit }: Quantity): string {
  return unit ? `${name} (${unit})` : name;
}

function listScale(values: number[]): ScaleLinear<number, number> {
  return scaleLinear(
    values.map((_, index) => (index + 0.5) / values.length),
    values,
  );
}

/** The value at a position from 0 to 1. Each whole number covers the interval within 0.5 of it. */
export function valueAt(input: Input, place: number): number {
  if (input.values) return listScale(input.values)(place);
  const margin = input.integer ? 0.5 : 0;
  const [from, to] = [input.lower - margin, input.upper + margin];
  return input.log ? from * (to / from) ** place : from + place * (to - from);
}

/** Like `valueAt`, but rounded to a value that the input can take. */
export function settingAt(input: Input, place: number): number {
  if (input.values) return input.values[Math.floor(Math.min(place, 0.9999) * input.values.length)];
  const value = valueAt(input, place);
  return input.integer ? Math.min(input.upper, Math.round(value)) : value;
}

export function placeOf(input: Input, value: number): number {
  if (input.values) return listScale(input.values).invert(value);
  const [from, to] = [valueAt(input, 0), valueAt(input, 1)];
  return input.log ? Math.log(value / from) / Math.log(to / from) : (value - from) / (to - from);
}

export function binOf(input: Input, bin: number, bins: number): { from: number; to: number } {
  return { from: valueAt(input, bin / bins), to: valueAt(input, (bin + 1) / bins) };
}

export function binText(input: Input, { from, to }: { from: number; to: number }): string {
  const listed = input.values?.filter((value) => value >= from && value < to);
  if (listed) return `${input.name}: ${listed.map((value) => valueText(input, value)).join(", ")}`;
  const [first, last] = input.integer ? [Math.ceil(from), Math.floor(to)] : [from, to];
  return `${input.name}: ${number(first)}${first === last ? "" : ` to ${number(last)}`}`;
}
