// The labels of an axis: one way of writing numbers for all of them, and room for each.
import { format } from "d3";
import { lineHeight, widthOf } from "./text";

/** Plot hands a tick's format all ticks of its axis. */
export function tickText(
  value: number | string,
  _: number,
  all: Iterable<unknown> = [value],
): string {
  if (typeof value !== "number") return value;
  const sizes = [...all].map((tick) => Math.abs(Number(tick))).filter((size) => size > 0);
  if (value === 0) return "0";
  if (sizes.some((size) => size < 1e-4 || size >= 1e9)) return format(".5~e")(value);
  return format(sizes.some((size) => size >= 1e4) ? ",.10~r" : ".6~r")(value);
}

interface TickLabel {
  element: Element;
  /** Of its middle, along the axis. */
  place: number;
  width: number;
}

function labelsOf(svg: Element, axis: "x" | "y"): TickLabel[] {
  return [...svg.querySelectorAll(`[aria-label="${axis}-axis tick label"] text`)].flatMap(
    (element) => {
      const [, x, y, turned] =
        /translate\(([^,]+),([^)]+)\)( rotate)?/.exec(element.getAttribute("transform") ?? "") ??
        [];
      const text = element.textContent ?? "";
      return text && !turned
        ? { element, place: Number(axis === "x" ? x : y), width: widthOf(text) }
        : [];
    },
  );
}

/** The left margin that the labels of the y axis need, with their ticks. */
export const marginFor = (svg: Element): number =>
  11 + Math.max(0, ...labelsOf(svg, "y").map(({ width }) => width));

/** Keeps every second label, or every third, or as many as do not touch. */
function thin(labels: TickLabel[], length: (label: TickLabel) => number): void {
  const touch = (stride: number): boolean =>
    labels.some((label, k) => {
      const next = labels[k + stride] as TickLabel | undefined;
      return (
        k % stride === 0 &&
        next &&
        Math.abs(next.place - label.place) < (length(label) + length(next)) / 2
      );
    });
  let stride = 1;
  while (touch(stride)) ++stride;
  labels.forEach(({ element }, k) => k % stride === 0 || element.remove());
}

/** Brings the labels of a plot that is `width` wide inside it, and clear of each other. */
export function spaceTicks(svg: Element, width: number): void {
  const gap = 6;
  const across = labelsOf(svg, "x");
  for (const label of across) {
    const half = label.width / 2 + 1;
    const inside = Math.max(half, Math.min(label.place, width - half));
    if (inside !== label.place) label.element.setAttribute("dx", (inside - label.place).toFixed(1));
    label.place = inside;
  }
  thin(across, (label) => label.width + gap);
  thin(labelsOf(svg, "y"), () => lineHeight - 1);
}
